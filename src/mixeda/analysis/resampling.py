"""Comparisons for claims. Each is true or false at the 5% level, two-sided, or else None."""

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
    """(columns, REPLICATES) means of a cell's (columns, runs) values. Its least id seeds them."""
    rng = np.random.default_rng(zlib.crc32(first_id.encode()))
    drawn = rng.integers(values.shape[1], size=(REPLICATES, values.shape[1]))
    means: Floats = values.take(drawn, axis=1).mean(axis=2)  # `[:, drawn]` is far slower
    return means


def cell_means(cell: pd.DataFrame, columns: list[str]) -> Floats:
    """(columns, REPLICATES), of one cell."""
    return np.array([replicates(cell, column) for column in columns])


@lru_cache(maxsize=2048)  # many claims rest on the same cells
def _of_one_cell(first_id: str, data: bytes) -> Floats:
    return np.asarray(resampled_means(first_id, np.frombuffer(data)[None])[0])


def replicates(runs: pd.DataFrame, column: str) -> Floats:
    """The mean over the cells of their means, with each cell's runs resampled."""
    ordered = runs[list({*CELL, "run", "run_id", column})].sort_values("run", kind="stable")
    ids, values = ordered.run_id.to_numpy(), ordered[column].to_numpy(float)
    places = ordered.groupby(CELL, dropna=False).indices.values()
    cells = [_of_one_cell(ids[own].min(), values[own].tobytes()) for own in places]
    return np.mean(cells, axis=0) if cells else np.full(REPLICATES, np.nan)


def less(first: ArrayLike, second: ArrayLike) -> Outcome:
    """Whether the first is less, given replicates of each or a plain number."""
    difference = np.asarray(first, float) - np.asarray(second, float)
    if (difference < 0).mean() >= 1 - LEVEL / 2:
        return True
    return False if (difference > 0).mean() >= 1 - LEVEL / 2 else None


def lower(first: pd.DataFrame, second: pd.DataFrame, column: str) -> Outcome:
    return less(replicates(first, column), replicates(second, column))


def rarer(first: pd.Series, second: pd.Series) -> Outcome:
    """Whether the first runs succeed less often, by Fisher's exact test."""
    counts = [[int(side.sum()), len(side) - int(side.sum())] for side in (first, second)]
    return bool(first.mean() < second.mean()) if fishers_p(counts) < LEVEL else None


def all_of(outcomes: Iterable[object]) -> Outcome:
    listed = list(outcomes)
    if any(outcome is not None and not outcome for outcome in listed):
        return False
    return None if not listed or any(outcome is None for outcome in listed) else True
