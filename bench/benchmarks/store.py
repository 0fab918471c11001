"""A diagram far larger than the memory it may use, and two Dask workers against one."""

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from distributed import Client, LocalCluster

import chemosweep as cs
from bench.memory_use import in_fresh_process, peak_megabytes
from bench.peers.steady_states import diagram_codes
from bench.report import Table, require
from bench.timing import wall_time
from bench.workloads import DIAGRAMS

WORKLOAD = DIAGRAMS[0]
STORED_CELLS = 32768
CHECK_STRIDE = 64
# Cells along each axis, and rounds. The calling process's fixed work weighs more on the smaller grid.
CLUSTER_RUNS = ((5632, 2), (12288, 1))


def run(stored_cells: int = STORED_CELLS) -> Table:
    peak, seconds = in_fresh_process(_stored, stored_cells)
    return Table(
        f"{WORKLOAD.title} into a Zarr store. Memory is the peak of a fresh process on all CPUs, "
        f"with one row and column in {CHECK_STRIDE} checked. The workers are processes of one "
        "thread, checked against a single process; the larger grid is timed once.",
        [
            {
                "Measure": f"Peak memory at {stored_cells}², MB",
                "Value": peak,
                "Wall clock, s": seconds,
            },
            *(_speed_up(cells, rounds) for cells, rounds in CLUSTER_RUNS),
        ],
    )


def _speed_up(cells: int, rounds: int) -> dict[str, str | float]:
    one, two = _on_workers(cells, rounds)
    return {
        "Measure": f"Two workers against one at {cells}²",
        "Value": one / two,
        "Wall clock, s": f"{two:.1f} against {one:.1f}",
    }


def _diagram(cells: int, **options: object) -> cs.OperatingDiagram:
    model = cs.load(WORKLOAD.model)
    return cs.operating_diagram(model, WORKLOAD.axes(cells), progress=False, **options)


def _stored(cells: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        seconds, diagram = wall_time(partial(_diagram, cells, store=Path(folder, "large.zarr")))
        shared = replace(diagram, region=diagram.region[::CHECK_STRIDE, ::CHECK_STRIDE])
        peak = peak_megabytes()
    thinned = {name: values[::CHECK_STRIDE] for name, values in diagram.axes.items()}
    coarse = cs.operating_diagram(diagram.model, thinned, progress=False)
    require(
        np.array_equal(diagram_codes(shared), diagram_codes(coarse)),
        "the stored diagram differs from a coarse one",
    )
    return peak, seconds


def _on_workers(cells: int, rounds: int) -> tuple[float, float]:
    expected, best = _diagram(cells), {1: np.inf, 2: np.inf}
    for workers in (1, 2) * rounds:
        with (
            LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            ) as cluster,
            Client(cluster) as client,
            tempfile.TemporaryDirectory() as folder,
        ):
            _diagram(512, client=client)  # the workers import the package
            store = Path(folder, "timed.zarr")
            seconds, found = wall_time(partial(_diagram, cells, client=client, store=store))
            require(
                np.array_equal(found.region, expected.region) and found.regions == expected.regions,
                f"the diagram of {workers} workers differs from that of one process",
            )
        best[workers] = min(best[workers], seconds)
    return best[1], best[2]
