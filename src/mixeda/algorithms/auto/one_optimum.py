"""`auto` for one optimum in a box: an opening, then several kinds of restart that share the budget.

`benchmarks/tuning.py` tries other values of the constants. Lengths are those of the unit cube.
"""

import numpy as np

from mixeda.algorithms.auto.descending import LONG_VALLEY, Descending
from mixeda.algorithms.auto.interleave import take_turns
from mixeda.algorithms.auto.normal_descent import LARGEST_POPULATION, NormalDescent
from mixeda.algorithms.auto.quasi_newton import QuasiNewton
from mixeda.algorithms.auto.screened_descent import ScreenedDescent
from mixeda.algorithms.auto.sweep import Sweep
from mixeda.algorithms.auto.unit_search import COST_DIGITS, Point, Search
from mixeda.models.surrogate import LARGEST_COST
from mixeda.support.arrays import Floats

WIDE = 0.12  # the deviation of a descent that is to see the whole box
NARROW = 0.004  # the first step of a descent that only finishes another search
CENTRAL = (0.3, 0.7)  # where a wide descent starts, so that most of its points lie inside
SCREENED_SIZE = 2  # smallest populations: most of them cost no evaluation
GROWTH = 3.0  # of the population, from one wide descent to the next
FIRST_GRID, GRID_GROWTH, FINEST_GRID = 50, 1.5, 1000  # points along a variable, in a sweep
SEPARABLE = 0.3  # the share of the variables that a sweep must move for another to follow at once
AFTER_SWEEP = 0.2  # of the grid's spacing: the first step of the descent that ends it
KICK = (0.02, 0.2)  # the deviations by which the best point is moved
MOST_REDRAWN = 3  # variables, in a kick that leaves the others in place
DECADES, TRIES = 4.5, 5  # below the bounds, in which so many points for each variable are drawn
RELATIVE_STEP = 0.3  # of each variable's size, from the best of those
TOO_WIDE = 0.01  # of its range: a variable this small suggests such a search

SHARES = {
    "sweep": 0.1,
    "grow": 0.5,
    "roam": 0.15,
    "kick": 0.15,
    "scale": 0.05,
}
TURN = 50  # evaluations for each variable, before another kind of restart may run
LEADER_BOOST = 3.0  # of the share of the kind that last lowered the best cost
BOOST = 4.0  # by which others gain or lose, as they do better or worse than wide normal descents
SAME_OPTIMUM = 1e-3  # of the variables' sizes: a shorter move only refines an optimum
NOISE = 1e-9  # of a cost: two calls at one point may differ by this, as a parallel sum does


def _is_lower(cost: float, other: float) -> bool:
    """Return whether one cost is lower than another by more than rounding."""
    return other - cost > 100 * COST_DIGITS * abs(cost)


class OneOptimum(Descending):
    """The search of `minimize` in a box."""

    is_noisy = False

    @property
    def has_settled(self) -> bool:
        """Whether a descent has come to rest at the best cost, and no noise was seen."""
        return super().has_settled and not self.is_noisy

    def is_better(self, point: Point, other: Point) -> bool:
        """Return whether a point is a different optimum from `other`, and a lower one."""
        if not _is_lower(point.cost, other.cost):
            return False
        return bool((np.abs(point.x - other.x) > SAME_OPTIMUM * self.sizes(other.x)).any())

    def run(self, start: Floats | None, steps: Floats | None = None) -> Search[None]:
        """Search for one global optimum without end, yielding points and receiving their costs.

        The opening descents begin at an inherited best point, or else at `start` if given. Then the
        restart strategies in `SHARES` are interleaved, each with its share of the evaluations.
        """
        self.size, self.grid_points = self.smallest, FIRST_GRID
        self.leader: str | None = None
        self.reached = dict.fromkeys(SHARES, Point(self.best.x, np.inf))  # each kind's best end
        if self.best.cost < np.inf:  # inherited
            start, steps = self.best.x, NARROW * np.maximum(self.sizes(self.best.x), NARROW)
        yield from self.open(start, steps)
        self.record = self.best.cost
        searches = {kind: self.repeat(kind) for kind in SHARES}
        yield from take_turns(searches, self.share, TURN * self.dimension)

    def open(self, start: Floats | None, steps: Floats | None) -> Search[None]:
        """Run the first local searches: a quasi-Newton descent, and then Gaussian descents.

        They begin at `start` with the step sizes `steps`, or else at the best of some random
        central points. If quasi-Newton does not converge, its end is evaluated again to set
        `is_noisy`. A wide, surrogate-assisted descent follows, and then the quasi-Newton end is
        polished. The ends are recorded in `reached`.
        """
        if start is None or steps is None:
            points = np.array([self.central() for _ in range(self.in_batches(self.smallest))])
            costs = yield from self.evaluate(points)
            start = points[costs.argmin()]
            first = QuasiNewton(self, Point(start, costs.min().item()), WIDE * np.eye(len(start)))
        else:
            first = yield from self.prepare(start, steps)
        end = yield from first.run(LONG_VALLEY)
        if not first.arrived and end.cost < np.inf:
            again = (yield from self.evaluate(end.x[None])).item()
            self.is_noisy = abs(again - end.cost) > NOISE * abs(end.cost)
        if steps is not None:
            yield from self.descend(NormalDescent(self, self.best.x, steps, self.smallest))
        else:
            self.reached["roam"] = end
        screened = ScreenedDescent(self, start, WIDE, SCREENED_SIZE * self.smallest)
        screened.has_rival = first.converged  # otherwise noise or a kink may have stopped that
        self.reached["grow"] = yield from self.descend(screened)
        yield from self.polish(first)

    def share(self, kind: str) -> float:
        """Return the weight in the budget of the restart strategy `kind`, which has just run.

        If the best cost fell since the last call, `kind` is recorded as `leader`, which raises its
        weight. "scale" gains if the bounds seem far too wide. "roam" and "kick" lose if wide
        Gaussian descents have found a better optimum than "roam", and otherwise gain.
        """
        if _is_lower(self.best.cost, self.record):
            self.leader = kind
        self.record = self.best.cost
        share = SHARES[kind] * (LEADER_BOOST if kind == self.leader else 1)
        if kind == "scale":
            too_wide = (self.sizes(self.best.x) < TOO_WIDE).mean() > 0.3
            return share * (BOOST**2 if too_wide or self.best.cost > LARGEST_COST else 1)
        if kind not in ("roam", "kick"):
            return share
        is_behind = self.is_better(self.reached["grow"], self.reached["roam"])
        return share / BOOST if is_behind else share * BOOST

    def repeat(self, kind: str) -> Search[None]:
        """Run the restart method named `kind` without end, keeping its best point in `reached`."""
        while True:
            end = yield from getattr(self, kind)()
            self.reached[kind] = min(self.reached[kind], end, key=lambda point: point.cost)

    def grow(self) -> Search[Point]:
        """Enlarge the population size, and return a wide Gaussian descent from near the centre.

        The size grows by the factor `GROWTH`, up to a limit, so that the descent sees the trend
        under local optima. The descent's result is its end point.
        """
        self.size = min(int(GROWTH * self.size), LARGEST_POPULATION)
        return self.descend(NormalDescent(self, self.central(), WIDE, self.size))

    def scale(self) -> Search[Point]:
        """Run a quasi-Newton descent from the best of some points near zero, and return its end.

        Each coordinate of a uniform point is shrunk towards zero by a log-uniform factor of up to
        `DECADES` powers of ten. That helps where the bounds are far too wide.
        """
        origin, count = self.origin.clip(0, 1), self.in_batches(TRIES * self.dimension)
        points, shrinking = self.rng.random((2, count, self.dimension))
        points = origin + (points - origin) * 10 ** (-DECADES * shrinking)
        costs = yield from self.evaluate(points)
        start = Point(points[costs.argmin()], costs.min().item())
        axes = np.diag(RELATIVE_STEP * self.sizes(start.x) + 10**-DECADES / 100)
        return (yield from self.slide(QuasiNewton(self, start, axes)))

    def roam(self) -> Search[Point]:
        """Run a quasi-Newton descent from a uniform random point, and return its end.

        An end that is the best so far is refined by a Gaussian descent.
        """
        start = self.rng.random(self.dimension)
        return (yield from self.slide((yield from self.prepare(start, WIDE))))

    def kick(self) -> Search[Point]:
        """Run a quasi-Newton descent from a random change of the best point, and return its end.

        The change is either Gaussian noise or a uniform redraw of a few variables. This is basin
        hopping (Wales and Doye 1997): a good optimum often has a better neighbour.
        """
        if self.rng.random() < 0.5:
            start = self.confined(self.rng.normal(self.best.x, self.log_uniform(*KICK)))
        else:
            start, count = self.best.x.copy(), self.rng.integers(MOST_REDRAWN) + 1
            redrawn = self.rng.permutation(self.dimension)[:count]
            start[redrawn] = self.rng.random(len(redrawn))
        return (yield from self.slide((yield from self.prepare(start, WIDE))))

    def sweep(self) -> Search[Point]:
        """Search a grid along each variable in turn from the best point, and return the end point.

        Each pass makes the grid finer. While a pass moves many variables, another follows, and this
        strategy becomes `leader`, which raises its share of the budget. A quasi-Newton descent
        refines any improvement.
        """
        start = end = self.best
        while True:
            before, spacing = end, 1 / self.grid_points
            end = yield from Sweep(self, before, self.grid_points).run()
            self.grid_points = min(int(GRID_GROWTH * self.grid_points), FINEST_GRID)
            if np.mean(np.abs(end.x - before.x) > spacing / 2) < SEPARABLE:
                break
            self.leader = "sweep"
        if end.cost < start.cost:
            axes = np.eye(self.dimension) * AFTER_SWEEP * spacing
            end = yield from self.slide(QuasiNewton(self, end, axes))
        return end

    def central(self) -> Floats:
        """Return a random point from the central part of the unit cube."""
        return self.rng.uniform(*CENTRAL, self.dimension)
