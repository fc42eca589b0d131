"""Everything that one call of the workflow is to make, fixed before any job starts."""

import atexit
import os
import pickle
import uuid
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from pathlib import Path

from mixeda.grids.costs import run_seconds
from mixeda.grids.definitions import cells_of, leaves_out_cells
from mixeda.grids.jobs import pack
from mixeda.grids.papers import CORRECTED, paper, paper_names
from mixeda.grids.recorded import recorded_files
from mixeda.grids.values import MOST_RUNS
from mixeda.runs.fingerprint import package_fingerprint
from mixeda.runs.setting import Cell, digest
from mixeda.runs.storage import PARTIAL
from mixeda.studies.names import shipped_studies
from mixeda.studies.planning.rechecking import with_valid_groups
from mixeda.studies.planning.timings import with_timings, writers_warning
from mixeda.studies.reading.study_file import read_study, wishes
from mixeda.support.errors import InputError
from mixeda.support.files import replacing
from mixeda.support.locations import run_files
from mixeda.workflow.config import Config
from mixeda.workflow.manifest import Manifest, Origin
from mixeda.workflow.targets import (
    PaperTarget,
    RecordedPaperTarget,
    RecordedStudyTarget,
    StudyTarget,
    Target,
)

# Small scales get short jobs, so that they keep all cores busy to the end.
JOB_SECONDS = {"smoke": 20, "quick": 20, "reference": 120, "full": 300}
JOBS_OF_A_STUDY = 100
SHARED = "MIXEDA_PLAN"  # in the environment: the file of the plan that this command has built


class Plan:
    """The papers or the study that a configuration asks for, with their runs, jobs and files."""

    def __init__(self, config: Config) -> None:
        self.config, self.warnings = config, list[str]()
        if config.recorded:
            self.targets: list[Target] = self._recorded()
        else:
            self.targets = [self._study()] if config.study else self._papers()
        self.jobs = {job.name: job for target in self.targets for job in target.wanted_jobs}
        home = self.targets[0].results
        self.report = (home if config.study else home.parent) / "report.html"
        used = {cell.setting.method for target in self.targets for cell in target.cells}
        if not config.recorded:
            for method in sorted(config.options.keys() - used):
                self.warnings.append(f"Nothing here runs {method}, so its options change nothing.")

    @cached_property
    def report_origin(self) -> Origin:
        """Hashes of the folders and steps that the report shows, and of the code that writes it."""
        steps = [(target.folder, target.steps) for target in self.targets]
        stories = [paper(name).story for name in paper_names()]
        code = digest(package_fingerprint("mixeda.outputs.report"), stories)[:12]
        return Origin(digest(steps)[:12], code)

    @property
    def home(self) -> str:
        """The report's folder, under results/."""
        return self.report.parent.relative_to("results").as_posix()

    @property
    def has_report(self) -> bool:
        """Whether a report is made, which needs all the tables and figures."""
        return all(target.is_whole for target in self.targets)

    def wanted_steps(self) -> dict[str, dict[str, Origin]]:
        """Return the hashes of the grid and code behind each wanted step, by folder and name."""
        wanted = {
            target.folder: {step: target.steps[step] for step in sorted(target.wanted_steps)}
            for target in self.targets
        }
        if self.has_report:
            wanted.setdefault(self.home, {})["report"] = self.report_origin
        return wanted

    @property
    def files(self) -> list[Path]:
        """The paths of all outputs to request from Snakemake.

        They are the jobs' runs, the targets' files, each step's manifest file, and any report.
        """
        # The jobs too: Snakemake does not look for the inputs of what seems up to date.
        files = [job.path for job in self.jobs.values()]
        files += [path for target in self.targets for path in target.files]
        for folder, steps in self.wanted_steps().items():
            files += map(Manifest(folder).path_of, steps)
        return [*files, self.report] if self.has_report else files

    def share(self) -> None:
        """Store the plan for the Snakemakes that this process starts, here or on a cluster.

        The environment variable MIXEDA_PLAN is set to its file, which is deleted when this process
        exits.
        """
        path = Path(f".snakemake/mixeda/plans/{uuid.uuid4().hex}").resolve()
        with replacing(path) as new:
            new.write_bytes(pickle.dumps(self))
        atexit.register(path.unlink, missing_ok=True)
        os.environ[SHARED] = str(path)

    def _with_runs(self, cells: list[Cell]) -> list[Cell]:
        """Return the configurations with the number of runs that the setting `runs` gives, if any.

        Raise `InputError` if that makes too many runs in all.
        """
        if (runs := self.config.runs) and runs * len(cells) > MOST_RUNS:
            raise InputError(
                f"{runs:,} runs of {len(cells):,} configurations are over {MOST_RUNS:,} in all"
            )
        return [replace(cell, runs=runs) for cell in cells] if runs else cells

    def _papers(self) -> list[Target]:
        """Return a target for each chosen paper, with its configurations and jobs.

        Raise `InputError` if a requested experiment does not run at the chosen scale.
        """
        # All papers are packed, whichever are asked for, so that the jobs are always the same.
        config = self.config
        grids = {
            name: self._with_runs(
                cells_of(name, config.scale, config.seed or 0, config.options, config.reading)
            )
            for name in paper_names()
            if config.reading in paper(name).readings
            or name in config.papers  # a paper may add readings
        }
        experiments: dict[str, list[Cell]] = {}
        for name, cells in grids.items():
            for experiment, own in groupby(cells, lambda cell: cell.experiment):
                experiments.setdefault(f"{name}/{experiment}", []).extend(own)
        jobs, targets = (
            pack(experiments, JOB_SECONDS[config.scale], config.runs_per_job),
            list[Target](),
        )
        for name in config.papers:
            owned = [j for j in jobs if any(each.startswith(f"{name}/") for each in j.owners)]
            target = PaperTarget(
                name=name,
                folder=f"{config.folder}/{name}",
                cells=grids[name],
                jobs=owned,
                metadata=config.origin()
                | ({PARTIAL: "true"} if leaves_out_cells(name, config.scale) else {}),
                groups=config.groups_of(name),
                only=config.parts_of(name),
            )
            targets.append(target)
            for absent in {e for each in target.only for e in target.needs(each)}:
                if absent not in target.experiments:
                    raise InputError(
                        f"{name} has no experiment {absent} at the scale {config.scale}"
                    )
        return targets

    def _study(self) -> Target:
        """Read the study's file, set `self.warnings`, and return the study with its jobs."""
        config = self.config
        name, cells, description, self.warnings, keys = read_study(
            Path(config.study), config.scale, config.seed, config.options, config.reading
        )
        asked = wishes(Path(config.study), keys, cells := self._with_runs(cells))
        cells = with_timings(cells, str(Path(config.study).parent))
        # Short jobs keep a desktop's cores busy; a study for a cluster gets longer ones.
        seconds = sum(cell.runs * run_seconds(cell) for cell in cells) / JOBS_OF_A_STUDY
        seconds = min(max(seconds, JOB_SECONDS["quick"]), JOB_SECONDS["full"])
        jobs = with_valid_groups(
            pack({name: cells}, seconds, config.runs_per_job, len(cells) <= 24)
        )
        notes = [*filter(None, [description]), *self.warnings]
        self.warnings += writers_warning(cells)
        if config.seed is None and (seed := cells[0].setting.base_seed):
            notes.append(f"The base seed is {seed}.")
        # Only a study that extends a paper has a reading.
        reading = "" if cells[0].reading == CORRECTED else cells[0].reading
        if reading:
            notes.append(f"The paper's algorithms follow its reading {reading}.")
        metadata = config.origin(notes) | asked
        metadata |= {"reading": reading, "source": os.path.relpath(config.study)}
        name = "-".join(filter(None, [name, reading, config.name]))
        return StudyTarget(
            name=name, folder=f"studies/{name}", cells=cells, jobs=jobs, metadata=metadata
        )

    def _recorded(self) -> list[Target]:
        """Return the targets that are made from recorded runs, without computing any.

        Asking for all papers under the default reading adds the shipped studies. Of several papers,
        those with no recorded runs are left out with a warning. Otherwise a lack of recorded runs
        raises `InputError`.
        """
        config, shipped = self.config, shipped_studies()
        papers = [] if config.study else list(config.papers)
        studies = [name for name, path in shipped.items() if str(path.resolve()) == config.study]
        if config.study and not studies:
            raise InputError(f"only the shipped studies have recorded runs: {', '.join(shipped)}")
        if papers == paper_names() and config.reading == CORRECTED and not config.only:
            studies = list(shipped)
        if len(papers) > 1 and (unrecorded := [name for name in papers if not run_files(name)]):
            self.warnings.append(f"Left out, with no recorded runs: {', '.join(unrecorded)}.")
            papers = [name for name in papers if name not in unrecorded]
        targets: list[Target] = [
            RecordedPaperTarget(
                name=name,
                folder=f"{config.folder}/{name}",
                metadata={"scale": "recorded", "reading": config.reading},
                groups=config.groups_of(name),
                only=config.parts_of(name),
            )
            for name in papers
        ]
        targets += [
            RecordedStudyTarget(name=name, folder=f"recorded/studies/{name}") for name in studies
        ]
        for name in [*papers, *(f"studies/{study}" for study in studies)]:
            recorded_files(name)  # refuses one that has none
        return targets


def shared_plan(config: Config) -> Plan:
    """Return the plan pickled in the file MIXEDA_PLAN if it has these settings, else a new one.

    MIXEDA_PLAN is an environment variable. Reusing the plan avoids calling the user's code again.
    """
    if (path := Path(os.environ.get(SHARED, ""))).is_file():
        plan: Plan = pickle.loads(path.read_bytes())
        if plan.config == config:
            return plan
    return Plan(config)
