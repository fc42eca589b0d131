"""Counts the usable cores, and makes sure that processes end when they should."""

import contextlib
import ctypes
import os
import platform
import signal
import time
from typing import Any

OWNERS = "MIXEDA_OWNERS"  # in the environment: the processes that a job must not outlive


def allowed_cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _prctl(option: int, value: int) -> None:
    """Set an attribute of this process by Linux's `prctl`. On other systems it does nothing."""
    with contextlib.suppress(OSError, AttributeError, TypeError):  # other systems lack it
        ctypes.CDLL(None).prctl(option, int(value))


def end_with_parent(number: int = 9) -> None:
    """On Linux, have the given signal sent to this process when its parent dies."""
    _prctl(1, number)  # PR_SET_PDEATHSIG


def adopt_orphans() -> None:
    """On Linux, make this process the parent of any descendant whose own parent ends."""
    _prctl(36, 1)  # PR_SET_CHILD_SUBREAPER


def become_owner() -> None:
    """Mark this process so that the jobs that it starts on this machine end if it is killed.

    It appends its host and process id to the environment variable MIXEDA_OWNERS, which the jobs
    inherit and use to watch it.
    """
    os.environ[OWNERS] = f"{os.environ.get(OWNERS, '')} {platform.node()}:{os.getpid()}".strip()


class Owners:
    """The ancestors of this process that have called `become_owner`."""

    def __init__(self) -> None:
        import psutil

        named = os.environ.get(OWNERS, "").split()
        self._processes = [
            process
            for process in (psutil.Process().parents() if named else [])
            if f"{platform.node()}:{process.pid}" in named
        ]

    def check(self) -> None:
        """Raise `KeyboardInterrupt` if an ancestor that this job must not outlive has ended."""
        if not all(map(_is_alive, self._processes)):
            raise KeyboardInterrupt


def _is_alive(process: Any) -> bool:
    """Return whether a `psutil` process is running and is not a zombie."""
    import psutil

    with contextlib.suppress(psutil.Error):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False


def ending(exit_code: int) -> str:
    """Describe how a process ended, in words that follow its name, such as "was ended by ..."."""
    if exit_code >= 0:
        return f"exited with the code {exit_code}"
    name = {own.value: own.name for own in signal.Signals}.get(-exit_code, f"signal {-exit_code}")
    hint = ", as happens when memory runs out" if name == "SIGKILL" else ""
    return f"was ended by {name}{hint}"


def end_all(pid: int, seconds: float, with_itself: bool = True) -> None:
    """End a process's descendants, and the process too unless `with_itself` is false.

    They are first asked to end. Those that are left after `seconds` are killed.
    """
    import psutil

    try:
        root = psutil.Process(pid)
        left = root.children(recursive=True)
    except psutil.Error:
        return
    if with_itself:
        left.insert(0, root)  # first, or it would answer the end of a program by starting the next

    for end, patience in ((psutil.Process.terminate, seconds), (psutil.Process.kill, 0)):
        for process in left:
            with contextlib.suppress(psutil.Error):
                end(process)
        deadline = time.monotonic() + patience
        while (left := list(filter(_is_alive, left))) and time.monotonic() < deadline:
            time.sleep(0.05)


def end_descendants() -> None:
    """Terminate all descendants of this process, and kill those left after half a second."""
    end_all(os.getpid(), 0.5, with_itself=False)
