"""A descent for smooth functions: BFGS on differences of costs.

The inverse Hessian is kept as a product, H = A^T A (Brodlie, Gourlay and Greenstadt 1973), and the
slopes are measured along the rows of A, the axes (Coope 1987). Along each axis the curvature is
about 1, so the differences stay accurate in a narrow valley, whatever the variables' units.
"""

import math
from collections import deque

import numpy as np

from mixeda.algorithms.auto.bends import bent, straightening
from mixeda.algorithms.auto.line_search import line_search
from mixeda.algorithms.auto.unit_search import COST_DIGITS, LAST_DIGIT, Point, Search, UnitSearch
from mixeda.models.surrogate import LARGEST_COST
from mixeda.support.arrays import Floats

PROBE = 1e-3  # of the last step, or of the first axes
CENTRAL_PROBE = 10  # times longer: a second difference has fewer digits
ROUNDING = 1e-15  # of a cost; forward differences are best at the root of this
NEGLIGIBLE = 1e-300  # a part of an axis that cannot be divided by
MOST_GROWTH = 10.0  # of an axis by one measured curvature, and of a step over the last one
LONGEST_STEP = 0.2  # of the cube, as a line search's first trial
CENTRAL_EVERY = (10, 3)  # iterations: as a rule, and in a long valley
WINDOW = 4  # iterations over which progress is measured
MOST_FAILURES = 2  # line searches in a row that gain nothing: the function is not smooth here
AFTER_FAILURE = 0.01  # of the probes' length
LEG = 10  # iterations between the points that bends are fitted to
SELF_SCALING = 10.0  # the most by which one step may enlarge the whole inverse Hessian
ITERATIONS_PER_VARIABLE = 10  # a descent that needs more creeps along a kink or a curved valley


def _combination(weights: Floats, axes: Floats) -> Floats:
    combined: Floats = np.einsum("j,ji->i", weights, axes)
    return combined


def _inner(left: Floats, right: Floats) -> float:
    return float(np.einsum("i,i", left, right))


class QuasiNewton:
    """A BFGS descent from a start point. Its first step is about as long as the first `axes`."""

    def __init__(self, search: UnitSearch, start: Point, axes: Floats) -> None:
        self.search, self.axes = search, axes.copy()
        self.start = self.point = start
        self.lowest = start.cost  # of all that it has evaluated, probes too
        self.reach = float(np.abs(axes).max())
        self.stride = self.reach / MOST_GROWTH  # the last step, in the cube
        self.probe = PROBE  # in lengths of an axis
        self.slopes = np.zeros(search.dimension)  # along the axes
        self.step: Floats | None = None  # the last one, in lengths of the axes
        self.pinned: dict[int, int] = {}  # each variable on a bound, and the axis that it owns
        self.iterations, self.path = 0, list[Floats]()
        self.bends: Floats | None = None
        self.converged = False  # by the quadratic model, nothing is left to gain
        self.arrived = False  # converged or with negligible steps, and the model proved right
        self.is_crawling = False  # it has run out of iterations
        self.is_rough = False  # it ended without arriving, at noise, a step or a kink

    def run(self, more_iterations: int) -> Search[Point]:
        """Run BFGS iterations until convergence, failure or their limit, and return the end point.

        The limit is `more_iterations` plus `ITERATIONS_PER_VARIABLE` for each variable. It sets
        `converged`, `arrived`, `is_crawling` (out of iterations) and `is_rough` (the function is
        not smooth) to say how it ended, and reports convergence to the search.
        """
        search, failures, foreseen = self.search, 0, False
        self.is_crawling, promised = False, None
        recent = deque([np.inf], maxlen=WINDOW + 1)
        for _ in range(more_iterations + ITERATIONS_PER_VARIABLE * search.dimension):
            central = bool(failures) or self.iterations % CENTRAL_EVERY[self.bends is not None] == 0
            if not (measured := (yield from self._measure(central))):
                break
            downhill = self._downhill()
            promised = _inner(downhill, downhill) / 2
            x, cost = self.point
            self.converged = promised <= max(search.precision, COST_DIGITS * abs(cost))
            at_rest = self.converged or search.is_at_rest(x, _combination(downhill, self.axes))
            self.arrived = at_rest and (self.arrived or foreseen or not promised)
            if self.converged:
                break
            failures = 0 if (yield from self._move(downhill, 2 * promised)) else failures + 1
            recent.append(self.point.cost)
            progress = recent[0] - recent[-1]
            foreseen = promised / 2 < cost - self.point.cost < 2 * promised
            if not progress > search.least_progress(self.point.cost) or failures == MOST_FAILURES:
                break
        else:
            self.is_crawling = True
        if self.arrived and promised is not None:
            search.arrive(self.point.cost, promised)
        self.is_rough = not self.arrived and bool(failures or self.converged or not measured)
        return self.point

    def _probes(self, central: bool) -> tuple[Floats, Floats]:
        """Return two arrays of finite-difference offsets, as multiples of each search axis.

        The two offsets of an axis lie on opposite sides of the point or, near a bound, on one side,
        the second twice as far. With `central` they are longer, except in the first iteration.
        """
        sizes = np.abs(self.axes).max(axis=1)
        probe = self.probe * CENTRAL_PROBE if central and self.iterations else self.probe
        probes = np.maximum(np.minimum(probe, PROBE * self.reach / sizes), 10 * LAST_DIGIT / sizes)
        ahead, behind = self._room(1), self._room(-1)
        probes = np.minimum(probes, np.maximum(ahead, behind) / 2)
        near = np.where(ahead >= probes, probes, -probes)
        return near, np.where(np.minimum(ahead, behind) >= probes, -near, 2 * near)

    def _measure(self, central: bool) -> Search[bool]:
        """Estimate the slopes at `point` by finite differences, and update the axes by BFGS.

        With `central`, it evaluates two points along each axis, and rescales the axes by their
        curvatures. It counts the iteration and updates `lowest`. Return False if the costs are huge
        or all equal, or the slopes or axes are unusable, and otherwise True.
        """
        x, cost = self.point
        if not abs(cost) < LARGEST_COST:
            return False
        self._pin()
        if not self.axes.any(axis=1).all():  # rounding in the update has cancelled an axis
            return False
        near, far = self._probes(central)
        offsets = [own[:, None] * self.axes for own in ((near, far) if central else (near,))]
        points = self.search.confined(x + bent(np.vstack(offsets), self.bends))
        costs = yield from self.search.evaluate(points)
        self.lowest = min(self.lowest, cost, costs.min())
        has_room = (near**2).all()  # a probe may be so short that its square underflows
        if not (has_room and np.abs(costs).max() < LARGEST_COST) or (costs == cost).all():
            return False
        secants = (costs[: len(x)] - cost) / near
        curvatures = np.ones(len(x))
        if central:
            curvatures = 2 * ((costs[len(x) :] - cost) / far - secants) / (far - near)
        before, self.slopes = self.slopes, secants - curvatures * near / 2
        if central:
            before = before * self._rescale(curvatures, 4 * ROUNDING * abs(cost) / near**2)
        if self.step is not None:
            self._update(self.step, self.slopes - before)
        self.iterations += 1
        return bool(np.isfinite(self.slopes).all() and np.isfinite(self.axes).all())

    def _room(self, sign: int) -> Floats:
        """Return how many lengths of each axis, times `sign`, fit between `point` and a bound.

        The result is infinite if the bounds are not hard.
        """
        if not self.search.box.hard:
            return np.full(len(self.axes), np.inf)
        x, axes = self.point.x, sign * self.axes
        gaps = np.where(axes > 0, 1 - x, x)
        sizes = np.abs(axes)
        room = np.divide(gaps, sizes, np.full(axes.shape, np.inf), where=sizes > NEGLIGIBLE)
        least: Floats = room.min(axis=1)
        return least

    def _rescale(self, curvatures: Floats, rounding: Floats) -> Floats:
        """Rescale each axis in place so that its curvature is about 1, and return the factors.

        The slopes and the last step are converted to match. Each curvature is first raised to at
        least `rounding`, and to a floor that limits how much its axis may grow.
        """
        curvatures = np.maximum(np.abs(curvatures), rounding)
        if self.iterations:
            curvatures = np.maximum(curvatures, MOST_GROWTH**-2)
        else:  # no first step goes beyond the reach
            curvatures = np.maximum(curvatures, np.abs(self.slopes))
            curvatures = np.where(curvatures > 0, curvatures, curvatures.max())
        factors: Floats = curvatures**-0.5
        self.axes *= factors[:, None]
        self.slopes *= factors
        if self.step is not None:
            self.step /= factors
        return factors

    def _update(self, step: Floats, change: Floats) -> None:
        """Update the axes A and the slopes in place by BFGS, for a step s and a change y in slope.

        The update is A <- (I + u s^T) A, with u = s / sqrt(s^T y s^T s) - y / s^T y. It is skipped
        unless s^T y is positive. The entries of `change` for variables on a bound are set to 0
        first, and all axes are enlarged if the function is flatter than the model.
        """
        change[list(self.pinned.values())] = 0
        bend, squared = _inner(step, change), _inner(step, step)
        if not 0 < bend * squared < np.inf:
            return
        growth = math.sqrt(min(bend / _inner(change, change), SELF_SCALING))
        if growth > 1:  # flatter than the model, and so probably in all directions (Al-Baali 1998)
            self.axes *= growth
            self.slopes *= growth
            step, change, squared = step / growth, change * growth, squared / growth**2
        u = step / math.sqrt(bend * squared) - change / bend
        self.axes += u[:, None] * _combination(step, self.axes)
        self.slopes += u * _inner(step, self.slopes)

    def _pin(self) -> None:
        """Rotate the search axes so that each variable on a hard bound moves along one axis only.

        The other variables can then move without it. `pinned` is updated to map those variables to
        their axes, and a rotation discards the last step.
        """
        if not self.search.box.hard:
            return
        on_bound = np.flatnonzero((self.point.x == 0) | (self.point.x == 1)).tolist()
        self.pinned = {i: axis for i, axis in self.pinned.items() if i in on_bound}
        for variable in on_bound:
            if variable in self.pinned:
                continue
            # A Householder reflection gathers the variable into one axis, and leaves H as it is.
            mirror = self.axes[:, variable].copy()
            own, length = int(np.abs(mirror).argmax()), math.sqrt(_inner(mirror, mirror))
            mirror[own] += math.copysign(length, mirror[own])
            self.axes -= (
                2 / _inner(mirror, mirror) * mirror[:, None] * _combination(mirror, self.axes)
            )
            self.axes[:, variable] = self.axes[own] = 0
            self.axes[own, variable] = length
            self.pinned[variable], self.step = own, None

    def _downhill(self) -> Floats:
        """Return Newton's step in lengths of the axes, without the parts that would cross a bound.

        Only the variables that already lie on a bound are held back.
        """
        step = -self.slopes
        for variable, axis in self.pinned.items():
            if (step[axis] > 0) == (self.point.x[variable] == 1):
                step[axis] = 0
        return step

    def _move(self, downhill: Floats, descent: float) -> Search[bool]:
        """Move to the best point of a line search along `downhill`, and return whether it moved.

        `downhill` is in multiples of the axes, and the slope at its start is -`descent`. It records
        the step, adapts the finite-difference step to it or shortens that after a failure, and
        updates the model of a curved valley. A negligible direction gives False without a search.
        """
        direction = _combination(downhill, self.axes)
        farthest, self.step = float(np.abs(direction).max()), None
        if not farthest > LAST_DIGIT:
            return False
        longest = min(max(self.reach, LONGEST_STEP), MOST_GROWTH * self.stride)
        first = min(1.0, longest / farthest)
        length, self.point = yield from line_search(
            self.search, self.point, direction, -descent, first, self.bends
        )
        self.lowest = min(self.lowest, self.point.cost)
        shortest_probe = 2 * math.sqrt(ROUNDING * abs(self.point.cost))
        if not length:
            self.probe = max(AFTER_FAILURE * self.probe, shortest_probe)
            return False
        self.step, self.stride = length * downhill, length * farthest
        typical_step = min(length, 1) * math.sqrt(descent / len(downhill))
        self.probe = max(PROBE * typical_step, shortest_probe)
        self._follow_valley(length * direction)
        return True

    def _follow_valley(self, step: Floats) -> None:
        """Add the current point to the path, and update the model of a curved valley.

        That model, `bends`, makes each variable move exponentially. If it is set, the axes and
        bends are rescaled for `step`. On a long path, it is refitted every `LEG` steps.
        """
        if self.bends is not None:
            stretch = np.exp((step * self.bends).clip(-30, 30))
            self.axes *= stretch
            self.bends = self.bends / stretch
        (path := self.path).append(self.point.x)
        if len(path) > max(ITERATIONS_PER_VARIABLE * len(step), 2 * LEG) and len(path) % LEG == 0:
            self.bends = straightening(path[-1 - 2 * LEG], path[-1 - LEG], path[-1])
