"""Basin maps with `refine=True` on one thread, against heyoka at its best setting."""

import chemosweep as cs
from bench.agreement import differing_starts, fates
from bench.heyoka_times import TUNING_CELLS, tuned_heyoka
from bench.report import Row, Table
from bench.timing import REPEATS, best_cpu_time
from bench.workloads import ATOL, BASINS, REFINED_BASIN_CELLS, RTOL, BasinWorkload, flat_grid

# Odd, so that most sampled rows lie between those of the coarse grid.
ROW_STRIDE = 31


def run() -> Table:
    return Table(
        f"A {REFINED_BASIN_CELLS}² basin map with `refine=True` on one thread, in µs of CPU time "
        f"per start, best of {REPEATS}. heyoka integrates every start, so its cost per start is "
        f"the better of those on a {TUNING_CELLS}² map and on one row in {ROW_STRIDE}. chemosweep "
        "also integrates those rows in full, and the three answers are compared.",
        [_measure(case) for case in BASINS],
    )


def _measure(case: BasinWorkload) -> Row:
    seconds, refined = best_cpu_time(lambda: case.basins(REFINED_BASIN_CELLS, 1, refine=True))
    ours = seconds / REFINED_BASIN_CELLS**2 * 1e6
    on_small_map, setting = tuned_heyoka(case)

    sampled = fates(case, refined)[::ROW_STRIDE]
    rows = {**refined.axes, "x1": refined.axes["x1"][::ROW_STRIDE]}
    full = cs.basins(refined.model, rows, case.other_states, rtol=RTOL, atol=ATOL, progress=False)
    starts = case.starts_at(*flat_grid(*rows.values()))
    on_rows, by_heyoka = best_cpu_time(lambda: setting.classify(starts), repeats=1)
    theirs = min(on_small_map, on_rows / len(starts) * 1e6)
    return {
        "Workload": case.workload.title,
        "chemosweep, refined": ours,
        "heyoka": theirs,
        "heyoka / chemosweep": theirs / ours,
        "Starts compared": sampled.size,
        "Differ from the full map": differing_starts(case, sampled, fates(case, full)),
        "Differ from heyoka": differing_starts(case, sampled, by_heyoka),
    }
