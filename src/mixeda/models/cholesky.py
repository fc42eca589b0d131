"""Cholesky factors that survive singular covariances, and distances under them."""

import numpy as np

from mixeda.support.arrays import Floats
from mixeda.support.compiled import kernel

# A variable whose variance, given others, falls below this share of its own is determined by
# them. The guard is relative, so it never limits the precision of a search.
DETERMINED = 1e-14


@kernel
def cholesky(covariance: Floats) -> tuple[Floats, bool]:
    """The lower factor, and whether it is regular. A determined variable's column is zero."""
    dimension = len(covariance)
    factor = np.zeros((dimension, dimension))
    regular = True
    for i in range(dimension):
        for j in range(i + 1):
            rest = covariance[i, j]
            for k in range(j):
                rest -= factor[i, k] * factor[j, k]
            if j < i:
                factor[i, j] = rest / factor[j, j] if factor[j, j] > 0 else 0.0
            elif rest > DETERMINED * covariance[i, i]:
                factor[i, i] = np.sqrt(rest)
            else:
                regular = False
    return factor, regular


@kernel
def squared_mahalanobis(columns: Floats, factor: Floats) -> Floats:
    """|L^-1 x|^2 for centred (d, n) columns, which it overwrites."""
    dimension, size = columns.shape
    squared = np.zeros(size)
    for i in range(dimension):
        row = columns[i]
        for j in range(i):
            weight, earlier = factor[i, j], columns[j]
            for k in range(size):
                row[k] -= weight * earlier[k]
        inverse = 1 / factor[i, i] if factor[i, i] > 0 else 0.0
        for k in range(size):
            row[k] *= inverse
            squared[k] += row[k] ** 2
    return squared
