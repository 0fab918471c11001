"""How a sweep runs: its threads and its progress bar."""

import operator
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

MAX_THREADS = 1024
_PATIENCE = 1.0  # seconds


def thread_count(threads: int | None) -> int:
    if threads is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if not 1 <= operator.index(threads) <= MAX_THREADS:
        raise ValueError(f"threads must be from 1 to {MAX_THREADS}, not {threads}")
    return operator.index(threads)


@contextmanager
def progress_bar(progress: bool | None, title: str) -> Iterator[Callable[[float], None] | None]:
    """A function for the core to call with the share that is done, or None for no bar."""
    if not (_is_watched() if progress is None else progress):
        yield None
        return
    from tqdm import tqdm

    steps = 1000
    # Unless it was asked for, the bar appears only for a sweep long enough to need one.
    with tqdm(
        total=steps,
        desc=title,
        leave=False,
        delay=0 if progress else 0.3,
        bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
    ) as bar:

        def advance(share: float) -> None:
            bar.update(int(share * steps) - bar.n)

        yield advance


@contextmanager
def waiting(title: str) -> Iterator[None]:
    """For a search that cannot know how far it is: once it takes long, show the time that it has taken."""
    if not _is_watched():
        yield
        return
    done = threading.Event()
    clock = threading.Thread(target=_tick, args=(title, done))
    clock.start()
    try:
        yield
    finally:
        done.set()
        clock.join()


def _tick(title: str, done: threading.Event) -> None:
    if done.wait(_PATIENCE):
        return
    from tqdm import tqdm

    seconds = _PATIENCE
    with tqdm(desc=title, leave=False, bar_format="{desc}: working{postfix}") as bar:
        while not done.is_set():
            bar.set_postfix_str(f"{seconds:.0f} s")
            done.wait(1)
            seconds += 1


def _is_watched() -> bool:
    return (sys.stderr is not None and sys.stderr.isatty()) or "ipykernel" in sys.modules
