"""Our value of each kind of quantity that the papers print."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

import chemosweep as cs
from common import landmarks
from common.formulas import growth
from common.regions import REGION_NAMES

Case = Mapping[str, Any]  # an entry of printed/<model>.json
Rule = Callable[..., Any]

_RULES: dict[str, Rule] = {}
_RANGES = {"Sin": (0, 30), "D": (0, 5)}


def compute(name: str, case: Case) -> Any:
    """Our value of a case of the model `name`; None if it speaks of a state that does not exist."""
    model = _preset(name, case["set"]).with_parameters(case["at"])
    for pattern, rule in _RULES.items():
        if match := re.fullmatch(pattern, case["quantity"]):
            return rule(model, {**case, "model": name}, *match.groups())
    raise LookupError(f"No rule computes the quantity {case['quantity']!r}")


def final_state(model: cs.Model, start: Iterable[float]) -> list[float]:
    run = cs.simulate(model, dict(zip(model.states, start, strict=True)), t_max=3000)
    return [float(run[state][-1]) for state in model.states]


def _computes(pattern: str) -> Callable[[Rule], Rule]:
    """Registers a rule, which gets the model, the case and the groups of the pattern."""
    return lambda rule: _RULES.setdefault(pattern, rule)


@cache
def _preset(name: str, preset: str) -> cs.Model:
    return cs.load(name, preset=preset)


@cache
def _plane(name: str, preset: str) -> cs.BifurcationCurves:
    """Far wider than the papers' windows, since they claim that regions and curves are empty."""
    return cs.bifurcation_curves(_preset(name, preset), {"Sin": (0, 250), "D": (0, 4)})


def _line(model: cs.Model, parameter: str) -> cs.BifurcationDiagram:
    return cs.bifurcation_diagram(model, {parameter: _RANGES[parameter]}, cycles=False)


def _nearest(candidates: Iterable[list[float]], case: Case) -> list[float]:
    """Where several things share a name, the printed value tells which one is meant."""
    printed = np.array(case["printed"], float)
    return min(candidates, key=lambda values: float(np.linalg.norm(values - printed)))


def _points(case: Case, kind: str) -> list[list[float]]:
    points = _plane(case["model"], case["set"]).points
    return [[p.parameters["Sin"], p.parameters["D"]] for p in points if p.kind == kind]


@_computes(r"signature(?: of region J\d)?")
def _signature(model: cs.Model, case: Case) -> str:
    return cs.equilibria(model).signature


@_computes(r"state (\S+)(?: \((.+)\))?")
def _state(model: cs.Model, case: Case, label: str, listed: str | None) -> list[float]:
    names = listed.split(", ") if listed else model.states
    found = [e for e in cs.equilibria(model) if e.label == label]
    return _nearest(([e.state[name] for name in names] for e in found), case)


@_computes(r"number of (\S+) states")
def _count(model: cs.Model, case: Case, label: str) -> int:
    return sum(e.label == label for e in cs.equilibria(model))


@_computes("attractor")
def _attractor(model: cs.Model, case: Case) -> str | None:
    final = final_state(model, case["initial"])
    for found in cs.equilibria(model):
        if np.allclose([found.state[name] for name in model.states], final, atol=1e-6):
            return found.label
    return None


@_computes(r"break-even \(lambda1, lambda2\)")
def _break_even(model: cs.Model, case: Case) -> list[float]:
    return [landmarks.break_even(model, species) for species in (1, 2)]


@_computes("condition for J0")
def _washout_condition(model: cs.Model, case: Case) -> str | None:
    least = min(_break_even(model, case))
    for sign, factor in [("<", 0.99), (">", 1.01)]:
        if cs.equilibria(model.with_parameters(Sin=factor * least)).signature == "washout:S":
            return f"Sin {sign} min(lambda1, lambda2)"
    return None


@_computes(r"Sin at (fold|transcritical) ?(\S*)")
def _bifurcation(model: cs.Model, case: Case, kind: str, label: str) -> float:
    [point] = [p for p in _line(model, "Sin").points if p.kind == kind and label in ("", p.label)]
    return point.parameters["Sin"]


@_computes(r"sigma(\d) \((Sin|D)\)")
def _sigma(model: cs.Model, case: Case, number: str, parameter: str) -> float:
    # The papers count from washout, which lies at low Sin but at high D.
    values = [p.parameters[parameter] for p in _line(model, parameter).points]
    return sorted(values, reverse=parameter == "D")[int(number) - 1]


@_computes(r"S\d \(S at sigma(\d)\)")
def _substrate_at_sigma(model: cs.Model, case: Case, number: str) -> float:
    return _line(model, "Sin").points[int(number) - 1].state["S"]


@_computes(r"criticality at sigma(\d)")
def _criticality(model: cs.Model, case: Case, number: str) -> str | None:
    return _line(model, "Sin").points[int(number) - 1].criticality


@_computes("signatures by increasing (Sin|D)")
def _signatures(model: cs.Model, case: Case, parameter: str) -> list[str]:
    values = [p.parameters[parameter] for p in _line(model, parameter).points]
    middles = [(low + high) / 2 for low, high in pairwise(sorted([*_RANGES[parameter], *values]))]
    return [cs.equilibria(model.with_parameters({parameter: v})).signature for v in middles]


@_computes(r"\(Sin, D\) where the fold curve meets the transcritical curve")
def _fold_meets_transcritical(model: cs.Model, case: Case) -> list[float]:
    return _nearest(_points(case, "fold_transcritical"), case)


@_computes(r"region (J\d) is empty")
def _region_is_empty(model: cs.Model, case: Case, region: str) -> bool:
    names = REGION_NAMES[case["model"]]
    return all(names.get(r.signature) != region for r in _plane(case["model"], case["set"]).regions)


@_computes("fold curve is empty")
def _no_fold(model: cs.Model, case: Case) -> bool:
    return all(curve.kind != "fold" for curve in _plane(case["model"], case["set"]).curves)


@_computes("every Hopf point is supercritical")
def _all_supercritical(model: cs.Model, case: Case) -> bool:
    curves = _plane(case["model"], case["set"]).curves
    coefficients = np.concatenate([curve.l1 for curve in curves if curve.l1 is not None])
    return bool(np.nanmax(coefficients) < 0)


@_computes(r"D\* \(top of the low-Sin Hopf arch\)")
def _top_of_arch(model: cs.Model, case: Case) -> float:
    return landmarks.top_of_hopf_arch(model)


@_computes(r"Dmax \(limit of the Hopf curve as Sin grows\)")
def _asymptote(model: cs.Model, case: Case) -> float:
    return landmarks.hopf_asymptote(model)


@_computes(r"\(Sin, D\) of the point called zero_hopf")
def _called_zero_hopf(model: cs.Model, case: Case) -> list[float]:
    return _nearest([*_points(case, "double_transcritical"), landmarks.neutral_saddle(model)], case)


@_computes(r"\(Sin, D\) of the point called bogdanov_takens")
def _called_bogdanov_takens(model: cs.Model, case: Case) -> list[float]:
    ends = [[feed, 0.0] for feed in _break_even(model.with_parameters(D=0), case)]
    return _nearest([*_points(case, "bogdanov_takens"), *ends], case)


@_computes("type")
def _type(model: cs.Model, case: Case) -> str:
    return landmarks.type_of_washout(model)


@_computes(r"(?:D\d =|sigma\d by the printed formula) f(\d)\(Sin, 0\)")
def _growth_in_feed(model: cs.Model, case: Case, species: str) -> float:
    return float(growth(model, int(species), S=model.parameters["Sin"]))


def _substrate_beside_host(model: cs.Model) -> float:
    """The feed less the level at which the virus holds its host."""
    values = model.parameters
    return values["Sin"] - values["D"] / (values["kappa"] * values["alpha"])


@_computes(r"D3 = f1\(Sin - D/\(kappa\*alpha\), 0\)")
def _virus_threshold(model: cs.Model, case: Case) -> float:
    return float(growth(model, 1, S=_substrate_beside_host(model)))


@_computes(r"D\d = f(\d) at state (\S+)")
def _growth_at_state(model: cs.Model, case: Case, species: str, label: str) -> float | None:
    states = (e.state for e in cs.equilibria(model) if e.label == label)
    return next((float(growth(model, int(species), **state)) for state in states), None)


@_computes(r"D7 = a value of f1 built from state x1\+v")
def _seventh_threshold(model: cs.Model, case: Case) -> float | None:
    loads = (e.state["v"] for e in cs.equilibria(model) if e.label == "x1+v")
    substrate = _substrate_beside_host(model)
    return next((float(growth(model, 1, S=substrate - load, x2=load)) for load in loads), None)
