"""Running a script in a fresh interpreter, for tests that need a process of their own."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

_PRELUDE = "import numpy as np, chemosweep as cs\n"


def run_script(script: str, **environment: str) -> str:
    """What the script prints. It can use `np` and `cs`, and import from `support`."""
    path = [str(Path(__file__).parent.parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    finished = subprocess.run(
        [sys.executable, "-c", _PRELUDE + textwrap.dedent(script)],
        env=os.environ | environment | {"PYTHONPATH": os.pathsep.join(path)},
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
    )
    assert finished.returncode == 0, finished.stderr
    return finished.stdout.strip()


def run_interrupted(setup: str, call: str, afterwards: str) -> tuple[float, str]:
    """The seconds that `call` takes to obey Ctrl-C, and the printed value of `afterwards`."""
    # The timer is a Python thread, so it fires only if the call has released the GIL.
    script = f"""
        import signal, threading, time

        def interrupt():
            global sent
            sent = time.monotonic()
            signal.raise_signal(signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.5, interrupt).start()
        try:
            {call}
        except KeyboardInterrupt:
            print(time.monotonic() - sent)
        print({afterwards})
    """
    delay, value = run_script(textwrap.dedent(setup) + textwrap.dedent(script)).splitlines()
    return float(delay), value
