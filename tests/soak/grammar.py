"""The factors from which rates are made. In a law, {a} and {b} are states, {K} and {L} positive
constants, {n} a written exponent and {h} an exponent that may be a parameter."""

# Each vanishes with {a}, so that a loss at this rate keeps {a} non-negative.
UPTAKE = {
    "{a}": 8,
    "{a}/({K} + {a})": 8,
    "{a}/({K} + {a} + {a}^2/{L})": 4,
    "{a}/({K}*{b} + {a})": 1,
    "{a}/({K} + {a} + {L}*{b})": 2,
    "({a}/{b})/({K} + {a}/{b})": 1,
    "{a}^{n}/({K} + {a}^{n})": 3,
    "{a}^{h}/({K}^{h} + {a}^{h})": 1.5,
    "(1 - exp(-{K}*{a}))": 2,
    "{a}*exp(-{a}/{K})": 1,
    "log(1 + {K}*{a})": 1,
    "tanh({K}*{a})": 1,
    "atan({K}*{a})": 0.3,
    "erf({K}*{a})": 0.3,
    "log1p({K}*{a})": 0.3,
    "(-expm1(-{K}*{a}))": 0.3,
    "sqrt({a})": 0.5,
    "min({a}, {K})": 1,
    "min({a}/({K} + {a}), {b}/({L} + {b}))": 1,
    "max(0, {a} - {K})": 0.7,
    "if({a} > {K}, {a} - {K}, 0)": 0.4,
    "if({a} > {K}, log({a}/{K}), 0)": 0.4,
    "if({a} > {K}, sqrt({a} - {K}), 0)": 0.3,
    "if({b} > 0, {a}/({b} + {a}), 0)": 0.4,
    "{a}*heav({a} - {K})": 0.3,
}

# Bounded and non-negative on non-negative states.
MODULATION = {
    "{K}/({K} + {a})": 4,
    "1/(1 + {a}^{n})": 3,
    "1/(1 + ({a}/{K})^{h})": 1,
    "exp(-{K}*{a})": 2,
    "(1 + tanh({a} - {K}))": 1,
    "1/sqrt({K} + {a})": 0.5,
    "max(0, 1 - {a}/{K})": 0.7,
    "min(1, abs({a} - {K}))": 0.5,
    "if({a} < {K}, 1, {L})": 0.4,
    "if({a} > {K}, {K}/{a}, 1)": 0.4,
    "heav({K} - {a})": 0.3,
    "floor(2.5/(1 + {K}*{a}))": 0.1,
}

# Per-capita growth that turns negative when crowded.
CROWDING = {
    "(1 - {a}/{K})": 6,
    "(1 - {a})": 2,
    "(1 - ({a}/{K})^{n})": 1,
    "(1 - {a}/{K})*({a} - {L})": 1.5,
    "log({K}/{a})": 0.5,
    "(exp(-{a}) - {K}*{a})": 0.5,
}

# Defined for either sign.
SIGNED = {
    "{a}": 8,
    "({a} - {K})": 2,
    "{a}^2": 2,
    "{a}*{b}": 2,
    "tanh({K}*{a})": 2,
    "{a}/(1 + {a}^2)": 1,
    "exp(-{a}^2)": 0.7,
    "sin({a})": 0.5,
    "atan({a})": 0.5,
    "abs({a})": 0.6,
    "max(0, {a} + {K}*{b})": 0.6,
    "if({a} > {K}, {a}, {L})": 0.3,
    "heav({a})": 0.2,
}
