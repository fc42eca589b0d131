"""Choosing a population by a paper's rule, and how far that choice is chance."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mixeda.analysis.resampling import resampled_means
from mixeda.support.arrays import Floats, Integers

# Gets the mean best, success and evaluations of ascending populations, along the last axis.
Rule = Callable[[Floats, Floats, Floats], Integers]
_COLUMNS = ["best", "success", "evaluations"]


@dataclass(frozen=True)
class Sweep:
    """One algorithm on one problem, at several populations."""

    runs: pd.DataFrame
    rule: Rule

    @cached_property
    def winner(self) -> int:
        means = (
            self.runs.reindex(columns=_COLUMNS).astype(float).groupby(self.runs.population).mean()
        )
        return int(means.index.to_numpy()[self.rule(*means.to_numpy().T)])

    @cached_property
    def winning_runs(self) -> pd.DataFrame:
        return self.runs[self.runs.population == self.winner]

    @cached_property
    def winning_costs(self) -> Floats:
        return np.asarray(self.winning_runs.best, float)

    @cached_property
    def winners(self) -> Integers:
        """Resample the runs of each population, and choose again."""
        runs = self.runs[["population", "run", "run_id", *_COLUMNS]].sort_values(
            ["population", "run"]
        )
        sizes, starts = np.unique(runs.population, return_index=True)
        ids, values = runs.run_id.tolist(), runs[_COLUMNS].to_numpy(float).T
        cells = map(slice, starts, [*starts[1:], None])
        means = np.stack([resampled_means(min(ids[c]), values[:, c]) for c in cells], axis=-1)
        return np.asarray(sizes[self.rule(*means)])


def winning_runs(runs: pd.DataFrame, rule: Rule, paper_runs: int) -> pd.DataFrame:
    """The runs of each algorithm's chosen population on each problem."""
    rows = runs.groupby([key for key in ("problem", "dimension", "algorithm") if key in runs])
    return pd.concat(
        sweep.winning_runs if (sweep := sweep_of(row, rule, paper_runs)) else row for _, row in rows
    )


def sweep_of(row: pd.DataFrame, rule: Rule, paper_runs: int) -> Sweep | None:
    """With no more runs a population than the paper had. None if there is one population."""
    if row.population.nunique() < 2:
        return None
    return Sweep(row[row.run < paper_runs] if "run" in row else row, rule)


def at_printed_populations(runs: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    """The runs of each printed row. No sweep of ours chose them, so none is there by luck."""
    cells = runs.drop_duplicates("run_id").groupby(["algorithm", "problem", "dimension"])
    return pd.concat(
        at_population(cells.get_group((row.algorithm, row.problem, row.dimension)), row.population)
        for row in printed.itertuples()
    )


def at_population(row: pd.DataFrame, population: int) -> pd.DataFrame:
    """The runs at the printed population, or all where the scale has another one."""
    own = row[row.population == population]
    return own.sort_values("run") if len(own) else row
