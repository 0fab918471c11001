"""Two results of one sweep are equal in every field."""

import numpy as np


def assert_same_diagram(found, expected):
    np.testing.assert_array_equal(np.asarray(found.region), expected.region, strict=True)
    assert (found.regions, found.options) == (expected.regions, expected.options)
    assert (found.unresolved, found.corrected) == (expected.unresolved, expected.corrected)
    if expected.proved is None:
        assert found.proved is None
    else:
        np.testing.assert_array_equal(np.asarray(found.proved), expected.proved, strict=True)
    assert repr(found) == repr(expected)


def assert_same_odds(found, expected):
    np.testing.assert_array_equal(found.probability, expected.probability)
    np.testing.assert_array_equal(found.error, expected.error)
    np.testing.assert_equal(found.unresolved, expected.unresolved)
    assert (found.steps, found.switches) == (expected.steps, expected.switches)
    assert found.options == expected.options
    assert repr(found) == repr(expected)
