"""A paper or a study in a plan: its runs, and the files that are made from them."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from mixeda.grids.jobs import Job
from mixeda.grids.papers import paper
from mixeda.grids.recorded import recorded_files
from mixeda.runs.fingerprint import package_fingerprint
from mixeda.runs.setting import Cell, digest
from mixeda.support.files import file_hash
from mixeda.support.locations import PAPERS
from mixeda.support.sources import PACKAGE
from mixeda.workflow.collect import Gathering
from mixeda.workflow.groups import JUDGED, READINGS, VERDICTS, Group
from mixeda.workflow.manifest import Origin


def printed_files() -> list[Path]:
    """Of all papers: one may cite another's numbers, and a study those of a benchmark."""
    return sorted(PAPERS.glob("*/*.csv"))


def _analysis_code(*modules: str, grid: str = "") -> str:
    printed = list(map(file_hash, printed_files()))
    return digest(package_fingerprint(*modules, "mixeda.workflow.analyses"), grid, printed)[:12]


@dataclass(frozen=True, kw_only=True)
class Target:
    name: str
    folder: str  # under results/ and figures/
    cells: list[Cell] = field(default_factory=list)
    jobs: list[Job] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)  # of its runs' files

    @property
    def results(self) -> Path:
        return Path("results", self.folder)

    @property
    def figures(self) -> Path:
        return Path("figures", self.folder)

    @property
    def runs(self) -> Path:
        return self.results / "runs.parquet"

    @property
    def gathered_files(self) -> list[Path]:
        """The files of runs that its steps write."""
        return [self.runs]

    @property
    def summary(self) -> Path:
        return self.results / "summary.json"

    @property
    def is_whole(self) -> bool:
        """Whether all its tables and figures are asked for."""
        return True

    @property
    def wanted_jobs(self) -> list[Job]:
        return self.jobs

    @cached_property
    def steps(self) -> dict[str, Origin]:
        """All that can write into its folder, by the names of their receipts."""
        raise NotImplementedError

    @property
    def wanted_steps(self) -> set[str]:
        return set(self.steps)

    @property
    def parts(self) -> list[Path]:
        """What the report shows, in its order."""
        raise NotImplementedError

    @property
    def files(self) -> list[Path]:
        """One of each step that was asked for."""
        return self.parts


class Study(Target):
    @property
    def has_printed_table(self) -> bool:
        return "published" in self.metadata

    @property
    def time_limit(self) -> int:
        """Minutes to request for gathering or drawing."""
        return 5 + len(self.cells) // 500 + sum(cell.runs for cell in self.cells) // 20_000

    def gathering(self) -> Gathering:
        return Gathering(self.cells, self.jobs, self.metadata, best_x=True)

    @cached_property
    def steps(self) -> dict[str, Origin]:
        runs = self.gathering().identity
        made = ["analysis", VERDICTS] if self.has_printed_table else ["analysis"]
        return dict.fromkeys(made, Origin(runs, _analysis_code())) | {"runs": Origin(runs, "")}

    @property
    def parts(self) -> list[Path]:
        judged = [self.results / "parts/verdicts.json"] if self.has_printed_table else []
        return [self.summary, *judged]


class RecordedStudy(Study):
    """Recorded runs are read where they lie: no rule ever writes them."""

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
class Paper(Target):
    groups: list[Group]
    only: tuple[str, ...] = ()  # the tables, figures and experiments asked for, if not all

    @property
    def is_whole(self) -> bool:
        return not self.only

    @cached_property
    def experiments(self) -> list[str]:
        return list(dict.fromkeys(cell.experiment for cell in self.cells))

    def needs(self, name: str) -> list[str]:
        """The experiments behind a table or a figure. A scale may lack some."""
        if name in (*JUDGED, READINGS):
            return self.experiments
        if name not in (parts := paper(self.name).parts):
            return [name]
        return [each for each in self.experiments if each in parts[name].needs]

    def file_of_runs(self, experiment: str) -> Path:
        return self.results / f"experiments/{experiment}.parquet"

    def runs_for(self, name: str) -> list[Path]:
        return list(map(self.file_of_runs, self.needs(name)))

    @property
    def gathered_files(self) -> list[Path]:
        return [self.runs, *self.runs_for(VERDICTS)]

    def file_of(self, name: str) -> Path:
        """A file of the step that makes a table, a figure or an experiment."""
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
        owners = {f"{self.name}/{each}" for each in experiments}
        return [job for job in self.jobs if not owners.isdisjoint(job.owners)]

    @property
    def wanted_jobs(self) -> list[Job]:
        needed = [each for name in self.only for each in self.needs(name)]
        return self.jobs_of(*needed) if self.only else self.jobs

    def gathering(self, experiment: str) -> Gathering:
        cells = [cell for cell in self.cells if cell.experiment == experiment]
        return Gathering(cells, self.jobs_of(experiment), self.metadata, best_x=False)

    def _analyses(self, grids: dict[str, str]) -> dict[str, Origin]:
        """`grids` has the identity of each experiment's runs."""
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


class RecordedPaper(Paper):
    """Recorded runs are read where they lie: no rule ever writes them."""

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
