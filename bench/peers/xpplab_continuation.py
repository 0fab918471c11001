"""Continuation of workload B by xpplab, which wraps the AUTO inside XPPAUT."""

from typing import Any

import numpy as np
import xpplab

from bench.timing import REPEATS, best_cpu_time
from bench.workloads import B, Floats

_MODEL = """f1={m1}*s/({K1}+s)/(1+x2/{L1})
f2={m2}*s/({K2}+s)*x1/({L2}+x1)
s'=d*(si-s)-f1*x1-f2*x2
x1'=(f1-d-{a1})*x1
x2'=(f2-d-{a2})*x2
par si=0.02,d=0.25
done"""
_FIRST_FEED = 0.02
_STEPS = {"ds": 1e-3, "dsmin": 1e-8, "dsmax": 0.1, "nmax": 2000, "npr": 2000}
_TOLERANCES = {"epsl": 1e-7, "epsu": 1e-7, "epss": 1e-6}


def hopf_points(dilution: float) -> tuple[float, list[float]]:
    """Seconds for the diagram over Sin, and the Sin of its Hopf points."""
    model = _model()
    seconds, diagram = best_cpu_time(lambda: _from_washout(model, dilution))
    return seconds, sorted(point.value for point in diagram.special("HB"))


def hopf_curve(dilution: float) -> tuple[float, Floats]:
    """Seconds for the curve through the first Hopf point, and its rows of (Sin, D)."""
    model = _model()

    def once() -> tuple[float, Floats]:
        # From a fresh diagram each time, since runs slow down as stored points pile up.
        start = min(_from_washout(model, dilution).special("HB"), key=lambda point: point.value)

        def both_ways() -> Floats:
            runs = (
                model.auto.continue_from(start, "two-parameter", second="d", ds=step)
                for step in (0.01, -0.01)
            )
            return np.array([(point.value, point.value2) for run in runs for point in run])

        return best_cpu_time(both_ways, repeats=1)

    return min((once() for _ in range(REPEATS)), key=lambda run: run[0])


def _model() -> Any:
    assert B.constants is not None
    return xpplab.Model.from_text(_MODEL.format(**B.constants._asdict()))


def _from_washout(model: Any, dilution: float) -> Any:
    model.auto.reset()
    model.set(si=_FIRST_FEED, d=dilution, s=_FIRST_FEED, x1=0, x2=0)
    return model.auto.equilibria(
        "si", parmin=0, parmax=B.largest_feed, normmax=100, **_STEPS, **_TOLERANCES
    )
