"""The machine, and the settings that make timings comparable."""

import os
import platform
from pathlib import Path

# For child processes, which should run as a user's would.
USER_ENVIRONMENT = dict(os.environ)


def pin_library_threads() -> None:
    """Keep the peers on one thread. Only effective before NumPy and numba are imported."""
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"


def hardware() -> str:
    from chemosweep import __version__, _core
    from chemosweep.options.execution import thread_count

    return (
        f"Hardware: {_processor()}, {thread_count(None)} CPUs, {_core.instruction_set()} kernels. "
        f"{platform.system()}, Python {platform.python_version()}, chemosweep {__version__}."
    )


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    for line in cpuinfo.read_text().splitlines() if cpuinfo.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
