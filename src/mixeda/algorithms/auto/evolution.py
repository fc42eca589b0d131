"""Differential evolution: steps are differences between its points, which suits rugged functions.

Its rates follow a history of successes, and its population shrinks to the end of a planned number
of evaluations (L-SHADE: Tanabe and Fukunaga 2014).
"""

import numpy as np

from mixeda.algorithms.auto.unit_search import Point, Search, UnitSearch
from mixeda.support.arrays import Floats

POINTS = 0.7  # at first, times the root of the planned evaluations
FEWEST = 4
MEMORY = 5  # generations whose successful rates are drawn from
LEADING = 0.2  # share of the population that a point may be pulled towards
FIRST_RATES = (0.4, 0.8)  # of a step's length, and of crossover


class Evolution:
    def __init__(self, search: UnitSearch, planned: int) -> None:
        self.search, self.planned = search, planned
        self.rates = np.tile(FIRST_RATES, (MEMORY, 1))
        self.replaced = np.empty((0, search.dimension))  # they lend steps their direction

    def run(self) -> Search[Point]:
        search = self.search
        spent = first = search.in_batches(max(int(POINTS * self.planned**0.5), FEWEST))
        self.points = search.rng.random((first, search.dimension))
        self.costs = (yield from search.evaluate(self.points)).copy()
        while spent < self.planned:
            size = search.in_batches(round(first - (first - FEWEST) * spent / self.planned))
            order = self.costs.argsort(kind="stable")[:size]
            self.points, self.costs, spent = self.points[order], self.costs[order], spent + size
            least, most = self.costs.item(0), self.costs.item(-1)
            if not most - least > search.least_progress(least, has_rival=False):
                break
            yield from self._generation()
        return Point(self.points[self.costs.argmin()], self.costs.min().item())

    def _generation(self) -> Search[None]:
        rng, points, size = self.search.rng, self.points, len(self.points)
        centres = self.rates[rng.integers(MEMORY, size=size)]
        lengths = np.minimum(np.abs(centres[:, 0] + 0.1 * rng.standard_cauchy(size)), 1)
        crossover = rng.normal(centres[:, 1], 0.1).clip(0, 1)
        pool = np.vstack([points, self.replaced])
        picks = (rng.random((3, size)) * [[max(LEADING * size, 2)], [size], [len(pool)]]).astype(
            int
        )
        steps = points[picks[0]] - points + points[picks[1]] - pool[picks[2]]
        draws = rng.random(points.shape)
        moved = draws <= np.maximum(crossover, draws.min(axis=1))[:, None]
        trials = points + lengths[:, None] * moved * steps
        inside = self.search.confined(trials)
        trials = np.where(inside == trials, trials, (points + inside) / 2)
        costs = yield from self.search.evaluate(trials)
        if (better := costs < self.costs).any():
            self._remember(lengths[better], crossover[better], costs[better], self.costs[better])
            self.replaced = np.vstack([points[better], self.replaced])[: 2 * size]
        kept = costs <= self.costs
        self.points = np.where(kept[:, None], trials, points)
        self.costs = np.where(kept, costs, self.costs)

    def _remember(self, lengths: Floats, crossover: Floats, new: Floats, old: Floats) -> None:
        gains = np.minimum(old / 2 - new / 2, 1e300)
        weights = gains / gains.max() if gains.any() else np.ones(len(gains))
        length = weights @ lengths**2 / (weights @ lengths)
        self.rates = np.vstack([[length, weights @ crossover / weights.sum()], self.rates[:-1]])
