"""The archive of the optima that descents have ended in, global or not."""

import numpy as np

from mixeda.algorithms.auto.format1.unit_search import Point
from mixeda.clustering.nearest_better import nearest_better
from mixeda.support.arrays import Floats, Integers

MOST_LOCAL = 2000  # beyond this the worst are forgotten
MOST_CONSIDERED = 200


def _isolation(points: Floats, first: int) -> Floats:
    """Return each point's distance to the nearest earlier one, from the point `first` on.

    The distance is capped at half the cube's diagonal.
    """
    distances = np.linalg.norm(points - points[nearest_better(points)], axis=1)
    distances[0] = np.inf
    return distances[first:].clip(1e-12, np.sqrt(points.shape[1]) / 2)


class Basins:
    """The optima found so far, with their costs and the number of failed searches from each."""

    def __init__(self, dimension: int) -> None:
        self.points, self.costs = np.empty((0, dimension)), np.empty(0)
        self.failures = np.empty(0, np.int64)  # searches from here that found nothing better

    def nearest(self, x: Floats, ceiling: float) -> tuple[int, float] | None:
        """Return the index and the distance of the nearest optimum that costs at most `ceiling`.

        Return None if there is no such optimum.
        """
        allowed = np.flatnonzero(self.costs <= ceiling)
        if not len(allowed):
            return None
        offsets = self.points[allowed] - x
        squared = np.einsum("ij,ij->i", offsets, offsets)
        return int(allowed[squared.argmin()]), float(np.sqrt(squared.min()))

    def most_promising(self, best: float, level: float) -> tuple[int, float] | None:
        """Return the index of the local optimum to search around, and its distance to a better one.

        Of the optima that cost more than `level`, it prefers one that is close to `best` in cost,
        far from any better one, and has had few failed searches. Return None if there is none.
        """
        order = self.costs.argsort(kind="stable")
        first = int((self.costs <= level).sum())
        order = order[: first + MOST_CONSIDERED]
        if first == len(order):
            return None
        local = order[first:]
        isolation = _isolation(self.points[order], first)
        gap = self.costs[local] - best
        choice = (4 * np.log(isolation) - 0.5 * np.log(gap) - self.failures[local]).argmax()
        return int(local[choice]), float(isolation[choice])

    def add(self, point: Point) -> None:
        """Add an optimum to the archive."""
        self.points = np.vstack([self.points, point.x])
        self.costs = np.append(self.costs, point.cost)
        self.failures = np.append(self.failures, 0)

    def forget_worst(self, level: float) -> None:
        """Drop the worst `MOST_LOCAL` / 4 optima, if over `MOST_LOCAL` cost more than `level`."""
        if (self.costs > level).sum() > MOST_LOCAL:
            kept = self.costs.argsort()[: -MOST_LOCAL // 4]
            self.points, self.costs = self.points[kept], self.costs[kept]
            self.failures = self.failures[kept]

    def at_most(self, level: float) -> Integers:
        """Return the indices of the optima that cost at most `level`, best first."""
        found = np.flatnonzero(self.costs <= level)
        return found[self.costs[found].argsort(kind="stable")]
