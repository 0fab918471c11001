"""Worker processes give the arrays of one process, whatever is killed on the way."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import chemosweep as cs
from chemosweep.tiled.records import Records
from support.cluster import loopback_client
from support.models import rivals
from support.process import HANG_SECONDS
from support.same_results import assert_same_diagram, assert_same_odds

AXES = {"Sin": np.linspace(0, 5, 900), "D": np.linspace(0.01, 0.6, 800)}
ODDS = {"axes": {"c": np.linspace(0.5, 3, 40)}, "box": {"x": (0, 1), "y": (0, 2)}, "samples": 300}

KILLED_RUN = """
import os, signal, sys, numpy as np, chemosweep as cs
from distributed import Client
from chemosweep.tiled.records import Records

write, written = Records.write, []
def write_or_die(*arguments):
    if len(written) == 20:
        os.kill(os.getpid(), signal.SIGKILL)
    written.append(write(*arguments))
Records.write = write_or_die
axes = {"Sin": np.linspace(0, 5, 900), "D": np.linspace(0.01, 0.6, 800)}
cs.operating_diagram(cs.load("virus"), axes, client=Client(sys.argv[1]), store=sys.argv[2])
"""


@pytest.fixture(scope="module")
def client():
    with loopback_client() as client:
        yield client


@pytest.fixture(scope="module")
def expected():
    return cs.operating_diagram(cs.load("virus"), AXES)


def watch_records(monkeypatch, at_third=lambda: None):
    """The names of the records written from now on."""
    write, names = Records.write, []

    def watched(records, name, content):
        write(records, name, content)
        names.append(name)
        if len(names) == 3:
            at_third()

    monkeypatch.setattr(Records, "write", watched)
    return names


def test_a_diagram(client, expected):
    found = cs.operating_diagram(expected.model, AXES, client=client)
    assert isinstance(found.region, np.ndarray)
    assert_same_diagram(found, expected)


def test_basin_stability(client):
    found = cs.basin_stability(rivals(), **ODDS, client=client)
    assert_same_odds(found, cs.basin_stability(rivals(), **ODDS))


def test_the_whole_run_is_killed_and_resumed(client, expected, tmp_path, monkeypatch):
    store = tmp_path / "run.zarr"
    command = [sys.executable, "-c", KILLED_RUN, client.scheduler.address, store]
    assert subprocess.run(command, timeout=HANG_SECONDS, check=False).returncode == -signal.SIGKILL
    kept = {path.stem for path in store.rglob("*.npz")}
    assert len(kept) == 20
    written = watch_records(monkeypatch)
    found = cs.operating_diagram(expected.model, AXES, client=client, store=store)
    assert written
    assert kept.isdisjoint(written)
    assert_same_diagram(found, expected)
    assert_same_diagram(cs.open_result(store), expected)


def test_an_interrupt_cancels_the_futures(client, monkeypatch):
    watch_records(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    # Its traceback holds the futures, so only cancelling can clear the scheduler.
    with pytest.raises(KeyboardInterrupt) as _interrupt:
        cs.operating_diagram(cs.load("virus"), AXES, client=client)
    deadline = time.monotonic() + HANG_SECONDS
    while client.cluster.scheduler.tasks:
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize(
    "line",
    [
        "diagram haldane --axis D=0.1:1:300 --axis Sin=1:9:200 --no-curves",
        "basin-stability virus --axis D=0.1:0.5:4 --samples 10",
    ],
)
def test_the_command_line(client, run, line):
    assert (
        run(f"{line} --scheduler {client.scheduler.address} --store run.zarr").out == run(line).out
    )


def test_a_worker_is_killed_midway(client, expected, tmp_path, monkeypatch):
    victim = min(client.run(os.getpid).values())
    watch_records(monkeypatch, lambda: os.kill(victim, signal.SIGKILL))
    found = cs.operating_diagram(expected.model, AXES, client=client, store=tmp_path / "run.zarr")
    assert_same_diagram(found, expected)
    client.wait_for_workers(2, timeout=HANG_SECONDS)
    assert victim not in client.run(os.getpid).values()
