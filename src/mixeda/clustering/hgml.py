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
from mixeda.support.compiled import inlined, kernel
from mixeda.support.errors import InputError, choice, number, whole
from mixeda.support.ranks import rank_correlation

ROUNDING = 0.05  # of the correlation: among levels that round alike, the fewest clusters win
EDGE_LENGTHS = ("distance", "weighted")
SMALL_SPLITS = 300  # Algorithm 2 as published has 0: one outlier then hides every cluster


@kernel
def _density_fitness_correlation(points: Floats, costs: Floats) -> float:
    """Fit a Gaussian to the points, and return Spearman's correlation of density and fitness.

    It is 1 if the densest points cost least (Maree et al. 2017, Equation 5). Return 0 for d + 1
    points or fewer.
    """
    if len(points) <= points.shape[1] + 1:
        return 0.0  # d + 1 points all have the same density under their own Gaussian
    columns = centred_columns(points, average(points))
    factor, _ = cholesky(second_moments(columns))
    return rank_correlation(squared_mahalanobis(columns, factor), costs)


@kernel
def _rounded(correlation: float, rounding: float) -> float:
    """Return the correlation as a whole number of steps of `rounding`, or as it is if that is 0."""
    return np.rint(correlation / rounding) if rounding else correlation


@inlined
def _best_level(
    points: Floats, costs: Floats, borders: Integers, small_splits: int, rounding: float
) -> tuple[Integers, float]:
    """Return the labels and score of the best clustering in a hierarchy of merges.

    The score is the clusters' mean density-fitness correlation, weighted by size, and ties after
    `rounding` go to fewer clusters. `borders` has the (start, middle, end) of the two slices of
    `points` that each merge joins, and the merges are undone from the last one on.

    A split that leaves a side with fewer than d + 1 points is no candidate. Up to `small_splits` of
    those are passed over, and the next ends the search. The points that they split off get the
    label -1 once their cluster is next split.
    """
    size, dimension = points.shape
    owners, labels = np.zeros(size, np.int64), np.zeros(size, np.int64)
    scores, is_split = np.zeros(2 * size), np.zeros(2 * size, np.bool_)  # by cluster
    total = scores[0] = size * _density_fitness_correlation(points, costs)
    best, newest = total / size, 0
    for merge in range(size - 2, -1, -1):
        start, middle, end = borders[merge, 0], borders[merge, 1], borders[merge, 2]
        if min(middle - start, end - middle) <= dimension:
            if small_splits == 0:
                break
            small_splits -= 1
            continue
        total -= scores[owners[start]]
        is_split[owners[start]] = True
        for low, high in ((start, middle), (middle, end)):
            newest += 1
            for k in range(low, high):
                owners[k] = newest
            correlation = _density_fitness_correlation(points[low:high], costs[low:high])
            scores[newest] = (high - low) * correlation
            total += scores[newest]
        level = _rounded(total / size, rounding)
        if level > _rounded(best, rounding) and level >= 0:
            best = total / size
            for k in range(size):
                labels[k] = -1 if is_split[owners[k]] else owners[k]
    return labels, best


@inlined
def _adopt_strays(points: Floats, labels: Integers) -> None:
    """Replace each label -1, in place, by that of the cluster with the nearest mean."""
    count, strays, dimension = 0, 0, points.shape[1]
    for label in labels:
        count, strays = max(count, label + 1), strays + (label < 0)
    if not strays:
        return
    sums, sizes = np.zeros((count, dimension)), np.zeros(count)
    for k in range(len(points)):
        if labels[k] >= 0:
            sizes[labels[k]] += 1
            for i in range(dimension):
                sums[labels[k], i] += points[k, i]
    for k in range(len(points)):
        least = np.inf
        for c in range(count if labels[k] < 0 else 0):
            if sizes[c]:
                squared = 0.0
                for i in range(dimension):
                    squared += (points[k, i] - sums[c, i] / sizes[c]) ** 2
                if squared < least or labels[k] < 0:
                    least, labels[k] = squared, c


@kernel
def _cut_tree(
    points: Floats,
    costs: Floats,
    merges: Integers,
    small_splits: int,
    rounding: float,
) -> tuple[Integers, float]:
    """Return the labels and the density-fitness correlation of the best level of a cluster tree.

    `merges` defines the tree. Points left without a cluster join the one with the nearest mean.
    """
    order, borders = leaf_layout(merges)
    laid_out, laid_out_costs = np.empty(points.shape), np.empty(len(costs))
    for k in range(len(order)):
        laid_out_costs[k] = costs[order[k]]
        for i in range(points.shape[1]):
            laid_out[k, i] = points[order[k], i]
    found, correlation = _best_level(laid_out, laid_out_costs, borders, small_splits, rounding)
    _adopt_strays(laid_out, found)
    labels = np.empty(len(order), np.int64)
    for k in range(len(order)):
        labels[order[k]] = found[k]
    return labels, correlation


def hgml_labels(
    points: Floats,
    costs: Floats,
    small_splits: int,
    weighted: bool = False,
    rounding: float = ROUNDING,
) -> tuple[Integers, float]:
    """Cluster points, sorted best first, by hierarchical Gaussian mixture learning.

    It merges clusters along the nearest-better tree, and picks the level at which density and
    fitness correlate best. Return the labels and that correlation.
    """
    merges = merge_order(points, nearest_better(points), weighted)
    return _cut_tree(points, costs, merges, small_splits, rounding)


@dataclass(frozen=True)
class Clusters:
    """A mixture of equally weighted Gaussians. Cluster 0 holds the best point."""

    labels: Integers  # (n,)
    means: Floats  # (k, d)
    covariances: Floats  # (k, d, d)
    correlation: float  # between density and fitness


def hgml(
    points: ArrayLike,
    costs: ArrayLike,
    small_splits: int = SMALL_SPLITS,
    edge_length: str = "distance",
    rounding: float = ROUNDING,
) -> Clusters:
    """Cluster points by hierarchical Gaussian mixture learning (Maree et al. 2017).

    It picks the clustering in which each Gaussian's density best follows the points' costs.

    Args:
        points: The (n, d) points, in comparable units.
        costs: Their (n,) costs. Lower is better.
        small_splits: How many splits of fewer than d + 1 points to pass over. The paper has 0.
        edge_length: "distance", or "weighted" by the sizes of the two clusters.
        rounding: Correlations that round to the same multiple of this are tied.

    Returns:
        The clusters, with `labels`, `means`, `covariances` and their `correlation`.

    Example:
        >>> points = np.random.default_rng(1).normal(size=(200, 2))
        >>> len(mixeda.hgml(points, (points**2).sum(axis=1)).means)
        1
    """
    x, values = np.asarray(points, float), np.asarray(costs, float)
    if x.ndim != 2 or not x.size or values.shape != (len(x),):
        raise InputError(f"hgml needs (n, d) points and n costs, not {x.shape} and {values.shape}")
    if not (np.abs(x) <= LARGEST).all():
        raise InputError("hgml needs finite points")
    values = np.where(np.isfinite(values), values, np.inf)
    order = values.argsort(kind="stable")
    allowed = whole("small_splits", small_splits, 0, 10**9)
    weighted = choice("edge_length", edge_length, EDGE_LENGTHS) == "weighted"
    rounding = number("rounding", rounding, 0, 1)
    found, correlation = hgml_labels(x[order].copy(), values[order], allowed, weighted, rounding)
    _, best_ranks, found = np.unique(found, return_index=True, return_inverse=True)
    labels = np.empty_like(found)
    labels[order] = best_ranks.argsort().argsort()[found]
    fits = [mean_and_covariance(x[labels == c].copy()) for c in range(len(best_ranks))]
    means, covariances = map(np.array, zip(*fits, strict=True))
    return Clusters(labels, means, covariances, correlation)
