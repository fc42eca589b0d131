"""The published rows of both papers of Bosman and Thierens, and their rule for a sweep."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import Number, PrintedRow
from mixeda.analysis.sweeps import winning_runs
from mixeda.analysis.verdicts import always
from mixeda.support.arrays import Floats, Integers

PAPER_RUNS = 10
DECIMALS = 6
SHORTEST_BUDGET = 2_500_000


def at_budget(runs: pd.DataFrame) -> bool:
    """Return whether every run had a budget of at least the papers' 2,500,000 evaluations."""
    return bool((runs.budget >= SHORTEST_BUDGET).all())


def best_population(
    best: Floats, success: Floats, evaluations: Floats, decimals: int = DECIMALS
) -> Integers:
    """Return the index of the population size with the best mean objective value.

    Values are compared at the published precision, and the fewest evaluations break a tie.
    Evaluations stand in for the paper's run time, so that the choice is the same on any machine.
    """
    rounded = best.round(decimals)
    is_tied = rounded == np.nanmin(rounded, axis=-1, keepdims=True)
    return np.asarray(np.where(is_tied, evaluations, np.inf).argmin(axis=-1))


def chosen_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """Return each algorithm's runs on each problem at its best-performing population size."""
    return winning_runs(runs, best_population, PAPER_RUNS)


def by_algorithm(chosen: pd.DataFrame) -> pd.DataFrame:
    """Return the mean objective value, evaluations, success and clusters by problem and algorithm.

    The added column `solved` says whether at least 90% of the runs succeed.
    """
    columns = ["best", "evaluations", "success", "mean_clusters"]
    means = chosen.groupby(["problem", "algorithm"])[columns].mean()
    return means.assign(solved=[always(rate, PAPER_RUNS) for rate in means.success])


def printed_rows(results: Results, lines: pd.DataFrame) -> Iterator[PrintedRow]:
    """Yield a `PrintedRow` for each published line that we ran, with our runs of it.

    The numbers to judge are the mean objective value and the mean evaluations.
    """
    runs = pd.concat(map(results.experiment, ("tables", "printed")))
    runs = runs[runs.problem.isin(lines.problem)].drop_duplicates("run_id")
    cells = runs.groupby(["problem", "algorithm"])
    for line in lines.itertuples():
        if (line.problem, line.algorithm) not in cells.indices:  # this scale left it out
            continue
        yield PrintedRow(
            item=f"{line.problem}: {line.algorithm}",
            problem=line.problem,
            runs=cells.get_group((line.problem, line.algorithm)),
            population=line.population,
            paper_runs=PAPER_RUNS,
            numbers=[
                Number("best", line.mean_best, decimals=DECIMALS),
                Number("evaluations", line.mean_evaluations),
            ],
            rule=best_population,
            is_comparable=at_budget,
            line=line,
        )
