"""`auto` for all global optima in a box: several ways to choose where the next descent starts.

`benchmarks/tuning.py` tries other values of the constants. Sizes are in smallest populations, and a
step is a share of the distance to the nearest optimum that is better.
"""

from collections import deque

import numpy as np
from scipy.spatial.distance import cdist

from mixeda.algorithms.auto.collecting import Collecting
from mixeda.algorithms.auto.leaps import has_gained, leap
from mixeda.algorithms.auto.quasi_newton import QuasiNewton
from mixeda.algorithms.auto.taboo_descent import TabooDescent
from mixeda.algorithms.auto.unit_search import LAST_DIGIT, Point, Search
from mixeda.clustering.hill_valley import same_basin
from mixeda.support.arrays import Floats

SHARES = {"survey": 0.2, "explore": 0.2, "deepen": 0.45, "recombine": 0.05, "extrapolate": 0.1}
LEAST_CHARGE = 100  # evaluations, the least charged to a strategy, so that an idle one gives way
AROUND_START = 0.05  # of the cube: the deviation of a second look at the user's start

FIRST_SAMPLE, LARGEST_SAMPLE = 32, 20_000  # points for each variable, and in all; it doubles
SELECTED = 0.3  # share of a uniform sample from which descents may start
NEIGHBOURS, MOST_PROBES = 4, 5  # of a start's hill-valley tests
SURVEY_STEP = 0.25

EXPLORE_TRIES = 10  # uniform points, of which the loneliest is the start
EXPLORE_STEP, EXPLORE_SIZE = (0.06, 0.2), 1.5
TABOO_SHARE = (0.6, 0.95)  # of the way from a known optimum to the start

DEEPEN_STEP, DEEPEN_SIZE = (0.05, 0.7), 4
DEEPEN_GROWTH, MOST_FAILURES = 1.6, 12  # of the population, with each failure

LEAP_NEIGHBOURS = 8  # local optima, for each of the d + 1 that span the space
LANDING_STEP, LANDING_SIZE = (1e-4, 1e-2), 3  # leaps end close to an optimum

MIXES = 20
MIX_STEP = 1e-3  # a mix is an optimum already, or nothing; also the cube's least gap to a known one
PROMISING_MIX = 0.05  # of the way from the best cost to a typical one

MANY = 20  # global optima, from which on cheap descents are tried
SKIM_TRIES, SKIM_STEP = 30, 0.3
BESIDE = 0.8  # the share of them that start beside a known optimum
REMEMBERED_STARTS = 500  # which later ones keep away from, as from the optima
SKIM_SHARE, SKIM_DECAY = 5.0, 0.98  # it decays with each one in a row that finds none

CROWDED = 0.25  # of the cube: optima that all lie this close may hide others between them
FRUITLESS = 8  # descents in a row, before that is suspected
RAY = np.geomspace(1e-13, 0.3, 86)  # distances from an optimum
RAY_STEP, MOST_DIPS = 0.1, 3


class AllOptima(Collecting):
    """The search of `find_optima`, which shares the budget among ways to start a descent."""

    def run(self, start: Floats | None, steps: Floats | None = None) -> Search[None]:
        """Search for all global optima without end, yielding points and receiving their costs.

        It opens with a descent from a uniform sample, and around `start` if given. Then it always
        runs the strategy for starting descents that is furthest behind its share of the
        evaluations, and prunes the archive. `skim` joins the strategies once many optima are known,
        and `radiate` once they seem crowded.
        """
        self._sample_size = 0
        self._skimmed = deque[Floats](maxlen=REMEMBERED_STARTS)
        self._starts: list[tuple[Point, Floats]] = []  # each with the better points of its sample
        if start is not None and steps is not None:
            yield from self.settle(start, steps, self.smallest)
        yield from self.survey()
        if start is not None:
            yield from self.settle(start, AROUND_START, self.smallest)
        shares, spent = dict(SHARES), dict.fromkeys(SHARES, 0)
        while True:
            way = min(shares, key=lambda way: spent[way] / shares[way])
            before, known = self.evaluations, len(self.elites)
            yield from getattr(self, way)()
            # A strategy that finds a global optimum is not charged, unless `skim` still finds them.
            if len(self.elites) <= known or (way != "skim" and shares.get("skim", 0) > 0.5):
                spent[way] += max(self.evaluations - before, LEAST_CHARGE)
            self.basins.forget_worst(self.level)
            if way == "skim":
                shares[way] = SKIM_SHARE if len(self.elites) > known else SKIM_DECAY * shares[way]
            elif "skim" not in shares and known >= MANY:
                shares["skim"], spent["skim"] = SKIM_SHARE, 0
            if "radiate" not in shares and self._seems_crowded():
                shares["radiate"], spent["radiate"], self.same_within = 1.0, 0, RAY.item(0)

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
            for k in distances.argsort()[: min(self.dimension + 1, NEIGHBOURS)]:
                probes = min(1 + int(distances[k] / spacing), MOST_PROBES)
                if (yield from same_basin(point.x, others[k], point.cost, probes, self.evaluate)):
                    break
            else:
                deviation = SURVEY_STEP * distances.min(initial=spacing) / self.diagonal
                yield from self.settle(point.x, deviation, self.smallest)
                return

    def _sample(self) -> Search[None]:
        size = 2 * self._sample_size or FIRST_SAMPLE * self.dimension
        self._sample_size = min(size, LARGEST_SAMPLE)
        points = self.rng.random((self._sample_size, self.dimension))
        costs = yield from self.evaluate(points)
        if np.isfinite(costs).any():
            self.typical_cost = float(np.median(costs[np.isfinite(costs)]))
        order = costs.argsort()[: int(SELECTED * len(costs))]
        points, costs = points[order], costs[order]
        ranks = np.flatnonzero(np.isfinite(costs))[::-1]
        self._starts = [(Point(points[k], costs.item(k)), points[:k]) for k in ranks]

    def explore(self) -> Search[None]:
        """Run a Gaussian descent from a random point far from the known global optima.

        Costs near those optima are penalised, to keep it away from them. A new optimum is archived.
        """
        tries, elites = self.rng.random((EXPLORE_TRIES, self.dimension)), self.elites
        distances = np.linalg.norm(tries[:, None] - elites, axis=2)
        room = distances.min(axis=1, initial=self.diagonal / 2)
        deviation = self.log_uniform(*EXPLORE_STEP) * room.max() / self.diagonal
        size, share = int(EXPLORE_SIZE * self.smallest), self.rng.uniform(*TABOO_SHARE)
        descent = TabooDescent(self, tries[room.argmax()], deviation, size, elites, share)
        yield from self.follow(descent)

    def deepen(self) -> Search[None]:
        """Run a Gaussian descent from a promising optimum that is not global, and archive its end.

        The attempt is added to that optimum's count of failures, with which the population size
        grows, and a new optimum inherits the count. If all known optima are global, it calls
        `explore` instead.
        """
        basins = self.basins
        choice = basins.most_promising(self.best.cost, self.level, basins.failures)
        if choice is None:
            yield from self.explore()
            return
        index, isolation = choice
        failures, cost = int(basins.failures[index]), basins.costs[index]
        basins.failures[index] += 1
        size = int(DEEPEN_SIZE * self.smallest * DEEPEN_GROWTH ** min(failures, MOST_FAILURES))
        deviation = self.log_uniform(*DEEPEN_STEP) * isolation / self.diagonal
        if (yield from self.settle(basins.points[index], deviation, size)):
            basins.failures[-1] = failures + (basins.costs[-1] >= cost)

    def extrapolate(self) -> Search[None]:
        """Run differential evolution on a promising local optimum and its worse neighbours.

        The attempt is counted against that optimum. If it finds a clearly better point, a Gaussian
        descent follows, whose end is archived. It does nothing if all known optima are global.
        """
        basins = self.basins
        choice = basins.most_promising(self.best.cost, self.level, basins.leaps)
        if choice is None:
            return
        index, isolation = choice
        basins.leaps[index] += 1
        near = basins.worse_neighbours(index, LEAP_NEIGHBOURS * (self.dimension + 1))
        end = yield from leap(self, basins.points[near], basins.costs[near], self.elites)
        if has_gained(basins.costs.item(index), end.cost, self.best.cost):
            deviation = self.log_uniform(*LANDING_STEP) * isolation / self.diagonal
            yield from self.settle(end.x, deviation, LANDING_SIZE * self.smallest)

    def recombine(self) -> Search[None]:
        """Evaluate random mixes of the global optima's coordinates, and descend from the best mix.

        Mixes close to a known global optimum are left out. The descent, whose end is archived, runs
        only if the best mix costs nearly as little as the best point. It does nothing with fewer
        than two global optima or variables.
        """
        elites = self.elites
        if len(elites) < 2 or self.dimension < 2:
            return
        donors = self.rng.integers(len(elites), size=(MIXES, self.dimension))
        mixed = elites[donors, np.arange(self.dimension)]
        gaps = np.linalg.norm(mixed[:, None] - elites, axis=2).min(axis=1)
        mixed, gaps = mixed[gaps > MIX_STEP], gaps[gaps > MIX_STEP]
        if len(mixed):
            costs = yield from self.evaluate(mixed)
            k, best = costs.argmin(), self.best.cost
            if costs.item(k) - best < PROMISING_MIX * (self.typical_cost - best):
                yield from self.settle(mixed[k], MIX_STEP * gaps[k], self.smallest)

    def skim(self) -> Search[None]:
        """Run a quasi-Newton descent from a random point far from known optima and earlier starts.

        Most starts are drawn beside a global optimum. The end is archived if the descent converged,
        or if it ended on smooth ground at a cost that is not optimal. Where basins are many and
        smooth, that takes a tenth of a Gaussian descent's evaluations.
        """
        tries, elites = self.rng.random((SKIM_TRIES, self.dimension)), self.elites
        spacing = np.ones(SKIM_TRIES)
        if len(elites) > 1 and self.rng.random() < BESIDE:  # optima often lie near others
            gaps = cdist(near := elites[self.rng.integers(len(elites), size=SKIM_TRIES)], elites)
            spacing = np.partition(gaps, 1, axis=1)[:, 1]
            directions = self.rng.standard_normal(tries.shape)
            directions /= np.linalg.norm(directions, axis=1, keepdims=True)
            tries = self.confined(near + spacing[:, None] * directions)
        room = cdist(
            tries, np.vstack([self.basins.points, np.reshape(self._skimmed, (-1, self.dimension))])
        ).min(axis=1)
        # Dividing by the spacing lets small basins count as much as large ones.
        choice = (room / np.maximum(spacing, LAST_DIGIT)).argmax()
        if room[choice] <= LAST_DIGIT:  # every try lies on a known point, as it can on a line
            return
        self._skimmed.append(start := tries[choice])
        costs = yield from self.evaluate(start[None])
        self.aim()
        axes = SKIM_STEP * room[choice] * np.eye(self.dimension)
        descent = QuasiNewton(self, Point(start, costs.item(0)), axes)
        end = yield from descent.run(0)
        if descent.converged or (end.cost > self.level and not descent.is_rough):
            yield from self.file(end)

    def _seems_crowded(self) -> bool:
        if self.fruitless < FRUITLESS or not len(self.elites):
            return False
        return bool(np.ptp(self.basins.points, axis=0).max() < CROWDED)

    def radiate(self) -> Search[None]:
        """Evaluate a random ray from a global optimum, and descend from its first dips in cost.

        The distances grow geometrically, so that neighbouring basins are found at any scale. The
        descents' ends are archived. If no global optimum is known, it calls `explore` instead.
        """
        if not len(elites := self.elites):
            yield from self.explore()
            return
        direction = self.rng.standard_normal(self.dimension)
        distances = RAY * (RAY[1] / RAY[0]) ** self.rng.random()
        ray = distances[:, None] * direction / np.linalg.norm(direction)
        points = (elites[self.rng.integers(len(elites))] + ray).clip(0, 1)
        costs = yield from self.evaluate(points)
        inner = costs[1:-1] + self.tolerance
        for k in 1 + np.flatnonzero((inner < costs[:-2]) & (inner < costs[2:]))[:MOST_DIPS]:
            deviation = RAY_STEP * distances[k] / self.diagonal
            yield from self.settle(points[k], deviation, self.smallest)
