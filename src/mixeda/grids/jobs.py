"""Runs, packed into jobs. The packing depends on the grids and the code alone."""

import os
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from mixeda.grids.costs import run_megabytes, run_seconds
from mixeda.runs.fingerprint import fingerprint, known_ingredients
from mixeda.runs.setting import Cell, Setting, digest, is_users

STORE = Path("results/jobs")
LOGS = Path("logs/jobs")


@dataclass
class Job:
    """Runs that share their code and their columns. Its name changes when any of that does."""

    method: str
    fingerprint: str
    record: tuple[str, ...]
    folder: str
    owners: tuple[str, ...]  # the experiments that need it, as paper/experiment
    data: tuple[str, ...] = ()
    slices: list[tuple[Setting, range]] = field(default_factory=list)
    run_seconds: list[float] = field(default_factory=list)  # of a run of each slice
    runs: int = 0
    seconds: float = 0.0
    megabytes: int = 0
    renewals: int = 0  # groups before its own, whose data has changed since
    changed_data: tuple[str, ...] = ()  # in the last of those
    parallel: tuple[str, ...] = ()  # as in all its cells
    writers: tuple[str, ...] = ()  # as in any
    noisy: bool = False
    ingredients: dict[str, str] = field(default_factory=dict)  # of users' code, when it was planned

    @cached_property
    def group(self) -> str:
        """Any file of a group may lend its runs to another."""
        method = "own" if is_users(self.method) else self.method
        group = digest(
            self.fingerprint, self.record, self.relative_folder, self.data, self.renewals
        )
        return f"{method}-{group[:10]}"

    @cached_property
    def name(self) -> str:
        return f"{self.group}/{digest(self._slices())[:12]}"

    @property
    def is_serial(self) -> bool:
        """Whether it may not run beside another such job."""
        return not set(self.writers) <= set(self.parallel)

    @cached_property
    def relative_folder(self) -> str:
        """The same code in two folders may read different data."""
        return self.folder and os.path.relpath(self.folder)

    @property
    def path(self) -> Path:
        return STORE / f"{self.name}.parquet"

    @property
    def log(self) -> Path:
        return LOGS / f"{self.name}.log"

    def _slices(self) -> list[list[Any]]:
        return [[setting.key, runs.start, runs.stop] for setting, runs in self.slices]

    def needs(self) -> dict[str, Any]:
        return {"seconds": self.seconds, "megabytes": self.megabytes, "serial": self.is_serial}

    def spec(self) -> dict[str, Any]:
        """All that the process which runs the job needs to know."""
        shared = {"fingerprint": self.fingerprint, "record": self.record, "folder": self.folder}
        own = {
            "data": self.data,
            "relative_folder": self.relative_folder,
            "parallel": self.parallel,
            "writes": bool(self.writers),
            "noisy": self.noisy,
            "ingredients": self.ingredients,
            "slices": self._slices(),
        }
        return shared | own | self.needs()


def pack(
    grids: dict[str, list[Cell]], job_seconds: float, runs_per_job: int | None, apart: bool = False
) -> list[Job]:
    """Jobs for all grids together; a run that several need is in one job only.

    With `apart`, no job mixes settings, so that a new algorithm leaves the others' jobs alone.
    """
    wanted: dict[tuple[str, tuple[str, ...]], dict[str, int]] = defaultdict(dict)
    cells = {}
    for owner, grid in grids.items():
        for cell in grid:
            key = cell.setting.key, cell.record
            wanted[key][owner] = max(cell.runs, wanted[key].get(owner, 0))
            cells[key] = cell

    queues: dict[tuple[Any, ...], list[Job]] = defaultdict(list)
    for key, cell in cells.items():
        setting, seconds, start = cell.setting, run_seconds(cell), 0
        code = fingerprint(*(names := (setting.method, setting.problem, cell.folder)))
        users_code = known_ingredients(*names) if cell.folder else {}
        for stop in sorted(set(wanted[key].values())):
            owners = tuple(owner for owner, runs in wanted[key].items() if runs >= stop)
            kind = setting.method, code, cell.record, cell.folder, owners, cell.data
            queue = queues[*kind, cell.parallel, setting.key if apart else ""]
            while start < stop:
                if not queue or _room(queue[-1], seconds, job_seconds, runs_per_job) < 1:
                    queue.append(Job(*kind, parallel=cell.parallel, ingredients=users_code))
                job = queue[-1]
                count = min(stop - start, max(_room(job, seconds, job_seconds, runs_per_job), 1))
                job.slices.append((setting, range(start, start + count)))
                job.run_seconds.append(seconds)
                job.writers = tuple(sorted({*job.writers, *cell.writers}))
                job.noisy |= cell.noisy
                job.runs += count
                job.seconds += count * seconds
                job.megabytes = max(job.megabytes, run_megabytes(cell))
                start += count
    return [job for queue in queues.values() for job in queue]


def _room(job: Job, seconds: float, job_seconds: float, runs_per_job: int | None) -> int:
    return runs_per_job - job.runs if runs_per_job else int((job_seconds - job.seconds) / seconds)
