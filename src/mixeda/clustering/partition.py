"""The clusterings of the Mixed IDEAs papers behind one call."""

from dataclasses import dataclass

import numpy as np

from mixeda.clustering.kmeans import kmeans
from mixeda.clustering.leader import euclidean_leader, mahalanobis_leader
from mixeda.models.moments import standardise
from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import kernel

CLUSTERINGS = ("none", "leader", "bend", "kmeans")
DISTANCES = ("euclidean", "mahalanobis")


def standardised(points: Floats) -> Floats:
    """Return the points with each variable centred and divided by its standard deviation."""
    return standardise(points)[0]


@kernel
def _some_of(points: Floats, draws: Floats) -> Floats:
    """Return points sampled without replacement, one for each uniform number in `draws`."""
    order, chosen = np.arange(len(points)), np.empty((len(draws), points.shape[1]))
    for c in range(len(draws)):
        k = c + int(draws[c] * (len(points) - c))
        for i in range(points.shape[1]):
            chosen[c, i] = points[order[k], i]
        order[k] = order[c]
    return chosen


def bend_scaled(points: Floats) -> Floats:
    """Return the points rescaled for BEND, the bounding-box Euclidean normalised distance.

    They are mapped to the unit box, and divided by the farthest that any of them lies from its
    lowest or highest corner.
    """
    width = np.ptp(points, axis=0)
    unit = (points - points.min(axis=0)) / np.where(width > 0, width, 1)
    squared = max((unit**2).sum(axis=1).max(), (((width > 0) - unit) ** 2).sum(axis=1).max())
    return unit / np.sqrt(squared or 1.0)


@dataclass(frozen=True)
class Partition:
    """A choice of clustering with its settings.

    `clusters` is k for k-means, and the most clusters that a leader algorithm may make.
    """

    clustering: str
    distance: str = "euclidean"
    threshold: float = 0.0
    clusters: int | None = None
    least_size: int = 10  # T_s: the size from which a cluster has a Mahalanobis distance
    iterations: int = 10  # T_i: passes of k-means
    epsilon: float | None = None  # of k-means, in the variables' units; None is relative
    slip: bool = False  # invert covariances with the suspected bug of `triangle_inverse`

    def labels(self, points: Floats, rng: np.random.Generator) -> Integers:
        """Cluster the points by k-means or the leader algorithm, and return each one's label.

        The variables are first standardised, or scaled to their bounding box for "bend". The leader
        algorithm visits the points in random order.
        """
        limit = min(self.clusters or len(points), len(points))
        if self.clustering == "kmeans":
            return self._kmeans(points, limit, rng)
        scaled = bend_scaled(points) if self.clustering == "bend" else standardised(points)
        order = rng.permutation(len(points))
        if self.distance == "mahalanobis":
            return mahalanobis_leader(
                scaled, order, self.threshold, limit, self.least_size, self.slip
            )
        return euclidean_leader(scaled, order, self.threshold, limit)

    def _kmeans(self, points: Floats, clusters: int, rng: np.random.Generator) -> Integers:
        """Standardise the points, cluster them by k-means, and return their labels.

        With Euclidean distances it starts from random points. With Mahalanobis distances, its first
        pass is the leader algorithm.
        """
        scaled, weights = standardise(points)
        settled = None if self.epsilon is None else self.epsilon * weights
        if self.distance == "euclidean":
            starts = _some_of(scaled, rng.random(clusters))
            return kmeans(scaled, starts, self.iterations, len(points) + 1, settled)
        # Within the first pass a cluster turns to its own covariance as soon as it is large
        # enough. That is the leader algorithm, with the first k points as leaders.
        labels = mahalanobis_leader(
            scaled, rng.permutation(len(points)), 0.0, clusters, self.least_size, self.slip
        )
        means = np.array([scaled[labels == c].mean(axis=0) for c in range(clusters)])
        return kmeans(
            scaled, means, self.iterations - 1, self.least_size, settled, labels, self.slip
        )
