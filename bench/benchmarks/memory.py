"""The peak memory of a process that computes one very large diagram."""

from dataclasses import replace

import numpy as np

import chemosweep as cs
from bench.memory_use import in_fresh_process, peak_megabytes
from bench.peers.steady_states import diagram_codes
from bench.report import Table, require
from bench.timing import wall_time
from bench.workloads import C, Workload

CELLS = 8192
CHECK_STRIDE = 32


def run() -> Table:
    return Table(
        f"Peak resident memory of a fresh process, Python included, for one {CELLS}² diagram on "
        f"all CPUs. Every {CHECK_STRIDE}nd row and column is checked against a diagram of its own.",
        [in_fresh_process(_measure, C)],
    )


def _measure(workload: Workload) -> dict[str, str | float]:
    seconds, diagram = wall_time(lambda: workload.diagram(CELLS, threads=None))
    peak = peak_megabytes()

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
        "Of which the result, MB": diagram.region.nbytes / 1e6,
        "Wall clock, s": seconds,
    }
