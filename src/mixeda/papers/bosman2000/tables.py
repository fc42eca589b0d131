"""The tables of both Mixed IDEAs papers: a variant a row."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixeda.analysis.output import Findings
from mixeda.analysis.sweeps import at_population, sweep_of, winning_runs
from mixeda.analysis.verdicts import Comparison, Judge, Source, always
from mixeda.support.arrays import Floats, Integers

PAPER_RUNS = 10
DECIMALS = 6
SHORTEST_BUDGET = 2_500_000
FORMATS = {
    **dict.fromkeys(("printed_best", "best"), ".6f"),
    **dict.fromkeys(("printed_evaluations", "evaluations"), ",.0f"),
    **dict.fromkeys(("printed_time", "time"), ".2f"),
}
NOTE = (
    "Mean best cost, mean evaluations and run time relative to a million random evaluations, all"
    " at the printed population, in the printed order. A printed row is the best of 20 or 200"
    " populations, so it is biased low against a rerun at that one population."
)


def at_budget(runs: pd.DataFrame) -> bool:
    return bool((runs.budget >= SHORTEST_BUDGET).all())


def best_population(
    best: Floats, success: Floats, evaluations: Floats, decimals: int = DECIMALS
) -> Integers:
    """The best mean cost at the printed precision, then the fastest.

    Evaluations stand in for the paper's run time, so that the choice is the same on any machine.
    """
    return np.lexsort((evaluations, best.round(decimals)))[..., 0]


def chosen_runs(runs: pd.DataFrame) -> pd.DataFrame:
    return winning_runs(runs, best_population, PAPER_RUNS)


def variants(chosen: pd.DataFrame) -> pd.DataFrame:
    """Means by problem and variant, and whether it solves the problem."""
    columns = ["best", "evaluations", "success", "mean_clusters"]
    means = chosen.groupby(["problem", "algorithm"])[columns].mean()
    return means.assign(solved=[always(rate, PAPER_RUNS) for rate in means.success])


class Row(NamedTuple):
    printed: Any
    runs: pd.DataFrame  # at the printed population
    numbers: list[Comparison]  # of the cost, the evaluations and, after a sweep, the population


def comparisons(runs: pd.DataFrame, printed: pd.DataFrame) -> Iterator[Row]:
    cells = runs.drop_duplicates("run_id").groupby(["problem", "algorithm"])
    for row in printed.itertuples():
        all_runs = cells.get_group((row.problem, row.algorithm))
        own = at_population(all_runs, row.population)
        sweep = sweep_of(all_runs, best_population, PAPER_RUNS)
        names = Judge(f"{row.problem}: {row.algorithm}", PAPER_RUNS, at_budget(own)), row.problem
        costs, counts = own.best.to_numpy(), own.evaluations.to_numpy()
        numbers = [
            Comparison(*names, "best", row.mean_best, costs, DECIMALS, own.optimum.iloc[0], sweep),
            Comparison(*names, "evaluations", row.mean_evaluations, counts),
        ]
        if sweep:
            numbers.append(Comparison(*names, "population", row.population, costs, sweep=sweep))
        columns = ("best", "evaluations", "best")
        sources = (Source.of(column, row.population, all_runs) for column in columns)
        yield Row(row, own, [replace(n, source=s) for n, s in zip(numbers, sources, strict=False)])


def compare(output: Findings, runs: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    """The printed rows of one problem beside ours. Files their verdicts."""
    unit = output.experiment("random_evaluations").groupby("problem").cpu_seconds.median()
    rows = []
    for row, own, numbers in comparisons(runs, printed):
        best, evaluations, *swept = map(output.compare, numbers)
        rows.append(
            {
                "variant": row.algorithm,
                "printed_population": row.population,
                "population": int(swept[0].ours if swept else own.population.iloc[0]),
                "borrowed": not swept and bool(own.borrowed.iloc[0]),
                "printed_best": row.mean_best,
                "best": best.ours,
                "best_verdict": best.verdict,
                "printed_evaluations": row.mean_evaluations,
                "evaluations": evaluations.ours,
                "evaluations_verdict": evaluations.verdict,
                "printed_time": row.relative_time,
                "time": own.cpu_seconds.mean() / unit[row.problem],
            }
            | ({"population_verdict": swept[0].verdict} if swept else {})
        )
    return pd.DataFrame(rows)
