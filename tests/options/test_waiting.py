import sys
import time

from chemosweep.options import execution


def test_a_long_search_shows_that_it_is_at_work(capsys, monkeypatch):
    monkeypatch.setattr(execution, "_PATIENCE", 0.0)
    with execution.waiting("unwatched"):
        time.sleep(0.05)
    assert not capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    shown = ""
    with execution.waiting("attractors"):
        for _ in range(3000):
            if shown := capsys.readouterr().err:
                break
            time.sleep(0.01)
    assert "attractors: working" in shown
