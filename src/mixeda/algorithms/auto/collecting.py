"""A search that archives the optima where its descents end, and knows which of them are global."""

from collections.abc import Callable

import numpy as np

from mixeda.algorithms.auto.basins import Basins
from mixeda.algorithms.auto.normal_descent import NormalDescent
from mixeda.algorithms.auto.taboo_descent import TabooDescent
from mixeda.algorithms.auto.unit_search import Findings, Point, Search, UnitSearch
from mixeda.clustering.hill_valley import same_basin
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Floats

TOLERANCE = 1e-5  # in cost, or of the costs' spread if that is below 1
LEAST_TOLERANCE = 1e-12  # of the best cost, whose last digits mean nothing
PRECISION = 0.03  # of the tolerance: a descent that gains less has arrived
BLUR_PROBES, BLUR_MARGIN = 6, 4  # around the best optimum; times the most that they change its cost
DOUBLE_STEP, SINGLE_STEP = 1e-14, 3e-7  # of the cube, and of a variable's size
LARGEST_CHANGE = 1e-5  # of the costs' spread: a greater one is a step or a wall, and no rounding
SAME_POINT = 1e-6  # of the cube: closer optima are one, with no test
CONFIRMING_STEP = 1e-5  # of the cube, at least
PROBES_AT_END, PROBES_ON_THE_WAY = 6, 5  # of a hill-valley test
WITHIN_REACH = 3  # typical steps of a descent: a known optimum this near is tested for
ON_TOP = 0.5  # deviations: one this near needs no test


class Collecting(UnitSearch):
    """A search that keeps an archive of optima.

    An optimum counts as global if its cost is at most `target`, or else within `tolerance` of the
    best.
    """

    def __init__(
        self,
        box: Box,
        rng: np.random.Generator,
        tolerance: float | None,
        batch: int = 1,
        target: float | None = None,
        whole_part: Callable[[Floats], Floats] | None = None,
    ) -> None:
        super().__init__(box, rng, batch)
        self.basins = Basins(self.dimension)
        self._given_tolerance, self._target = tolerance, target
        self.typical_cost = np.inf  # of a uniform point
        self.diagonal = float(np.sqrt(self.dimension))  # a normal's typical step, in deviations
        self.fruitless = 0  # descents since the last new basin
        self.descents = 0  # that have begun
        self.cost_range = np.inf  # a limit on the range of the costs, where a caller knows one
        self.negligible = 0.0  # a gain in cost that a caller has found to be mere rounding
        self.same_within = SAME_POINT
        self.whole_part = whole_part  # of points of the box
        self.blur, self._blurred_cost = 0.0, np.inf  # what rounding does to costs near this one

    @property
    def tolerance(self) -> float:
        """The difference in cost within which the search treats two costs as equal.

        It is `TOLERANCE`, less if the costs span little, and more if rounding demands it. A
        tolerance given by the user caps it. It is 0 until a finite cost is known.
        """
        given = self._given_tolerance
        if self.best.cost == np.inf:
            return 0.0
        spread = min(self.typical_cost - self.best.cost, self.cost_range)
        usual = max(TOLERANCE * min(1.0, spread), LEAST_TOLERANCE * abs(self.best.cost), self.blur)
        usual = max(usual, self.negligible)
        return usual if given is None else min(given, usual)

    @property
    def level(self) -> float:
        """The highest cost at which an optimum counts as global.

        It is the target once that has been reached, and otherwise the best cost plus the tolerance.
        """
        if self._target is not None and self.best.cost <= self._target:
            return self._target
        given = self._given_tolerance
        return self.best.cost + (self.tolerance if given is None else given)

    @property
    def elites(self) -> Floats:
        """The points of the global optima found so far."""
        return self.basins.points[self.basins.at_most(self.level)]

    def optima(self) -> tuple[Floats, Floats]:
        """Return the global optima, in the box's coordinates, and their costs, best first.

        If the archive has none yet, return the best point evaluated.
        """
        found = self.basins.at_most(self.level)
        if not len(found):
            return self.to_box(self.best.x[None]), np.array([self.best.cost])
        return self.to_box(self.basins.points[found]), self.basins.costs[found]

    def findings(self) -> Findings:
        """Return all archived optima and their costs, or the best point if there is none yet.

        A later search can inherit them.
        """
        found = self.basins.at_most(np.inf)
        points, costs = self.basins.points[found], self.basins.costs[found]
        return (points, costs) if len(found) else super().findings()

    def inherit(self, findings: Findings) -> None:
        """Take over an earlier search's best point, and archive its optima of finite cost."""
        super().inherit(findings)
        for x, cost in zip(*findings, strict=True):
            if cost < np.inf:
                self.basins.add(Point(x, float(cost)))

    def settle(self, start: Floats, deviation: float | Floats, size: int) -> Search[bool]:
        """Return a search that runs a Gaussian descent from `start` and archives where it ends.

        `deviation` is the first standard deviation, and `size` the population size. The search's
        result is whether it found a new basin.
        """
        return self.follow(NormalDescent(self, start, deviation, size))

    def aim(self) -> None:
        """Prepare for a descent: count it, and set `precision`, the least gain worth following.

        If costs well above the best still count as globally optimal, it also sets `slack`, by which
        a descent may trail the best cost and go on.
        """
        self.descents += 1
        self.precision = PRECISION * self.tolerance
        if self._target is not None:
            to_spare = max(self._target - self.best.cost, 0)
            self.precision = min(self.precision, PRECISION * to_spare)
        if self.level > self.best.cost + self.tolerance:
            self.slack = self.level - self.best.cost

    def follow(self, descent: NormalDescent) -> Search[bool]:
        """Run a descent, archive its end, and return whether that lies in a new basin.

        Nothing is archived if it heads for a known global optimum or finds no finite cost. One that
        ends in or at a taboo region is dropped too, unless its cost is optimal: then a descent
        without taboo regions goes on from there. It also counts the descents since the last new
        basin.
        """
        self.aim()
        self.fruitless += 1
        if (yield from descent.run(self._is_known)) or descent.end.cost == np.inf:
            return False
        if isinstance(descent, TabooDescent) and descent.was_held_off:
            if descent.end.cost > self.level:
                return False
            deviation = max(descent.normal.widest, CONFIRMING_STEP)  # is it an optimum, too?
            return (yield from self.settle(descent.end.x, deviation, self.smallest))
        return (yield from self.file(descent.end))

    def _nearest(self, x: Floats, ceiling: float) -> tuple[int, float] | None:
        """Return the index and the distance of the nearest optimum that costs at most `ceiling`.

        Return None if there is none. Only optima whose integer variables equal those of `x` are
        considered, because the others are distinct even if no hill lies in between.
        """
        if not self.whole_part or not len(self.basins.points):
            return self.basins.nearest(x, ceiling)
        parts = self.whole_part(self.to_box(np.vstack([x, self.basins.points])))
        return self.basins.nearest(x, ceiling, (parts[1:] == parts[0]).all(axis=1))

    def _measure_blur(self, end: Point) -> Search[None]:
        """Evaluate points right beside an optimum, and set `blur`, the rounding noise in the cost.

        It steps by a few last digits in double precision or, if that changes nothing, in single.
        Changes too large to be rounding are ignored. It records the cost at which it measured.
        """
        self._blurred_cost = end.cost
        for steps in (DOUBLE_STEP, SINGLE_STEP * np.maximum(self.sizes(end.x), 1e-3)):
            probes = self.rng.normal(end.x, steps, (BLUR_PROBES, self.dimension))
            changes = np.abs((yield from self.evaluate(self.confined(probes))) - end.cost)
            is_rounding = changes < LARGEST_CHANGE * (self.typical_cost - end.cost)
            change = float(changes[is_rounding].max(initial=0))
            self.blur = BLUR_MARGIN * change
            if change > LEAST_TOLERANCE * abs(end.cost) / 100:
                return

    def file(self, end: Point) -> Search[bool]:
        """Archive the end of a descent, and return whether it lies in a new basin.

        A hill-valley test against the nearest archived optimum decides that, and may evaluate
        points. In a known basin, only the better point is kept; a new basin resets `fruitless`. At
        a new best cost it first measures the rounding noise, which also takes evaluations.
        """
        basins = self.basins
        if end.cost < self._blurred_cost - self.tolerance and end.cost <= self.level:
            yield from self._measure_blur(end)
        if nearest := self._nearest(end.x, np.inf):
            index, distance = nearest
            ceiling = max(end.cost, basins.costs.item(index)) + self.tolerance
            test = same_basin(end.x, basins.points[index], ceiling, PROBES_AT_END, self.evaluate)
            if distance < self.same_within or (yield from test):
                if end.cost < basins.costs[index]:
                    basins.points[index], basins.costs[index] = end
                return False
        basins.add(end)
        self.fruitless = 0
        return True

    def _is_known(self, descent: NormalDescent) -> Search[bool]:
        """Return whether a descent is on its way to a global optimum that the archive has.

        It may evaluate points between the two, to look for a hill.
        """
        (x, cost), deviation = descent.end, descent.normal.widest
        nearest = self._nearest(x, min(cost, self.level))
        if nearest is None or nearest[1] > WITHIN_REACH * deviation * self.diagonal:
            return False
        index, distance = nearest
        test = same_basin(x, self.basins.points[index], cost, PROBES_ON_THE_WAY, self.evaluate)
        return distance < ON_TOP * deviation or (yield from test)
