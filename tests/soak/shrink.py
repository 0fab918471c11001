"""Makes a failing case as small as it can be while it fails in the same way."""

import re
from dataclasses import replace

from soak.case import NAME, Term, literal, rewrite, substitute

# Exponents are left alone.
NUMBER = re.compile(r"(?<![\w.^])\d+\.?\d*(?:e[-+]?\d+)?")


def size(case):
    return len(case.states), sum(map(len, case.texts.values())), len(case.parameters)


def shrink(case, fails, most_trials=400):
    """Greedy. After a success it goes on from the same place in the list of simpler cases."""
    place, since_success = 0, 0
    for _ in range(most_trials):
        candidates = [simpler for simpler in _simpler(case) if size(simpler) < size(case)]
        if since_success >= len(candidates):
            break
        candidate = candidates[place % len(candidates)]
        if fails(candidate):
            case, since_success = candidate, 0
        else:
            place, since_success = place % len(candidates) + 1, since_success + 1
    return case


def _simpler(case):
    for state in case.states if len(case.states) > 1 else ():
        for value in "01":
            yield _without_state(case, state, value)
    for state, terms in case.equations.items():
        for index, term in enumerate(terms):
            for changed in _simpler_terms(case, term):
                remaining = (*terms[:index], *changed, *terms[index + 1 :])
                yield replace(case, equations=case.equations | {state: remaining})
    for name in (name for name in case.parameters if name not in case.ranges):
        parameters = {other: value for other, value in case.parameters.items() if other != name}
        equations = _substituted(case.equations, name, literal(case.parameters[name]))
        yield replace(case, equations=equations, parameters=parameters)


def _substituted(equations, name, text):
    return rewrite(equations, lambda factor: substitute(factor, {name: text}))


def _without_state(case, state, value):
    equations = {other: terms for other, terms in case.equations.items() if other != state}
    bounds = {other: ends for other, ends in case.bounds.items() if other != state}
    return replace(case, equations=_substituted(equations, state, value), bounds=bounds)


def _simpler_terms(case, term):
    """Each is what stands in the place of the term: nothing, or one simpler term."""
    yield ()
    for index, factor in enumerate(term.factors):
        texts = [name for name in dict.fromkeys(NAME.findall(factor)) if name in case.equations]
        for number in NUMBER.finditer(factor):
            for rounded in dict.fromkeys(["1", f"{float(number[0]):.1g}"]):
                texts.append(factor[: number.start()] + rounded + factor[number.end() :])
        for changed in [(), *((text,) for text in texts)]:
            yield (Term(term.sign, (*term.factors[:index], *changed, *term.factors[index + 1 :])),)
