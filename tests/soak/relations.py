"""Changes to a case that must not change an answer. What each draws depends only on the seed and
on the names of the states, so it still applies to a case that has been shrunk."""

from dataclasses import replace

from soak.case import LAG, Term, rewrite, substitute


def state_units(case):
    units = {
        s: 10.0 ** case.random(f"unit {s}").choice([-5, -5, -3, 0, 2, 5, 5]) for s in case.states
    }
    originals = {state: f"({state}/{unit:g})" for state, unit in units.items() if unit != 1}
    equations = rewrite(case.equations, lambda factor: substitute(factor, originals))
    return replace(
        case,
        equations={s: _times(terms, units[s]) for s, terms in equations.items()},
        bounds={s: (low * units[s], high * units[s]) for s, (low, high) in case.bounds.items()},
        units=units,
    )


def time_unit(case):
    pace = 10.0 ** case.random("pace").choice([-6, -4, -2, 2, 4, 6])
    equations = {state: _times(terms, pace) for state, terms in case.equations.items()}
    return replace(case, equations=equations, pace=pace)


def state_order(case):
    order = sorted(case.states, key=lambda state: case.random(f"place {state}").random())
    if tuple(order) == case.states:
        order.reverse()
    return replace(case, equations={state: case.equations[state] for state in order})


def fast_lag(case):
    lagged = min(case.states, key=lambda state: case.random(f"lag {state}").random())
    rate = 10.0 ** case.random("lag").randint(7, 12)

    def delayed(state, term):
        # A state's own factor stays, so that a species is still one.
        if case.random(f"lag {state} {len(term.factors)} {term.sign}").random() < 0.25:
            return term
        factors = (f if f == state else substitute(f, {lagged: LAG}) for f in term.factors)
        return Term(term.sign, tuple(factors))

    equations = {
        s: tuple(delayed(s, term) for term in terms) for s, terms in case.equations.items()
    }
    equations[LAG] = (Term("+", (f"{rate:g}", f"({lagged} - {LAG})")),)
    bounds = case.bounds | ({LAG: case.bounds[lagged]} if lagged in case.bounds else {})
    return replace(case, equations=equations, bounds=bounds, lagged=lagged)


def other_bounds(case):
    bounds = {}
    for state, signed in zip(case.states, case.signed, strict=True):
        end = case.random(f"bound {state}").choice([3.7, 23.0, 1e3, 1e6, 1e9])
        bounds[state] = (-0.9 * end if signed else 0, end)
    return replace(case, bounds=bounds)


def other_range(case):
    ranges = {}
    for name, (low, high) in case.ranges.items():
        first, last = case.random(f"range {name}").choice([(0, 3), (0, 10), (0.25, 0.75), (0, 0.5)])
        ranges[name] = tuple(round(low + share * (high - low), 9) for share in (first, last))
    return replace(case, ranges=ranges)


def with_own_paces(case, decades=(-6, -3, 0, 3, 6)):
    """No relation, since it changes stability: a stiff model made of an ordinary one."""
    paces = {s: 10.0 ** case.random(f"pace {s}").choice(decades) for s in case.states}
    return replace(
        case, equations={s: _times(terms, paces[s]) for s, terms in case.equations.items()}
    )


def _times(terms, number):
    factor = () if number == 1 else (f"{number:g}",)
    return tuple(Term(term.sign, (*factor, *term.factors)) for term in terms)


AT_ONE_POINT = (state_units, time_unit, state_order, fast_lag, other_bounds)
OVER_A_RANGE = (*AT_ONE_POINT, other_range)
