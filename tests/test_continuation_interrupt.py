"""Ctrl-C during continuation."""

import pytest

from support.process import run_script

LONG_CALLS = {
    "branches": "cs.bifurcation_diagram(crowd, dict(a=(0.1, 9)))",
    "curves": "cs.bifurcation_curves(four_reactors(), dict(Sin=(0, 10), D=(0, 2)))",
    "oscillations": "cs.operating_diagram(roessler(), dict(c=np.linspace(5, 9, 9999))).oscillations(9999)",
}


@pytest.mark.parametrize("call", LONG_CALLS.values(), ids=LONG_CALLS)
def test_ctrl_c_stops_it_within_a_second_and_the_next_call_works(call):
    # The timer is a Python thread, so it fires only if the call has released the GIL.
    script = f"""
        import signal, threading, time
        from support.bifurcating import roessler
        from support.models import chemostat, four_reactors

        def interrupt():
            global sent
            sent = time.monotonic()
            signal.raise_signal(signal.SIGINT)

        rates = dict((f"x{{k}}", f"x{{k}}*(sin(9*a + {{k}}) + 0.1 - x{{k}})") for k in range(8))
        crowd = cs.Model(rates, parameters=dict(a=1))
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.5, interrupt).start()
        try:
            {call}
        except KeyboardInterrupt:
            print(time.monotonic() - sent)
        print(cs.bifurcation_diagram(chemostat(), dict(D=(0, 1))).points[0].parameters["D"])
    """
    delay, washout = map(float, run_script(script).splitlines())
    assert delay < 1
    assert washout == pytest.approx(0.75)
