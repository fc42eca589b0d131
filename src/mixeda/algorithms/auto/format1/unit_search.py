"""What the searches of `auto` share: the box as a unit cube, and one descent into a basin.

A search is a generator. It yields points of the box and is sent their costs.
"""

from collections import deque
from collections.abc import Callable, Generator
from typing import NamedTuple, TypeVar

import numpy as np

from mixeda.algorithms.folding import fold, unfold
from mixeda.models.adaptive_normal import AdaptiveNormal, smallest_population
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Floats, Points

Result = TypeVar("Result")
Search = Generator[Points, Floats, Result]
HOPELESS = 10  # a descent ends when it trails the best cost by this many times its own progress
LARGEST_POPULATION = 4096


class Point(NamedTuple):
    """A point of the unit cube with its cost."""

    x: Floats  # in the unit cube
    cost: float


class UnitSearch:
    """A search that sees the box as a unit cube, and keeps its best point."""

    def __init__(self, box: Box, rng: np.random.Generator) -> None:
        self.box, self.rng, self.dimension = box, rng, box.dimension
        self.smallest = smallest_population(self.dimension)
        self.best = Point(np.full(self.dimension, 0.5), np.inf)
        self.evaluations = 0
        self._width = box.width

    def to_box(self, points: Floats) -> Floats:
        """Map points of the unit cube into the box."""
        return self.box.confine(self.box.lower + self._width * points)

    def log_uniform(self, low: float, high: float) -> float:
        """Draw a number between `low` and `high` whose logarithm is uniform."""
        return low * (high / low) ** self.rng.random()

    def evaluate(self, points: Floats) -> Search[Floats]:
        """Yield unit-cube points, mapped into the box, for evaluation, and return the costs sent.

        It also counts the evaluations and updates the best point.
        """
        costs = yield self.to_box(points)
        self.evaluations += len(costs)
        if costs[index := costs.argmin()] < self.best.cost:
            self.best = Point(points[index], costs.item(index))
        return costs

    def descend(
        self,
        start: Floats,
        deviation: float,
        size: int,
        precision: float = 0.0,
        is_known: Callable[[Point, float], Search[bool]] | None = None,
    ) -> Search[Point | None]:
        """Run covariance matrix adaptation from `start`, and return the best point that it finds.

        It ends when its recent gain is within `precision` or too small to catch up with the best
        cost, or when it stagnates. Return None if `is_known`, which is called now and then, reports
        that it has entered a known basin.
        """
        size = min(size, LARGEST_POPULATION)
        normal = AdaptiveNormal(unfold(start) if self.box.hard else start, deviation, size)
        window = 5 + 10 * self.dimension // size
        leaders: deque[float] = deque(maxlen=window)  # each recent generation's best cost
        best, record, stalled, generation = Point(start, np.inf), np.inf, 0, 0
        while 1e-15 < normal.widest < (2 if self.box.hard else 1e100):
            points = normal.sample(self.rng)
            points = fold(points) if self.box.hard else points
            costs = yield from self.evaluate(points)
            order = costs.argsort()
            normal.update(order)
            generation += 1
            least, middle = costs.item(order[0]), costs.item(order[size // 2])
            leaders.append(least)
            stalled = 0 if middle < record or least < best.cost else stalled + 1
            record = min(record, middle)
            if least < best.cost:
                best = Point(points[order[0]], least)
            if generation < window:
                continue
            progress = max(middle, *leaders) - min(leaders)
            floor = max(precision, 1e-14 * abs(least), (best.cost - self.best.cost) / HOPELESS)
            if not progress > floor or stalled > 30 + 4 * window:
                break
            if is_known and generation % window == 0 and (yield from is_known(best, normal.widest)):
                return None
        return best
