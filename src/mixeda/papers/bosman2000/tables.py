"""The tables of Figures 19 to 21: an algorithm a row."""

from typing import Any

import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow
from mixeda.outputs.tables import Pair, Table

MEASURES = "n", "C", "evals", "RT"
NOTE = (
    "The best population, and at the printed one the mean best cost, the mean evaluations and the"
    " run time relative to a million random evaluations, which is not judged."
)
_FACTORIZATIONS = {"conditional": "(π, ω)", "unconditional": "\N{GREEK SMALL LETTER NU}"}


def measured(results: Results, rows: list[JudgedRow]) -> tuple[pd.DataFrame, list[list[Pair]]]:
    """For both papers: the numbers, and the cells under `MEASURES`."""
    unit = results.experiment("random_evaluations").groupby("problem").cpu_seconds.median()
    records, cells = list[dict[str, Any]](), []
    for row in rows:
        line, best, evaluations = row.line, row.verdict("best"), row.verdict("evaluations")
        population = row.sweep.winner if row.sweep else int(row.runs.population.iloc[0])
        is_borrowed = not row.sweep and bool(row.runs.borrowed.iloc[0])
        swept = row.verdict("population").verdict if row.sweep else ""
        time = row.runs.cpu_seconds.mean() / unit[line.problem]
        records.append(
            {
                "variant": line.algorithm,
                "printed_population": line.population,
                "population": population,
                "borrowed": is_borrowed,
                "printed_best": line.mean_best,
                "best": best.ours,
                "best_verdict": best.verdict,
                "printed_evaluations": line.mean_evaluations,
                "evaluations": evaluations.ours,
                "evaluations_verdict": evaluations.verdict,
                "printed_time": line.relative_time,
                "time": time,
            }
            | ({"population_verdict": swept} if swept else {})
        )
        cells.append(
            [
                Pair(population, line.population, "{}", swept, is_borrowed),
                Pair(best.ours, line.mean_best, "{:.6f}", best.verdict),
                Pair(evaluations.ours, line.mean_evaluations, "{:.0f}", evaluations.verdict),
                Pair(time, line.relative_time, "{:.2f}"),
            ]
        )
    return pd.DataFrame(records), cells


def names_of(algorithm: str) -> list[str]:
    """The paper's clustering, distance, factorization, metric and pdf."""
    (method, *settings), (model, detail) = (part.split() for part in algorithm.split(", "))
    clustering = ["—", "—"]
    if method == "kmeans":
        clustering = [f"k-means {settings[0]}", "Euclidean"]
    elif method == "leader":
        clustering = [f"Leader {settings[0]}", settings[1].capitalize()]
    if model == "mixture":
        return [*clustering, "univ.", "—", f"mix {detail}"]
    return [*clustering, _FACTORIZATIONS[model], detail.upper(), "normal"]


def title_of(rows: list[JudgedRow]) -> str:
    line = rows[0].line
    number = line.table.removeprefix("table")
    return f"Results on {line.problem.capitalize()}'s function, the paper's Figure {number}."


def algorithms_table(results: Results, rows: list[JudgedRow]) -> Table:
    data, cells = measured(results, rows)
    runs = results.experiment("tables")
    signs = ", and ".join(f"{sign} is {kind}" for kind, sign in _FACTORIZATIONS.items())
    return Table(
        data,
        f"{title_of(rows)} {NOTE} {signs}.",
        runs[runs.problem == rows[0].line.problem],
        ["Clustering", "Distance", "f", "Metric", "pdf", *MEASURES],
        [[*names_of(name), *numbers] for name, numbers in zip(data.variant, cells, strict=True)],
        is_printed=True,
    )
