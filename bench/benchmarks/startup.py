"""How long a user waits at the command line."""

import statistics
import subprocess
import sysconfig
import tempfile
from functools import partial
from pathlib import Path

from bench.environment import USER_ENVIRONMENT
from bench.report import Row, Table, at_most, require
from bench.timing import wall_time

RUNS = 3
GALLERY_TARGET = 60
# The shorter commands show how much of the first is drawing, and how much is start-up.
COMMANDS = ("diagram virus -o v.png", "diagram virus", "equilibria virus", "--help")


def run() -> Table:
    with tempfile.TemporaryDirectory() as folder:
        rows = [_measure(command, folder, RUNS) for command in COMMANDS]
        rows.append(_measure("gallery -o gallery", folder, 1, GALLERY_TARGET))
        require(any(Path(folder, "gallery").rglob("*.png")), "the gallery has no figures")
        picture = Path(folder, "v.png").read_bytes()
    require(picture.startswith(b"\x89PNG"), "v.png is not a PNG file")
    return Table(
        f"Seconds of wall clock from the start of the process to its end, over {RUNS} runs, or one "
        "for the gallery.",
        rows,
    )


def _measure(command: str, folder: str, runs: int, target: float | None = None) -> Row:
    launch = partial(
        subprocess.run,
        [Path(sysconfig.get_path("scripts"), "chemosweep"), *command.split()],
        cwd=folder,
        env=USER_ENVIRONMENT,
        capture_output=True,
        text=True,
    )
    times = []
    for _ in range(runs):
        seconds, finished = wall_time(launch)
        require(finished.returncode == 0, f"chemosweep {command} failed: {finished.stderr}")
        times.append(seconds)
    return {
        "Command": f"`chemosweep {command}`",
        "First": times[0],
        "Median": statistics.median(times),
        "Best": min(times),
        "Target": at_most(target, min(times)) if target else "",
    }
