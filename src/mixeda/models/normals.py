"""One factorized normal for each cluster, fitted and sampled in one kernel call each."""

from typing import NamedTuple

import numpy as np

from mixeda.models.moments import mean_and_covariance
from mixeda.models.normal_network import (
    ancestral_order,
    network_log_density,
    regress,
    sample_network,
)
from mixeda.models.normal_search import greedy_arcs, greedy_groups
from mixeda.support.arrays import Flags, Floats, Integers
from mixeda.support.compiled import kernel

FACTORIZATIONS = ("univariate", "unconditional", "conditional", "full")
UNIVARIATE, UNCONDITIONAL, CONDITIONAL, FULL = range(4)


class Normals(NamedTuple):
    means: Floats  # (clusters, d)
    slopes: Floats  # (clusters, d, d)
    deviations: Floats  # (clusters, d)
    orders: Integers  # (clusters, d)

    def sample(self, counts: Integers, rng: np.random.Generator, scale: float = 1.0) -> Floats:
        """`counts[c]` points from each cluster c, with covariances times `scale`."""
        points = rng.standard_normal((sum(counts.tolist()), self.means.shape[1]))
        _sample(self.means, self.slopes, self.deviations, self.orders, counts, scale, points)
        return points

    def log_density(self, points: Floats, cluster: int) -> Floats:
        return network_log_density(
            points, self.means[cluster], self.slopes[cluster], self.deviations[cluster]
        )


def fit_normals(
    points: Floats,
    edges: Integers,
    factorization: str = "conditional",
    metric: str = "bic",
    growing_price: bool = True,
) -> Normals:
    """Search and fit a normal for each cluster `points[edges[c]:edges[c + 1]]`."""
    kind = FACTORIZATIONS.index(factorization)
    return Normals(*_fit(points, edges, kind, metric == "bic", growing_price))


def fit_structures(clusters: list[Floats], structures: list[Flags]) -> Normals:
    """Fit a normal to each cluster under the factorization that is given for it."""
    count, dimension = len(clusters), clusters[0].shape[1]
    means, deviations = np.empty((2, count, dimension))
    slopes = np.empty((count, dimension, dimension))
    for c, (points, parents) in enumerate(zip(clusters, structures, strict=True)):
        means[c], covariance = mean_and_covariance(points)
        regress(covariance, parents, slopes[c], deviations[c])
    return Normals(means, slopes, deviations, np.array([ancestral_order(s) for s in structures]))


@kernel
def _fit(
    points: Floats, edges: Integers, kind: int, bic: bool, growing_price: bool
) -> tuple[Floats, Floats, Floats, Integers]:
    count, dimension = len(edges) - 1, points.shape[1]
    means, deviations = np.empty((count, dimension)), np.empty((count, dimension))
    slopes = np.empty((count, dimension, dimension))
    orders = np.empty((count, dimension), np.int64)
    for c in range(count):
        size = edges[c + 1] - edges[c]
        mean, covariance = mean_and_covariance(points[edges[c] : edges[c + 1]])
        penalty = 0.5 * np.log(size) if bic else 1.0
        if kind == CONDITIONAL:
            parents = greedy_arcs(covariance, size, penalty, growing_price)
        elif kind == UNCONDITIONAL:
            parents = greedy_groups(covariance, size, penalty)
        else:
            parents = np.zeros((dimension, dimension), np.bool_)
            for i in range(dimension):
                for j in range(i):
                    parents[i, j] = kind == FULL
        regress(covariance, parents, slopes[c], deviations[c])
        order = ancestral_order(parents)
        for i in range(dimension):
            means[c, i], orders[c, i] = mean[i], order[i]
    return means, slopes, deviations, orders


@kernel
def _sample(
    means: Floats,
    slopes: Floats,
    deviations: Floats,
    orders: Integers,
    counts: Integers,
    scale: float,
    noise: Floats,
) -> None:
    start = 0
    for c in range(len(counts)):
        block = noise[start : start + counts[c]]
        sample_network(means[c], slopes[c], deviations[c], orders[c], np.sqrt(scale), block)
        start += counts[c]
