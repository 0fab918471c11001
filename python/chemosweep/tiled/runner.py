"""Solving blocks, in this process or on a Dask cluster."""

import itertools
import pickle
from collections.abc import Callable, Mapping
from typing import Any, Protocol

from chemosweep.options.execution import thread_count
from chemosweep.tiled.records import Records

Report = Callable[[float], None] | None

# Blocks submitted for each thread of the cluster. This bounds the results that await writing.
_AHEAD = 4
_LEAST_AHEAD = 32  # so that a cluster which scales to its load sees some


class Job(Protocol):
    def solve(self, task: Any, /) -> bytes: ...


def task_threads(client: Any, threads: int | None) -> int:
    """A cluster runs a task on each of its threads, so by default a task takes one."""
    return 1 if client is not None and threads is None else thread_count(threads)


def check_client(client: Any) -> None:
    if client is not None and not all(hasattr(client, name) for name in ("submit", "nthreads")):
        raise TypeError(f"client must be a dask.distributed.Client, not {type(client).__name__}")


def solve_missing(
    job: Job, tasks: Mapping[str, Any], records: Records, client: Any, report: Report
) -> None:
    """Give each task a record of its name. Only this process writes, so workers need no disk."""
    missing = {name: task for name, task in tasks.items() if name not in records}
    done = itertools.count(len(tasks) - len(missing) + 1)

    def keep(name: str, content: bytes) -> None:
        records.write(name, content)
        if report:
            report(next(done) / len(tasks))

    if client is None:
        for name, task in missing.items():
            keep(name, job.solve(task))
    elif missing:
        _solve_on_cluster(job, missing, client, keep)


def _solve_on_cluster(
    job: Job, tasks: Mapping[str, Any], client: Any, keep: Callable[[str, bytes], None]
) -> None:
    from distributed import as_completed

    # Sent once, as a task: unlike scattered data, that outlives the worker which holds it.
    shared = client.submit(pickle.loads, pickle.dumps(job), pure=False)
    waiting, running = iter(tasks.items()), dict[Any, str]()
    finished = as_completed(loop=client.loop)  # type: ignore[no-untyped-call]
    try:
        for count in range(len(tasks)):
            if count % _LEAST_AHEAD == 0:  # workers come and go
                ahead = _LEAST_AHEAD + _AHEAD * sum(client.nthreads().values())
            for name, task in itertools.islice(waiting, max(0, ahead - len(running))):
                future = client.submit(_solve_block, shared, task, pure=False)
                running[future] = name
                finished.add(future)  # type: ignore[no-untyped-call]
            future = next(finished)
            keep(running[future], future.result())
            del running[future]
            future.release()
    finally:
        if client.status == "running":
            client.cancel([*running, shared])


def _solve_block(job: Job, task: Any) -> bytes:
    return job.solve(task)
