"""Threads, processes, progress and Ctrl-C."""

import multiprocessing
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import chemosweep as cs
from support.process import run_script


def diagram(**options):
    axes = {"Sin": np.linspace(0, 20, 211), "D": np.linspace(0, 1.1, 157)}
    result = cs.operating_diagram(cs.load("virus"), axes, **options)
    return result.region, result.regions


def basins(**options):
    axes = {"x1": np.linspace(0, 3, 83), "x2": np.linspace(0, 3, 71)}
    result = cs.basins(cs.load("predator_prey"), axes, {"S": 1}, **options)
    return result.attractor, [attractor.state for attractor in result.attractors]


each_sweep = pytest.mark.parametrize("sweep", [diagram, basins])


@each_sweep
def test_any_thread_count_gives_the_same_result(sweep):
    serial = sweep(threads=1)
    for threads in (2, 3, 7, 64, None):
        np.testing.assert_equal(sweep(threads=threads), serial)


@each_sweep
def test_calls_from_several_python_threads(sweep):
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda threads: sweep(threads=threads), (1, 2, 3)))
    np.testing.assert_equal(results, [sweep()] * 3)


@each_sweep
@pytest.mark.parametrize("threads", [0, -1, 10**6])
def test_a_wrong_thread_count(sweep, threads):
    with pytest.raises(ValueError, match="threads must be"):
        sweep(threads=threads)


@each_sweep
def test_progress_goes_to_standard_error_and_not_into_a_pipe_unasked(sweep, capfd):
    sweep()
    sweep(progress=False)
    assert capfd.readouterr() == ("", "")
    sweep(progress=True)
    output, error = capfd.readouterr()
    assert output == ""
    assert "%" in error


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_process_pool_after_a_threaded_sweep(method):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this system has no {method}")
    script = f"""
        import functools, multiprocessing
        model = cs.load("virus")
        axes = dict(Sin=np.linspace(0, 20, 150), D=np.linspace(0, 1.1, 150))
        sweep = functools.partial(cs.operating_diagram, axes=axes, threads=2)
        here = sweep(model)
        with multiprocessing.get_context("{method}").Pool(2) as pool:
            print([np.array_equal(d.region, here.region) for d in pool.map(sweep, [model] * 2)])
    """
    assert run_script(script) == "[True, True]"


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_one_worker_when_pinned_to_one_cpu():
    script = """
        import os
        from chemosweep.options.execution import thread_count
        model = cs.load("virus")
        axes = dict(Sin=np.linspace(0, 20, 150), D=np.linspace(0, 1.1, 150))
        free = cs.operating_diagram(model, axes, threads=2)
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        pinned = cs.operating_diagram(model, axes)
        print(thread_count(None), np.array_equal(pinned.region, free.region))
    """
    assert run_script(script) == "1 True"
