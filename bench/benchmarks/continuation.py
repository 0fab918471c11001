"""The steady-state diagram of workload B and its Hopf curve, against xpplab and AUTO-07p."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

import chemosweep as cs
from bench.peers import auto_continuation, xpplab_continuation
from bench.report import Table, require
from bench.timing import REPEATS, best_cpu_time
from bench.workloads import B, Floats

DILUTION = 0.25
WINDOW = {"Sin": (0, B.largest_feed), "D": (0.01, B.largest_dilution)}
POINT_TOLERANCE = 1e-4
CURVE_TOLERANCE = 1e-3


def run() -> Table:
    with tempfile.TemporaryDirectory() as folder:
        peers: dict[str, Any] = {"xpplab": xpplab_continuation}
        if auto_continuation.is_installed():
            peers["AUTO-07p"] = auto_continuation.Auto(Path(folder))
        rows = [*_diagram_rows(peers), *_curve_rows(peers)]
    return Table(
        f"Continuation of {B.title}, in ms of CPU time, best of {REPEATS}. No time includes "
        "reading or compiling the model. The peers start from washout, and for the curve are handed "
        "a Hopf point and follow that one curve; chemosweep's time is that of finding every curve "
        "in the window. AUTO-07p's time is that of its executable"
        f"{'' if 'AUTO-07p' in peers else ', which is not installed here'}.",
        rows,
    )


def _diagram_rows(peers: dict[str, Any]) -> list[dict[str, str | float]]:
    model = cs.load(B.model).with_parameters(D=DILUTION)
    ours, line = best_cpu_time(
        lambda: cs.bifurcation_diagram(model, {"Sin": WINDOW["Sin"]}, cycles=False)
    )
    expected = np.array([point.parameters["Sin"] for point in line.points if point.kind == "hopf"])
    rows = []
    for name, peer in peers.items():
        theirs, feeds = peer.hopf_points(DILUTION)
        complaint = f"{name} has Hopf points at {feeds}, and chemosweep at {expected}"
        require(len(feeds) == len(expected) == 3, complaint)
        difference = float(np.abs(feeds / expected - 1).max())
        require(difference < POINT_TOLERANCE, complaint)
        rows.append(_row(f"Diagram at D={DILUTION}", name, ours, theirs, difference))
    return rows


def _curve_rows(peers: dict[str, Any]) -> list[dict[str, str | float]]:
    model = cs.load(B.model)
    ours, plane = best_cpu_time(lambda: cs.bifurcation_curves(model, WINDOW))
    curves = [_smoothed(curve.parameters) for curve in plane.curves if curve.kind == "hopf"]
    require(bool(curves), "chemosweep finds no Hopf curve")
    rows = []
    for name, peer in peers.items():
        theirs, points = peer.hopf_curve(DILUTION)
        inside = (points[:, 0] <= WINDOW["Sin"][1]) & (points[:, 1] >= WINDOW["D"][0])
        require(inside.sum() > 10, f"{name} did not follow the Hopf curve")
        difference = float(np.min([_distances(points[inside], c) for c in curves], axis=0).max())
        require(difference < CURVE_TOLERANCE, f"{name}'s Hopf curve is {difference:.2g} from ours")
        rows.append(_row("Hopf curve", name, ours, theirs, difference))
    return rows


def _smoothed(parameters: dict[str, Floats]) -> Any:
    """Many points Sin + iD on a spline through ours, since the chords between them cut corners."""
    logarithms = np.log(parameters["Sin"]) + 1j * np.log(parameters["D"])
    steps = np.append(0, abs(np.diff(logarithms)))
    lengths, first = np.unique(steps.cumsum().round(6), return_index=True)
    dense = CubicSpline(lengths, logarithms[first])(np.linspace(0, lengths[-1], 4000))
    return np.exp(dense.real) + 1j * np.exp(dense.imag)


def _distances(points: Floats, curve: Any) -> Any:
    """From each point to a polyline of complex numbers, with each coordinate relative to its size."""
    relative = curve.real / points[:, :1] - 1 + 1j * (curve.imag / points[:, 1:] - 1)
    start, along = relative[:, :-1], np.diff(relative)
    share = -(start * along.conj()).real / np.maximum(abs(along) ** 2, 1e-300)
    return abs(start + share.clip(0, 1) * along).min(axis=1)


def _row(
    task: str, peer: str, ours: float, theirs: float, difference: float
) -> dict[str, str | float]:
    return {
        "Task": task,
        "Peer": peer,
        "chemosweep": 1e3 * ours,
        "Peer's time": 1e3 * theirs,
        "Peer / chemosweep": theirs / ours,
        "Largest relative difference": difference,
    }
