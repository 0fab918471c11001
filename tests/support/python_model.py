"""A model's equations as Python reads them, and as SciPy integrates them."""

import numpy as np
from scipy.integrate import odeint

FUNCTIONS = {name: getattr(np, name) for name in ("exp", "log", "sqrt", "tanh", "sin", "cos")}
FUNCTIONS |= {"abs": np.abs, "min": np.minimum, "max": np.maximum}


def python_value(expression, **values):
    return eval(expression.replace("^", "**"), FUNCTIONS | values)


def python_rates(equations, definitions):
    """rates(y, parameters), for numbers or arrays. Definitions must come before their use."""
    lines = [f"{', '.join(equations)}, = _y"]
    lines += [f"{name} = {text}" for name, text in definitions.items()]
    lines += [f"_rates = [{', '.join(equations.values())}]"]
    code = compile("\n".join(lines).replace("^", "**"), "<model>", "exec")

    def rates(y, parameters):
        scope = {**parameters, "_y": y}
        exec(code, dict(FUNCTIONS), scope)
        return scope["_rates"]

    return rates


def scipy_trajectory(model, start, times):
    """One row per state, by LSODA at a tolerance far below that of any run under test."""
    rates, parameters = python_rates(model.equations, model.definitions), dict(model.parameters)
    return odeint(
        lambda y, _: rates(y.tolist(), parameters),
        [start[state] for state in model.states],
        times,
        rtol=1e-11,
        atol=1e-20,
        mxstep=10**6,
    ).T
