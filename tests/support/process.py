"""Running a script in a fresh interpreter, for tests that need a process of their own."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

# Only ends a test that hangs: far beyond what the slowest machine needs.
HANG_SECONDS = 1800
_PRELUDE = "import numpy as np, chemosweep as cs\n"


def run_script(script: str, **environment: str) -> str:
    """What the script prints. It can use `np` and `cs`, and import from `support`."""
    path = [str(Path(__file__).parent.parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    finished = subprocess.run(
        [sys.executable, "-c", _PRELUDE + textwrap.dedent(script)],
        env=os.environ | environment | {"PYTHONPATH": os.pathsep.join(path)},
        capture_output=True,
        text=True,
        timeout=HANG_SECONDS,
        check=False,
    )
    assert finished.returncode == 0, finished.stderr
    return finished.stdout.strip()
