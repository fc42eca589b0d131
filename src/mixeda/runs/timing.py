"""The time that a run takes, without the compiling of kernels."""

import math
import mmap
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core.event import Listener, install_listener

_STARTED, _PAUSED_AT, _LIMIT, _EVALUATIONS = range(4)


class RunClock(Listener):
    """Times a run, and stands still while kernels compile. A forked process shares it."""

    def __init__(self) -> None:
        self._shared: Any = memoryview(mmap.mmap(-1, 4 * 8)).cast("d")
        self._depth = 0
        self.restart()

    def restart(self) -> None:
        """Set the elapsed time and the count of evaluations to zero, and remove the time limit."""
        self._shared[_LIMIT] = math.inf
        self._shared[_STARTED], self._shared[_PAUSED_AT] = time.monotonic(), 0
        self.evaluations, self.paused_cpu = 0, 0.0

    @property
    def seconds(self) -> float:
        """The seconds since the run started, without compiling."""
        return float((self._shared[_PAUSED_AT] or time.monotonic()) - self._shared[_STARTED])

    @property
    def evaluations(self) -> int:
        """The evaluations that the run has begun."""
        return int(self._shared[_EVALUATIONS])

    @evaluations.setter
    def evaluations(self, count: int) -> None:
        self._shared[_EVALUATIONS] = count

    def allow(self, seconds: float) -> None:
        """Let the run take this many more seconds before it is overdue."""
        self._shared[_LIMIT] = self.seconds + seconds

    @property
    def is_overdue(self) -> bool:
        """Whether the run has passed its limit."""
        return bool(self.seconds > self._shared[_LIMIT])

    def on_start(self, event: Any = None) -> None:
        """Pause the clock, as numba does when it starts to compile. Pauses may be nested."""
        if not self._depth:
            self._shared[_PAUSED_AT] = time.monotonic()
            self.paused_cpu -= time.process_time()
        self._depth += 1

    def on_end(self, event: Any = None) -> None:
        """End one pause, and resume the clock if that was the outermost one."""
        self._depth -= 1
        if not self._depth:
            self._shared[_STARTED] += time.monotonic() - self._shared[_PAUSED_AT]
            self._shared[_PAUSED_AT] = 0
            self.paused_cpu += time.process_time()


@contextmanager
def timed(row: dict[str, Any], clock: RunClock | None = None) -> Iterator[RunClock]:
    """Restart and yield a clock for a block, and then put its CPU time into `row["cpu_seconds"]`.

    A new clock is made if none is given. The time that numba spends compiling does not count.
    """
    start, clock = time.process_time(), clock or RunClock()
    clock.restart()
    with install_listener("numba:compiler_lock", clock):
        yield clock
    row["cpu_seconds"] = time.process_time() - start - clock.paused_cpu
