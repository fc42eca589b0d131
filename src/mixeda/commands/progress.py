"""Show how many runs are done and how much time is left."""

import time
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column

from mixeda.commands.events import Events
from mixeda.grids.jobs import Job
from mixeda.runs.job_state import JobState
from mixeda.runs.setting import is_users
from mixeda.runs.storage import run_ids

PERCENT_FOR_PACE = 20  # of the work: before that, compiling makes the pace look far too slow
LINE_EVERY = 20  # seconds between lines, where there is no terminal to redraw
STEP_SECONDS = 1.5  # a guess at the time of a step that gathers or draws
PACE_PERIOD = 300  # seconds over which the pace is measured


def planned_runs(job: Job) -> dict[str, float]:
    """Return the estimated seconds of each of a job's runs, by the run's id."""
    slices = zip(job.slices, job.run_seconds, strict=True)
    return {setting.run_id(run): seconds for (setting, runs), seconds in slices for run in runs}


def _stored_ids(folder: Path) -> set[str]:
    return {run_id for path in folder.glob("*.parquet") for run_id in run_ids(path)}


def stored_work(jobs: list[Job]) -> dict[str, JobState]:
    """Return the count and the estimated seconds of each job's stored runs, by the job's name."""
    stored = {folder: _stored_ids(folder) for folder in {job.path.parent for job in jobs}}
    work = {}
    for job in jobs:
        ids = stored[job.path.parent]
        planned = planned_runs(job) if ids else {}
        found = [seconds for run_id, seconds in planned.items() if run_id in ids]
        work[job.name] = JobState(runs_done=len(found), seconds_done=sum(found))
    return work


class Tracker:
    """Follows the jobs that Snakemake is to run, `slots` at a time, and then its other steps."""

    def __init__(
        self, jobs: list[Job], slots: int = 1, events: Events | None = None, total: int = 0
    ) -> None:
        self.jobs, self.slots, self.events = jobs, slots, events or Events()
        self.steps, self.total = self.events.step_count, total or sum(job.runs for job in jobs)
        self._stored = stored_work([job for job in jobs if not self.events.due.get(job.name)])
        self._waiting, self._states = jobs, dict[str, JobState]()
        self._started = self._printed = time.time()
        self._seconds = self.left()[1]
        self._bar = Progress(
            BarColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False, table_column=Column(overflow="fold")),
            console=Console(stderr=True),
            transient=True,
            speed_estimate_period=PACE_PERIOD,
            get_time=time.time,
        )
        self._task = self._bar.add_task("Starting", total=self._seconds + STEP_SECONDS * self.steps)

    def __enter__(self) -> "Tracker":
        if self._bar.console.is_terminal:
            self._bar.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar.console.is_terminal:
            self._bar.stop()

    def _read_states(self) -> None:
        """Read the progress that unfinished jobs have written since tracking began.

        Jobs whose runs are all done are dropped from the list of those still awaited.
        """
        for job in self._waiting:
            try:
                if job.state_file.stat().st_mtime >= self._started:
                    self._states[job.name] = JobState.read(job.state_file)
            except OSError:
                continue  # it has not started yet
        self._waiting = [
            job
            for job in self._waiting
            if self._states.get(job.name, JobState()).runs_done < job.runs
        ]

    def left(self) -> tuple[int, float]:
        """Return the number of runs that are still to compute, and their estimated seconds."""
        runs, seconds = 0, 0.0
        for job in self._waiting:
            known = [each.get(job.name, JobState()) for each in (self._stored, self._states)]
            runs += job.runs - max(state.runs_done for state in known)
            seconds += max(job.seconds - max(state.seconds_done for state in known), 0)
        return runs, seconds

    def seconds_left(self) -> float:
        """Return an estimate of the wall-clock seconds until the workflow ends.

        It follows the measured pace once a fifth of the work is done. Before that, it is the
        planned time of the remaining work, divided by the number of jobs that run at once.
        """
        task = self._bar.tasks[0]
        if task.time_remaining and task.percentage >= PERCENT_FOR_PACE:
            return task.time_remaining
        return (task.remaining or 0) / max(min(self.slots, len(self.jobs)), 1)

    def outlook(self) -> str:
        """Return a sentence on how many runs are left and their CPU time, or "" if none is."""
        runs, seconds = self.left()
        if not runs:
            return ""
        text = f" They compute {runs:,} runs, which take about {rounded(seconds)} of CPU time"
        if any(is_users(setting.problem) for job in self.jobs for setting, _ in job.slices):
            text += " if each run spends its budget"
        return f"{text}."

    def _on_the_cluster(self, finished: int) -> str:
        """Return text that counts the queued, running and finished jobs, and says why any wait."""
        queue, total = self.events.queue, len(self.jobs) + self.steps
        text = ", ".join(f"{queue.get(state, 0)} {state}" for state in ("queued", "running"))
        why = f"; waiting for: {', '.join(queue['why'])}" if queue.get("why") else ""
        return f"jobs: {text}, {min(finished, total)} of {total} finished{why}"

    def update(self) -> None:
        """Read the jobs' progress, and update the progress bar and its text.

        Without a terminal, the text is printed instead, at most every `LINE_EVERY` seconds.
        """
        self._read_states()
        finished = self.events.finished.copy()
        steps_done = min(len(finished & self.events.started_steps.copy()), self.steps)
        runs_left, seconds_left = self.left()
        completed = self._seconds - seconds_left + STEP_SECONDS * steps_done
        self._bar.update(self._task, completed=completed)
        if self._waiting:
            text = f"{self.total - runs_left:,} of {self.total:,} runs done"
            text += f" ({1 - seconds_left / (self._seconds or 1):.1%} of the work)"
            if not self.events.ledger:
                text += f", about {rounded(self.seconds_left())} left"
        else:
            text = f"Making tables and figures: {steps_done} of {self.steps} steps done"
        if self.events.ledger:
            text += f"; {self._on_the_cluster(len(finished))}"
        self._bar.update(self._task, description=text)
        if not self._bar.console.is_terminal and time.time() - self._printed > LINE_EVERY:
            self._bar.console.print(text, highlight=False, markup=False, soft_wrap=True)
            self._printed = time.time()


def rounded(seconds: float) -> str:
    """Return a duration as text, in seconds, minutes or hours."""
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
