"""How long a user waits at the command line."""

import subprocess
import sys
import sysconfig
import tempfile
from functools import partial
from pathlib import Path

from bench.environment import USER_ENVIRONMENT
from bench.report import Table, require, spread
from bench.timing import wall_time

RUNS = 5
_BARE = "import matplotlib.pyplot as plt; plt.imshow([[0, 1]]); plt.savefig('bare.png', dpi=200)"
# The shorter commands show how much of the first is drawing, and how much is start-up.
COMMANDS = ("diagram virus -o v.png", "diagram virus", "equilibria virus", "--help")


def run() -> Table:
    program = str(Path(sysconfig.get_path("scripts"), "chemosweep"))
    lines = {"Python saves one Matplotlib image": [sys.executable, "-c", _BARE]}
    lines |= {f"`chemosweep {command}`": [program, *command.split()] for command in COMMANDS}
    with tempfile.TemporaryDirectory() as folder:
        rounds = [[_seconds(line, folder) for line in lines.values()] for _ in range(RUNS)]
        picture = Path(folder, "v.png").read_bytes()
    require(picture.startswith(b"\x89PNG"), "v.png is not a PNG file")
    times = dict(zip(lines, zip(*rounds, strict=True), strict=True))
    bare = min(next(iter(times.values())))
    return Table(
        f"Seconds of wall clock from the start of the process to its end, over {RUNS} runs taken in turns.",
        [
            {"Command": name, "Seconds": spread(own), "Best against the first": min(own) / bare}
            for name, own in times.items()
        ],
    )


def _seconds(line: list[str], folder: str) -> float:
    launch = partial(
        subprocess.run, line, cwd=folder, env=USER_ENVIRONMENT, capture_output=True, text=True
    )
    seconds, finished = wall_time(launch)
    require(finished.returncode == 0, f"{' '.join(line)} failed: {finished.stderr}")
    return seconds
