"""Runs done and time left, read from the files that the jobs write."""

import contextlib
import time
from pathlib import Path
from typing import NamedTuple

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column

from mixeda.commands.events import Events
from mixeda.grids.jobs import Job
from mixeda.runs.job import DONE, GOING
from mixeda.runs.setting import is_users
from mixeda.runs.storage import run_ids

LINE_EVERY = 20  # seconds between lines, where there is no terminal to redraw
JOB_START = 1.5  # seconds, also of a table or a figure
TRUSTED = 20  # seconds of work at the plan's own pace, which the measured pace starts from


class Work(NamedTuple):
    """What a job has done."""

    runs: int = 0
    planned: float = 0.0  # seconds of the plan that are behind it


def planned_runs(job: Job) -> dict[str, tuple[float, int]]:
    """The seconds and the budget of each run, by its id."""
    slices = zip(job.slices, job.run_seconds, strict=True)
    return {s.run_id(run): (seconds, s.budget) for (s, runs), seconds in slices for run in runs}


def work_in(log: str, planned: dict[str, tuple[float, int]]) -> Work:
    """A run's last line counts: `going ID EVALUATIONS SECONDS` or `done ID HOW ... SECONDS`."""
    lines = (line.split() for line in log.split("\n")[:-1] if line.startswith((DONE, GOING)))
    runs, behind = 0, 0.0
    for kind, run_id, state, *_ in {
        w[1]: w for w in lines if len(w) > 3 and w[1] in planned
    }.values():
        (seconds, budget), done = planned[run_id], kind == DONE.strip()
        seconds *= 1 if done else int(state) / budget
        runs, behind = runs + done, behind + seconds
    return Work(runs, behind)


def _stored_ids(folder: Path) -> set[str]:
    return {run_id for path in folder.glob("*.parquet") for run_id in run_ids(path)}


def stored_work(jobs: list[Job]) -> dict[str, Work]:
    """What each job will find in the files of its group, and so need not compute."""
    stored = {folder: _stored_ids(folder) for folder in {job.path.parent for job in jobs}}
    work = {}
    for job in jobs:
        ids = stored[job.path.parent]
        planned = planned_runs(job) if ids else {}
        found = [seconds for run_id, (seconds, _) in planned.items() if run_id in ids]
        work[job.name] = Work(len(found), sum(found))
    return work


class Tracker:
    """Follows the jobs that Snakemake is to run, `slots` at once, and its other `steps`."""

    def __init__(
        self, jobs: list[Job], slots: int = 1, events: Events | None = None, total: int = 0
    ) -> None:
        self.jobs, self.slots, self.events = jobs, slots, events or Events()
        self.steps, self.total = self.events.step_count, total or sum(job.runs for job in jobs)
        self._stored = stored_work([job for job in jobs if not self.events.due.get(job.name)])
        self._waiting, self._work, self._steps_done = jobs, dict[str, Work](), 0
        self._planned: dict[str, dict[str, tuple[float, int]]] = {}
        self._started = self._printed = time.time()
        self._course = [(self._started, self._work_left())]
        self._seconds = self.left()[1]
        self._bar = Progress(
            BarColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False, table_column=Column(overflow="fold")),
            console=Console(stderr=True),
            transient=True,
        )
        self._task = self._bar.add_task("starting", total=1)

    def __enter__(self) -> "Tracker":
        if self._bar.console.is_terminal:
            self._bar.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar.console.is_terminal:
            self._bar.stop()

    def _new_text(self, log: Path) -> str:
        try:
            return log.read_text(errors="replace") if log.stat().st_mtime >= self._started else ""
        except OSError:
            return ""  # not started yet

    def _read(self, job: Job) -> None:
        if text := self._new_text(job.log):
            planned = self._planned[job.name] = self._planned.get(job.name) or planned_runs(job)
            with contextlib.suppress(ValueError):  # a line of the user's own
                self._work[job.name] = work_in(text, planned)

    def _left_of(self, job: Job) -> tuple[int, float]:
        stored, logged = self._stored.get(job.name, Work()), self._work.get(job.name, Work())
        behind = max(stored.planned, logged.planned)
        return job.runs - max(stored.runs, logged.runs), max(job.seconds - behind, 0)

    def left(self) -> tuple[int, float]:
        """The runs that are still to compute, and their seconds in the plan."""
        left = [self._left_of(job) for job in self._waiting]
        return sum(runs for runs, _ in left), sum(seconds for _, seconds in left)

    def _work_left(self) -> float:
        starts = sum(job.name not in self._work for job in self._waiting)
        return self.left()[1] + JOB_START * (starts + max(self.steps - self._steps_done, 0))

    def seconds_left(self) -> float:
        """At the pace of the later half of the time so far, which leaves compiling behind."""
        (now, left), (_, everything) = self._course[-1], self._course[0]
        then, before = self._course[len(self._course) // 2]
        trusted = min(TRUSTED, everything / 4) + everything / 200 or 1.0
        pace = (now - then + trusted / self.slots) / (before - left + trusted)
        longest = max((self._left_of(job)[1] for job in self._waiting), default=0)
        at_once = max(self.slots, sum(job.name in self._work for job in self._waiting))
        return pace * max(left, longest * min(at_once, len(self._waiting) + self.steps))

    def outlook(self) -> str:
        runs, seconds = self.left()
        text = f": {runs:,} runs, about {rounded(seconds)} of work"
        if not self.events.ledger:
            text += f", {rounded(self.seconds_left())} on {self.slots} core"
            text += "s" if self.slots > 1 else ""
        if any(is_users(s.problem) for job in self.jobs for s, _ in job.slices):
            text += ", if each run spends its budget"
        return text if runs else ""

    def _on_the_cluster(self, finished: int) -> str:
        queue, total = self.events.queue, len(self.jobs) + self.steps
        text = ", ".join(f"{queue.get(state, 0)} {state}" for state in ("queued", "running"))
        why = f"; waiting for: {', '.join(queue['why'])}" if queue.get("why") else ""
        return f"jobs: {text}, {min(finished, total)} of {total} finished{why}"

    def update(self) -> None:
        for job in self._waiting:
            self._read(job)
        self._waiting = [j for j in self._waiting if self._work.get(j.name, Work()).runs < j.runs]
        finished, started = self.events.finished.copy(), self.events.steps.copy()
        self._steps_done = len(finished & started.keys())
        self._course.append((time.time(), self._work_left()))
        runs_left, planned_left = self.left()
        share = 1 - planned_left / (self._seconds or 1)
        if self._waiting:
            text = f"{self.total - runs_left:,} of {self.total:,} runs done"
            text += f" ({share:.1%} of the work)"
            text += f", about {rounded(self.seconds_left())} left" if not self.events.ledger else ""
        else:
            done = min(self._steps_done, self.steps)
            pages = sum(self._new_text(log).count("drew ") for log in started.values())
            text = f"drawing tables and figures: {done} of {self.steps} steps, {pages} figures"
        if self.events.ledger:
            text += f"; {self._on_the_cluster(len(finished))}"
        self._bar.update(self._task, completed=share, description=text)
        if not self._bar.console.is_terminal and time.time() - self._printed > LINE_EVERY:
            self._bar.console.print(text, highlight=False, markup=False, soft_wrap=True)
            self._printed = time.time()


def rounded(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
