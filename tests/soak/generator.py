"""A random case, as a pure function of a seed."""

from soak.case import NAME, Case, literal, rewrite, substitute
from soak.draft import Draft
from soak.skeletons import SKELETONS, attach

SIZES = {1: 20, 2: 33, 3: 26, 4: 14, 5: 5, 6: 2}
AXES = ("p", "q")


def generate(seed, skeletons=SKELETONS):
    draft = Draft(seed)
    size = max(draft.pick(SIZES), min(least for _, least in skeletons.values()))
    fitting = {build: weight for build, (weight, least) in skeletons.items() if least <= size}
    draft.pick(fitting)(draft, size - 1 if size > 3 and draft.chance(0.5) else size)
    while len(draft.equations) < size:
        attach(draft, draft.state())
    return _with_parameters(draft, seed)


def _with_parameters(draft, seed):
    """Two constants become the axes, some others stay parameters, and the rest are written out."""
    factors = [f for terms in draft.equations.values() for term in terms for f in term.factors]
    used = sorted(set(NAME.findall(" ".join(factors))) & set(draft.constants))
    draft.random.shuffle(used)
    replacements, parameters = {}, dict.fromkeys(AXES, 1.0)
    for index, constant in enumerate(used):
        value = draft.constants[constant]
        if index < len(AXES) or draft.chance(0.15):
            replacements[constant] = AXES[index] if index < len(AXES) else constant
            parameters[replacements[constant]] = value
        else:
            replacements[constant] = literal(value)
    ranges = {name: _range(draft, parameters[name]) for name in AXES}
    if draft.chance(0.2):
        name = draft.random.choice(list(parameters))
        parameters[name] = draft.pick({0.0: 3, 1.0: 2, -1.0: 0.5, -2.0: 0.5, -parameters[name]: 1})
    equations = rewrite(draft.equations, lambda factor: substitute(factor, replacements))
    return Case(equations, parameters, draft.bounds, ranges, seed)


def _range(draft, value):
    high = float(f"{value * draft.random.uniform(1.3, 4):.2g}")
    share = draft.pick({0.0: 2, -0.25: 0.7, 0.02: 3, 0.2: 4})
    return float(f"{share * high:.3g}"), high
