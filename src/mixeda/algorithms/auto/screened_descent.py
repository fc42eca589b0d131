"""A Gaussian descent that evaluates only what a surrogate finds promising.

After the doubly trained CMA-ES of Bajer, Pitra, Repický and Holeňa (2019): one model picks the
points to evaluate, and a second, which has seen them, ranks the others.
"""

import math

import numpy as np

from mixeda.algorithms.auto.normal_descent import NormalDescent
from mixeda.algorithms.auto.unit_search import Point, Search, UnitSearch
from mixeda.models.surrogate import LARGEST_COST, Surrogate, quadratic_terms
from mixeda.support.arrays import Floats

POINTS_PER_TERM = 2.0  # of a full quadratic, that a model is fitted to
MOST_POINTS = 200  # a fit costs their cube
FEWEST_POINTS = 40
ERROR_RATE = 0.3  # by which the latest error enters the running one
USELESS_ERROR = 2.5  # in deviations of the predictions: from here on every point is evaluated
LARGEST_ERROR = 1.5  # of that, so that one wild miss is soon forgotten
LEAST_SHARE = 0.05  # of a generation, that is evaluated


class ScreenedDescent(NormalDescent):
    """A Gaussian descent that evaluates only the points that a surrogate model ranks best."""

    def __init__(self, search: UnitSearch, start: Floats, deviation: float, size: int) -> None:
        super().__init__(search, start, deviation, size)
        wanted = int(POINTS_PER_TERM * quadratic_terms(search.dimension))
        self.kept = min(max(wanted, FEWEST_POINTS), MOST_POINTS)
        self.points, self.costs = np.empty((0, search.dimension)), np.empty(0)  # latest last
        self.model: Surrogate | None = None
        self.error = USELESS_ERROR / 2

    def generation(self) -> Search[None]:
        """Sample a generation, evaluate the points that the surrogate ranks best, and refit it.

        The larger its recent error, the more are evaluated, and all without a surrogate. The
        Gaussian is updated from the true costs and the predictions for the other points, and the
        progress is recorded.
        """
        sample, search = self.normal.sample(self.search.rng), self.search
        predicted = self.model.predict(sample) if self.model else np.zeros(self.size)
        share = max(self.error / USELESS_ERROR, LEAST_SHARE) if self.model else 1
        chosen = predicted.argsort(kind="stable")[: search.in_batches(math.ceil(share * self.size))]
        points = self.in_cube(sample[chosen])
        costs = yield from search.evaluate(points)
        if self.model:
            self._note_error(predicted, predicted[chosen], costs)
        self._refit(sample[chosen], costs)
        ranked = np.full(self.size, np.inf)
        if self.model and len(chosen) < self.size:
            ranked = self.model.predict(sample)
        ranked[chosen] = costs
        order, leader = ranked.argsort(kind="stable"), costs.argmin()
        self.normal.update(order)
        self.note(Point(points[leader], costs.item(leader)), ranked.item(order[self.size // 2]))

    def _note_error(self, predicted: Floats, expected: Floats, costs: Floats) -> None:
        """Update the surrogate's running error, relative to the spread of its predictions."""
        misses, spread = np.sort(np.abs(costs - expected)), float(predicted.std())
        miss, limit = misses.item(len(misses) // 2), LARGEST_ERROR * USELESS_ERROR
        error = miss / spread if miss < limit * spread else limit
        self.error += ERROR_RATE * (error - self.error)

    def _refit(self, points: Floats, costs: Floats) -> None:
        points, costs = points[usable := np.abs(costs) < LARGEST_COST], costs[usable]
        self.points = np.vstack([self.points, points[::-1]])[-self.kept :]
        self.costs = np.concatenate([self.costs, costs[::-1]])[-self.kept :]
        normal, self.model = self.normal, None
        if len(self.costs) > self.search.dimension + 1:
            self.model = Surrogate.fitted(self.points, self.costs, normal.mean, normal.factor)
