"""`table`: any table of a paper or a study, made from stored runs."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow as pa

from mixeda.analysis.results import Results
from mixeda.explore.analyses import OF_ROWS, analysis_of
from mixeda.explore.sources import RECORDED_SCALE, Source, Subject, all_subjects, split_name
from mixeda.grids.papers import paper
from mixeda.outputs.tables import BOTH, SHOWS, Table
from mixeda.outputs.verdict_tables import readings_table
from mixeda.studies.names import STUDY_TABLES
from mixeda.support.errors import InputError, choice
from mixeda.support.locations import RECORDED


def _names_of(subject: Subject, directory: str | Path) -> tuple[str, ...]:
    """Return the names of a paper's or a study's tables.

    A study has the tables of verdicts only if its results in `directory` include verdicts.csv.
    """
    if not subject.is_study:
        return *paper(subject.name).tables, "claims", "readings", *OF_ROWS
    is_judged = Path(directory, "results", subject.folder, "verdicts.csv").is_file()
    return *STUDY_TABLES, *(OF_ROWS if is_judged else ())


def table_names(directory: str | Path = ".") -> list[str]:
    """Return the name of every table of every paper and study."""
    return [
        f"{subject.name}/{name}"
        for subject in all_subjects(directory)
        for name in _names_of(subject, directory)
    ]


def _readings(name: str, source: Source) -> tuple[Table, Results]:
    """Return the recorded table that compares the interpretations (readings) of a paper.

    Also return a `Results` without runs, which only names the scale. Raise `InputError` if the
    table's CSV is missing, or unless `source` asks for the recorded runs without a reading.
    """
    path = RECORDED / name / "readings.csv"
    if source.scale != RECORDED_SCALE or source.reading or not path.exists():
        raise InputError(
            "this table compares all readings on the recorded runs; leave out the scale and reading"
        )
    counts = pd.read_csv(path)
    origin = pa.table({}, metadata={"scale": counts.scale[0]})
    title = f"Readings of {paper(name).citation}"
    return replace(readings_table(counts), title=title), Results(name, origin)


def made(name: str, source: Source) -> tuple[str, Table, Results]:
    """Make the table `PAPER/NAME` or `STUDY/NAME`, and return NAME, the table and its runs."""
    subject, part = split_name(name, source.directory)
    names = dict.fromkeys(_names_of(subject, source.directory))
    part = choice(f"table of {subject.folder}", part, names)
    if part == "readings":
        return part, *_readings(subject.name, source)
    results = source.results(subject, part)
    return part, analysis_of(subject, results).table(part), results


def table(
    name: str,
    *,
    show: str = BOTH,
    scale: str = RECORDED_SCALE,
    reading: str | None = None,
    directory: str | Path = ".",
) -> pd.DataFrame:
    """Make one table of a paper or a study from stored runs.

    Args:
        name: "PAPER/NAME" or "STUDY/NAME". `mixeda table --list` names them all.
        show: "ours" for our numbers, or "printed" for the published ones. With "both", each entry
            is text: our value, the published one in brackets, and † where they differ.
        scale, reading, directory: They select the runs, as in `load_runs`.

    Returns:
        A data frame with the rows and columns of the published table.

    Example:
        >>> table = mixeda.table("pena2002/table4.1", show="ours")
    """
    show = choice("show", show, SHOWS)
    return made(name, Source(reading, scale, Path(directory)))[1].frame(show)
