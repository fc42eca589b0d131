"""The part of a plan that belongs to one paper or study: its runs, and the files made from them."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from mixeda.grids.jobs import Job, summary_of
from mixeda.grids.papers import paper
from mixeda.grids.recorded import recorded_files
from mixeda.runs.fingerprint import package_fingerprint
from mixeda.runs.setting import Cell, digest
from mixeda.studies.names import FURTHER_FIGURES, STUDY_FIGURES
from mixeda.support.files import file_hash
from mixeda.support.locations import PAPERS
from mixeda.support.sources import PACKAGE
from mixeda.workflow.collect import Gathering
from mixeda.workflow.groups import JUDGED, READINGS, VERDICTS, Group
from mixeda.workflow.manifest import Origin


def _analysis_code(*modules: str, grid: str = "") -> str:
    """Return a hash of the code and the published numbers that tables and figures depend on."""
    # One paper may cite another's numbers, and a study those of a benchmark.
    printed = list(map(file_hash, sorted(PAPERS.glob("*/*.csv"))))
    return digest(package_fingerprint(*modules, "mixeda.workflow.analyses"), grid, printed)[:12]


@dataclass(frozen=True, kw_only=True)
class Target:
    """A paper or a study that a command is to make."""

    name: str
    folder: str  # under results/ and figures/
    cells: list[Cell] = field(default_factory=list)
    jobs: list[Job] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)  # of its runs' files

    @property
    def results(self) -> Path:
        """The target's folder under results/, which holds its tables and runs."""
        return Path("results", self.folder)

    @property
    def figures(self) -> Path:
        """The folder of its figures."""
        return Path("figures", self.folder)

    @property
    def runs(self) -> Path:
        """The path of the Parquet file that holds all the target's runs."""
        return self.results / "runs.parquet"

    @property
    def gathered_files(self) -> list[Path]:
        """The Parquet files into which the workflow collects the target's runs from the jobs."""
        return [self.runs]

    @property
    def summary(self) -> Path:
        """The path of summary.json, which describes the runs and findings for the report."""
        return self.results / "summary.json"

    @property
    def is_whole(self) -> bool:
        """Whether all the target's tables and figures are asked for. Here that is always so."""
        return True

    @property
    def wanted_jobs(self) -> list[Job]:
        """The jobs behind the files that are asked for."""
        return self.jobs

    @property
    def gatherings(self) -> list[Gathering]:
        """The inputs of each step that collects runs from jobs into a file. Here it is empty."""
        return []

    def summary_of(self, experiments: Collection[str] | None = None) -> str:
        """Return a phrase that names the algorithms and problems of some experiments, or of all.

        Return "the recorded runs" if the target computes no runs, and "no runs" if the experiments
        have no configurations.
        """
        if not self.gathered_files:
            return "the recorded runs"
        cells = [c for c in self.cells if experiments is None or c.experiment in experiments]
        return summary_of(cells) if cells else "no runs"

    def files_that_may_not_return(self) -> list[Path]:
        """Return the existing optional tables and figures, which a rerun might not write again.

        The list is empty here. Studies override this.
        """
        return []

    @cached_property
    def steps(self) -> dict[str, Origin]:
        """The hashes of the runs and the code behind each workflow step of the target, by name.

        Subclasses must implement this.
        """
        raise NotImplementedError

    @property
    def wanted_steps(self) -> set[str]:
        """The names of the workflow steps to be run. Here these are all the target's steps."""
        return set(self.steps)

    @property
    def parts(self) -> list[Path]:
        """The JSON files that describe the target's sections of the report, in order.

        Subclasses must implement this.
        """
        raise NotImplementedError

    @property
    def files(self) -> list[Path]:
        """The output files to request from Snakemake. Here these are the JSON files in `parts`."""
        return self.parts


class StudyTarget(Target):
    """A study that is computed from its file."""

    @property
    def has_printed_table(self) -> bool:
        """Whether the study names a published table to be judged against."""
        return "published" in self.metadata

    @property
    def time_limit(self) -> int:
        """The minutes to request for collecting or analysing the runs. Larger studies get more."""
        return 5 + len(self.cells) // 500 + sum(cell.runs for cell in self.cells) // 20_000

    def gathering(self) -> Gathering:
        """Return the configurations, jobs and metadata for collecting the study's runs in one file.

        Each run's best solution is kept in that file.
        """
        return Gathering(self.cells, self.jobs, self.metadata, best_x=True)

    @property
    def gatherings(self) -> list[Gathering]:
        return [self.gathering()] if self.gathered_files else []

    def files_that_may_not_return(self) -> list[Path]:
        pages = "|".join((*STUDY_FIGURES, *FURTHER_FIGURES))
        optional = "|".join((*FURTHER_FIGURES, "verdicts", "controls", "rows"))
        pattern = rf"({optional}|({pages})-\d+)\.(csv|md|tex|png|pdf)|overview\.(png|pdf)"
        files = [*self.results.glob("*.*"), *self.figures.glob("*.*")]
        return sorted(path for path in files if re.fullmatch(pattern, path.name))

    @cached_property
    def steps(self) -> dict[str, Origin]:
        runs = self.gathering().identity
        made = ["analysis", VERDICTS] if self.has_printed_table else ["analysis"]
        return dict.fromkeys(made, Origin(runs, _analysis_code())) | {"runs": Origin(runs, "")}

    @property
    def parts(self) -> list[Path]:
        judged = [self.results / "parts/verdicts.json"] if self.has_printed_table else []
        return [self.summary, *judged]


class RecordedStudyTarget(StudyTarget):
    """A shipped study that is drawn from its recorded runs, which no rule writes."""

    @property
    def runs(self) -> Path:
        return recorded_files(f"studies/{self.name}")[0]

    @property
    def gathered_files(self) -> list[Path]:
        return []

    @cached_property
    def steps(self) -> dict[str, Origin]:
        return {"analysis": Origin(digest(self.metadata), _analysis_code())}


@dataclass(frozen=True, kw_only=True)
class PaperTarget(Target):
    """A paper, or some of its tables and figures, computed at one scale."""

    groups: list[Group]
    only: tuple[str, ...] = ()  # the tables, figures and experiments asked for, if not all

    @property
    def is_whole(self) -> bool:
        return not self.only

    @cached_property
    def experiments(self) -> list[str]:
        """The names of its experiments at this scale."""
        return list(dict.fromkeys(cell.experiment for cell in self.cells))

    def needs(self, name: str) -> list[str]:
        """Return the names of the experiments at this scale that a table or a figure is made from.

        The verdicts and the other outputs about the whole paper need all of them. Any other name is
        taken for an experiment's, and is returned as a list of one.
        """
        if name in (*JUDGED, READINGS):
            return self.experiments
        if name not in (parts := paper(self.name).parts):
            return [name]
        return [each for each in self.experiments if each in parts[name].needs]

    def file_of_runs(self, experiment: str) -> Path:
        """Return the file of an experiment's runs."""
        return self.results / f"experiments/{experiment}.parquet"

    def runs_for(self, name: str) -> list[Path]:
        """Return the files of the runs that a table or a figure is made from."""
        return list(map(self.file_of_runs, self.needs(name)))

    @property
    def gathered_files(self) -> list[Path]:
        return [self.runs, *self.runs_for(VERDICTS)]

    def file_of(self, name: str) -> Path:
        """Return the path of a figure's PNG file, a table's CSV file or an experiment's runs."""
        if name in (*paper(self.name).figures, "overview"):
            return self.figures / f"{name}.png"
        if name in (*paper(self.name).tables, *JUDGED):
            return self.results / f"{name}.csv"
        return self.runs_for(name)[0]

    @property
    def parts(self) -> list[Path]:
        named = (self.results / f"parts/{name}.json" for name in paper(self.name).parts)
        return [self.summary, *named]

    @property
    def files(self) -> list[Path]:
        if self.only:
            return list(map(self.file_of, self.only))
        return [self.runs, *map(self.file_of, [*paper(self.name).parts, *JUDGED])]

    def jobs_of(self, *experiments: str) -> list[Job]:
        """Return the jobs that hold runs of these experiments."""
        owners = {f"{self.name}/{each}" for each in experiments}
        return [job for job in self.jobs if not owners.isdisjoint(job.owners)]

    @property
    def wanted_jobs(self) -> list[Job]:
        needed = [each for name in self.only for each in self.needs(name)]
        return self.jobs_of(*needed) if self.only else self.jobs

    def job_files(self, experiment: str) -> list[Path]:
        """Return the files of the jobs that hold an experiment's runs."""
        return [job.path for job in self.jobs_of(experiment)]

    @property
    def gatherings(self) -> list[Gathering]:
        return list(map(self.gathering, self.experiments))

    def gathering(self, experiment: str) -> Gathering:
        """Return the configurations, jobs and metadata for collecting an experiment's runs."""
        cells = [cell for cell in self.cells if cell.experiment == experiment]
        return Gathering(cells, self.jobs_of(experiment), self.metadata, best_x=False)

    def _analyses(self, grids: dict[str, str]) -> dict[str, Origin]:
        """Return the hashes of the runs and the code behind each table and figure, by name.

        `grids` has a hash of each experiment's runs.
        """
        files = (PACKAGE / "papers" / self.name).glob("[a-z]*.py")
        modules = [f"mixeda.papers.{self.name}.{path.stem}" for path in files]
        code = _analysis_code(*modules, grid=file_hash(paper(self.name).folder / "grid.yaml"))
        return {
            name: Origin(digest(self.metadata, [grids[e] for e in self.needs(name)])[:12], code)
            for group in self.groups
            for name in group.steps
        }

    @cached_property
    def steps(self) -> dict[str, Origin]:
        grids = {each: self.gathering(each).identity for each in self.experiments}
        steps = self._analyses(grids)
        steps |= {f"runs-{each}": Origin(identity, "") for each, identity in grids.items()}
        return steps | {"runs": Origin(steps[VERDICTS].runs, "")}

    @property
    def wanted_steps(self) -> set[str]:
        if not self.only:
            return set(self.steps)
        asked = {VERDICTS if name in JUDGED else name for name in self.only}
        made = {name for group in self.groups if asked & {*group.steps} for name in group.steps}
        gathered = {f"runs-{each}" for name in self.only for each in self.needs(name)}
        return (made | gathered) & self.steps.keys()


class RecordedPaperTarget(PaperTarget):
    """A paper that is drawn from its recorded runs, which no rule writes."""

    @property
    def runs(self) -> Path:
        return recorded_files(self.name)[0]

    def runs_for(self, name: str) -> list[Path]:
        return recorded_files(self.name)

    @property
    def gathered_files(self) -> list[Path]:
        return []

    @cached_property
    def steps(self) -> dict[str, Origin]:
        return self._analyses({})
