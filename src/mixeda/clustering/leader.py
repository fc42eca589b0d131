"""The randomised leader algorithm (Bosman and Thierens 2000, section 3.3.1; 2001 for BEND).

Points are visited in `order`. Each joins the nearest cluster within the threshold, or leads a
new one. The points come scaled, so that distances between them are plain Euclidean ones.
"""

import numpy as np

from mixeda.models.cholesky import cholesky
from mixeda.models.triangle_inverse import triangle_inverse
from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import kernel


@kernel
def euclidean_leader(points: Floats, order: Integers, threshold: float, cap: int) -> Integers:
    """Cluster points by the leader algorithm with Euclidean distances, and return their labels.

    Each point, in `order`, joins the nearest leader within `threshold`, or else leads a new
    cluster. Once there are `cap` clusters, every point joins the nearest.
    """
    size, dimension = points.shape
    labels, leaders = np.empty(size, np.int64), np.empty((size, dimension))
    count = 0
    for k in order:
        nearest, least = -1, np.inf
        for c in range(count):
            squared = 0.0
            for i in range(dimension):
                squared += (points[k, i] - leaders[c, i]) ** 2
            nearest, least = (c, squared) if squared < least else (nearest, least)
        if least >= threshold**2 and count < cap:
            for i in range(dimension):
                leaders[count, i] = points[k, i]
            nearest = count
            count += 1
        labels[k] = nearest
    return labels


@kernel
def _absorb(precision: Floats, offset: Floats, weight: float, work: Floats) -> None:
    """Update `precision`, a matrix S^-1, in place to the inverse of S + weight offset offset^T.

    It uses the Sherman-Morrison formula, with `work` as scratch space.
    """
    dimension, squared = len(offset), 0.0
    for i in range(dimension):
        total = 0.0
        for j in range(dimension):
            total += precision[i, j] * offset[j]
        work[i] = total
        squared += total * offset[i]
    gain = weight / (1 + weight * squared)
    for i in range(dimension):
        for j in range(dimension):
            precision[i, j] -= gain * work[i] * work[j]


@kernel
def _invert(scatter: Floats, inverse: Floats) -> bool:
    """Fill `inverse` with the inverse of `scatter` and return True, or False if it is singular."""
    factor, regular = cholesky(scatter)
    if not regular:
        return False
    dimension = len(scatter)
    for j in range(dimension):
        for i in range(j, dimension):
            rest = 1.0 if i == j else 0.0
            for k in range(j, i):
                rest -= factor[i, k] * factor[k, j]
            factor[i, j] = rest / factor[i, i]
    for i in range(dimension):
        for j in range(dimension):
            total = 0.0
            for k in range(max(i, j), dimension):
                total += factor[k, i] * factor[k, j]
            inverse[i, j] = total
    return True


@kernel
def mahalanobis_leader(
    points: Floats, order: Integers, threshold: float, cap: int, least_size: int, slip: bool
) -> Integers:
    """Cluster points by the leader algorithm with Mahalanobis distances, and return their labels.

    Each point, in `order`, joins the nearest cluster within `threshold`, or else starts a new one
    while there are fewer than `cap`. Until a cluster has `least_size` points and an invertible
    covariance, the Euclidean distance to its first point is used. `slip` inverts covariances with
    the bug suspected in the program of Bosman and Thierens (2000).
    """
    size, dimension = points.shape
    labels, sizes = np.empty(size, np.int64), np.zeros(cap, np.int64)
    leaders, means = np.empty((cap, dimension)), np.empty((cap, dimension))
    scatters, inverses = (
        np.empty((cap, dimension, dimension)),
        np.empty((cap, dimension, dimension)),
    )
    inverted = np.zeros(cap, np.bool_)
    offset, work = np.empty(dimension), np.empty((dimension, dimension))
    count = 0
    for k in order:
        nearest, least = -1, np.inf
        for c in range(count):
            squared = 0.0
            if inverted[c]:
                for i in range(dimension):
                    offset[i] = points[k, i] - means[c, i]
                    row = 0.5 * inverses[c, i, i] * offset[i]
                    for j in range(i):
                        row += inverses[c, i, j] * offset[j]
                    squared += row * offset[i]
                squared = max(squared * (2 * sizes[c]), 0.0)
            else:
                for i in range(dimension):
                    squared += (points[k, i] - leaders[c, i]) ** 2
            if squared < least:
                nearest, least = c, squared
        if least >= threshold**2 and count < cap:
            for i in range(dimension):
                leaders[count, i] = means[count, i] = points[k, i]
                for j in range(dimension):
                    scatters[count, i, j] = 0.0
            nearest = count
            count += 1
        labels[k] = c = nearest
        sizes[c] += 1
        weight = (sizes[c] - 1) / sizes[c]
        for i in range(dimension):
            offset[i] = points[k, i] - means[c, i]
            means[c, i] += offset[i] / sizes[c]
        if inverted[c] and not slip:
            _absorb(inverses[c], offset, weight, work[0])
            continue
        for i in range(dimension):
            for j in range(dimension):
                scatters[c, i, j] += weight * offset[i] * offset[j]
                work[i, j] = scatters[c, i, j]
        if sizes[c] >= least_size:
            if slip:
                inverted[c] = triangle_inverse(work, dimension, inverses[c])
            else:
                inverted[c] = _invert(work, inverses[c])
    return labels
