"""A paper's verdicts under each of its readings, from the recorded runs."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import verdicts_of
from mixeda.analysis.verdicts import AGREES, NOT_RUN, by_row
from mixeda.explore.analyses import PaperAnalysis
from mixeda.grids.recorded import as_recorded, recorded_files, reference_cells
from mixeda.outputs.writing import write_csv
from mixeda.runs.store import Store


def by_reading(name: str) -> Iterator[PaperAnalysis]:
    """At the `reference` scale; the paper as printed first."""
    store, references = Store.of(recorded_files(name)), reference_cells(name)
    for reading in sorted(references, key=lambda reading: (reading != "text", reading)):
        if store.has(cells := as_recorded(references[reading], store)):
            runs = store.labelled(cells, scale="reference", reading=reading)
            yield PaperAnalysis(Results(name, runs))


def _counts(analysis: PaperAnalysis) -> dict[str, str]:
    numbers, counts = verdicts_of(analysis.rows), {"reading": analysis.results.reading}
    for kind, verdicts in (
        ("numbers", numbers.verdict.tolist()),
        ("claims", [claim.verdict for claim in analysis.claims]),
        ("rows", by_row(numbers).verdict.tolist()),
    ):
        counts[f"{kind}_agree"] = str(verdicts.count(AGREES))
        counts[f"{kind}_judged"] = str(len(verdicts) - verdicts.count(NOT_RUN))
    return counts


def compare_readings(folder: str) -> None:
    name, counts, claims = Path(folder).name, [], []
    for analysis in by_reading(name):
        counts.append(_counts(analysis))
        claims += [{"reading": analysis.results.reading} | c._asdict() for c in analysis.claims]
    write_csv(Path("results", folder, "readings.csv"), pd.DataFrame(counts))
    columns = ["reading", "claim", "verdict", "evidence", "repeats"]
    write_csv(
        Path("results", folder, "claims_by_reading.csv"), pd.DataFrame(claims, columns=columns)
    )
