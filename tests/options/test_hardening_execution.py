"""Every analysis in child processes and from several Python threads."""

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
