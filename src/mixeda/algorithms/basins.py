"""The archive of the optima that descents have ended in, global or not."""

import numpy as np

from mixeda.algorithms.unit_search import Point
from mixeda.support.arrays import Floats, Integers

MOST_LOCAL = 2000  # beyond this the worst are forgotten


class Basins:
    def __init__(self, dimension: int) -> None:
        self.points, self.costs = np.empty((0, dimension)), np.empty(0)
        self.failures = np.empty(0, np.int64)  # searches from here that found nothing better

    def distances(self, x: Floats) -> Floats:
        offsets = self.points - x
        return np.sqrt(np.einsum("ij,ij->i", offsets, offsets))

    def nearest(self, x: Floats, ceiling: float, count: int) -> list[tuple[int, float]]:
        """The nearest optima that cost at most `ceiling`, with their distances."""
        distances = np.where(self.costs <= ceiling, self.distances(x), np.inf)
        chosen = distances.argsort()[:count].tolist()
        return [(k, distances.item(k)) for k in chosen if distances[k] < np.inf]

    def add(self, point: Point, failures: int = 0) -> None:
        self.points = np.vstack([self.points, point.x])
        self.costs = np.append(self.costs, point.cost)
        self.failures = np.append(self.failures, failures)

    def forget_worst(self, level: float) -> None:
        if (self.costs > level).sum() > MOST_LOCAL:
            kept = self.costs.argsort()[: -MOST_LOCAL // 4]
            self.points, self.costs = self.points[kept], self.costs[kept]
            self.failures = self.failures[kept]

    def at_most(self, level: float) -> Integers:
        """The optima that cost at most `level`, best first."""
        found = np.flatnonzero(self.costs <= level)
        return found[self.costs[found].argsort(kind="stable")]
