"""Find the stored runs of a paper or a study, given a name, a scale, a reading and a folder."""

import hashlib
from collections.abc import Collection, Mapping
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from mixeda.analysis.results import Results
from mixeda.grids.papers import CORRECTED, READINGS, paper, paper_names
from mixeda.runs.storage import FIRST_READING, REPEATED, read, schema, stored_reading
from mixeda.studies.names import shipped_studies
from mixeda.support.errors import InputError, choice
from mixeda.support.files import cache_root, replacing
from mixeda.support.locations import RECORDED, run_files
from mixeda.support.sources import dependencies, source

RECORDED_SCALE = "recorded"


class Subject(NamedTuple):
    """A paper or a study that a user has named."""

    name: str
    is_study: bool = False

    @property
    def folder(self) -> str:
        """The subject's folder under results/recorded/, and for a study also under results/."""
        return f"studies/{self.name}" if self.is_study else self.name


def study_names(directory: str | Path) -> list[str]:
    """Return the names of the shipped studies, and of those that were run in a folder."""
    own = (path.parent.name for path in Path(directory).glob("results/studies/*/runs.parquet"))
    return list(dict.fromkeys([*shipped_studies(), *sorted(own)]))


def subject_named(name: Any, directory: str | Path) -> Subject:
    """Return the paper or study of this name, or raise `InputError` if there is none.

    A paper comes before a study of the same name, unless the name is given as `studies/NAME`.
    """
    papers, studies = paper_names(), study_names(directory)
    if isinstance(name, str) and name.startswith("studies/"):
        name, papers = name.removeprefix("studies/"), []
    if name not in (*papers, *studies):
        name = choice("paper or study", name, papers + studies)
    return Subject(name, is_study=name not in papers)


def all_subjects(directory: str | Path) -> list[Subject]:
    """Return all the papers and studies whose runs can be read from a folder."""
    studies = [Subject(name, is_study=True) for name in study_names(directory)]
    return [*map(Subject, paper_names()), *studies]


def split_name(name: Any, directory: str | Path) -> tuple[Subject, str]:
    """Split `PAPER/NAME` or `STUDY/NAME` into its subject and the name of a table or figure."""
    owner, _, part = str(name).rpartition("/")
    return subject_named(owner or part, directory), part


def _laid_out(name: str, reading: str) -> Path:
    """Return the path of a cached Parquet file of a paper's recorded runs under one reading.

    A reading is an interpretation of the paper. The file has a row group for each experiment. If it
    is missing or outdated, write it and delete older versions, which takes seconds.
    """
    inputs = [paper(name).folder / "grid.yaml", paper(name).printed, *run_files(name)]
    stats = [(str(p), p.stat().st_size, p.stat().st_mtime_ns) for p in inputs if p.is_file()]
    code = list(map(source, dependencies("mixeda.grids.recorded")))
    version = hashlib.sha256(repr([stats, code]).encode()).hexdigest()[:16]
    place = hashlib.sha256(str(RECORDED).encode()).hexdigest()[:8]
    path = cache_root() / "recorded" / f"{name}-{reading}-{place}" / f"{version}.parquet"
    if not path.is_file():
        from mixeda.grids.recorded import recorded_runs

        table = recorded_runs(name, reading)
        with replacing(path) as temporary, pq.ParquetWriter(temporary, table.schema) as writer:
            for experiment in table["experiment"].unique():  # so that a figure reads only its own
                writer.write_table(table.filter(pc.equal(table["experiment"], experiment)))
        for older in set(path.parent.glob("*.parquet")) - {path}:
            older.unlink(missing_ok=True)
    return path


def _recorded(name: str, reading: str, wanted: Collection[str] | None) -> pa.Table:
    """Return a paper's recorded runs of the `wanted` experiments, or of all if that is None.

    They are read from a cache file, which is written first if necessary. Optional columns in which
    these runs have no values are dropped.
    """
    if wanted is not None and not wanted:
        return runs_in_files([], {"scale": "full", "reading": reading})
    with pq.ParquetFile(_laid_out(name, reading), read_dictionary=REPEATED) as file:
        groups = [
            group
            for group in range(file.num_row_groups)
            if wanted is None or file.read_row_group(group, ["experiment"])[0][0].as_py() in wanted
        ]
        table = file.read_row_groups(groups, use_threads=False)
    unrecorded = [n for n in table.column_names if table[n].null_count == len(table) > 0]
    return table.drop_columns(list(set(unrecorded) - set(schema([], labelled=True).names)))


def runs_in_files(files: list[Path], origin: Mapping[str, str]) -> pa.Table:
    """Return the runs in these files as one table, which is empty if there are no files.

    `origin` supplies any metadata that the first file lacks.
    """
    tables = list(map(read, files)) or [schema([], labelled=True).empty_table()]
    said = {key.decode(): text.decode() for key, text in tables[0].schema.metadata.items()}
    joined = pa.concat_tables(tables, promote_options="default")
    return joined.replace_schema_metadata({**origin, **said})


class _StoredStudy(NamedTuple):
    """What the file of a study's runs says about itself."""

    path: Path
    scale: str
    reading: str
    made_from: tuple[bytes | None, bytes | None]  # the study's file, and the changes to it

    @classmethod
    def at(cls, path: Path) -> "_StoredStudy":
        """Read a study's file of runs, and return its scale, reading and source, with the path.

        The reading is the interpretation of a paper, and is `best` if the file names none. The
        source is the study's definition with any changes to it.
        """
        table = read(path, ["run", "reading"])
        said = table.schema.metadata
        reading = table["reading"][0].as_py() if "reading" in table.column_names else FIRST_READING
        made_from = said.get(b"source"), said.get(b"changes")
        return cls(path, said[b"scale"].decode(), reading, made_from)


class Source(NamedTuple):
    """Where to take runs from. The fields are the keywords of `load_runs`."""

    reading: str | None = None  # by default that of the folder, or `corrected` if recorded
    scale: str = RECORDED_SCALE
    directory: Path = Path()

    def results(self, subject: Subject, part: str) -> Results:
        """Load and return the `Results` from which the table or figure `part` is made.

        For a paper's own table or figure, only the experiments that it needs are asked for.
        Otherwise all the subject's runs are loaded.
        """
        needs = None
        if not subject.is_study and part in paper(subject.name).parts:
            needs = paper(subject.name).parts[part].needs
        return Results(subject.name, self.runs(subject, needs))

    def runs(self, subject: Subject, experiments: Collection[str] | None = None) -> pa.Table:
        """Return the runs of a study, or of some or all experiments of a paper.

        Raise an error if no stored runs have the scale and the reading that are asked for.
        """
        if subject.is_study:
            return read(self._file_of_study(subject))
        reading = self.reading and choice("reading", self.reading, paper(subject.name).readings)
        if self.scale == RECORDED_SCALE:
            return _recorded(subject.name, reading or CORRECTED, experiments)
        return self._of_paper(subject.name, reading, experiments)

    def _file_of_study(self, study: Subject) -> Path:
        """Return the path of a study's runs at the requested scale and reading (interpretation).

        A study that was run in `directory` comes before one that comes with mixeda. If the reading
        differs, the other study folders are searched for the same study under that reading. Raise
        `InputError` if nothing matches.
        """
        path = self.directory / "results" / study.folder / "runs.parquet"
        is_shipped = study.name in shipped_studies()
        if is_shipped and self.scale == RECORDED_SCALE and not path.parent.is_dir():
            path = RECORDED / study.folder / "runs.parquet"
        if not path.is_file():
            raise InputError(f"there is no {path}; run the study first, or take the recorded runs")
        if self.reading is None and self.scale == RECORDED_SCALE:
            return path
        named = _StoredStudy.at(path)
        reading = self.reading and choice("reading", self.reading, READINGS)
        # Each reading of a study has a folder of its own.
        others = map(_StoredStudy.at, sorted(path.parents[1].glob("*/runs.parquet")))
        for stored in chain([named], others if reading and any(named.made_from) else []):
            has_scale = self.scale in (RECORDED_SCALE, stored.scale)
            if (
                has_scale
                and reading in (None, stored.reading)
                and stored.made_from == named.made_from
            ):
                return stored.path
        raise InputError(
            f"the study {study.name} was run at the scale {named.scale} under the reading"
            f" {named.reading}; leave out the scale and the reading, or run the study with them"
        )

    def _of_paper(self, name: str, reading: str | None, wanted: Collection[str] | None) -> pa.Table:
        """Read a paper's runs of the `wanted` experiments, or of all, from results/SCALE/.

        If that folder has no runs under `reading`, an interpretation of the paper, try
        results/SCALE-READING/. If neither has, raise an `InputError` that lists the folders that do
        have runs.
        """
        scale, dash, variant = str(self.scale).partition("-")
        tops = self.scale, f"{scale}-{reading or CORRECTED}{dash}{variant}"
        for top in tops:
            folder = self.directory / "results" / top / name
            stored = stored_reading(folder)
            if stored and reading in (None, stored):
                return _runs_in_folder(folder, name, wanted, {"scale": scale, "reading": stored})
        present = [
            f"{folder.parent.name} (reading {stored})"
            for folder in sorted(self.directory.glob(f"results/*/{name}"))
            if folder.parent.name != RECORDED_SCALE and (stored := stored_reading(folder))
        ]
        raise InputError(
            f"{self.directory / 'results' / self.scale} has no runs of {name}"
            f"{f' under the reading {reading}' if reading else ''}; `mixeda reproduce` makes them."
            f" Scales that have runs: {', '.join([RECORDED_SCALE, *present])}"
        )


def _runs_in_folder(
    folder: Path, name: str, wanted: Collection[str] | None, origin: Mapping[str, str]
) -> pa.Table:
    """Read a paper's runs of the `wanted` experiments, or of all, from a folder of results.

    The experiments' own files are used. If none of them exists, all of runs.parquet is read
    instead. Raise `InputError` if both an experiment's file and runs.parquet are missing. `origin`
    supplies the scale and any missing metadata.
    """
    listed = paper(name).experiments_at(origin["scale"])
    experiments = [each for each in listed if wanted is None or each in wanted]
    files = [folder / f"experiments/{each}.parquet" for each in experiments]
    present = [path for path in files if path.is_file()]
    if present == files or ((folder / "runs.parquet").is_file() and present):
        return runs_in_files(present, origin)  # `quick` may leave out a whole experiment
    if (folder / "runs.parquet").is_file():
        return runs_in_files([folder / "runs.parquet"], origin)
    raise InputError(f"{folder} does not have these runs; `mixeda reproduce` makes them")
