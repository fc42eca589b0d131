"""Hierarchical Gaussian mixture learning (Maree et al. 2017, Algorithm 2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mixeda.clustering.cluster_tree import leaf_layout, merge_order
from mixeda.clustering.nearest_better import nearest_better
from mixeda.models.cholesky import cholesky, squared_mahalanobis
from mixeda.models.moments import average, centred_columns, mean_and_covariance, second_moments
from mixeda.problems.spaces import LARGEST
from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import kernel
from mixeda.support.errors import InputError
from mixeda.support.ranks import rank_correlation

ROUNDING = 0.05


@kernel
def _density_fitness_correlation(points: Floats, costs: Floats) -> float:
    """Equation 5: 1 when the points of the normal's highest density cost least."""
    if len(points) <= points.shape[1] + 1:
        return 0.0  # d + 1 points all have the same density under their own normal
    columns = centred_columns(points, average(points))
    factor, _ = cholesky(second_moments(columns))
    return rank_correlation(squared_mahalanobis(columns, factor), costs)


@kernel
def _best_level(points: Floats, costs: Floats, borders: Integers) -> tuple[int, float]:
    """Undo merges from the last on, while clusters keep d + 1 points; how many is best?"""
    size, dimension = points.shape
    scores = np.zeros(size)  # size times correlation, of the cluster that starts here
    total = scores[0] = size * _density_fitness_correlation(points, costs)
    best_splits, best = 0, total / size
    for splits in range(1, size):
        start, middle, end = borders[-splits, 0], borders[-splits, 1], borders[-splits, 2]
        if min(middle - start, end - middle) <= dimension:
            break
        total -= scores[start]
        for low, high in ((start, middle), (middle, end)):
            correlation = _density_fitness_correlation(points[low:high], costs[low:high])
            scores[low] = (high - low) * correlation
            total += scores[low]
        level = np.rint(total / size / ROUNDING)
        if level > np.rint(best / ROUNDING) and level >= 0:
            best_splits, best = splits, total / size
    return best_splits, best


def hgml_labels(points: Floats, costs: Floats) -> tuple[Integers, float]:
    """The cluster of each point, for points sorted best first, and the level's correlation."""
    order, borders = leaf_layout(merge_order(points, nearest_better(points)))
    splits, correlation = _best_level(points[order], costs[order], borders)
    starts = np.zeros(len(points), np.int64)
    starts[borders[len(borders) - splits :, 1]] = 1
    labels = np.empty_like(starts)
    labels[order] = starts.cumsum()
    return labels, correlation


@dataclass(frozen=True)
class Clusters:
    """A mixture of equally weighted normals. Cluster 0 holds the best point."""

    labels: Integers  # (n,)
    means: Floats  # (k, d)
    covariances: Floats  # (k, d, d)
    correlation: float  # between density and fitness


def hgml(points: ArrayLike, costs: ArrayLike) -> Clusters:
    """Cluster (n, d) points so that each normal's density follows their costs, lower first."""
    x, values = np.asarray(points, float), np.asarray(costs, float)
    if x.ndim != 2 or not x.size or values.shape != (len(x),):
        raise InputError(f"hgml needs (n, d) points and n costs, not {x.shape} and {values.shape}")
    if not (np.abs(x) <= LARGEST).all():
        raise InputError("hgml needs finite points")
    values = np.where(np.isfinite(values), values, np.inf)
    order = values.argsort(kind="stable")
    found, correlation = hgml_labels(np.ascontiguousarray(x[order]), values[order])
    best_ranks = np.unique(found, return_index=True)[1]
    labels = np.empty_like(found)
    labels[order] = best_ranks.argsort().argsort()[found]
    fits = [mean_and_covariance(x[labels == c].copy()) for c in range(len(best_ranks))]
    means, covariances = map(np.array, zip(*fits, strict=True))
    return Clusters(labels, means, covariances, correlation)
