"""Run benchmarks and print their Markdown tables.

The exit status is 1 if an answer is wrong. A missed target is only reported, since timings depend
on the machine.
"""

import argparse
import importlib
import pkgutil
import sys

from bench import benchmarks
from bench.environment import hardware, pin_library_threads
from bench.report import DisagreementError


def main() -> int:
    known = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="name", help=f"default: {' '.join(known)}")
    names = parser.parse_args().names or known
    for name in names:
        if name not in known:
            parser.error(f"no benchmark is named '{name}'. Choose from: {', '.join(known)}")

    pin_library_threads()
    print(hardware(), flush=True)
    status = 0
    for name in names:
        print(f"\n## `python -m bench {name}`\n", flush=True)
        try:
            print(importlib.import_module(f"{benchmarks.__name__}.{name}").run(), flush=True)
        except DisagreementError as error:
            print(f"**The answers disagree:** {error}", flush=True)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
