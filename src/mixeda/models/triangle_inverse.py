"""A matrix inverse with a bug that the program of Bosman and Thierens (2000) may have had.

The bug is our conjecture (docs/evidence.md), and only the option `inverse="triangle"` uses it. The
result is exact for two variables, close for weak correlations, and far off in a narrow valley.
"""

import numpy as np

from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import kernel

INVERSES = ("exact", "triangle")


@kernel
def triangle_inverse(matrix: Floats, size: int, inverse: Floats) -> bool:
    """Fill `inverse` with a deliberately faulty inverse of the leading `size` rows and columns.

    Its Gauss-Jordan elimination updates only the upper triangle, a bug that the program of Bosman
    and Thierens (2000) may have had. It overwrites that block of `matrix`, and returns whether the
    result is finite.
    """
    for row in range(size):
        for column in range(size):
            inverse[row, column] = row == column
    for pivot in range(size):
        reciprocal = 1 / matrix[pivot, pivot]
        for row in range(pivot + 1, size):
            factor = matrix[row, pivot] * reciprocal
            # The bug: entries left of the diagonal go stale, and later factors read them.
            for column in range(row, size):
                matrix[row, column] -= factor * matrix[pivot, column]
            for column in range(pivot + 1):
                inverse[row, column] -= factor * inverse[pivot, column]
    finite = True
    for row in range(size - 1, -1, -1):
        reciprocal = 1 / matrix[row, row]
        for column in range(row + 1):  # the lower triangle, which is mirrored
            rest = inverse[row, column]
            for later in range(row + 1, size):
                rest -= matrix[row, later] * inverse[later, column]
            inverse[row, column] = inverse[column, row] = rest * reciprocal
            finite &= np.isfinite(rest * reciprocal)
    return finite


@kernel
def regress_with_slip(
    covariance: Floats, arcs: Integers, slopes: Floats, deviations: Floats
) -> None:
    """Overwrite `slopes` and `deviations` with regressions by a deliberately faulty inverse.

    Each variable is regressed on its parents, using `triangle_inverse` of their joint covariance.
    `arcs[child, parent]` numbers the parents from 1 in the order that they were added. Where the
    inverse is not finite, the slopes and the residual standard deviation stay as they are.
    """
    dimension = len(covariance)
    family, work = np.empty(dimension, np.int64), np.empty((2, dimension, dimension))
    matrix, inverse = work[0], work[1]
    for child in range(dimension):
        size = 1
        for parent in range(dimension):
            size += arcs[child, parent] > 0
        family[0] = child
        for parent in range(dimension):
            if arcs[child, parent]:
                family[size - arcs[child, parent]] = parent
        for a in range(size):
            for b in range(size):
                matrix[a, b] = covariance[family[a], family[b]]
        if triangle_inverse(matrix, size, inverse) and inverse[0, 0] != 0:
            deviations[child] = np.sqrt(max(1 / inverse[0, 0], 0.0))
            for a in range(1, size):
                slopes[child, family[a]] = -inverse[a, 0] / inverse[0, 0]


@kernel
def squared_distances_with_slip(columns: Floats, covariance: Floats, squared: Floats) -> bool:
    """Fill `squared` with the centred columns' squared Mahalanobis lengths by `triangle_inverse`.

    Return whether that faulty inverse is finite. If it is not, `squared` stays as it is.
    """
    dimension, size = columns.shape
    inverse = np.empty((dimension, dimension))
    if not triangle_inverse(covariance.copy(), dimension, inverse):
        return False
    for k in range(size):
        total = 0.0
        for i in range(dimension):
            for j in range(dimension):
                total += columns[i, k] * inverse[i, j] * columns[j, k]
        squared[k] = max(total, 0.0)
    return True
