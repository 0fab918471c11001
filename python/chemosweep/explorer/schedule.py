"""Coarse work at once, and fine work when the user pauses."""

from collections.abc import Callable

from matplotlib.backend_bases import FigureCanvasBase

Task = Callable[[bool], None]  # called with whether to be fine

_TICK = 60  # milliseconds
_QUIET_TICKS = 4


class Schedule:
    """Events only ask for work, so a burst of them costs one computation."""

    def __init__(self, canvas: FigureCanvasBase, run: Callable[[Task, bool], None]) -> None:
        self.dragging = False
        self._run = run
        self._coarse: list[Task] = []
        self._fine: list[Task] = []
        self._quiet = 0
        self._timer = canvas.new_timer(interval=_TICK)
        self._timer.add_callback(self.tick)
        self._running = False

    @property
    def busy(self) -> bool:
        return bool(self._coarse or self._fine)

    def request(self, task: Task) -> None:
        for queue in (self._coarse, self._fine):
            if task not in queue:
                queue.append(task)
        self._quiet = 0
        if not self._running:
            self._running = True
            self._timer.start()

    def tick(self) -> None:
        self._quiet += 1
        if self._coarse:
            self.run_coarse()
        elif not self._fine:
            self.stop()
        elif self._quiet > _QUIET_TICKS and not self.dragging:
            self._run(self._fine.pop(0), True)

    def run_coarse(self) -> None:
        while self._coarse:
            self._run(self._coarse.pop(0), False)

    def run_all(self) -> None:
        self.run_coarse()
        while self._fine:
            self._run(self._fine.pop(0), True)

    def stop(self) -> None:
        self._running = False
        self._timer.stop()
