"""Translated tapes against interpreted ones. tests/native compares single operations."""

import sys

import numpy as np
import pytest

import chemosweep as cs
from chemosweep import _core
from support.process import run_script

TRANSLATING = [
    s for s in _core.instruction_sets() if f"{s}-interpreted" in _core.instruction_sets()
]
pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not TRANSLATING, reason="this machine only interprets"
)


def digits():
    """Numbers in which a single differently rounded operation would show."""
    model, xs = cs.load("virus").with_parameters(Sin=12.06, D=0.67), np.linspace(0.01, 12, 20)
    axes = {"Sin": np.linspace(1, 20, 70), "D": np.linspace(0.01, 1, 70)}
    times = [
        cs.basins(model, {"x1": xs, "x2": xs}, {"S": 1.5, "v": 2.5}, time=True, method=method).time
        for method in ("rk45", "stiff")
    ]
    return [*times, *cs.operating_diagram(model, axes).map("S").values]


@pytest.mark.parametrize("name", TRANSLATING)
def test_results_are_equal_to_the_last_bit(name):
    previous, results = _core.instruction_set(), []
    try:
        for kernels in (name, f"{name}-interpreted"):
            _core.use_instruction_set(kernels)
            results.append(digits())
    finally:
        _core.use_instruction_set(previous)
    np.testing.assert_equal(*results)


MAPPED = """
    def generated():
        lines = [line.split() for line in open("/proc/self/maps")]
        return sum(len(fields) == 5 and "x" in fields[1] for fields in lines)

    before, model = generated(), cs.load("haldane")
    diagram = cs.operating_diagram(model, {"Sin": np.linspace(1, 10, 40), "D": [0.3, 0.4]})
    print(generated() > before, *sorted(region.signature for region in diagram.regions))
"""
FORBID = """
    import ctypes, sys

    PR_SET_MDWE, REFUSE_EXEC_GAIN = 65, 1
    if ctypes.CDLL(None).prctl(PR_SET_MDWE, *map(ctypes.c_ulong, (REFUSE_EXEC_GAIN, 0, 0, 0))):
        sys.exit()
"""


def test_code_is_made_only_where_it_is_wanted_and_allowed():
    made, regions = run_script(MAPPED, CHEMOSWEEP_SIMD=TRANSLATING[0]).split(maxsplit=1)
    assert made == "True"
    assert run_script(MAPPED, CHEMOSWEEP_SIMD=f"{TRANSLATING[0]}-interpreted") == f"False {regions}"
    forbidden = run_script(FORBID + MAPPED, CHEMOSWEEP_SIMD=TRANSLATING[0])
    if not forbidden:
        pytest.skip("this kernel cannot forbid a process to make code")
    assert forbidden == f"False {regions}"
