"""From the runs of a paper or a study to its tables, figures and verdicts."""

from importlib import import_module
from pathlib import Path
from types import ModuleType

import pandas as pd
import pyarrow as pa

from mixeda.analysis.output import Findings, Output, write_csv
from mixeda.analysis.overview import open_with_overview
from mixeda.analysis.verdicts import AGREES, NOT_RUN
from mixeda.grids.definitions import BEST
from mixeda.grids.recorded import as_recorded, recorded_files, recorded_table, reference_cells
from mixeda.runs.pool import Pool
from mixeda.runs.setting import Cell


def _analysis(name: str) -> ModuleType:
    return import_module(f"mixeda.papers.{name}.analysis")


def of_study(name: str, runs: Path, results: Path, figures: Path) -> None:
    output = Output(name, runs, results, figures)
    import_module("mixeda.studies.analysis").analyse(output)
    output.finish()


def _analyse_paper(output: Output) -> None:
    _analysis(output.name).analyse(output)
    open_with_overview(output)
    output.finish()


def of_paper(name: str, runs: Path | pa.Table, results: Path, figures: Path) -> None:
    _analyse_paper(Output(name, runs, results, figures))


def judged(name: str, runs: pa.Table) -> Findings:
    findings = Findings(name, runs)
    _analysis(name).judge(findings)
    return findings


def _by_reading(name: str, pool: Pool, references: dict[str, list[Cell]]) -> pd.DataFrame:
    rows = []
    for each in sorted(references, key=lambda each: each == BEST):
        if not pool.has(cells := as_recorded(references[each], pool)):
            continue
        findings = judged(name, pool.labelled(cells, scale="reference", reading=each))
        rows.append({"reading": each})
        for kind, filed in (("numbers", findings.verdicts), ("claims", findings.claims)):
            verdicts = [one.verdict for one in filed]
            rows[-1][f"{kind}_agree"] = str(verdicts.count(AGREES))
            rows[-1][f"{kind}_judged"] = str(len(verdicts) - verdicts.count(NOT_RUN))
    return pd.DataFrame(rows)


def of_recorded_paper(name: str, reading: str, results: Path, figures: Path) -> None:
    """Beside the reading's own results, the count of each reading's verdicts at `reference`."""
    pool, references = Pool.of(recorded_files(name)), reference_cells(name)
    output = Output(name, recorded_table(name, pool, reading, references), results, figures)
    counts = _by_reading(name, pool, references)
    del pool  # a second copy of all runs, which the analysis has no room for
    _analyse_paper(output)
    write_csv(results / "readings.csv", counts)
