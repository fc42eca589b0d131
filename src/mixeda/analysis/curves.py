"""Summaries of many runs, as the data of a figure."""

from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.statistics import rate_interval
from mixeda.support.arrays import Floats


def best_so_far(runs: Any, evaluations: Floats) -> Floats:
    """(runs, evaluations): each run's best cost by then. A run that has ended keeps its last."""
    rows = [
        np.append(np.inf, costs)[np.searchsorted(steps, evaluations, side="right")]
        for steps, costs in zip(runs.trace_evaluations, runs.trace_best, strict=True)
    ]
    return np.array(rows)


def checkpoints(runs: Any, count: int = 60, first: int = 1) -> Floats:
    """Log-spaced evaluations, from where every run has a cost to where the last one ends."""
    first = max([first, *(steps[0] for steps in runs.trace_evaluations if len(steps))])
    return np.unique(np.geomspace(first, runs.evaluations.max(), count).round())


def quartiles(values: Floats) -> dict[str, Floats]:
    """Over the runs, which are the rows."""
    found = np.quantile(values, [0.25, 0.5, 0.75], axis=0, method="nearest")
    return dict(zip(("low", "median", "high"), found, strict=True))


def success_rates(runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """With the exact 95% interval as `low` and `high`."""
    counts = runs.groupby(by, sort=False).success.agg(runs="size", successes="sum").reset_index()
    intervals = [rate_interval(k, n) for k, n in zip(counts.successes, counts.runs, strict=True)]
    low, high = np.array(intervals).T
    return counts.assign(
        success_rate=counts.successes.astype(int) / counts.runs, low=low, high=high
    )
