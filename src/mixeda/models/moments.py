"""Maximum-likelihood means and covariances."""

import numpy as np

from mixeda.support.arrays import Floats
from mixeda.support.compiled import kernel, summing_kernel


@kernel
def average(points: Floats) -> Floats:
    """The mean, summed as offsets from the first point: exact when all points are equal."""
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
    """(d, n) offsets from the centre: a row per variable lets loops over points vectorise."""
    size, dimension = points.shape
    columns = np.empty((dimension, size))
    for k in range(size):
        for i in range(dimension):
            columns[i, k] = points[k, i] - centre[i]
    return columns


@summing_kernel
def second_moments(columns: Floats) -> Floats:
    """The (d, d) covariance of centred columns, divided by n."""
    dimension, size = columns.shape
    covariance = np.empty((dimension, dimension))
    for i in range(dimension):
        for j in range(i + 1):
            total = 0.0
            for k in range(size):
                total += columns[i, k] * columns[j, k]
            covariance[i, j] = covariance[j, i] = total / size
    return covariance


@kernel
def mean_and_covariance(points: Floats) -> tuple[Floats, Floats]:
    mean = average(points)
    return mean, second_moments(centred_columns(points, mean))
