"""Runs, packed into jobs. The packing depends only on the grids and the code."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from mixeda.grids.costs import run_megabytes, run_seconds
from mixeda.runs.description import BUILT_IN_RUNNER, Description
from mixeda.runs.fingerprint import Ingredients, built_in_ingredients, fingerprint_of
from mixeda.runs.setting import Cell, ExternalCode, Setting, digest, is_users

STORE = Path("results/jobs")
LOGS = Path("logs/jobs")
MOST_NAMED = 4  # algorithms, and problems, in a summary


@dataclass(kw_only=True)
class Job:
    """Runs that share their code and their columns, and that one process computes.

    Its name is a hash of its runs and their code, so a change asks for a new file.
    """

    method: str
    fingerprint: str
    record: tuple[str, ...]
    owners: tuple[str, ...]  # the experiments that need it, as paper/experiment
    users_code: ExternalCode | None = None
    slices: list[tuple[Setting, range]] = field(default_factory=list)  # with the runs' numbers
    cells: list[Cell] = field(default_factory=list)  # one for each slice
    run_seconds: list[float] = field(default_factory=list)  # of one run of each slice
    runs: int = 0
    seconds: float = 0.0
    megabytes: int = 0

    def add(self, cell: Cell, runs: range, seconds: float) -> None:
        """Add some runs of a configuration, each of which takes about `seconds`."""
        self.slices.append((cell.setting, runs))
        self.cells.append(cell)
        self.run_seconds.append(seconds)
        self.runs += len(runs)
        self.seconds += len(runs) * seconds
        self.megabytes = max(self.megabytes, run_megabytes(cell))

    @cached_property
    def group(self) -> str:
        """The name of the job's folder: its method, and a hash of its code and of what it records.

        Jobs in one folder can reuse each other's runs. A user-defined method is named `own`.
        """
        method = "own" if is_users(self.method) else self.method
        further = self.users_code.identity if self.users_code else ()
        return f"{method}-{digest(self.fingerprint, self.record, *further)[:10]}"

    @cached_property
    def name(self) -> str:
        """The name of the job's folder and a hash of its runs, as `folder/hash`."""
        return f"{self.group}/{digest(self._slices())[:12]}"

    @property
    def is_serial(self) -> bool:
        """Whether the job's code writes files, so that it must not run beside another such job."""
        return bool(self.users_code and self.users_code.is_serial)

    @property
    def path(self) -> Path:
        """The path of the Parquet file that holds the results of the job's runs."""
        return STORE / f"{self.name}.parquet"

    @property
    def log(self) -> Path:
        """The file of its log."""
        return LOGS / f"{self.name}.log"

    @property
    def state_file(self) -> Path:
        """The path of the JSON file in which the running job reports its progress."""
        return LOGS / f"{self.name}.json"

    def _slices(self) -> list[tuple[str, int, int]]:
        return [(setting.key, runs.start, runs.stop) for setting, runs in self.slices]

    @property
    def summary(self) -> str:
        """A phrase with the job's number of runs, algorithms, problems and experiments."""
        runs = f"run {self.slices[0][1].start}" if self.runs == 1 else f"{self.runs:,} runs"
        return f"{runs} of {summary_of(self.cells)} for {', '.join(self.owners)}"

    @cached_property
    def description(self) -> Description:
        """The job's runs, code, and estimated time and memory, for the process that runs it."""
        code = self.users_code
        return Description(
            slices=self._slices(),
            record=list(self.record),
            fingerprint=self.fingerprint,
            runner=code.runner if code else BUILT_IN_RUNNER,
            users_code=code.as_json() if code else {},
            summary=self.summary,
            seconds=self.seconds,
            run_seconds=self.run_seconds,
            megabytes=self.megabytes,
            is_serial=self.is_serial,
        )


def _some_of(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - MOST_NAMED} more" if len(distinct) > MOST_NAMED else ""
    return "; ".join(distinct[:MOST_NAMED]) + more


def summary_of(cells: list[Cell]) -> str:
    """Return a phrase that names the algorithms and the problems of some configurations."""
    algorithms = _some_of(cell.algorithm for cell in cells)
    if len(cells) == 1 and cells[0].population:
        algorithms += f" (population size {cells[0].population})"
    return f"{algorithms} on {_some_of(f'{c.problem}, d = {c.dimension}' for c in cells)}"


def ingredients_of(cell: Cell) -> Ingredients:
    """Return a hash or a version of each piece of code behind a configuration's runs, by name."""
    if cell.users_code:
        return cell.users_code.ingredients
    return built_in_ingredients(cell.setting.method, cell.setting.problem)


def pack(
    grids: dict[str, list[Cell]], job_seconds: float, runs_per_job: int | None, apart: bool = False
) -> list[Job]:
    """Pack the runs of several experiments into jobs, and return the jobs.

    `grids` has the configurations of each experiment. A run that several experiments need is in one
    job only, and a job's runs share their method, code, recorded data and experiments. A job is
    filled with `runs_per_job` runs or, if that is None, with `job_seconds` of estimated work. With
    `apart`, no job mixes configurations, so that a new algorithm leaves the others' jobs alone.
    """
    runs_wanted: dict[tuple[str, tuple[str, ...]], dict[str, int]] = defaultdict(dict)
    cells = {}
    for owner, grid in grids.items():
        for cell in grid:
            key = cell.setting.key, cell.record
            runs_wanted[key][owner] = max(cell.runs, runs_wanted[key].get(owner, 0))
            cells[key] = cell

    def room(job: Job, seconds: float) -> int:
        """Return how many more runs of this length fit into a job."""
        if runs_per_job:
            return runs_per_job - job.runs
        return int((job_seconds - job.seconds) / seconds)

    queues: dict[tuple[Any, ...], list[Job]] = defaultdict(list)
    for key, cell in cells.items():
        seconds, start = run_seconds(cell), 0
        for stop in sorted(set(runs_wanted[key].values())):
            shared: dict[str, Any] = {
                "method": cell.setting.method,
                "fingerprint": fingerprint_of(ingredients_of(cell)),
                "record": cell.record,
                "owners": tuple(name for name, runs in runs_wanted[key].items() if runs >= stop),
                "users_code": cell.users_code,
            }
            queue = queues[*shared.values(), cell.setting.key if apart else ""]
            while start < stop:
                if not queue or room(queue[-1], seconds) < 1:
                    queue.append(Job(**shared))
                count = min(stop - start, max(room(queue[-1], seconds), 1))
                queue[-1].add(cell, range(start, start + count), seconds)
                start += count
    return [job for queue in queues.values() for job in queue]
