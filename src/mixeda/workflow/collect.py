"""A grid's runs, gathered from the jobs' files into one, a job at a time."""

from collections import defaultdict
from itertools import count
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from mixeda.grids.jobs import Job
from mixeda.runs.fingerprint import package_fingerprint
from mixeda.runs.index import fitted, with_labels
from mixeda.runs.setting import Cell, digest
from mixeda.runs.storage import LABELS, DamagedError, read, schema, write
from mixeda.studies.usercode.code import as_users_code
from mixeda.studies.usercode.watching import changed_inputs
from mixeda.support.errors import InputError


class Gathering(NamedTuple):
    """All that the process which gathers an experiment or a study needs to know."""

    cells: list[Cell]
    jobs: list[Job]
    metadata: dict[str, str]
    best_x: bool

    @property
    def identity(self) -> str:
        """A hash of the runs and their names, which does not depend on how they are packed into
        jobs.
        """
        labels = [
            [*(getattr(cell, name) for name in LABELS), cell.setting.key, cell.runs, cell.record]
            for cell in self.cells
        ]
        return digest(labels, sorted({job.group for job in self.jobs}), self.metadata)[:12]

    @property
    def path(self) -> Path:
        """The file in which this object is pickled, named by a hash of its content.

        The name makes Snakemake gather again when the content changes.
        """
        name = digest(self.identity, [job.name for job in self.jobs], _code())
        return Path(f".snakemake/mixeda/gatherings/{name[:12]}.pickle")

    def write(self, output: Path) -> None:
        """Gather the runs from their jobs into one file."""
        metadata = dict(self.metadata)
        collect(self.cells, self.jobs, output, metadata.pop("scale"), metadata, self.best_x)


def _code() -> str:
    return package_fingerprint("mixeda.workflow.collect")


def set_aside(path: Path) -> None:
    """Rename a damaged file to NAME.damaged, or to NAME.1.damaged and so on if that exists."""
    suffixes = (f".{number}.damaged" if number else ".damaged" for number in count())
    path.rename(next(new for new in map(path.with_suffix, suffixes) if not new.exists()))


def _whole_job(job: Job) -> pa.Table:
    """Return the table of a job's runs, after checking that it holds exactly the planned runs.

    Otherwise rename the file to NAME.damaged and raise `DamagedError`.
    """
    try:
        table = read(job.path)
        expected = [setting.run_id(run) for setting, runs in job.slices for run in runs]
        if table["run_id"].to_pylist() != expected:
            raise DamagedError(f"{job.path} does not hold the runs of its job")
    except DamagedError as error:
        if job.path.exists():
            set_aside(job.path)
        raise DamagedError(f"{error}; it was set aside, so run the same command again") from None
    return table


def collect(
    cells: list[Cell],
    jobs: list[Job],
    output: Path,
    scale: str,
    metadata: dict[str, str] | None = None,
    best_x: bool = False,
) -> None:
    """Write the runs of some configurations from their jobs' files to one file, with their labels.

    Raise an error if a file that users' code read has changed, or if a job's file is damaged. A
    damaged file is first renamed to NAME.damaged.
    """
    layout = schema(
        {name for cell in cells for name in cell.record},
        True,
        best_x,
        scale=scale,
        **metadata or {},
    )
    for group, folder in {
        job.path.parent: as_users_code(job.users_code).folder for job in jobs if job.users_code
    }.items():
        if changed := changed_inputs(group, folder, only_read=True):
            raise InputError(f"{', '.join(changed)} changed after the workflow had started")
    users = defaultdict(list)
    for cell in cells:
        users[cell.setting.key, cell.record].append(cell)

    def labelled(job: Job) -> pa.Table:
        runs = [(setting, run) for setting, numbers in job.slices for run in numbers]
        rows = [
            (place, cell)
            for place, (setting, run) in enumerate(runs)
            for cell in users[setting.key, job.record]
            if run < cell.runs
        ]
        table = _whole_job(job).take([place for place, _ in rows])
        return with_labels(table, [cell for _, cell in rows], layout)

    write(output, layout, map(labelled, jobs))


def join(paths: list[Path], output: Path) -> None:
    """Write the runs of several experiments to one file, with the columns of all."""
    layout = pa.unify_schemas([pq.read_schema(path) for path in paths])
    write(output, layout, (fitted(read(path), layout) for path in paths))
