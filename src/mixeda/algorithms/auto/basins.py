"""The archive of the optima that descents have ended in, global or not."""

import numpy as np

from mixeda.algorithms.auto.unit_search import Point
from mixeda.clustering.nearest_better import nearest_better
from mixeda.support.arrays import Flags, Floats, Integers

MOST_LOCAL = 2000  # beyond this the worst are forgotten
MOST_CONSIDERED = 200  # the best local optima, of which the most promising is chosen
ISOLATION_WEIGHT, GAP_WEIGHT = 4.0, 0.5  # failures that make up for a factor of e in each


def _isolation(points: Floats, first: int) -> Floats:
    """Return each point's distance to the nearest earlier one, from the point `first` on.

    The distance is capped at half the cube's diagonal.
    """
    distances = np.linalg.norm(points - points[nearest_better(points)], axis=1)
    distances[0] = np.inf
    return distances[first:].clip(1e-12, np.sqrt(points.shape[1]) / 2)


class Basins:
    """The optima found so far, with their costs and the number of searches begun at each."""

    def __init__(self, dimension: int) -> None:
        self.points, self.costs = np.empty((0, dimension)), np.empty(0)
        self.failures = np.empty(0, np.int64)  # searches from here that found nothing better
        self.leaps = np.empty(0, np.int64)  # runs of differential evolution from here

    def nearest(
        self, x: Floats, ceiling: float, among: Flags | bool = True
    ) -> tuple[int, float] | None:
        """Return the index and the distance of the nearest optimum that costs at most `ceiling`.

        Only the optima that `among` marks are considered. Return None if none qualifies.
        """
        allowed = np.flatnonzero((self.costs <= ceiling) & among)
        if not len(allowed):
            return None
        offsets = self.points[allowed] - x
        squared = np.einsum("ij,ij->i", offsets, offsets)
        return int(allowed[squared.argmin()]), float(np.sqrt(squared.min()))

    def most_promising(
        self, best: float, level: float, failures: Integers
    ) -> tuple[int, float] | None:
        """Return the index of the local optimum to search around, and its distance to a better one.

        Return None if no optimum costs more than `level`. One that is good and far from any better
        one is likely the bottom, so far, of a funnel that holds an unknown global optimum. Its
        count in `failures` weighs against it.
        """
        order = self.costs.argsort(kind="stable")
        first = int((self.costs <= level).sum())
        order = order[: first + MOST_CONSIDERED]
        if first == len(order):
            return None
        local = order[first:]
        isolation = _isolation(self.points[order], first)
        gap = self.costs[local] - best
        promise = ISOLATION_WEIGHT * np.log(isolation) - GAP_WEIGHT * np.log(gap)
        choice = (promise - failures[local]).argmax()
        return int(local[choice]), float(isolation[choice])

    def worse_neighbours(self, index: int, count: int) -> Integers:
        """Return the indices of the `count` optima nearest to optimum `index` that are no better.

        They include that optimum itself, and are sorted best first.
        """
        worse = np.flatnonzero(self.costs >= self.costs[index])
        distances = np.linalg.norm(self.points[worse] - self.points[index], axis=1)
        near = worse[distances.argsort()[:count]]
        return near[self.costs[near].argsort(kind="stable")]

    def add(self, point: Point) -> None:
        """Add an optimum to the archive."""
        self.points = np.vstack([self.points, point.x])
        self.costs = np.append(self.costs, point.cost)
        self.failures = np.append(self.failures, 0)
        self.leaps = np.append(self.leaps, 0)

    def forget_worst(self, level: float) -> None:
        """Drop the worst `MOST_LOCAL` / 4 optima, if over `MOST_LOCAL` cost more than `level`."""
        if (self.costs > level).sum() > MOST_LOCAL:
            kept = self.costs.argsort()[: -MOST_LOCAL // 4]
            self.points, self.costs = self.points[kept], self.costs[kept]
            self.failures, self.leaps = self.failures[kept], self.leaps[kept]

    def at_most(self, level: float) -> Integers:
        """Return the indices of the optima that cost at most `level`, best first."""
        found = np.flatnonzero(self.costs <= level)
        return found[self.costs[found].argsort(kind="stable")]
