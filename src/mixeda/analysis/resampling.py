"""Significance tests for claims. Each is two-sided at the 5% level, and None if it cannot tell."""

import zlib
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mixeda.analysis.statistics import fishers_p
from mixeda.support.arrays import Floats

CELL = ["experiment", "algorithm", "problem", "dimension", "population"]
REPLICATES = 2000
LEVEL = 0.05
Outcome = bool | None


def resampled_means(first_id: str, values: Floats) -> Floats:
    """Return bootstrap means, of shape (columns, REPLICATES), of values of shape (columns, runs).

    The random numbers are seeded from `first_id`, the configuration's lowest run id, so the result
    does not depend on what else is analysed.
    """
    rng = np.random.default_rng(zlib.crc32(first_id.encode()))
    drawn = rng.integers(values.shape[1], size=(REPLICATES, values.shape[1]))
    # NumPy sums quickest when the replicates lie next to each other.
    means: Floats = values.take(drawn.T, axis=1).mean(axis=1)
    return means


@lru_cache(maxsize=2048)  # many claims rest on the same configurations
def _of_one_cell(first_id: str, data: bytes) -> Floats:
    """Return cached bootstrap means of one configuration's values, given as bytes of floats."""
    return np.asarray(resampled_means(first_id, np.frombuffer(data)[None])[0])


def replicates(runs: pd.DataFrame, column: str) -> Floats:
    """Return 2,000 bootstrap replicates of a column's mean, averaged over the configurations.

    Each configuration is resampled separately and has the same weight. Without runs, all the
    replicates are NaN.
    """
    ordered = runs[list({*CELL, "run", "run_id", column})].sort_values("run", kind="stable")
    ids, values = ordered.run_id.to_numpy(), ordered[column].to_numpy(float)
    places = ordered.groupby(CELL, dropna=False).indices.values()
    cells = [_of_one_cell(ids[own].min(), values[own].tobytes()) for own in places]
    return np.mean(cells, axis=0) if cells else np.full(REPLICATES, np.nan)


def less(first: ArrayLike, second: ArrayLike) -> Outcome:
    """Return whether the first is less than the second, or None if the test cannot tell.

    Each is an array of bootstrap replicates or a plain number. True or False needs 97.5% of the
    differences on that side of zero.
    """
    difference = np.asarray(first, float) - np.asarray(second, float)
    if (difference < 0).mean() >= 1 - LEVEL / 2:
        return True
    return False if (difference > 0).mean() >= 1 - LEVEL / 2 else None


def lower(first: pd.DataFrame, second: pd.DataFrame, column: str) -> Outcome:
    """Return whether the first runs have the lower mean in a column.

    Return None if the difference is not significant either way.
    """
    return less(replicates(first, column), replicates(second, column))


def rarer(first: pd.Series, second: pd.Series) -> Outcome:
    """Return whether the first runs succeed less often, or None if Fisher's test cannot tell."""
    counts = [[int(side.sum()), len(side) - int(side.sum())] for side in (first, second)]
    return bool(first.mean() < second.mean()) if fishers_p(counts) < LEVEL else None


def all_of(outcomes: Iterable[object]) -> Outcome:
    """Return False if any outcome is false, None if any is None or there are none, or else True."""
    listed = list(outcomes)
    if any(outcome is not None and not outcome for outcome in listed):
        return False
    return None if not listed or any(outcome is None for outcome in listed) else True
