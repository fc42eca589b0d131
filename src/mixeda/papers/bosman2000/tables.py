"""The tables in Figures 19 to 21, which have one row for each algorithm."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow, shown_runs
from mixeda.outputs.tables import Cell, Formula, Layout, Pair, Table
from mixeda.papers.bosman2000.rows import DECIMALS

MEASURES = Formula("C", r"$\overline{C}$"), "evals", "RT"
_NOTE = (
    "Each row has the population size with the best mean objective value C, and its mean"
    " evaluations and run time RT. The unit of RT is the time of a million random evaluations."
)
_NOTE_WITHOUT_SWEEP = (
    "Each row has the population size, the mean objective value C, the mean evaluations and the"
    " run time RT, whose unit is the time of a million random evaluations."
)
_AT_PRINTED = "evals at publ. n"
_NOTE_AT_PRINTED = "The last column judges the evaluations at the published size, on {runs} runs."
_DISTANCES = {  # LaTeX has short names, so that a row's labels leave room for its numbers
    "euclidean": Formula("Euclidean", "Eucl.", points=20),
    "mahalanobis": Formula("Mahalanobis", "Mahal.", points=26),
}
_FACTORIZATIONS = {
    "conditional": Formula("(π, ω)", r"$(\pi, \omega)$", points=22),
    "unconditional": Formula("\N{GREEK SMALL LETTER NU}", r"$\nu$"),
}


def _numbers(row: JudgedRow, unit_seconds: float) -> dict[str, Any]:
    """Return the CSV record of one algorithm: our means, the published ones and the verdicts.

    Our run time is divided by `unit_seconds`, the time of a million random evaluations.
    """
    line = row.line
    return {
        "variant": line.algorithm,
        **row.means(),
        "time": row.runs.cpu_seconds.mean() / unit_seconds,
        "printed_population": line.population,
        "printed_best": line.mean_best,
        "printed_evaluations": line.mean_evaluations,
        "printed_time": line.relative_time,
        "population_verdict": row.population_verdict,
        "best_verdict": row.outcome("best"),
        "evaluations_verdict": row.outcome("evaluations"),
    }


def _cells(row: Any, is_swept: bool) -> list[Pair]:
    """Return the cells for the population size, objective value, evaluations and run time.

    Each pairs our value with the published one, from the CSV record `row`. The run time has no
    verdict, and nor have the evaluations if `is_swept`, since the population sizes may then differ.
    """
    evaluations_verdict = "" if is_swept else row.evaluations_verdict
    return [
        Pair(row.population, row.printed_population, "{}", row.population_verdict, row.borrowed),
        Pair(row.best, row.printed_best, "{:.6f}", row.best_verdict),
        Pair(row.evaluations, row.printed_evaluations, "{:.0f}", evaluations_verdict),
        Pair(row.time, row.printed_time, "{:.2f}"),
    ]


def results_table(
    results: Results,
    rows: list[JudgedRow],
    header: Sequence[str],
    labels: Sequence[Sequence[str]],
    note: str = "",
) -> Table:
    """Return a table of our results and the published ones, for some algorithms on one function.

    Each row has the population size, objective value, evaluations and relative run time. A second
    layout adds the evaluations at the published size. `header` has the headings up to that of the
    population size, `labels` has each row's first cells, and `note` is added to the table's note.
    """
    problem, is_swept = rows[0].line.problem, any(row.sweep for row in rows)
    random = results.experiment("random_evaluations")
    seconds = random.cpu_seconds[random.problem == problem]
    unit = seconds.median() if len(seconds) else np.nan
    data = pd.DataFrame([_numbers(row, unit) for row in rows])
    cells: list[list[Cell]] = []
    with_verdicts: list[list[Cell]] = []
    for label, line in zip(labels, data.itertuples(), strict=True):
        cells.append([*label, *_cells(line, is_swept)])
        at_printed = Pair(line.evaluations_at_printed, None, "{:.0f}", line.evaluations_verdict)
        with_verdicts.append([*cells[-1], at_printed])
    if any(round(row.runs.best.mean() - row.runs.optimum.iloc[0], DECIMALS) < 0 for row in rows):
        note += " A value below the optimum comes from a run that left the initial range."
    return Table(
        data=data,
        caption=f"Results on {problem.capitalize()}'s function.",
        note=f"{_NOTE if is_swept else _NOTE_WITHOUT_SWEEP} {note.strip()}".rstrip(),
        runs=shown_runs(rows),
        header=[*header, *MEASURES],
        rows=cells,
        is_printed=True,
        title=f"Figure {rows[0].line.table.removeprefix('table')}",
        beside=Layout(
            header=[*header, *MEASURES, _AT_PRINTED],
            rows=with_verdicts,
            note=_NOTE_AT_PRINTED.format(runs=min(len(row.printed_runs) for row in rows)),
        ),
    )


def names_of(algorithm: str) -> list[str]:
    """Return an algorithm's clustering, distance, factorization, metric and pdf, as published."""
    (method, *settings), (model, detail) = (part.split() for part in algorithm.split(", "))
    clustering = ["—", "—"]
    if method == "kmeans":
        clustering = [f"k-means {settings[0]}", _DISTANCES["euclidean"]]
    elif method == "leader":
        clustering = [f"Leader {settings[0]}", _DISTANCES[settings[1]]]
    if model == "mixture":
        return [*clustering, "univ.", "—", f"mix {detail}"]
    return [*clustering, _FACTORIZATIONS[model], detail.upper(), "normal"]


def algorithms_table(results: Results, rows: list[JudgedRow]) -> Table:
    """Return the table of every algorithm's published results and ours on one function.

    Each row is labelled with its clustering, distance, factorization, metric and kind of density.
    """
    header = "Clustering", "Distance", Formula("f", "$f$"), "Metric", "pdf", Formula("n", "$n$")
    signs = ", ".join(f"{kind} {sign}" for kind, sign in _FACTORIZATIONS.items())
    note = f"The factorization f is {signs} or univariate."
    return results_table(results, rows, header, [names_of(r.line.algorithm) for r in rows], note)
