"""Long calls, and Ctrl-C during them. To be run in a process of its own.

Work is counted in the CPU time of one fixed diagram, so nothing depends on the machine's speed or load.
"""

import signal
import threading
import time

import numpy as np

import chemosweep as cs
from support.bifurcating import roessler
from support.models import chemostat, four_reactors, signed


def _grid(*names, size=4096):
    return dict.fromkeys(names, np.linspace(0.1, 1.4, size))


def _lorenz():
    return signed(
        {"x": "10*(y - x)", "y": "x*(20*r - z) - y", "z": "x*y - 8/3*z"}, None, {"r": 1.4}
    )


def _double_well():
    """So weakly damped that the two basins wind round each other all over the map."""
    return signed({"x": "y", "y": "x - x^3 - y/2000"})


def _tangle():
    rates = {f"x{k}": f"x{k}*(sin({k + 2}*s) - cos(x{k}*s))" for k in range(7)}
    return cs.Model(rates, {"s": " + ".join(rates)})


def _crowd():
    rates = {f"x{k}": f"x{k}*(sin(9*a + {k}) + 0.1 - x{k})" for k in range(10)}
    return cs.Model(rates, parameters={"a": 1})


def _large_map():
    # A map costs as much as its diagram, so a small diagram is given large axes.
    large = cs.operating_diagram(four_reactors(), {"Sin": [10], "D": [0.5]})
    vars(large).update(axes=_grid("Sin", "D", size=2048), region=np.zeros((2048, 2048), np.int16))
    return lambda: large.map("a1")


def _call(function, *arguments, **options):
    return lambda: function(*arguments, **options)


def _diagram(size=4096, **options):
    return _call(cs.operating_diagram, four_reactors(), _grid("Sin", "D", size=size), **options)


_START, _BOX = dict.fromkeys("xyz", 1), dict.fromkeys("xyz", (0, 1))
# Each sets up a call that would take dozens of units of work, or far more.
LONG_CALLS = {
    "equilibria": lambda: _call(cs.equilibria, _tangle()),
    "diagram, one thread": lambda: _diagram(threads=1),
    "diagram, two threads": lambda: _diagram(threads=2),
    "proof": lambda: _diagram(300, prove=True),
    "refine": lambda: _diagram(refine=True),
    "map": _large_map,
    "basins": lambda: _call(cs.basins, _lorenz(), _grid("x", "y"), {"z": 1}, t_max=1e6, threads=2),
    "refined basins": lambda: _call(cs.basins, _double_well(), _grid("x", "y"), refine=True),
    "basin_stability": lambda: _call(
        cs.basin_stability, _lorenz(), _grid("r", size=99), _BOX, samples=10**5
    ),
    "simulate": lambda: _call(cs.simulate, _lorenz(), _START, t_max=1e8),
    "stiff simulate": lambda: _call(cs.simulate, _lorenz(), _START, t_max=1e8, method="stiff"),
    "limit_cycles": lambda: _call(cs.limit_cycles, _tangle()),
    "branches": lambda: _call(cs.bifurcation_diagram, _crowd(), {"a": (0.1, 9)}),
    "curves": lambda: _call(cs.bifurcation_curves, four_reactors(), {"Sin": (0, 10), "D": (0, 2)}),
    "oscillations": lambda: _call(
        cs.operating_diagram(roessler(), {"c": np.linspace(5, 9, 9999)}).oscillations, 9999
    ),
}


def _unit_of_work():
    model, began = cs.load("virus"), time.process_time()
    cs.operating_diagram(model, _grid("Sin", "D", size=768), threads=1)
    return time.process_time() - began


def _work_after_interrupt(call, unit):
    """In units, when Ctrl-C comes after one. Infinite if the call ends in any other way."""
    due, finished, sent = time.process_time() + unit, threading.Event(), []

    # A Python thread, so it runs only if the call has released the GIL.
    def interrupt():
        while not finished.wait(unit / 20):
            if time.process_time() > due:
                sent.append(time.process_time())
                return signal.raise_signal(signal.SIGINT)

    watcher = threading.Thread(target=interrupt)
    watcher.start()
    try:
        call()
    except KeyboardInterrupt:
        return (time.process_time() - sent[0]) / unit
    finally:
        finished.set()
        watcher.join()
    return np.inf


def interrupt_each():
    """Prints for each call the work done after Ctrl-C, and the answer of the next call."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The core looks for signals every 40 ms of the clock, however fast the machine.
    unit = max(_unit_of_work(), 0.04)
    for prepare in LONG_CALLS.values():
        print(_work_after_interrupt(prepare(), unit), cs.equilibria(chemostat()).signature)
