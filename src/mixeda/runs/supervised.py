"""Runs computed in a child process, so that a crash or a call that hangs costs only one run."""

import contextlib
import math
import multiprocessing
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from mixeda.algorithms.loop import State
from mixeda.runs.description import Description, Run
from mixeda.runs.runner import Row, Show, run_once
from mixeda.runs.setting import Setting
from mixeda.runs.timing import RunClock, timed
from mixeda.support.processes import Owners, end_all, end_with_parent, ending

REPORT_EVERY = 2  # seconds between reports from within a run


class Report(NamedTuple):
    """News of the current run. With neither `row` nor `error`, the run is still going."""

    seconds: float = 0.0
    evaluations: int = 0
    row: Row | None = None
    error: str = ""
    evidence: Any = None  # what the runner wants to keep beside the row
    if_cut_off: Row | None = None  # the row that stands if the run is never heard of again


class Reporter:
    """Counts the evaluations of a run, and reports on it while it is going."""

    def __init__(self, send: Callable[[Report], None], clock: RunClock) -> None:
        self.send = send
        self.clock = clock
        self._evaluations = 0
        self._reported_at = time.monotonic()

    def after_generation(self, state: State, _: object) -> None:
        """Update the count of evaluations after a generation, and send a report if one is due."""
        self.after_call(state.evaluations - self._evaluations)

    def after_call(self, points: int) -> None:
        """Add one call's points to the count of evaluations, and send a report if one is due."""
        self._evaluations += points
        if (now := time.monotonic()) - self._reported_at > REPORT_EVERY:
            self._reported_at = now
            self.send(Report(seconds=self.clock.seconds, evaluations=self._evaluations))


class Runner:
    """Computes runs of built-in methods on built-in problems.

    A job's description names its runner. That of users' code overrides every method.
    """

    def __init__(self, description: Description) -> None:
        self.description = description

    def session(self) -> AbstractContextManager[None]:
        """Return a context that does nothing. A subclass sets up the job's main process here."""
        return contextlib.nullcontext()

    def computing(self, clock: RunClock) -> AbstractContextManager[None]:
        """Return a context that does nothing. A subclass sets up the computing process here."""
        return contextlib.nullcontext()

    def compute(self, setting: Setting, run: int, reporter: Reporter, show: Show) -> Report:
        """Compute one run, and return a report with its row of results and its elapsed time.

        `show` is called after each generation.
        """
        row = run_once(setting, run, tuple(self.description.record), show)
        return Report(seconds=reporter.clock.seconds, row=row)

    def keep(self, setting: Setting, report: Report) -> None:
        """Do nothing. A subclass keeps `report.evidence` here, in the job's own process."""

    def save(self, group: Path) -> None:
        """Do nothing. A subclass writes what `keep` collected into the job's folder `group`."""


def _compute_in_child(runs: list[Run], runner: Runner, pipe: Connection, clock: RunClock) -> None:
    """Compute the runs in turn in a child process, and send reports on each through `pipe`.

    A run's last report has its row with its CPU time, or else its error, after which the next run
    starts. The process is set to die with its parent.
    """
    sending = threading.Lock()

    def send(report: Report) -> None:
        with sending:  # a user's minimizer may call the function from several threads
            pipe.send(report)

    end_with_parent(signal.SIGKILL)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    with runner.computing(clock):
        for setting, run in runs:
            times: Row = {}
            try:
                with timed(times, clock):
                    reporter = Reporter(send, clock)
                    report = runner.compute(setting, run, reporter, reporter.after_generation)
                report = report._replace(row=(report.row or {}) | times)
            except (Exception, SystemExit) as error:
                traceback.print_exc()
                report = Report(error=" ".join(f"{type(error).__name__}: {error}".split()))
            clock.allow(math.inf)
            sys.stdout.flush()
            send(report)


def supervised(runs: list[Run], runner: Runner) -> Iterator[tuple[Run, Report]]:
    """Compute the runs in a child process, and yield each report on them together with its run.

    A run's last report has its row or its error. After a crash, a new process goes on with the next
    run.
    """
    owners, done = Owners(), 0
    while done < len(runs):
        with contextlib.closing(_reports_of_one_child(runs[done:], runner, owners)) as reports:
            for report in reports:
                yield runs[done], report
                if report.row or report.error:
                    done += 1


def _reports_of_one_child(
    runs: list[Run], runner: Runner, owners: Owners
) -> Generator[Report, None, None]:
    """Compute the runs in one new child process, and yield its reports on them.

    If the child crashes, the last report is an error. If a run passes its time limit and has sent a
    provisional row, the child is killed and the last report has that row. The child is always ended
    on exit.
    """
    context, clock = multiprocessing.get_context("fork"), RunClock()
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=_compute_in_child, args=(runs, runner, theirs, clock))
    child.start()
    left, fallback = len(runs), Report()
    try:
        while left:
            owners.check()
            is_alive, is_overdue = child.is_alive(), clock.is_overdue
            if ours.poll(0.2):
                report = ours.recv()
                if report.if_cut_off:
                    fallback = report
                    continue
                if report.row or report.error:
                    left -= 1
                    fallback = Report()
                yield report
            elif not is_alive:
                yield Report(error=f"its process {ending(child.exitcode or 0)}")
                return
            elif is_overdue and fallback.if_cut_off:
                spent = {"evaluations": max(clock.evaluations, 1), "cpu_seconds": clock.seconds}
                end_all(child.pid or 0, 0)
                row = fallback.if_cut_off | spent
                yield Report(seconds=clock.seconds, row=row, evidence=fallback.evidence)
                return
        child.join(2)
    finally:
        if child.is_alive():
            end_all(child.pid or 0, 0)
        child.join()
