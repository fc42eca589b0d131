"""Choosing a population size by a paper's rule, and measuring how much of that choice is chance."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from mixeda.analysis.resampling import resampled_means
from mixeda.support.arrays import Floats, Integers

# A rule gets the mean objective value, success rate and evaluations of ascending population sizes,
# along the last axis. It returns the index of the size that the paper would choose.
Rule = Callable[[Floats, Floats, Floats], Integers]
_COLUMNS = ["best", "success", "evaluations"]


class Winners(NamedTuple):
    """The chosen population size and its mean objective value, in each resampling of a sweep."""

    population: Integers
    best: Floats


@dataclass(frozen=True)
class Sweep:
    """The runs of one algorithm on one problem at several population sizes, and the rule."""

    runs: pd.DataFrame
    rule: Rule

    @cached_property
    def winner(self) -> int:
        """The population size that the rule chooses."""
        means = (
            self.runs.reindex(columns=_COLUMNS).astype(float).groupby(self.runs.population).mean()
        )
        return int(means.index.to_numpy()[self.rule(*means.to_numpy().T)])

    @cached_property
    def winning_runs(self) -> pd.DataFrame:
        """The runs at the chosen population size."""
        return self.runs[self.runs.population == self.winner]

    def winning_values(self, column: str) -> Floats:
        """Return one column of the runs at the chosen population size."""
        return np.asarray(self.winning_runs[column], float)

    @cached_property
    def resampled(self) -> Winners:
        """The chosen population size and its mean objective value in 2,000 bootstrap replicates.

        In each replicate the runs of every size are resampled, and the rule chooses again.
        """
        runs = self.runs[["population", "run", "run_id", *_COLUMNS]].sort_values(
            ["population", "run"]
        )
        sizes, starts = np.unique(runs.population, return_index=True)
        ids, values = runs.run_id.tolist(), runs[_COLUMNS].to_numpy(float).T
        cells = map(slice, starts, [*starts[1:], None])
        means = np.stack([resampled_means(min(ids[c]), values[:, c]) for c in cells], axis=-1)
        chosen = self.rule(*means)
        return Winners(population=sizes[chosen], best=means[0][np.arange(len(chosen)), chosen])


def winning_runs(runs: pd.DataFrame, rule: Rule, paper_runs: int) -> pd.DataFrame:
    """Return the runs at the population size that `rule` picks for each algorithm and problem.

    Where several sizes were run, only the first `paper_runs` runs are used and returned. Where one
    size was run, all its runs are returned.
    """
    rows = runs.groupby([key for key in ("problem", "dimension", "algorithm") if key in runs])
    return pd.concat(
        sweep.winning_runs if (sweep := sweep_of(row, rule, paper_runs)) else row for _, row in rows
    )


def sweep_of(row: pd.DataFrame, rule: Rule, paper_runs: int) -> Sweep | None:
    """Return a sweep of the first `paper_runs` runs at each population size in `row`.

    Return None if only one population size was run.
    """
    if row.population.nunique() < 2:
        return None
    return Sweep(row[row.run < paper_runs] if "run" in row else row, rule)


def at_printed_populations(runs: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    """Return the runs of each row of the table `printed` at its published population size.

    A row without runs is left out, and one that was not run at that size gives all its runs. Unlike
    the winner of a sweep, the published size was not chosen by lucky runs of ours.
    """
    cells = runs.drop_duplicates("run_id").groupby(["algorithm", "problem", "dimension"])
    return pd.concat(
        at_population(cells.get_group((row.algorithm, row.problem, row.dimension)), row.population)
        for row in printed.itertuples()
        if (row.algorithm, row.problem, row.dimension) in cells.indices
    )


def at_population(row: pd.DataFrame, population: int) -> pd.DataFrame:
    """Return a row's runs at a population size, or all of them if that size was not run."""
    own = row[row.population == population]
    return own.sort_values("run") if len(own) else row
