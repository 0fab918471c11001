"""Every kind of analysis on a small problem, reduced to values that can be compared."""

import numpy as np

import chemosweep as cs

AXES = {"K": np.linspace(0.5, 4, 9), "d": np.linspace(0.3, 0.7, 8)}
STARTS = dict.fromkeys("xy", np.linspace(0.1, 2, 9))


def predation() -> cs.Model:
    equations = {"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - d)"}
    return cs.Model(equations, parameters={"K": 4, "d": 0.5})


def _diagram(model, **options):
    return cs.operating_diagram(model, AXES, threads=2, **options)


def _points(result):
    return [(point.kind, dict(point.parameters)) for point in result.points]


CALLS = {
    "equilibria": lambda m: [dict(e.state) for e in cs.equilibria(m)],
    "proof": lambda m: _diagram(m, prove=True).proved,
    "refine": lambda m: _diagram(m, refine=True).region,
    "map": lambda m: _diagram(m).map("x + y", threads=2).values,
    "oscillations": lambda m: _diagram(m).oscillations(2, threads=2).period,
    "simulate": lambda m: cs.simulate(m, {"x": 1, "y": 1}, t_max=20)["x"],
    "basins": lambda m: cs.basins(m, STARTS, threads=2).attractor,
    "basin_stability": lambda m: (
        cs.basin_stability(
            m, {"K": [2, 4]}, dict.fromkeys("xy", (0, 2)), samples=16, threads=2
        ).probability
    ),
    "branches": lambda m: _points(cs.bifurcation_diagram(m, {"K": (0.5, 3.2)})),
    "curves": lambda m: [
        curve.kind for curve in cs.bifurcation_curves(m, {"K": (0.5, 4), "d": (0.3, 0.7)}).curves
    ],
    "limit_cycles": lambda m: [cycle.period for cycle in cs.limit_cycles(m)],
}


def every_call(model: cs.Model) -> dict:
    return {name: call(model) for name, call in CALLS.items()}
