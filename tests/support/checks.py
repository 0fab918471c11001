"""Assertions on lists of steady states."""

import numpy as np
from scipy.optimize import linear_sum_assignment


def assert_steady_states(found, expected, rtol=1e-9, atol=0.0):
    """`expected` holds every (state, stable), in any order. Returns those found, in that order.

    With the default `atol`, a zero must be exact.
    """
    assert len(found) == len(expected), found
    states, matches = np.array([list(steady.state.values()) for steady in found]), []
    for state, stable in expected:
        is_close = np.isclose(states, state, rtol=rtol, atol=atol).all(axis=1)
        close = [found[index] for index in np.flatnonzero(is_close)]
        assert len(close) == 1, f"{state} is listed {len(close)} times in\n{found}"
        assert close[0].stable is stable, f"{state} in\n{found}"
        matches += close
    return matches


def assert_spectrum(found, expected, rtol=1e-7, atol=1e-11):
    assert len(found) == len(expected)
    rows, columns = linear_sum_assignment(abs(np.subtract.outer(found, expected)))
    np.testing.assert_allclose(found[rows], np.asarray(expected)[columns], rtol=rtol, atol=atol)
