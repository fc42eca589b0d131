"""`auto` for all global optima in a box: four ways to choose where the next descent starts.

The constants were chosen on the CEC'2013 niching problems, one setting for all of them.
"""

import numpy as np

from mixeda.algorithms.auto.format1.basins import Basins
from mixeda.algorithms.auto.format1.unit_search import Point, Search, UnitSearch
from mixeda.clustering.hill_valley import same_basin
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Floats

SELECTED = 0.3  # share of a uniform sample from which descents may start


class AllOptima(UnitSearch):
    """The first release's search for all optima, which rebuilds the state of its pickles."""

    def __init__(self, box: Box, rng: np.random.Generator, tolerance: float | None) -> None:
        super().__init__(box, rng)
        self.basins = Basins(self.dimension)
        self._given_tolerance = tolerance
        self._typical_cost = np.inf
        self._diagonal = np.sqrt(self.dimension)
        self._sample_size = 16 * self.dimension
        self._starts: list[tuple[Point, Floats]] = []  # each with the better points of its sample

    @property
    def tolerance(self) -> float:
        """The difference in cost within which optima are equally good.

        Unless it was given, it is 1e-5, less if all costs are close, and more if they are huge.
        """
        if self._given_tolerance is not None:
            return self._given_tolerance
        if self.best.cost == np.inf:
            return 0.0
        spread = self._typical_cost - self.best.cost
        return max(1e-5 * min(1.0, spread), 1e-12 * abs(self.best.cost))

    @property
    def level(self) -> float:
        """The highest cost of a global optimum."""
        return self.best.cost + self.tolerance

    @property
    def elites(self) -> Floats:
        """The points of the global optima found so far."""
        return self.basins.points[self.basins.at_most(self.level)]

    def optima(self) -> tuple[Floats, Floats]:
        """Return the global optima and their costs, or the best point if there is none yet."""
        found = self.basins.at_most(self.level)
        if not len(found):
            return self.to_box(self.best.x[None]), np.array([self.best.cost])
        return self.to_box(self.basins.points[found]), self.basins.costs[found]

    def run(self, start: Floats | None) -> Search[None]:
        """Search for all global optima without end, yielding points and receiving their costs.

        It opens with a descent from a uniform sample, and from `start` if given. Then it always
        runs whichever of `survey`, `explore`, `deepen` and `recombine` is furthest behind its share
        of the evaluations, and prunes the archive.
        """
        yield from self.survey()
        if start is not None:
            yield from self.settle(start, 0.05, self.smallest)
        shares = {self.survey: 0.2, self.explore: 0.2, self.deepen: 0.55, self.recombine: 0.05}
        spent = dict.fromkeys(shares, 0)
        while True:
            way = min(shares, key=lambda way: spent[way] / shares[way])
            before, known = self.evaluations, len(self.elites)
            yield from way()
            if len(self.elites) <= known:  # a way that finds a global optimum goes on for free
                spent[way] += max(self.evaluations - before, 100)
            self.basins.forget_worst(self.level)

    def survey(self) -> Search[None]:
        """Run one descent from the best unused point of a uniform sample, and archive its end.

        Points that a hill-valley test puts in the basin of a better neighbour are discarded, so
        there may be no descent. A new, larger sample is evaluated first if the last is used up.
        """
        if not self._starts:
            yield from self._sample()
        spacing = (SELECTED * self._sample_size) ** (-1 / self.dimension)
        while self._starts:
            point, better = self._starts.pop()
            others = np.vstack([better, self.basins.points[self.basins.costs <= point.cost]])
            distances = np.linalg.norm(others - point.x, axis=1)
            for k in distances.argsort()[: min(self.dimension + 1, 4)]:
                probes = min(1 + int(distances[k] / spacing), 5)
                if (yield from same_basin(point.x, others[k], point.cost, probes, self.evaluate)):
                    break
            else:
                deviation = 0.25 * distances.min(initial=spacing) / self._diagonal
                yield from self.settle(point.x, deviation, self.smallest)
                return

    def _sample(self) -> Search[None]:
        self._sample_size = min(2 * self._sample_size, 20_000)
        points = self.rng.random((self._sample_size, self.dimension))
        costs = yield from self.evaluate(points)
        if np.isfinite(costs).any():
            self._typical_cost = float(np.median(costs[np.isfinite(costs)]))
        order = costs.argsort()[: int(SELECTED * len(costs))]
        points, costs = points[order], costs[order]
        ranks = np.flatnonzero(np.isfinite(costs))[::-1]
        self._starts = [(Point(points[k], costs.item(k)), points[:k]) for k in ranks]

    def explore(self) -> Search[None]:
        """Run a descent from the farthest of ten random points from the known global optima.

        Its end is archived.
        """
        tries = self.rng.random((10, self.dimension))
        distances = np.linalg.norm(tries[:, None] - self.elites, axis=2)
        room = distances.min(axis=1, initial=self._diagonal / 2)
        deviation = self.log_uniform(0.06, 0.2) * room.max() / self._diagonal
        yield from self.settle(tries[room.argmax()], deviation, 3 * self.smallest // 2)

    def deepen(self) -> Search[None]:
        """Run a Gaussian descent from a promising optimum that is not global, and archive its end.

        The attempt is added to that optimum's count of failures, with which the population size
        grows, and a new optimum inherits the count. If all known optima are global, it calls
        `explore` instead.
        """
        choice = self.basins.most_promising(self.best.cost, self.level)
        if choice is None:
            yield from self.explore()
            return
        index, isolation = choice
        failures, cost = int(self.basins.failures[index]), self.basins.costs[index]
        self.basins.failures[index] += 1
        size = int(4 * self.smallest * 1.6 ** min(failures, 12))
        deviation = self.log_uniform(0.05, 0.7) * isolation / self._diagonal
        if (yield from self.settle(self.basins.points[index], deviation, size)):
            self.basins.failures[-1] = failures + (self.basins.costs[-1] >= cost)

    def recombine(self) -> Search[None]:
        """Evaluate random mixes of the global optima's coordinates, and descend from the best mix.

        Mixes close to a known global optimum are left out. The descent, whose end is archived, runs
        only if the best mix costs nearly as little as the best point. It does nothing with fewer
        than two global optima or variables.
        """
        elites = self.elites
        if len(elites) < 2 or self.dimension < 2:
            return
        donors = self.rng.integers(len(elites), size=(20, self.dimension))
        mixed = elites[donors, np.arange(self.dimension)]
        gaps = np.linalg.norm(mixed[:, None] - elites, axis=2).min(axis=1)
        mixed, gaps = mixed[gaps > 1e-3], gaps[gaps > 1e-3]
        if len(mixed):
            costs = yield from self.evaluate(mixed)
            k = costs.argmin()
            if costs.item(k) - self.best.cost < 0.05 * (self._typical_cost - self.best.cost):
                yield from self.settle(mixed[k], 1e-3 * gaps[k], self.smallest)

    def settle(self, start: Floats, deviation: float, size: int) -> Search[bool]:
        """Descend from `start`, archive the end, and return whether it lies in a new basin.

        A hill-valley test decides that, and in a known basin only the better point is kept. Nothing
        is archived if the descent heads for a known global optimum or finds no finite cost.
        """
        end = yield from self.descend(start, deviation, size, 0.03 * self.tolerance, self._is_known)
        if end is None or end.cost == np.inf:
            return False
        basins = self.basins
        if nearest := basins.nearest(end.x, np.inf):
            index, distance = nearest
            ceiling = max(end.cost, basins.costs.item(index)) + self.tolerance
            test = same_basin(end.x, basins.points[index], ceiling, 6, self.evaluate)
            if distance < 1e-6 or (yield from test):
                if end.cost < basins.costs[index]:
                    basins.points[index], basins.costs[index] = end
                return False
        basins.add(end)
        return True

    def _is_known(self, point: Point, deviation: float) -> Search[bool]:
        """Return whether a descent is on its way to a global optimum that the archive has.

        It may evaluate points between the two, to look for a hill.
        """
        nearest = self.basins.nearest(point.x, min(point.cost, self.level))
        if nearest is None or nearest[1] > 3 * deviation * self._diagonal:
            return False
        test = same_basin(point.x, self.basins.points[nearest[0]], point.cost, 5, self.evaluate)
        return nearest[1] < 0.5 * deviation or (yield from test)
