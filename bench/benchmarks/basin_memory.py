"""The peak memory of a basin map, which should be its output arrays plus a constant."""

import chemosweep as cs
from bench.memory_use import in_fresh_process, peak_megabytes
from bench.report import Table, require
from bench.timing import wall_time
from bench.workloads import BASINS

# Starts along each axis, and whether the times to arrive are kept.
MAPS = ((512, False), (4096, False), (4096, True))


def run() -> Table:
    return Table(
        "Peak resident memory of a fresh process, Python included, for one basin map of workload "
        f"{BASINS[0].workload.title} on all CPUs. The rest should not grow with the map.",
        [in_fresh_process(_measure, cells, time) for cells, time in MAPS],
    )


def _measure(cells: int, time: bool) -> dict[str, str | float]:
    case = BASINS[0]
    model = cs.load(case.workload.model).with_parameters(Sin=case.Sin, D=case.D)
    seconds, basins = wall_time(
        lambda: cs.basins(model, case.axes(cells), case.other_states, time=time, progress=False)
    )
    peak = peak_megabytes()
    require(not basins.unresolved, f"starts without an answer, {basins.unresolved}")
    output = (basins.attractor.nbytes + (0 if basins.time is None else basins.time.nbytes)) / 1e6
    return {
        "Map": f"{cells}²{', with times' if time else ''}",
        "Peak, MB": peak,
        "Output arrays, MB": output,
        "The rest, MB": peak - output,
        "Wall clock, s": seconds,
    }
