"""Keep users' code that writes files from running twice at once, which could mix up its files."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mixeda.runs.timing import RunClock
from mixeda.studies.usercode.adapters import CALLS
from mixeda.studies.usercode.code import ALGORITHM, PROBLEM, UsersCode
from mixeda.studies.usercode.watching import Places
from mixeda.support.files import lock

# A program may write anything, unseen.
_PROGRAMS = {"subprocess.Popen", "os.system", "os.posix_spawn", "os.spawn", "os.exec"}
_CHANGES = {"os.rename", "os.remove", "os.truncate"}


def watch_writes(folder: str, notice: Callable[[str], None]) -> None:
    """Install an audit hook that calls `notice` just before users' code writes a file.

    Renaming or deleting a file and starting a program count too. The argument is `PROBLEM` if the
    objective function does it, and `ALGORITHM` if the optimiser does.
    """
    places = Places(folder)

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            if not arguments[2] & (os.O_WRONLY | os.O_RDWR):
                return
        elif event not in _PROGRAMS and event not in _CHANGES:
            return
        target = arguments[0]
        is_named = event not in _PROGRAMS and not isinstance(target, int)
        if CALLS.is_running and (
            event in _PROGRAMS or (is_named and places.is_watched(Path(os.fsdecode(target))))
        ):
            notice(ALGORITHM if CALLS.is_optimisers_turn else PROBLEM)

    sys.addaudithook(audit)


class WritersTurn:
    """A lock on the study's folder, which this process and its forks hold until they end."""

    def __init__(self, folder: str) -> None:
        self._descriptor = os.open(folder, os.O_RDONLY)

    def take_if_free(self) -> bool:
        """Take the lock without waiting, and return False only if another process holds it."""
        return lock(self._descriptor) is not False

    def wait_for(self) -> None:
        """Take the lock on the study's folder. If it is held, print a message and wait for it."""
        if not self.take_if_free():
            print("waiting for another job whose code writes files", flush=True)
            lock(self._descriptor, wait=True)


def take_turns_at_writing(
    code: UsersCode, clock: RunClock, on_write: Callable[[], None] = lambda: None
) -> None:
    """Take the lock for code that writes files, now or when this code first writes one.

    It is taken now if planning saw the code write, and held until the process ends. Planning may
    have missed a write, so a hook also calls `on_write` and takes the lock before each later one.
    Code that the study declares `parallel` takes no lock.
    """
    turn = WritersTurn(code.folder)

    def before_writing(writer: str) -> None:
        on_write()
        if writer not in code.parallel:
            clock.on_start()  # waiting is no part of the run's time
            turn.wait_for()
            clock.on_end()

    if code.is_serial:
        turn.wait_for()
    watch_writes(code.folder, before_writing)
