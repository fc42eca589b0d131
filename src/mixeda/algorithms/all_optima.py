"""`auto` for all global optima in a box: four ways to choose where the next descent starts."""

import numpy as np

from mixeda.algorithms.basins import Basins
from mixeda.algorithms.unit_search import Point, Search, UnitSearch
from mixeda.clustering.hill_valley import same_basin
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Floats

K = dict(
    survey=0.25,
    explore=0.25,
    deepen=0.45,
    recombine=0.05,
    sel=0.3,
    xs=0.2,
    xp=1.5,
    dlo=0.03,
    dhi=0.4,
    dg=1.6,
    dp=2,
    pen=1.0,
    reach=3,
    far=10,
    iso=1.0,
)


class AllOptima(UnitSearch):
    def __init__(self, box: Box, rng: np.random.Generator, tolerance: float | None) -> None:
        super().__init__(box, rng)
        self.basins = Basins(self.dimension)
        self._given_tolerance = tolerance
        self._typical_cost = np.inf
        self._survey_size = 16 * self.dimension
        self._starts: list[tuple[Point, Floats, Floats]] = []

    @property
    def tolerance(self) -> float:
        """Optima this close in cost are equally good: 1e-5, or less if all costs are close."""
        if self._given_tolerance is not None:
            return self._given_tolerance
        if self.best.cost == np.inf:
            return 0.0
        spread = self._typical_cost - self.best.cost
        return max(1e-5 * min(1.0, spread), 1e-12 * abs(self.best.cost))

    def optima(self) -> tuple[Floats, Floats]:
        found = self.basins.at_most(self.best.cost + self.tolerance)
        if not len(found):
            return self.to_box(self.best.x[None]), np.array([self.best.cost])
        return self.to_box(self.basins.points[found]), self.basins.costs[found]

    def run(self, start: Floats | None) -> Search[None]:
        yield from self.survey()
        if start is not None:
            yield from self.settle(start, 0.05, self.smallest)
        shares = {
            kind: K[kind.__name__]
            for kind in (self.survey, self.explore, self.deepen, self.recombine)
        }
        spent = dict.fromkeys(shares, 0.0)
        while True:
            kind = min(shares, key=lambda kind: spent[kind] / shares[kind])
            before, known = self.evaluations, len(self.optima()[1])
            yield from kind()
            # A way that has just found a global optimum goes on free of charge.
            if len(self.optima()[1]) <= known:
                spent[kind] += max(self.evaluations - before, 100)
            self.basins.forget_worst(self.best.cost + self.tolerance)

    def survey(self) -> Search[None]:
        """Descend from the next good point of a uniform sample that heads a basin of its own."""
        if not self._starts:
            yield from self._sample()
        spacing = (K["sel"] * self._survey_size) ** (-1 / self.dimension)
        while self._starts:
            point, better, _ = self._starts.pop()
            others = np.vstack([better, self.basins.points[self.basins.costs <= point.cost]])
            distances = np.linalg.norm(others - point.x, axis=1)
            for k in distances.argsort()[: min(self.dimension + 1, 4)]:
                probes = min(1 + int(distances[k] / spacing), 5)
                if (yield from same_basin(point.x, others[k], point.cost, probes, self.evaluate)):
                    break
            else:
                reach = distances.min(initial=spacing) / np.sqrt(self.dimension)
                yield from self.settle(point.x, 0.25 * reach, self.smallest)
                return

    def _sample(self) -> Search[None]:
        self._survey_size = min(2 * self._survey_size, 20_000)
        points = self.rng.random((self._survey_size, self.dimension))
        costs = yield from self.evaluate(points)
        if np.isfinite(costs).any():
            self._typical_cost = float(np.median(costs[np.isfinite(costs)]))
        order = costs.argsort()[: int(K["sel"] * len(costs))]
        points, costs = points[order], costs[order]
        ranks = np.flatnonzero(np.isfinite(costs))[::-1]
        self._starts = [(Point(points[k], costs[k]), points[:k], costs[:k]) for k in ranks]

    def explore(self) -> Search[None]:
        """Descend from far from all good optima, whatever the cost there."""
        tries = self.rng.random((K["far"], self.dimension))
        known = self.basins.points[self.basins.at_most(self.best.cost + self.tolerance)]
        gaps = np.linalg.norm(tries[:, None] - known, axis=2).min(
            axis=1, initial=np.sqrt(self.dimension) / 2
        )
        room = np.minimum(gaps, 1e9)
        deviation = K["xs"] * room.max() / np.sqrt(self.dimension) * 0.3 ** self.rng.random()
        yield from self.settle(tries[room.argmax()], deviation, int(K["xp"] * self.smallest))

    def deepen(self) -> Search[None]:
        """Search around a promising local optimum, with more points each time that it fails."""
        basins, level = self.basins, self.best.cost + self.tolerance
        local = np.flatnonzero(basins.costs > level)
        if not len(local):
            yield from self.explore()
            return
        local = local[basins.costs[local].argsort()[:200]]
        better = np.concatenate([basins.at_most(level), local])
        offsets = basins.points[local, None] - basins.points[better]
        distances = np.sqrt(np.einsum("ijk,ijk->ij", offsets, offsets))
        distances[basins.costs[better] >= basins.costs[local, None]] = np.inf
        isolation = distances.min(axis=1).clip(1e-12, np.sqrt(self.dimension) / 2)
        gap = basins.costs[local] - self.best.cost
        promise = (
            K["iso"] * 4 * np.log(isolation) - np.log(gap) * 0.5 - K["pen"] * basins.failures[local]
        )
        index = local[choice := promise.argmax()]
        failures, cost = int(basins.failures[index]), basins.costs[index]
        basins.failures[index] += 1
        share = K["dlo"] * (K["dhi"] / K["dlo"]) ** self.rng.random()
        size = int(K["dp"] * self.smallest * K["dg"] ** min(failures, 12))
        deviation = share * isolation[choice] / np.sqrt(self.dimension)
        yield from self.settle(basins.points[index], deviation, size, failures, cost)

    def recombine(self) -> Search[None]:
        """Mix the coordinates of global optima: where variables are independent, that is another."""
        known = self.basins.points[self.basins.at_most(self.best.cost + self.tolerance)]
        if len(known) < 2 or self.dimension < 2:
            return
        donors = self.rng.integers(len(known), size=(20, self.dimension))
        mixed = known[donors, np.arange(self.dimension)]
        gaps = np.linalg.norm(mixed[:, None] - known, axis=2).min(axis=1)
        mixed, gaps = mixed[gaps > 1e-3], gaps[gaps > 1e-3]
        if len(mixed):
            costs = yield from self.evaluate(mixed)
            k = costs.argmin()
            if costs[k] - self.best.cost < 0.05 * (self._typical_cost - self.best.cost):
                yield from self.settle(mixed[k], 1e-3 * gaps[k], self.smallest)

    def settle(
        self, start: Floats, deviation: float, size: int, failures: int = 0, to_beat: float = np.inf
    ) -> Search[None]:
        """Descend, and file the end point unless its basin is in the archive with a lower cost."""

        def is_known(point: Point, width: float) -> Search[bool]:
            ceiling = min(point.cost, self.best.cost + self.tolerance)
            for index, distance in self.basins.nearest(point.x, ceiling, 1):
                if distance < 0.5 * width:
                    return True
                if distance < K["reach"] * width * np.sqrt(self.dimension):
                    other = self.basins.points[index]
                    return (yield from same_basin(point.x, other, point.cost, 5, self.evaluate))
            return False

        end = yield from self.descend(start, deviation, size, 0.03 * self.tolerance, is_known)
        if end is None or end.cost == np.inf:
            return
        basins = self.basins
        for index, distance in basins.nearest(end.x, np.inf, 1):
            other, ceiling = (
                basins.points[index],
                max(end.cost, basins.costs[index]) + self.tolerance,
            )
            if distance < 1e-6 or (yield from same_basin(end.x, other, ceiling, 6, self.evaluate)):
                if end.cost < basins.costs[index]:
                    basins.points[index], basins.costs[index] = end
                return
        basins.add(end, failures if end.cost < to_beat else failures + 1 if to_beat < np.inf else 0)
