"""Ctrl-C during continuation."""

import pytest

from support.process import run_interrupted

LONG_CALLS = {
    "branches": "cs.bifurcation_diagram(crowd, dict(a=(0.1, 9)))",
    "curves": "cs.bifurcation_curves(four_reactors(), dict(Sin=(0, 10), D=(0, 2)))",
    "oscillations": "cs.operating_diagram(roessler(), dict(c=np.linspace(5, 9, 9999))).oscillations(9999)",
}


@pytest.mark.parametrize("call", LONG_CALLS.values(), ids=LONG_CALLS)
def test_ctrl_c_stops_it_within_a_second_and_the_next_call_works(call):
    setup = """
        from support.bifurcating import roessler
        from support.models import chemostat, four_reactors

        rates = {f"x{k}": f"x{k}*(sin(9*a + {k}) + 0.1 - x{k})" for k in range(8)}
        crowd = cs.Model(rates, parameters=dict(a=1))
    """
    afterwards = "cs.bifurcation_diagram(chemostat(), dict(D=(0, 1))).points[0].parameters['D']"
    delay, washout = run_interrupted(setup, call, afterwards)
    assert delay < 1
    assert float(washout) == pytest.approx(0.75)
