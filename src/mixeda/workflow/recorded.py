"""A paper's recorded runs, made ready for the rules that draw."""

from pathlib import Path

import pandas as pd
import pyarrow.compute as pc
import pyarrow.parquet as pq

from mixeda.analysis.output import write_csv
from mixeda.analysis.verdicts import AGREES, NOT_RUN
from mixeda.grids.definitions import BEST
from mixeda.grids.recorded import as_recorded, recorded_files, recorded_table, reference_cells
from mixeda.runs.setting import Cell
from mixeda.runs.store import Store
from mixeda.support.files import replacing
from mixeda.workflow.analyses import judged


def _by_reading(name: str, store: Store, references: dict[str, list[Cell]]) -> pd.DataFrame:
    rows: list[dict[str, str]] = []
    for each in sorted(references, key=lambda each: each == BEST):
        if not store.has(cells := as_recorded(references[each], store)):
            continue
        findings = judged(name, store.labelled(cells, scale="reference", reading=each))
        rows.append({"reading": each})
        for kind, filed in (("numbers", findings.verdicts), ("claims", findings.claims)):
            verdicts = [one.verdict for one in filed]
            rows[-1][f"{kind}_agree"] = str(verdicts.count(AGREES))
            rows[-1][f"{kind}_judged"] = str(len(verdicts) - verdicts.count(NOT_RUN))
    return pd.DataFrame(rows)


def lay_out(name: str, reading: str, output: Path, counts: Path) -> None:
    """The reading's runs in their grids, and how many verdicts agree under each reading."""
    store, references = Store.of(recorded_files(name)), reference_cells(name)
    table = recorded_table(name, store, reading, references)
    with replacing(output) as path, pq.ParquetWriter(path, table.schema) as writer:
        for experiment in table["experiment"].unique():  # so that a figure reads only its own
            writer.write_table(table.filter(pc.equal(table["experiment"], experiment)))
    write_csv(counts, _by_reading(name, store, references))
