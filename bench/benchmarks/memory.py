"""The peak memory of a process that computes one very large diagram."""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

import chemosweep as cs
from bench.peers.steady_states import diagram_codes
from bench.report import Table, at_most, require
from bench.timing import wall_time
from bench.workloads import DIAGRAMS, Workload

CELLS = 8192
TARGET_MB = 400
CHECK_STRIDE = 32


def run() -> Table:
    rows = []
    for workload in DIAGRAMS:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh_process:
            rows.append(fresh_process.submit(_measure, workload).result())
    return Table(
        f"Peak resident memory of a fresh process, Python included, for one {CELLS}² diagram on "
        f"all CPUs. Every {CHECK_STRIDE}nd row and column is checked against a diagram of its own.",
        rows,
    )


def _measure(workload: Workload) -> dict[str, str | float]:
    seconds, diagram = wall_time(lambda: workload.diagram(CELLS, threads=None))
    peak = _peak_bytes() / 1e6

    thinned = {name: values[::CHECK_STRIDE] for name, values in diagram.axes.items()}
    coarse = cs.operating_diagram(diagram.model, thinned, progress=False)
    shared = replace(diagram, region=diagram.region[::CHECK_STRIDE, ::CHECK_STRIDE])
    require(
        np.array_equal(diagram_codes(shared), diagram_codes(coarse)),
        f"{workload.title}: the diagram depends on the grid",
    )
    return {
        "Workload": workload.title,
        "Peak, MB": peak,
        "Target": at_most(TARGET_MB, peak),
        "Of which the result, MB": diagram.region.nbytes / 1e6,
        "Wall clock, s": seconds,
    }


def _peak_bytes() -> int:
    if sys.platform == "linux":
        # Here ru_maxrss would include the peak of the parent process.
        status = Path("/proc/self/status").read_text()
        return 1024 * int(status.partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
