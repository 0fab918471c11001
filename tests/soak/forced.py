"""The judge of periodic models. Any case becomes one, and SciPy iterates its map."""

import warnings
from dataclasses import replace

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from soak import flow
from soak.basins import draw_start
from soak.case import rewrite, substitute
from soak.rates import rates
from soak.verdict import Wrong, ask, show

WAVES = ("sin({angle})", "(2*heav(sin({angle})) - 1)", "max(0, sin({angle}))")
WAITED, LONGEST, CELLS = 250, 4, 13
# Relative differences: within which SciPy has settled, and at which two orbits are one.
SETTLED, SAME = 1e-7, 1e-4


def with_forcing(case):
    """The parameter q swings, or a pulse thins the states out and refills one."""
    random = case.random("forcing")
    period = float(f"{10 ** random.uniform(-0.5, 1.3):.2g}")
    if random.random() < 0.35:
        kept = random.choice([0.2, 0.5, 0.9])
        pulse = {state: f"{kept}*{state}" for state in case.states}
        pulse[case.states[0]] += random.choice(["", " + q", " + 1"])
        return replace(case, period=period, pulse=pulse)
    wave = random.choice(WAVES).format(angle=f"{2 * np.pi!r}*t/{period!r}")
    swinging = {"q": f"(q*(1 + {random.choice([0.1, 0.5, 0.9, 1])}*{wave}))"}
    return replace(
        case, equations=rewrite(case.equations, lambda f: substitute(f, swinging)), period=period
    )


def iterate(case, start, periods):
    """The states at phase 0 of each period, or None if the integration fails."""
    function = rates(replace(case, parameters=case.parameters | {"t": 0.0}), "scalar")
    values, half, path = tuple(case.parameters.values()), case.period / 2, [np.array(start, float)]
    inset = 1e-9 * half

    def slopes(state, time, begin):
        return function(
            *state.tolist(), *values, min(max(time, begin + inset), begin + half - inset)
        )

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            for _ in range(periods):
                x = path[-1]
                for begin in (0, half):
                    atol = np.where(case.signed | (x <= 0), 1e-16, 1e-200)
                    times = [begin, begin + half]
                    x = odeint(
                        slopes, x, times, (begin,), rtol=1e-10, atol=atol, mxstep=flow.MOST_STEPS
                    )[-1]
                names = case.parameters | dict(zip(case.states, x.tolist(), strict=True))
                path.append(
                    np.array([eval(t, names) for t in case.pulse.values()]) if case.pulse else x
                )
    except (ODEintWarning, ArithmeticError, ValueError):
        return None
    path = np.array(path)
    return path if np.isfinite(path).all() and (path >= case.box[0] - 1e-12).all() else None


def reached_orbit(case, start):
    """The points of the orbit on which a start and one beside it settle, or None."""
    path = iterate(case, start, WAITED)
    if path is None or abs(path).max() > 1e4 or (path[:, ~case.signed] < 1e-150).any():
        return None
    for multiple in range(1, LONGEST + 1):
        earlier, last = path[-1 - multiple], path[-1]
        recovers = (~case.signed & (last > earlier * (1 + 1e-6))).any()
        if flow.separation(case, earlier, last) < SETTLED and not recovers:
            again = iterate(case, last * 1.001 + 1e-4, 12 * LONGEST * 3)
            stays = again is not None and flow.separation(case, again[-1], last) < SAME / 10
            return path[-multiple:] if stays else None
    return None


def judge(_, case):
    start = draw_start(case)
    found = ask(case, "cs.attractors(model, threads=1)")
    if found.result is None:
        return True
    _check_simulation(case, start, found.model)
    for attractor in found.result if found.trusted else ():
        _check_closes(case, attractor, found)
    orbit = reached_orbit(case, start)
    if orbit is None:
        return not found.trusted
    if found.trusted and not any(_is_orbit(case, attractor, orbit) for attractor in found.result):
        raise Wrong(f"a stable orbit is missed: {show(orbit[-1])}", found)
    answers = [found, _check_fate(case, start, orbit, found.model)]
    if (value := case.parameters["p"]) > 0:
        answers.append(_check_cell(case, value, orbit, found.model))
        answers.append(_check_branch(case, value, orbit, found.model))
    return not all(answer.trusted for answer in answers)


def _is_orbit(case, attractor, orbit):
    return (
        attractor.kind == "cycle"
        and np.isclose(attractor.period, len(orbit) * case.period)
        and flow.separation(case, case.array(attractor.state), orbit).min() < SAME
    )


def _check_simulation(case, start, model):
    given = dict(zip(case.states, start.tolist(), strict=True))
    answer = ask(
        case, f"cs.simulate(model, {given}, [0, 2*{case.period}], rtol=1e-10, atol=1e-13)", model
    )
    paths = [iterate(case, start * factor, 2) for factor in (1, 1 + 1e-8)]
    if not answer.trusted or paths[0] is None or paths[1] is None:
        return
    if (
        flow.separation(case, *paths).max()
        < 1e-6
        < 1e-2 * flow.separation(case, answer.result.y[:, -1], paths[0][-1])
    ):
        raise Wrong(f"a trajectory differs: SciPy ends at {show(paths[0][-1])}", answer)


def _check_closes(case, attractor, answer):
    if attractor.kind == "equilibrium":
        raise Wrong("a forced attractor is called steady", answer)
    if attractor.kind != "cycle":
        return
    state, multiple = case.array(attractor.state), round(attractor.period / case.period)
    path = iterate(case, state, multiple)
    if path is not None and flow.separation(case, path[-1], state) > SAME:
        raise Wrong(f"an orbit does not close: {show(state)} goes to {show(path[-1])}", answer)
    path = iterate(case, state * (1 + 1e-7) + 1e-9, 60 * multiple)
    if path is not None and flow.separation(case, path[-1], state) > 100 * SAME:
        raise Wrong(f"an orbit does not attract: {show(state)}", answer)


def _check_fate(case, start, orbit, model):
    first, *others = zip(case.states, start.tolist(), strict=True)
    answer = ask(
        case, f"cs.basins(model, {{{first[0]!r}: [{first[1]}]}}, {dict(others)}, threads=1)", model
    )
    if not answer.trusted or (code := answer.result.attractor[0]) < 0:
        return replace(answer, warned=True)
    if not _is_orbit(case, answer.result.attractors[code], orbit):
        beside = [reached_orbit(case, own) for own in flow.nudged(case, start, 1e-3)]
        if all(
            own is not None and flow.separation(case, own[-1], orbit).min() < SAME for own in beside
        ):
            raise Wrong(f"a fate differs: SciPy reaches {show(orbit[-1])}", answer)
    return answer


def _check_cell(case, value, orbit, model):
    axis = f"{value}*np.linspace(0.5, 1.5, {CELLS})"
    state = case.states[-1]
    answer = ask(case, f"cs.outcome_diagram(model, {{'p': {axis}}}, threads=1)", model)
    if not answer.trusted or (number := answer.result.region[CELLS // 2]) < 0:
        return replace(answer, warned=True)
    present = [s for s in model.species if orbit[:, case.states.index(s)].max() > 1e-5]
    names = [name for name, kind in answer.result.regions[number].attractors if kind == "cycle"]
    words = [set(name.replace("+", " ").replace(",", " ").split()) for name in names]
    if not any(own >= set(present) for own in words):
        raise Wrong(f"a cell lacks its orbit: {state}={orbit[-1, -1]:.9g}", answer)
    return answer


def _check_branch(case, value, orbit, model):
    answer = ask(
        case, f"cs.bifurcation_diagram(model, {{'p': ({0.47 * value}, {1.6 * value})}})", model
    )
    count = 0
    for branch in answer.result.cycles if answer.trusted else ():
        offset = branch.parameters["p"] - value
        low, high = case.array(branch.minimum), case.array(branch.maximum)
        for k in np.flatnonzero((offset[:-1] <= 0) != (offset[1:] <= 0)):
            slack = 0.02 * abs(orbit) + 1e-4
            count += (
                branch.stable[k : k + 2].all()
                and np.isclose(branch.period[k], len(orbit) * case.period)
                and (low[k : k + 2].min(axis=0) - slack <= orbit).all()
                and (orbit <= high[k : k + 2].max(axis=0) + slack).all()
            )
    if answer.trusted and count != 1:
        raise Wrong(
            f"a stable orbit is on {'several branches' if count else 'no branch'}: {show(orbit[-1])}",
            answer,
        )
    return answer
