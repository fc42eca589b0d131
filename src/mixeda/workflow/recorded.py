"""A paper's recorded runs, made ready for the rules that draw."""

from pathlib import Path

import pandas as pd
import pyarrow.compute as pc
import pyarrow.parquet as pq

from mixeda.analysis.findings import Findings
from mixeda.analysis.output import write_csv
from mixeda.analysis.verdicts import AGREES, NOT_RUN, Verdict, by_row
from mixeda.grids.recorded import as_recorded, recorded_files, recorded_table, reference_cells
from mixeda.runs.setting import Cell
from mixeda.runs.store import Store
from mixeda.support.files import replacing
from mixeda.workflow.analyses import judged


def _counts(findings: Findings) -> dict[str, str]:
    numbers = pd.DataFrame(findings.verdicts, columns=Verdict._fields)
    counts = {}
    for kind, verdicts in (
        ("numbers", numbers.verdict.tolist()),
        ("claims", [claim.verdict for claim in findings.claims]),
        ("rows", by_row(numbers).verdict.tolist()),
    ):
        counts[f"{kind}_agree"] = str(verdicts.count(AGREES))
        counts[f"{kind}_judged"] = str(len(verdicts) - verdicts.count(NOT_RUN))
    return counts


def _write_readings(name: str, store: Store, references: dict[str, list[Cell]], path: Path) -> None:
    counts, claims = [], []
    for each in sorted(references, key=lambda each: (each != "text", each)):
        if store.has(cells := as_recorded(references[each], store)):
            findings = judged(name, store.labelled(cells, scale="reference", reading=each))
            counts.append({"reading": each} | _counts(findings))
            claims += [{"reading": each} | claim._asdict() for claim in findings.claims]
    write_csv(path, pd.DataFrame(counts))
    columns = ["reading", "claim", "verdict", "evidence", "repeats"]
    write_csv(path.with_name("claims_by_reading.csv"), pd.DataFrame(claims, columns=columns))


def lay_out(name: str, reading: str, output: Path, counts: Path) -> None:
    """The reading's runs in their grids, and the verdicts under each reading."""
    store, references = Store.of(recorded_files(name)), reference_cells(name)
    table = recorded_table(name, store, reading, references)
    with replacing(output) as path, pq.ParquetWriter(path, table.schema) as writer:
        for experiment in table["experiment"].unique():  # so that a figure reads only its own
            writer.write_table(table.filter(pc.equal(table["experiment"], experiment)))
    _write_readings(name, store, references, counts)
