"""Everything that one call of the workflow is to make, fixed before any job starts."""

import json
import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from pathlib import Path

from mixeda.grids.costs import run_seconds
from mixeda.grids.definitions import BEST, paper, paper_names, shipped_studies
from mixeda.grids.jobs import Job, pack
from mixeda.grids.rechecking import with_valid_groups
from mixeda.grids.recorded import recorded_files
from mixeda.grids.studies import read_study, wishes
from mixeda.grids.timings import with_timings, writers_warning
from mixeda.grids.values import MOST_RUNS
from mixeda.runs.fingerprint import package_fingerprint
from mixeda.runs.setting import Cell, digest
from mixeda.support.errors import InputError
from mixeda.support.files import file_hash
from mixeda.support.locations import CONFIG, PUBLISHED, newest_files
from mixeda.workflow.collect import Gathering
from mixeda.workflow.manifest import Manifest, Origin
from mixeda.workflow.settings import JUDGED, Settings

# Small scales get short jobs, so that they keep all cores busy to the end.
JOB_SECONDS = {"smoke": 20, "quick": 20, "reference": 120, "full": 300}
JOBS_OF_A_STUDY = 100


@dataclass(frozen=True)
class Target:
    """A paper or a study: its runs, and the files made from them."""

    name: str
    folder: str  # under results/ and figures/
    is_study: bool
    recorded: bool
    cells: list[Cell]
    jobs: list[Job]
    metadata: dict[str, str] = field(default_factory=dict)  # of its runs' files
    only: tuple[str, ...] = ()  # the tables, figures and experiments asked for, if not all

    @property
    def results(self) -> Path:
        return Path("results", self.folder)

    @property
    def figures(self) -> Path:
        return Path("figures", self.folder)

    @property
    def runs(self) -> Path:
        """Recorded runs are read where they lie: no rule ever writes them."""
        return self.run_files[0] if self.recorded else self.results / "runs.parquet"

    @property
    def run_files(self) -> list[Path]:
        name = self.folder.partition("/")[2]
        recorded = dict.fromkeys(recorded_files(name) + newest_files(name)) if self.recorded else []
        return list(recorded) or [self.runs]

    @property
    def summary(self) -> Path:
        return self.results / "summary.json"

    @cached_property
    def experiments(self) -> list[str]:
        return list(dict.fromkeys(cell.experiment for cell in self.cells))

    def needs(self, name: str) -> list[str]:
        """The experiments behind a paper's table or figure. A scale may lack some."""
        own = paper(self.name)
        if name not in (*own.tables, *own.figures, *JUDGED):
            return [name]
        return [each for each in self.experiments if each in own.needs.get(name, [each])]

    def runs_for(self, name: str) -> list[Path]:
        if self.recorded:
            return [Path(f".snakemake/mixeda/{self.folder}.parquet")]
        return [self.file_of_runs(each) for each in self.needs(name)]

    def file_of_runs(self, experiment: str) -> Path:
        return self.results / f"experiments/{experiment}.parquet"

    @property
    def minutes(self) -> int:
        """That gathering or drawing may take."""
        return 5 + len(self.cells) // 500 + sum(cell.runs for cell in self.cells) // 20_000

    def file_of(self, name: str) -> Path:
        """A file of the job that makes a paper's table, figure or experiment."""
        if name in (*paper(self.name).figures, "overview"):
            return self.figures / f"{name}.png"
        if name in (*paper(self.name).tables, *JUDGED):
            return self.results / f"{name}.csv"
        return self.runs_for(name)[0]

    @property
    def parts(self) -> list[Path]:
        """What the report shows, in its order."""
        of_study = ("verdicts",) if "published" in self.metadata else ()
        names = of_study if self.is_study else (*paper(self.name).tables, *paper(self.name).figures)
        return [self.summary, *(self.results / f"parts/{name}.json" for name in names)]

    @property
    def files(self) -> list[Path]:
        """One of each job that was asked for."""
        if self.is_study:
            return self.parts
        if self.only:
            return [*map(self.file_of, self.only)]
        names = *paper(self.name).tables, *paper(self.name).figures, *JUDGED
        return [self.runs, *map(self.file_of, names)]

    def jobs_of(self, *experiments: str) -> list[Job]:
        owners = {f"{self.name}/{each}" for each in experiments}
        return [job for job in self.jobs if self.is_study or not owners.isdisjoint(job.owners)]

    @property
    def wanted_jobs(self) -> list[Job]:
        needed = [each for name in self.only for each in self.needs(name)]
        return self.jobs_of(*needed) if self.only else self.jobs

    def gathering(self, experiment: str = "") -> Gathering:
        cells = [cell for cell in self.cells if self.is_study or cell.experiment == experiment]
        return Gathering(cells, self.jobs_of(experiment), self.metadata, self.is_study)

    @property
    def published(self) -> list[Path]:
        return (
            sorted(PUBLISHED.glob("cec*.csv")) if self.is_study else [*paper(self.name).published]
        )

    @cached_property
    def steps(self) -> dict[str, Origin]:
        """All that can write into its folder, by the names of their receipts."""
        code = self.analysis_code
        if self.is_study:
            runs = digest(self.metadata) if self.recorded else self.gathering().identity
            made = ["analysis", *(["verdicts"] if "published" in self.metadata else [])]
            steps = dict.fromkeys(made, Origin(runs, code))
            return steps if self.recorded else steps | {"runs": Origin(runs, "")}
        grids = {each: self.gathering(each).identity for each in self.experiments}

        def runs_of(name: str) -> str:
            return digest(self.metadata, [grids[each] for each in self.needs(name)])[:12]

        names = *paper(self.name).tables, *paper(self.name).figures, "verdicts"
        steps = {name: Origin(runs_of(name), code) for name in names}
        if self.recorded:
            return steps | {"readings": Origin(runs_of("verdicts"), code)}
        steps |= {f"runs-{each}": Origin(identity, "") for each, identity in grids.items()}
        return steps | {"runs": Origin(runs_of("verdicts"), "")}

    @property
    def wanted_steps(self) -> set[str]:
        if not self.only:
            return set(self.steps)
        made = {"verdicts" if name in JUDGED else name for name in self.only}
        gathered = {f"runs-{each}" for name in self.only for each in self.needs(name)}
        return (made | gathered) & self.steps.keys()

    @cached_property
    def analysis_code(self) -> str:
        """With the printed numbers."""
        own = "mixeda.studies.analysis" if self.is_study else f"mixeda.papers.{self.name}.analysis"
        grid = "" if self.is_study else (CONFIG / "papers" / f"{self.name}.yaml").read_text("utf-8")
        printed = list(map(file_hash, self.published))
        return digest(package_fingerprint(own, "mixeda.workflow.analyses"), grid, printed)[:12]


class Plan:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.warnings = settings, list[str]()
        if settings.recorded:
            self.targets = self._recorded()
        else:
            self.targets = [self._study()] if settings.study else self._papers()
        self.jobs = {job.name: job for target in self.targets for job in target.wanted_jobs}
        home = self.targets[0].results
        self.report = (home if settings.study else home.parent) / "report.html"
        used = {cell.setting.method for target in self.targets for cell in target.cells}
        for method in () if settings.recorded else settings.options.keys() - used:
            self.warnings.append(f"No cell here runs {method}, so its options change nothing.")

    @cached_property
    def report_origin(self) -> Origin:
        steps = [(target.folder, target.steps) for target in self.targets]
        return Origin(digest(steps)[:12], package_fingerprint("mixeda.analysis.report"))

    @property
    def home(self) -> str:
        """The report's folder, under results/."""
        return self.report.parent.relative_to("results").as_posix()

    @property
    def has_report(self) -> bool:
        return not any(target.only for target in self.targets)

    @property
    def files(self) -> list[Path]:
        # The jobs too: Snakemake does not look for the inputs of what seems up to date.
        files = [job.path for job in self.jobs.values()]
        files += [path for target in self.targets for path in target.files]
        files += [
            Manifest(target.folder).path_of(step)
            for target in self.targets
            for step in sorted(target.wanted_steps)
        ]
        report = [self.report, Manifest(self.home).path_of("report")]
        return files + report if self.has_report else files

    def _with_runs(self, cells: list[Cell]) -> list[Cell]:
        if (runs := self.settings.runs) and runs * len(cells) > MOST_RUNS:
            raise InputError(f"{runs:,} runs of {len(cells):,} cells are over {MOST_RUNS:,} in all")
        return [replace(cell, runs=runs) for cell in cells] if runs else cells

    def _papers(self) -> list[Target]:
        # All papers are packed, whichever are asked for, so that the jobs are always the same.
        s = self.settings
        grids = {
            name: self._with_runs(paper(name).cells(s.scale, s.seed or 0, s.options, s.reading))
            for name in paper_names()
            if s.reading in paper(name).readings or name in s.papers
        }
        experiments: dict[str, list[Cell]] = {}
        for name, cells in grids.items():
            for experiment, own in groupby(cells, lambda cell: cell.experiment):
                experiments.setdefault(f"{name}/{experiment}", []).extend(own)
        jobs, targets = pack(experiments, JOB_SECONDS[s.scale], s.runs_per_job), []
        for name in s.papers:
            owned = [j for j in jobs if any(each.startswith(f"{name}/") for each in j.owners)]
            runs = grids[name], owned, s.origin(), s.parts_of(name)
            targets.append(target := Target(name, f"{s.folder}/{name}", False, False, *runs))
            for absent in {e for each in target.only for e in target.needs(each)}:
                if absent not in target.experiments:
                    raise InputError(f"{name} has no experiment {absent} at the scale {s.scale}")
        return targets

    def _study(self) -> Target:
        s = self.settings
        name, cells, description, self.warnings = read_study(
            Path(s.study), s.scale, s.seed, s.options, s.reading
        )
        asked = wishes(Path(s.study), s.scale, cells)
        cells = with_timings(self._with_runs(cells))
        # Short jobs keep the cores of a desk busy; a study for a cluster gets longer ones.
        seconds = sum(cell.runs * run_seconds(cell) for cell in cells) / JOBS_OF_A_STUDY
        seconds = min(max(seconds, JOB_SECONDS["quick"]), JOB_SECONDS["full"])
        jobs = with_valid_groups(pack({name: cells}, seconds, s.runs_per_job, len(cells) <= 24))
        notes = [*filter(None, [description]), *self.warnings]
        self.warnings += writers_warning(cells)
        if s.seed is None and (seed := cells[0].setting.base_seed):
            notes.append(f"The base seed is {seed}.")
        reading = "" if cells[0].reading == BEST else cells[0].reading  # of the paper it extends
        if reading:
            notes.append(f"The paper's algorithms follow its reading {reading}.")
        metadata = s.origin(notes) | asked
        metadata |= {"reading": reading, "source": os.path.relpath(s.study)}
        name = "-".join(filter(None, [name, reading, s.name]))
        return Target(name, f"studies/{name}", True, False, cells, jobs, metadata)

    def _recorded(self) -> list[Target]:
        s, shipped = self.settings, shipped_studies()
        papers = [] if s.study else list(s.papers)
        studies = [name for name, path in shipped.items() if str(path.resolve()) == s.study]
        if s.study and not studies:
            raise InputError(f"only the shipped studies have recorded runs: {', '.join(shipped)}")
        if papers == paper_names() and s.reading == BEST and not s.only:
            studies = list(shipped)
        targets = []
        for name in papers:
            origin = {"reading": s.reading, "needs": json.dumps(paper(name).needs)}
            folder, only = f"{s.folder}/{name}", s.parts_of(name)
            targets.append(Target(name, folder, False, True, [], [], origin, only))
        targets += [
            Target(name, f"recorded/studies/{name}", True, True, [], []) for name in studies
        ]
        for target in targets:
            recorded_files(target.folder.partition("/")[2])  # refuses one that has none
        return targets
