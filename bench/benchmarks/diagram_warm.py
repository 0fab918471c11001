"""Operating diagrams on one thread, against the strongest general method: warm-started Newton."""

from collections.abc import Callable
from functools import partial

import numpy as np

from bench.peers.warm_newton import Counts, warm_diagram
from bench.report import Row, Table, require, spread
from bench.timing import in_turns
from bench.workloads import DIAGRAMS, Floats, Workload

# Cells along each axis, whether ours is proved, and the rounds.
SIZES = ((128, False, 9), (512, False, 5), (2048, False, 2), (512, True, 2))
# The peer loses roots beside folds and in thin regions.
PEER_MISS_RATE = 0.01


def run() -> Table:
    peers = {workload: warm_diagram(workload) for workload in DIAGRAMS}
    return Table(
        "Milliseconds of CPU time on one thread, as the range over runs taken in turns. Our time starts "
        "at the model file, and the peer's compilation is not counted. The ratio is that of the best runs: "
        "below 1 the peer wins. It proves nothing. The stable states of each cell are counted and compared.",
        [_measure(workload, peer, *size) for size in SIZES for workload, peer in peers.items()],
    )


def _measure(
    workload: Workload,
    peer: Callable[[Floats, Floats], Counts],
    cells: int,
    prove: bool,
    rounds: int,
) -> Row:
    ours, theirs = (
        partial(workload.diagram, cells, 1, prove=prove),
        partial(peer, *workload.axes(cells).values()),
    )
    diagram, counts = ours(), theirs()
    stable = np.array(
        [r.signature.count(":S") - r.signature.count("washout:S") for r in diagram.regions]
    )
    differing = int(np.sum((stable[diagram.region] != counts) & (diagram.region >= 0)))
    require(
        differing <= PEER_MISS_RATE * cells**2,
        f"{workload.title}: the peer differs in {differing} cells",
    )
    our_times, their_times = in_turns(ours, theirs, rounds)
    return {
        "Diagram": f"{cells}²" + ", proved" * prove,
        "Workload": workload.title,
        "chemosweep": spread(our_times, 1e3),
        "Warm Newton": spread(their_times, 1e3),
        "Ratio": min(their_times) / min(our_times),
        "Cells where it differs": differing,
    }
