"""The published rows of Table 3, and the paper's rule for choosing the population size."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mixeda.analysis.phrases import named
from mixeda.analysis.results import Results
from mixeda.analysis.rows import Number, PrintedRow
from mixeda.analysis.sweeps import winning_runs
from mixeda.support.arrays import Floats, Integers

PAPER_RUNS = 100
BUDGETS = {5: 1_000_000, 25: 5_000_000}
CELL = ["algorithm", "problem", "dimension"]
DEFINITIONS = {
    "sphere": "sum x_i^2",
    "parabolic_ridge": "-x_0 + 100 sum_(i>0) x_i^2",
    "griewank": "sum (x_i - 100)^2 / 4000 - prod cos((x_i - 100) / sqrt(i + 1)) + 1",
    "michalewicz": "-sum sin(x_i) sin^20((i + 1) x_i^2 / pi)",
    "rosenbrock": "sum 100 (x_(i+1) - x_i^2)^2 + (1 - x_i)^2",
    "summation_cancellation": "-100 / (1e-5 + sum |x_0 + ... + x_i|)",
}
TITLES = {name: name.replace("_", " ").capitalize() for name in DEFINITIONS}


def at_budget(runs: pd.DataFrame) -> bool:
    """Return whether all these runs had the paper's budget."""
    return bool((runs.budget == runs.dimension.map(BUDGETS)).all())


def best_population(best: Floats, success: Floats, evaluations: Floats) -> Integers:
    """Return the index, along the last axis, of the population size that the paper would choose.

    That is the smallest size that always succeeds. If none does, it is the one with the highest
    success rate, and then the one with the best mean objective value. `evaluations` is not used.
    """
    return np.lexsort((np.where(success < 1, best, 0), -success))[..., 0]


def chosen_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """Return each algorithm's runs on each problem at the chosen population size."""
    return winning_runs(runs, best_population, PAPER_RUNS)


def printed_rows(results: Results, lines: pd.DataFrame) -> Iterator[PrintedRow]:
    """Yield a `PrintedRow` for each published line that we ran, with our runs of it.

    A line is one algorithm on one problem in one dimension, and its success rate is to be judged.
    """
    cells = results.experiment("table3").groupby(CELL)
    for line in lines.itertuples():
        if (line.algorithm, line.problem, line.dimension) not in cells.indices:
            continue  # this scale left it out
        problem = f"{line.problem} l={line.dimension}"
        yield PrintedRow(
            item=f"{line.algorithm} {problem}",
            problem=problem,
            runs=cells.get_group((line.algorithm, line.problem, line.dimension)),
            population=line.population,
            paper_runs=PAPER_RUNS,
            numbers=[Number("success", line.success_rate)],
            rule=best_population,
            is_comparable=at_budget,
            line=line,
        )


def in_sentence(algorithm: str) -> str:
    """Return the name that one of the four algorithms has in a claim."""
    return "the EDA without scaling" if algorithm == "normal" else named(algorithm)
