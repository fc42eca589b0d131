"""A paper's verdicts under each of its readings, from the recorded runs."""

from pathlib import Path

import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import brief_verdicts_of
from mixeda.analysis.verdicts import AGREES, NOT_RUN, by_row
from mixeda.explore.analyses import PaperAnalysis
from mixeda.explore.sources import Source, Subject
from mixeda.grids.papers import paper
from mixeda.grids.recorded import recorded_runs
from mixeda.outputs.writing import write_csv


def by_reading(name: str, known: PaperAnalysis | None = None) -> dict[str, PaperAnalysis]:
    """Return an analysis of a paper's recorded runs under each reading (interpretation), by name.

    If all are recorded at the `full` scale, readings with the same options share one analysis,
    which may be `known`. Otherwise every reading is analysed at the `reference` scale.
    """
    readings, analyses = paper(name).readings, dict[str, PaperAnalysis]()
    for reading, options in readings.items():
        made = ([known] if known else []) + list(analyses.values())
        same = next((each for each in made if readings[each.results.reading] == options), None)
        analyses[reading] = same or PaperAnalysis(
            Results(name, Source(reading).runs(Subject(name)))
        )
    if any(analysis.results.scale != "full" for analysis in analyses.values()):
        for reading in readings:
            runs = recorded_runs(name, reading, ["reference"])
            analyses[reading] = PaperAnalysis(Results(name, runs))
    return analyses


def _counts(analysis: PaperAnalysis) -> dict[str, object]:
    """Count how many published numbers, claims and rows were judged and how many agree.

    The result also has the scale of the runs.
    """
    numbers, counts = brief_verdicts_of(analysis.rows), dict[str, object]()
    for kind, verdicts in (
        ("numbers", numbers.verdict.tolist()),
        ("claims", [claim.verdict for claim in analysis.claims]),
        ("rows", by_row(numbers).verdict.tolist()),
    ):
        counts[f"{kind}_agree"] = verdicts.count(AGREES)
        counts[f"{kind}_judged"] = len(verdicts) - verdicts.count(NOT_RUN)
    return counts | {"scale": analysis.results.scale}


def compare_readings(folder: str, known: PaperAnalysis) -> None:
    """Write two tables of how well a paper replicates under each reading (interpretation).

    readings.csv counts the published numbers, claims and rows that agree, and claims_by_reading.csv
    has the verdict on each claim. Both go into results/`folder`. `known` is an analysis of the
    paper that may be reused.
    """
    counts, claims = [], []
    for reading, analysis in by_reading(known.paper.name, known).items():
        counts.append({"reading": reading} | _counts(analysis))
        claims += [{"reading": reading} | claim._asdict() for claim in analysis.claims]
    write_csv(Path("results", folder, "readings.csv"), pd.DataFrame(counts))
    columns = ["reading", "claim", "verdict", "evidence", "repeats"]
    write_csv(
        Path("results", folder, "claims_by_reading.csv"), pd.DataFrame(claims, columns=columns)
    )
