"""What the searches of `auto` share: the box as a unit cube, and the best point so far.

A search is a generator. It yields points of the box and is sent their costs.
"""

from collections.abc import Generator
from typing import NamedTuple, TypeVar

import numpy as np

from mixeda.models.adaptive_normal import smallest_population
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Floats, Points, is_single

Result = TypeVar("Result")
Search = Generator[Points, Floats, Result]
LAST_DIGIT = 1e-15  # of the cube: a shorter step does not move a point
COST_DIGITS = 1e-14  # of a cost: a smaller gain may be a rounding error
SINGLE_DIGITS = 5e-8  # the same in single precision
AT_REST = 1e-7  # of a variable's size: a descent whose steps are shorter has arrived
HOPELESS = 10  # a descent ends when it trails the best cost by this many times its own progress


class Point(NamedTuple):
    """A point of the unit cube with its cost."""

    x: Floats  # in the unit cube
    cost: float


Findings = tuple[Floats, Floats]  # optima in the unit cube and their costs, best first


class UnitSearch:
    """A search that sees the box as a unit cube, and keeps its best point."""

    def __init__(self, box: Box, rng: np.random.Generator, batch: int = 1) -> None:
        self.box, self.rng, self.dimension = box, rng, box.dimension
        self.smallest = smallest_population(self.dimension)
        self.best = Point(np.full(self.dimension, 0.5), np.inf)
        self.evaluations, self.batch = 0, batch
        self.slack = 0.0  # by which a descent may trail the best cost and still be wanted
        self.precision = 0.0  # a gain in cost that is not worth following
        self.floor = np.inf  # the least cost that a descent which has arrived leaves room for
        self._width = box.width
        self.origin = -box.lower / box.width

    @property
    def has_settled(self) -> bool:
        """Whether a descent has converged at the best cost so far, within a small margin."""
        return self.floor <= self.best.cost < np.inf

    def arrive(self, cost: float, gain: float) -> None:
        """Record that a descent has converged at this cost, which may make `has_settled` true.

        It lowers `floor` to the cost minus a margin for rounding or for `gain`, the change in cost
        over the last steps. It does nothing if that value is above the best cost so far.
        """
        digits = SINGLE_DIGITS if is_single(cost) and is_single(self.best.cost) else COST_DIGITS
        floor = cost - 100 * max(gain, digits * abs(cost))
        if -np.inf < floor <= self.best.cost:
            self.floor = min(self.floor, floor)

    def sizes(self, x: Floats) -> Floats:
        """Return the absolute values in the box of a unit-cube point, divided by the box's widths.

        They are capped at 1.
        """
        return np.minimum(np.abs(x - self.origin), 1)

    def is_at_rest(self, x: Floats, steps: Floats) -> bool:
        """Return whether steps from `x` are negligible in every variable."""
        return bool((np.abs(steps) < AT_REST * self.sizes(x) + 1000 * LAST_DIGIT).all())

    def findings(self) -> Findings:
        """Return the best point and its cost, for a later search to inherit."""
        return self.best.x[None], np.array([self.best.cost])

    def inherit(self, findings: Findings) -> None:
        """Take over the best point of an earlier search."""
        self.best = Point(findings[0][0], findings[1].item(0))

    def to_box(self, points: Floats) -> Floats:
        """Map points of the unit cube into the box."""
        return self.box.confine(self.box.lower + self._width * points)

    def confined(self, points: Floats) -> Floats:
        """Clip points to the unit cube, if the bounds are hard."""
        return np.minimum(np.maximum(points, 0), 1) if self.box.hard else points

    def in_batches(self, count: int) -> int:
        """Round a number of points up to a multiple of the batch size."""
        return -(-count // self.batch) * self.batch

    def log_uniform(self, low: float, high: float) -> float:
        """Draw a number between `low` and `high` whose logarithm is uniform."""
        return low * (high / low) ** self.rng.random()

    def evaluate(self, points: Floats) -> Search[Floats]:
        """Yield unit-cube points, mapped into the box, for evaluation, and return the costs sent.

        It also counts the evaluations and updates the best point.
        """
        return self.note(points, (yield self.to_box(points)))

    def note(self, points: Floats, costs: Floats) -> Floats:
        """Count evaluated points, keep the best, and return their costs."""
        self.evaluations += len(costs)
        if costs[index := costs.argmin()] < self.best.cost:
            self.best = Point(points[index].copy(), costs.item(index))
        return costs

    def least_progress(self, cost: float, has_rival: bool = True) -> float:
        """Return the recent gain that a descent at this cost needs in order to go on.

        It is the largest of `precision`, the cost's rounding error and, with `has_rival`, a tenth
        of the amount by which the cost trails the best one beyond `slack`.
        """
        behind = cost - self.best.cost - self.slack if has_rival else 0.0
        return max(self.precision, COST_DIGITS * abs(cost), behind / HOPELESS)
