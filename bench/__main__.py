"""Run benchmarks and print their Markdown tables.

The exit status is 1 if an answer is wrong. A benchmark whose peer is not installed is skipped.
"""

import argparse
import importlib
import pkgutil
import sys

from bench import benchmarks
from bench.environment import hardware, pin_library_threads
from bench.page import write_section
from bench.report import DisagreementError


def main() -> int:
    known = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="name", help=f"default: {' '.join(known)}")
    parser.add_argument(
        "--write",
        action="store_true",
        help="record each table in docs/benchmarks.md, and redraw its chart",
    )
    arguments = parser.parse_args()
    names = arguments.names or known
    for name in names:
        if name not in known:
            parser.error(f"no benchmark is named '{name}'. Choose from: {', '.join(known)}")

    pin_library_threads()
    print(hardware(), flush=True)
    status = 0
    for name in names:
        print(f"\n## `python -m bench {name}`\n", flush=True)
        try:
            text = str(importlib.import_module(f"{benchmarks.__name__}.{name}").run())
        except ModuleNotFoundError as error:
            print(f"Skipped, since {error.name} is not installed.", flush=True)
            continue
        except DisagreementError as error:
            text, status = f"**The answers disagree:** {error}", 1
        print(text, flush=True)
        if arguments.write:
            _record(name, text)
    return status


def _record(name: str, text: str) -> None:
    # Not at the top, since it imports NumPy, which must wait until the threads are pinned.
    from bench.chart import draw_chart

    write_section("hardware", hardware())
    write_section(name, f"`python -m bench {name}`\n\n{text}")
    draw_chart()


if __name__ == "__main__":
    sys.exit(main())
