"""Maximum-likelihood means and covariances."""

import numpy as np

from mixeda.support.arrays import Floats
from mixeda.support.compiled import kernel, summing_kernel


@kernel
def average(points: Floats) -> Floats:
    """Return the mean, summed as offsets from the first point: exact when all points are equal."""
    size, dimension = points.shape
    mean = np.zeros(dimension)
    for k in range(1, size):
        for i in range(dimension):
            mean[i] += points[k, i] - points[0, i]
    for i in range(dimension):
        mean[i] = points[0, i] + mean[i] / size
    return mean


@kernel
def centred_columns(points: Floats, centre: Floats) -> Floats:
    """Return the points' offsets from a centre as (d, n), so that loops over points vectorise."""
    size, dimension = points.shape
    columns = np.empty((dimension, size))
    for k in range(size):
        for i in range(dimension):
            columns[i, k] = points[k, i] - centre[i]
    return columns


@summing_kernel
def second_moments(columns: Floats) -> Floats:
    """Return the (d, d) covariance of centred columns, divided by n."""
    dimension, size = columns.shape
    covariance, share = np.empty((dimension, dimension)), 1 / size
    for i in range(dimension):
        for j in range(0, i + 1, 4):  # four variables in a pass, to spare loads
            p, q, r = min(j + 1, i), min(j + 2, i), min(j + 3, i)
            a = b = c = d = 0.0
            for k in range(size):
                a += columns[i, k] * columns[j, k]
                b += columns[i, k] * columns[p, k]
                c += columns[i, k] * columns[q, k]
                d += columns[i, k] * columns[r, k]
            covariance[i, r] = covariance[r, i] = d * share
            covariance[i, q] = covariance[q, i] = c * share
            covariance[i, p] = covariance[p, i] = b * share
            covariance[i, j] = covariance[j, i] = a * share
    return covariance


@kernel
def mean_and_covariance(points: Floats) -> tuple[Floats, Floats]:
    """Return the maximum-likelihood mean and covariance matrix of the points."""
    mean = average(points)
    return mean, second_moments(centred_columns(points, mean))


@kernel
def standardise(points: Floats) -> tuple[Floats, Floats]:
    """Return a copy of the points with mean 0 and variance 1, and each variable's scale factor.

    The factor is one over the standard deviation, or 1 for a constant variable.
    """
    size, dimension = points.shape
    mean, weights, scaled = average(points), np.zeros(dimension), np.empty((size, dimension))
    for k in range(size):
        for i in range(dimension):
            weights[i] += (points[k, i] - mean[i]) ** 2
    for i in range(dimension):
        weights[i] = np.sqrt(size) / np.sqrt(weights[i]) if weights[i] > 0 else 1.0
    for k in range(size):
        for i in range(dimension):
            scaled[k, i] = (points[k, i] - mean[i]) * weights[i]
    return scaled, weights
