"""A Gaussian process that predicts costs near a Gaussian: a quadratic trend and smooth deviations.

Equations are those of Rasmussen and Williams (2006), "Gaussian processes for machine learning".
Distances are the Gaussian's own, so the model needs no length scale for each variable.
"""

import math
from typing import NamedTuple

import numpy as np

from mixeda.support.arrays import Floats
from mixeda.support.compiled import inlined, kernel, summing_kernel
from mixeda.support.elementary import exp_negative

LENGTH = 2.0  # of the deviations, in typical distances of the points from the mean
TREND = 1.0  # the variance of the quadratic trend, where that of the deviations is 1
BOWL = 1.0  # the variance of the normal's own bowl, which the trend resembles once it has adapted
NUGGET = 1e-8  # keeps the matrix regular
LARGEST_COST = 1e50  # a failure or a penalty beyond this is no value to interpolate


def quadratic_terms(dimension: int) -> int:
    """Return the number of coefficients of a full quadratic in this dimension."""
    return (dimension + 1) * (dimension + 2) // 2


@kernel
def _whitened(points: Floats, mean: Floats, factor: Floats) -> Floats:
    """Return L^-1 (x - mean) for each point x as (d, n) columns, where L is the lower `factor`."""
    columns = np.empty((len(mean), len(points)))
    for i in range(len(mean)):
        for k in range(len(points)):
            columns[i, k] = points[k, i] - mean[i]
        for j in range(i):
            for k in range(len(points)):
                columns[i, k] -= factor[i, j] * columns[j, k]
        for k in range(len(points)):
            columns[i, k] /= factor[i, i]
    return columns


@kernel
def _squared_lengths(columns: Floats) -> Floats:
    squared = np.zeros(columns.shape[1])
    for i in range(len(columns)):
        for k in range(len(squared)):
            squared[k] += columns[i, k] ** 2
    return squared


@inlined
def _covariance(inner: float, left: float, right: float, shape: tuple[float, ...]) -> float:
    """Return the Gaussian process's covariance of two points: Matérn 5/2 plus quadratic terms.

    `inner` is their inner product, and `left` and `right` are their squared lengths. `shape` holds
    the length scale, and the weights of the polynomial term and of `left` times `right`.
    """
    length, trend, bowl = shape
    r = math.sqrt(5 * max(left + right - 2 * inner, 0.0)) / length
    matern = (1 + r + r * r / 3) * exp_negative(-r)  # equation 4.17, for 5/2
    return matern + trend * (1 + inner) ** 2 + bowl * left * right


@kernel
def _covariances(new: Floats, known: Floats, lower: bool, shape: tuple[float, ...]) -> Floats:
    """Return the Gaussian process's covariances between the points of `new` and of `known`.

    The points are columns. With `lower`, only the lower triangle is computed, and the rest is 0.
    """
    matrix = np.zeros((new.shape[1], known.shape[1]))
    left, right = _squared_lengths(new), _squared_lengths(known)
    for a in range(len(matrix)):
        row, count = matrix[a], a + 1 if lower else len(right)
        for i in range(len(known)):
            weight = new[i, a]
            for b in range(count):
                row[b] += weight * known[i, b]
        for b in range(count):
            row[b] = _covariance(row[b], left[a], right[b], shape)
    return matrix


@summing_kernel
def _dot(left: Floats, right: Floats, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += left[k] * right[k]
    return total


@kernel
def _solve(matrix: Floats, values: Floats, nugget: float) -> Floats:
    """Return the solution w of `matrix` w = `values`, by Cholesky decomposition.

    Only the lower triangle is read, and it is overwritten with the factor. For stability, the
    diagonal is raised by the fraction `nugget`.
    """
    weights = values.copy()
    for i in range(len(values)):
        row, floor = matrix[i], nugget * matrix[i, i]
        for j in range(i):
            row[j] = (row[j] - _dot(row, matrix[j], j)) / matrix[j, j]
        row[i] = math.sqrt(max(row[i] - _dot(row, row, i), 0.0) + floor)
        weights[i] = (weights[i] - _dot(row, weights, i)) / row[i]
    for i in range(len(values) - 1, -1, -1):
        weights[i] /= matrix[i, i]
        for j in range(i):
            weights[j] -= matrix[i, j] * weights[i]
    return weights


class Surrogate(NamedTuple):
    """A fitted Gaussian process that predicts costs."""

    mean: Floats
    factor: Floats
    columns: Floats  # the known points, whitened
    weights: Floats
    level: float

    @classmethod
    def fitted(
        cls, points: Floats, costs: Floats, mean: Floats, factor: Floats
    ) -> "Surrogate | None":
        """Return a process that is fitted to evaluated points, or None if they allow no fit.

        They allow none if the costs are all equal, if one is NaN or beyond `LARGEST_COST`, or if
        the points' median distance from `mean` is zero or not finite. Distances are those of the
        Gaussian with this `mean` and Cholesky `factor`.
        """
        least, most = costs.min(), costs.max()
        if not -LARGEST_COST < least < most < LARGEST_COST:
            return None
        columns = _whitened(points, mean, factor)
        radius = math.sqrt(np.sort(_squared_lengths(columns))[len(costs) // 2])
        if not 0 < radius < np.inf:
            return None
        columns /= radius
        matrix = _covariances(columns, columns, True, (LENGTH, TREND, BOWL))
        weights = _solve(matrix, costs - least, NUGGET)
        return cls(mean.copy(), radius * factor, columns, weights, least)

    def predict(self, points: Floats) -> Floats:
        """Return the predicted cost of each point: the Gaussian process's posterior mean."""
        new = _whitened(points, self.mean, self.factor)
        matrix = _covariances(new, self.columns, False, (LENGTH, TREND, BOWL))
        predicted: Floats = self.level + (matrix * self.weights).sum(axis=1)
        return predicted
