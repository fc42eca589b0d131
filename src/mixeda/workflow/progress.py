"""Runs done and time left, read from the files that the jobs write."""

import time
from pathlib import Path
from typing import NamedTuple

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from mixeda.grids.jobs import Job
from mixeda.runs.storage import run_ids
from mixeda.runs.worker import DONE, GOING

LINE_EVERY = 20  # seconds between lines, where there is no terminal to redraw
JOB_START = 1.5  # seconds
TRUSTED = 10  # seconds of measured runs that weigh as much as the plan's own estimate


class Work(NamedTuple):
    """What a job has done."""

    runs: int = 0
    planned: float = 0.0  # seconds of the plan that are behind it
    expected: float = 0.0  # those of them that it computed, and did not find stored
    measured: float = 0.0  # the time that those took, without compiling


def planned_runs(job: Job) -> dict[str, tuple[float, int]]:
    """The seconds and the budget of each run, by its id."""
    slices = zip(job.slices, job.run_seconds, strict=True)
    return {s.run_id(run): (seconds, s.budget) for (s, runs), seconds in slices for run in runs}


def work_in(log: str, planned: dict[str, tuple[float, int]]) -> Work:
    """A run's last line counts: `going ID EVALUATIONS SECONDS` or `done ID HOW ... SECONDS`."""
    lines = (line.split() for line in log.split("\n")[:-1] if line.startswith((DONE, GOING)))
    runs, behind, expected, measured = 0, 0.0, 0.0, 0.0
    for kind, run_id, state, *rest in {
        w[1]: w for w in lines if len(w) > 3 and w[1] in planned
    }.values():
        (seconds, budget), done = planned[run_id], kind == DONE.strip()
        seconds *= 1 if done else int(state) / budget
        runs, behind = runs + done, behind + seconds
        if state != "reused":
            expected, measured = expected + seconds, measured + float(rest[-1])
    return Work(runs, behind, expected, measured)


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
    """Follows the jobs that were still to do when it was made. `slots` of them run at once."""

    def __init__(self, jobs: list[Job], slots: int = 1) -> None:
        self.total, self.slots = sum(job.runs for job in jobs), slots
        self.pending = [job for job in jobs if not job.path.exists()]
        self._waiting, self._stored = self.pending, stored_work(self.pending)
        self._work: dict[str, Work] = {}
        self._seconds = self.left()[1]
        self._planned: dict[str, dict[str, tuple[float, int]]] = {}
        self._started = self._printed = time.time()
        self._bar = Progress(
            BarColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}"),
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

    def _read(self, job: Job) -> None:
        try:
            if job.log.stat().st_mtime >= self._started:
                planned = self._planned[job.name] = self._planned.get(job.name) or planned_runs(job)
                self._work[job.name] = work_in(job.log.read_text(errors="replace"), planned)
        except (OSError, ValueError):
            pass  # not started yet, or a line of the user's own

    def _left_of(self, job: Job) -> tuple[int, float]:
        stored, logged = self._stored[job.name], self._work.get(job.name, Work())
        behind = max(stored.planned, logged.planned)
        return job.runs - max(stored.runs, logged.runs), max(job.seconds - behind, 0)

    def left(self) -> tuple[int, float]:
        """The runs that are still to compute, and their seconds in the plan."""
        left = [self._left_of(job) for job in self._waiting]
        return sum(runs for runs, _ in left), sum(seconds for _, seconds in left)

    def seconds_left(self) -> float:
        """The plan's estimate, corrected by the runs so far, but not by the time to compile."""
        expected, measured = (
            TRUSTED + sum(getattr(work, name) for work in self._work.values())
            for name in ("expected", "measured")
        )
        left = [
            self._left_of(job)[1] * measured / expected + JOB_START * (job.name not in self._work)
            for job in self._waiting
        ]
        running = sum(job.name in self._work for job in self._waiting)  # more, on a cluster
        return max(sum(left) / max(self.slots, running), max(left, default=0))

    def update(self) -> None:
        waiting = [job for job in self._waiting if not job.path.exists()]
        for job in self._waiting:
            self._read(job)
        self._waiting = waiting
        runs_left, planned_left = self.left()
        share = 1 - planned_left / (self._seconds or 1)
        text = "drawing tables and figures"
        if waiting:
            text = (
                f"{self.total - runs_left:,} of {self.total:,} runs done ({share:.1%} of the work)"
            )
            text += f", about {rounded(self.seconds_left())} left"
        self._bar.update(self._task, completed=share, description=text)
        if not self._bar.console.is_terminal and time.time() - self._printed > LINE_EVERY:
            self._bar.console.print(text, highlight=False)
            self._printed = time.time()


def rounded(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
