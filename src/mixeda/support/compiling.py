"""Listens while numba compiles our kernels, to shorten the wait and to explain it to the user."""

import gc
import sys
import time

from numba.core.event import Event, Listener

SILENT_SECONDS = 2.0
NOTICE = "mixeda is compiling its algorithms for this machine. It keeps the result for later calls."


class CompileListener(Listener):
    """Pauses garbage collection while our kernels compile, and prints a notice if that takes long.

    The notice appears once, and only in a terminal.
    """

    def __init__(self) -> None:
        self._depth = 0  # a kernel compiles those that it calls
        self._seconds, self._last_event = 0.0, 0.0
        self._was_collecting = False

    def on_start(self, event: Event) -> None:
        """Pause garbage collection when numba begins to compile a function of mixeda.

        It also tracks the nesting and the time spent, which may print a notice about the wait.
        """
        if _is_ours(event):
            self._count_time()
            if not self._depth:
                self._was_collecting = gc.isenabled()
                gc.disable()
            self._depth += 1

    def on_end(self, event: Event) -> None:
        """Restore garbage collection when numba leaves the outermost compilation of mixeda's code.

        It also tracks the nesting and the time spent, which may print a notice about the wait.
        """
        if _is_ours(event):
            self._count_time()
            self._depth -= 1
            if not self._depth and self._was_collecting:
                gc.enable()

    def _count_time(self) -> None:
        """Add up the time spent compiling, and print a notice once, when it passes two seconds.

        The notice goes to the error stream, and only if that is a terminal.
        """
        before, now = self._seconds, time.monotonic()
        if self._depth:
            self._seconds += now - self._last_event
        self._last_event = now
        if before <= SILENT_SECONDS < self._seconds and sys.stderr and sys.stderr.isatty():
            print(NOTICE, file=sys.stderr, flush=True)


def _is_ours(event: Event) -> bool:
    """Return whether a compilation event concerns a function of the package mixeda."""
    return str(event.data["dispatcher"].py_func.__module__).startswith("mixeda.")
