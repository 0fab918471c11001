"""Every analysis under Ctrl-C."""

from support.interrupts import LONG_CALLS
from support.process import run_script

# In the units of support.interrupts: a small part of any of its calls.
MOST_WORK_AFTERWARDS = 8


def test_ctrl_c_stops_each_call_and_the_next_one_works():
    lines = run_script("from support.interrupts import interrupt_each; interrupt_each()")
    for name, line in zip(LONG_CALLS, lines.splitlines(), strict=True):
        work, signature = line.split(" ", 1)
        assert float(work) < MOST_WORK_AFTERWARDS, name
        assert signature == "washout:U x:S", name
