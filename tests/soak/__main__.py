"""Judges chemosweep on random models. The exit status is 1 if any answer is wrong."""

import argparse
import contextlib
import functools
import multiprocessing
import os
import secrets
import signal
import sys


def parse(analyses):
    parser = argparse.ArgumentParser(prog="python -m soak", description=__doc__)
    add = parser.add_argument
    add("analyses", nargs="*", metavar="NAME[=COUNT]", help=f"default: {', '.join(analyses)}")
    add("--count", type=int, help="models for each analysis that names no count")
    add("--seed", type=int, default=secrets.randbelow(10**9), help="the first; default: fresh")
    add("--workers", type=int, default=1, help="processes; default: 1")
    add("--limit", type=float, default=2, help="processor seconds a model, or 0; default: 2")
    add("--replay", type=int, metavar="SEED", help="judge this seed alone, with no time limit")
    add("--no-shrink", action="store_true", help="print failing models as they are")
    options = parser.parse_args()
    options.counts = {}
    for request in options.analyses or analyses:
        name, _, count = request.partition("=")
        if name not in analyses or not (count or "0").isdecimal():
            parser.error(f"{request!r} is not NAME or NAME=COUNT; names: {', '.join(analyses)}")
        options.counts[name] = int(count or options.count or analyses[name].count)
    if options.replay is not None:
        options.seed, options.counts = options.replay, dict.fromkeys(options.counts, 1)
    return options


@contextlib.contextmanager
def workers(count):
    """A `map` over this many processes. Ctrl-C is left to the parent."""
    if count <= 1:
        yield map
        return
    with multiprocessing.Pool(count, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        yield functools.partial(pool.imap_unordered, chunksize=10)


def main():
    # BLAS reads these when NumPy is first imported.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    from soak import campaign
    from soak.analyses import ANALYSES, draw

    options = parse(ANALYSES)
    replaying = options.replay is not None
    tallies = [campaign.Tally(name) for name in options.counts]
    print(f"First seed: {options.seed}\n{campaign.HEADER}", flush=True)
    with contextlib.suppress(KeyboardInterrupt), workers(options.workers) as mapping:
        for tally in tallies:
            if replaying:
                case, relation = draw(tally.name, options.seed)
                print(f"model = {case.source()}\n# {relation.__name__}; ranges {case.ranges}")
            seeds = range(options.seed, options.seed + options.counts[tally.name])
            campaign.run(tally, seeds, None if replaying else options.limit, mapping)
            print(tally.row(), flush=True)
    print("", campaign.HEADER, *(tally.row() for tally in tallies), sep="\n", flush=True)
    for tally in tallies:
        for seed, verdict in sorted(tally.faults.items()):
            print(f"{tally.name} {seed}: {verdict.kind}", flush=True)
    for tally in tallies:
        for seed in campaign.smallest_of_each_kind(tally):
            verdict = tally.faults[seed]
            if options.no_shrink:
                script = f"# {tally.name} {seed}. {verdict.reason}\n{verdict.script}"
            else:
                script = campaign.shrunk_script(tally.name, seed, verdict, options.limit)
            print(f"\n{script}", flush=True)
    return int(any(tally.faults for tally in tallies))


if __name__ == "__main__":
    sys.exit(main())
