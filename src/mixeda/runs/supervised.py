"""Runs computed in a child process, so that a crash costs one run and has a name."""

import multiprocessing
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import nullcontext
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from mixeda.library.loop import State
from mixeda.runs.runner import run_once
from mixeda.runs.setting import Setting
from mixeda.runs.timing import CompileClock, timed
from mixeda.runs.usercode.adapters import CALL_WATCHERS
from mixeda.runs.usercode.loading import own_kernel_cache
from mixeda.runs.usercode.watching import Notes, Reads
from mixeda.support.processes import end_with_parent, ending

REPORT_EVERY = 2  # seconds between reports from within a run
Run = tuple[Setting, int]


class Report(NamedTuple):
    """On the run in hand. With neither `row` nor `error` it is still going."""

    seconds: float = 0.0
    evaluations: int = 0
    row: dict[str, Any] | None = None
    error: str = ""
    notes: Notes | None = None  # what the user's code has read so far


class _Stopwatch:
    """Counts the evaluations of a run, and reports on a slow one."""

    def __init__(self, pipe: Connection, compiling: CompileClock) -> None:
        self.pipe, self.compiling, self.evaluations = pipe, compiling, 0
        self.started = self.reported = time.monotonic()
        self._sending = threading.Lock()

    @property
    def seconds(self) -> float:
        return max(time.monotonic() - self.started - self.compiling.wall_seconds, 0)

    def after_generation(self, state: State) -> None:
        self.after_call(state.evaluations - self.evaluations)

    def after_call(self, points: int) -> None:
        self.evaluations += points
        if (now := time.monotonic()) - self.reported > REPORT_EVERY:
            with self._sending:  # a minimizer may call from several threads
                self.reported = now
                self.pipe.send(Report(self.seconds, self.evaluations))


def _compute(pipe: Connection, runs: list[Run], spec: dict[str, Any]) -> None:
    end_with_parent(signal.SIGKILL)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    folder, settings = spec["folder"], {setting.key: setting for setting, _ in runs}.values()
    reads = Reads(folder, spec.get("data", []), settings) if folder else None
    for setting, run in runs:
        row: dict[str, Any] = {}
        try:
            with timed(row) as compiling:
                watch = _Stopwatch(pipe, compiling)
                CALL_WATCHERS[:] = [watch.after_call]
                row |= run_once(setting, run, tuple(spec["record"]), folder, watch.after_generation)
            report = Report(watch.seconds, row=row, notes=reads.so_far() if reads else None)
        except (Exception, SystemExit) as error:
            traceback.print_exc()
            report = Report(error=" ".join(f"{type(error).__name__}: {error}".split()))
        sys.stdout.flush()
        pipe.send(report)


def supervised(runs: list[Run], spec: dict[str, Any]) -> Iterator[tuple[Run, Report]]:
    """Reports on the runs in turn. After a crash a new process goes on with the next run."""
    with own_kernel_cache() if spec["folder"] else nullcontext():
        yield from _in_children(runs, spec)


def _in_children(runs: list[Run], spec: dict[str, Any]) -> Iterator[tuple[Run, Report]]:
    context, done = multiprocessing.get_context("fork"), 0
    while done < len(runs):
        ours, theirs = context.Pipe(duplex=False)
        child = context.Process(target=_compute, args=(theirs, runs[done:], spec))
        child.start()
        try:
            crashed = False
            while done < len(runs) and not crashed:
                alive = child.is_alive()
                if ours.poll(0.2):
                    report = ours.recv()
                elif crashed := not alive:
                    report = Report(error=f"its process {ending(child.exitcode or 0)}")
                else:
                    continue
                yield runs[done], report
                done += bool(report.row or report.error)
            child.join(2)
        finally:
            child.kill()
            child.join()
