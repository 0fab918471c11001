"""Every analysis under Ctrl-C, in child processes and from several Python threads."""

import multiprocessing
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from support.calls import CALLS, predation
from support.process import run_script


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_every_call_in_a_child_process(method):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this system has no {method}")
    script = f"""
        import multiprocessing
        from support.calls import every_call, predation
        model = predation()
        here = every_call(model)
        with multiprocessing.get_context("{method}").Pool(1) as pool:
            np.testing.assert_equal(pool.apply(every_call, [model]), here)
    """
    run_script(script)


@pytest.fixture
def frequent_switches():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(interval)


@pytest.mark.usefixtures("frequent_switches")
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_threads_that_share_a_model(call):
    # The model is new, so the threads also race to build what it makes on first use.
    model, together = predation(), threading.Barrier(3)

    def run(_):
        together.wait()
        return call(model)

    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(run, range(3)))
    np.testing.assert_equal(results, [call(predation())] * 3)


# Each would run for many seconds. Plain diagrams, basins and continuation are tested elsewhere.
LONG_CALLS = {
    "equilibria": "cs.equilibria(tangle)",
    "proof": "cs.operating_diagram(reactors, grid('Sin', 'D', size=300), prove=True)",
    "refine": "cs.operating_diagram(reactors, grid('Sin', 'D'), refine=True)",
    "refined basins": "cs.basins(lorenz, grid('x', 'y'), dict(z=1), t_max=1e6, refine=True)",
    "basin_stability": "cs.basin_stability(lorenz, grid('r', size=99), box, samples=10**5)",
    "simulate": "cs.simulate(lorenz, dict(x=1, y=1, z=1), t_max=1e8)",
    "stiff simulate": "cs.simulate(lorenz, dict(x=1, y=1, z=1), t_max=1e8, method='stiff')",
    "limit_cycles": "cs.limit_cycles(tangle)",
    "map": "large.map('a1')",
}


@pytest.fixture(scope="module")
def interrupted():
    """By call: the seconds from Ctrl-C to KeyboardInterrupt, and the next call's answer."""
    script = f"""
        import signal, threading, time
        from support.models import chemostat, four_reactors, signed

        def grid(*names, size=2048):
            return dict.fromkeys(names, np.linspace(0.1, 1.4, size))

        def interrupt():
            global sent
            sent = time.monotonic()
            signal.raise_signal(signal.SIGINT)

        lorenz = signed(dict(x="10*(y - x)", y="x*(20*r - z) - y", z="x*y - 8/3*z"), None, dict(r=1.4))
        box = dict.fromkeys("xyz", (0, 1))
        total = " + ".join(f"x{{k}}" for k in range(7))
        rates = dict((f"x{{k}}", f"x{{k}}*(sin({{k + 2}}*s) - cos(x{{k}}*s))") for k in range(7))
        tangle = cs.Model(rates, dict(s=total))
        reactors = four_reactors()
        # A map costs as much as its diagram, so a small diagram is given large axes.
        large = cs.operating_diagram(reactors, dict(Sin=[10], D=[0.5]))
        vars(large).update(axes=grid("Sin", "D"), region=np.zeros((2048, 2048), np.int16))

        signal.signal(signal.SIGINT, signal.default_int_handler)
        for call in [{", ".join("lambda: " + call for call in LONG_CALLS.values())}]:
            timer, delay = threading.Timer(0.3, interrupt), "inf"
            timer.start()
            try:
                call()
                timer.cancel()
            except KeyboardInterrupt:
                delay = time.monotonic() - sent
            print(delay, cs.equilibria(chemostat()).signature)
    """
    lines = run_script(script).splitlines()
    return {name: line.split(" ", 1) for name, line in zip(LONG_CALLS, lines, strict=True)}


@pytest.mark.parametrize("name", LONG_CALLS)
def test_ctrl_c_stops_it_within_a_second_and_the_next_call_works(interrupted, name):
    delay, signature = interrupted[name]
    assert float(delay) < 1
    assert signature == "washout:U x:S"
