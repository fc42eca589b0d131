"""Summaries of many runs, as the data of a figure."""

from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.statistics import rate_interval
from mixeda.support.arrays import Floats


def best_so_far(runs: Any, evaluations: Floats) -> Floats:
    """Return each run's best value after so many evaluations, with shape (runs, evaluations).

    The value is infinite before a run's first record. A run that has ended keeps its last value.
    """
    rows = [
        np.append(np.inf, costs)[np.searchsorted(steps, evaluations, side="right")]
        for steps, costs in zip(runs.trace_evaluations, runs.trace_best, strict=True)
    ]
    return np.array(rows)


def checkpoints(runs: Any, count: int = 60, first: int = 1) -> Floats:
    """Return up to `count` distinct, log-spaced evaluation counts at which to plot the runs.

    They start where every run has recorded a value, but not before `first`, and end with the
    longest run.
    """
    first = max([first, *(steps[0] for steps in runs.trace_evaluations if len(steps))])
    return np.unique(np.geomspace(first, runs.evaluations.max(), count).round())


def quartiles(values: Floats) -> dict[str, Floats]:
    """Return the quartiles of each column as `low`, `median` and `high`. The rows are runs."""
    found = np.quantile(values, [0.25, 0.5, 0.75], axis=0, method="nearest")
    return dict(zip(("low", "median", "high"), found, strict=True))


def success_rates(runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Return each group's success rate, with its exact 95% interval as `low` and `high`."""
    counts = runs.groupby(by, sort=False).success.agg(runs="size", successes="sum").reset_index()
    intervals = [rate_interval(k, n) for k, n in zip(counts.successes, counts.runs, strict=True)]
    low, high = np.array(intervals).T
    return counts.assign(
        success_rate=counts.successes.astype(int) / counts.runs, low=low, high=high
    )
