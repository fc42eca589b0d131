"""Cholesky factors that survive singular covariances, and distances under them."""

import numpy as np

from mixeda.support.arrays import Floats
from mixeda.support.compiled import inlined, kernel

# A variable whose variance, given others, falls below this share of its own is determined by
# them. The guard is relative, so it never limits the precision of a search.
DETERMINED = 1e-14


@inlined
def factorize(matrix: Floats, size: int) -> bool:
    """Overwrite the lower triangle of the leading `size` rows with its Cholesky factor.

    Return whether that block is regular. A variable that the earlier ones determine gets a column
    of zeros.
    """
    regular = True
    for i in range(size):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            if j < i:
                matrix[i, j] = rest / matrix[j, j] if matrix[j, j] > 0 else 0.0
            elif rest > DETERMINED * matrix[i, i]:
                matrix[i, i] = np.sqrt(rest)
            else:
                matrix[i, i], regular = 0.0, False
    return regular


@kernel
def cholesky(covariance: Floats) -> tuple[Floats, bool]:
    """Return the lower Cholesky factor of a covariance matrix, and whether the matrix is regular.

    A variable that the earlier ones determine gets a column of zeros.
    """
    factor = np.zeros(covariance.shape)
    for i in range(len(factor)):
        for j in range(i + 1):
            factor[i, j] = covariance[i, j]
    return factor, factorize(factor, len(factor))


@kernel
def correlate(factor: Floats, columns: Floats) -> None:
    """Overwrite each column z of the (d, n) `columns` with L z, where L is the lower `factor`.

    It works from the last row up, so that no row is overwritten before it has been read.
    """
    dimension, size = columns.shape
    for i in range(dimension - 1, -1, -1):
        row, weights = columns[i], factor[i]
        for k in range(size):
            row[k] *= weights[i]
        for j in range(0, i - 3, 4):  # four rows in a pass, to spare loads and stores
            a, b, c, d = weights[j], weights[j + 1], weights[j + 2], weights[j + 3]
            for k in range(size):
                row[k] += (
                    a * columns[j, k]
                    + b * columns[j + 1, k]
                    + c * columns[j + 2, k]
                    + d * columns[j + 3, k]
                )
        for j in range(i - i % 4, i):
            weight = weights[j]
            for k in range(size):
                row[k] += weight * columns[j, k]


@kernel
def squared_mahalanobis(columns: Floats, factor: Floats) -> Floats:
    """Return the squared Mahalanobis lengths of centred (d, n) columns, which it overwrites.

    `factor` is the covariance's lower Cholesky factor. A variable with 0 on its diagonal is
    ignored.
    """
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
