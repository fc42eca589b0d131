"""A descent that follows a single Gaussian, by covariance matrix adaptation."""

from collections import deque
from collections.abc import Callable

import numpy as np

from mixeda.algorithms.auto.unit_search import (
    AT_REST,
    LAST_DIGIT,
    SINGLE_DIGITS,
    Point,
    Search,
    UnitSearch,
)
from mixeda.algorithms.folding import fold, unfold
from mixeda.models.adaptive_normal import AdaptiveNormal
from mixeda.models.surrogate import LARGEST_COST
from mixeda.problems.spaces import LARGEST
from mixeda.support.arrays import Floats, is_single

LARGEST_POPULATION = 4096
WIDEST = 2  # cubes: a wider normal folds into a uniform sample, and learns nothing
# Progress is measured over a window of generations, and of so many points for each variable: a step
# size changes by a given factor in about d / size generations.
SHORTEST_WINDOW, WINDOW_POINTS = 5, 10
STALLED_GENERATIONS, STALLED_WINDOWS = 30, 4  # with no better cost, best or median: noise
CLOSE = 0.01  # of the variables' sizes: a normal this narrow shows what a small cost is
Check = Callable[["NormalDescent"], Search[bool]]


class NormalDescent:
    """One run of covariance matrix adaptation from a start point, in the unit cube."""

    def __init__(
        self, search: UnitSearch, start: Floats, deviation: float | Floats, size: int
    ) -> None:
        self.search, self.hard = search, search.box.hard
        self.size = search.in_batches(min(size, LARGEST_POPULATION))
        widest = float(np.max(deviation))
        self.normal = AdaptiveNormal(unfold(start) if self.hard else start, widest, self.size)
        if isinstance(deviation, np.ndarray):
            self.normal.stretch(deviation / widest)
        self.window = SHORTEST_WINDOW + WINDOW_POINTS * search.dimension // self.size
        self.leaders: deque[float] = deque(maxlen=self.window)  # recent generations' best costs
        self.best = Point(start, np.inf)
        self.median = self.least_median = np.inf
        self.generations = self.stalled = 0
        self.has_rival = True  # it ends if it is too slow to catch up with the best cost so far
        self.widest_ever, self.drift_when_close = widest, 0.0

    @property
    def end(self) -> Point:
        """The best point that the descent has evaluated, with its cost."""
        return self.best

    @property
    def axes(self) -> Floats:
        """The rows of A, where A^T A is the Gaussian's covariance."""
        return self.normal.step * self.normal.factor.T

    def run(self, check: Check | None = None, windows: float = np.inf) -> Search[bool]:
        """Run generations until the descent ends, and return whether it was interrupted instead.

        It ends when it converges, stagnates, cannot catch up with the best cost, or grows too wide.
        It is interrupted after `windows` times `self.window` generations, or when `check`, which
        runs once in every `self.window` generations, returns true. Convergence is reported to the
        search.
        """
        while LAST_DIGIT < self.normal.widest < (WIDEST if self.hard else LARGEST):
            yield from self.generation()
            if self.generations < self.window:
                continue
            if self._is_spent() or self._is_stalled():
                break
            if self.generations % self.window == 0:
                self._note_arrival()
                windows -= 1
                if not windows or (check and (yield from check(self))):
                    return True
        if self.leaders:
            self._note_arrival()
        return False

    def _note_arrival(self) -> None:
        """Report convergence to the search if the recent best costs, or the steps, are negligible.

        It also updates the scales by which it judges that: the largest standard deviation so far,
        and the spread of the costs when the Gaussian first became narrow.
        """
        search, normal, (x, cost) = self.search, self.normal, self.end
        self.widest_ever = max(self.widest_ever, normal.widest)
        if not (drift := max(self.leaders) - min(self.leaders)) < LARGEST_COST:
            return
        deviations = normal.step * normal.factor.diagonal()
        if not self.drift_when_close and (deviations < CLOSE * search.sizes(x)).mean() > 0.5:
            self.drift_when_close = drift
        level = max(CLOSE * AT_REST * self.drift_when_close, search.least_progress(cost, False))
        if is_single(cost):
            level = max(level, 100 * SINGLE_DIGITS * abs(cost))
        shrunk = normal.widest < max(CLOSE * self.widest_ever, 2 * LAST_DIGIT)
        steps = normal.step * np.sqrt(normal.covariance.diagonal())
        if drift <= level or (shrunk and search.is_at_rest(x, steps)):
            search.arrive(cost, drift)

    def move_to(self, point: Point) -> None:
        """Move the Gaussian's mean to a point, which becomes the descent's best."""
        self.best, self.normal.mean[:] = point, unfold(point.x) if self.hard else point.x

    def in_cube(self, points: Floats) -> Floats:
        """Fold points into the unit cube, if the bounds are hard."""
        return fold(points) if self.hard else points

    def judged(self, points: Floats, costs: Floats) -> Floats:
        """Return the values by which the points are ranked, which here are their costs."""
        return costs

    def generation(self) -> Search[None]:
        """Sample and evaluate one generation, update the Gaussian, and record the progress."""
        points = self.in_cube(self.normal.sample(self.search.rng))
        costs = self.judged(points, (yield from self.search.evaluate(points)))
        order = costs.argsort()
        self.normal.update(order)
        self.note(Point(points[order[0]], costs.item(order[0])), costs.item(order[self.size // 2]))

    def note(self, leader: Point, median: float) -> None:
        """Record a generation's best point and median cost, and update the descent's best point.

        It counts the generations, and those in a row that improve neither the best nor the median.
        """
        self.generations += 1
        self.leaders.append(leader.cost)
        improved = median < self.least_median or leader.cost < self.best.cost
        self.stalled = 0 if improved else self.stalled + 1
        self.median, self.least_median = median, min(self.least_median, median)
        if leader.cost < self.best.cost:
            self.best = leader

    def _is_spent(self) -> bool:
        """Return whether the descent has converged, or is too slow to reach the best cost."""
        progress = max(self.median, *self.leaders) - min(self.leaders)
        return not progress > self.search.least_progress(self.best.cost, self.has_rival)

    def _is_stalled(self) -> bool:
        return self.stalled > STALLED_GENERATIONS + STALLED_WINDOWS * self.window
