"""The check behind `success`: a point is no minimum while a nearby step improves it.

The steps are relative to the point itself, so neither the units of the variables nor the width of
the bounds changes the outcome. They go along each variable, and then along the valley that those
steps reveal.
"""

import contextlib
from collections.abc import Callable
from enum import Enum, auto
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mixeda.library.constraints import Constraints
from mixeda.library.steps import FIRST, NEARBY, Side, Thresholds, Walk
from mixeda.library.variables import Variables
from mixeda.support.arrays import Floats, Points, is_single

# Shares of a cost:
DIGITS = 1e-12  # a smaller difference may be rounding
SINGLE_DIGITS = 1e-6  # the same for a cost in single precision
REPEATABLE = 1e-9  # two calls at one point may differ by this, as a parallel sum does

# Shares of the rise that a first step causes. In a smooth basin, they are the gains from moving
# the ninth and the sixth digit of a variable.
NEGLIGIBLE_ANYWHERE = 1e-10
NEGLIGIBLE_ALONG_LINE = 1e-4

JUMP = 1e-3  # of the range of the costs
SAME_POINT = 1e-5  # of each variable's scale: a later point this close needs no new check
ALMOST_ZERO = 1e-4  # of a variable's range
FROM_ZERO = 1e-42  # stands for the size of a variable that is 0; its first step is 1e-40
WEAKEST_CURVATURE = 1e-10  # of the strongest, in the Newton step
CLEAR_CURVATURE = 1e-6  # of the strongest: finite differences cannot vouch for a weaker one
SMOOTH = 1e-3  # a step 100 times shorter raises a smooth cost by less than this share


class Verdict(Enum):
    """What the check found at a point."""

    MINIMUM = auto()
    IMPROVED = auto()
    PLATEAU = auto()


class Check(NamedTuple):
    """The outcome of a check.

    Attributes:
        verdict: What it found.
        x: The best point that it saw.
        cost: The cost of `x`.
        scales: For each variable, the distance over which the cost changes markedly.
        negligible: A gain in cost that does not count against the point.
        is_conclusive: Whether the steps show a smooth bowl. Otherwise a descent may lead between
            them, along a kink, a constraint or a very narrow valley.
    """

    verdict: Verdict
    x: Points
    cost: float
    scales: Floats
    negligible: float
    is_conclusive: bool

    def covers(self, x: Points, cost: float) -> bool:
        """Return whether this check's verdict also holds for a later point `x` with this cost.

        It does if `x` is very close to the checked point, or is at most negligibly better.
        """
        is_close = (np.abs(x - self.x) <= SAME_POINT * self.scales).all()
        return bool(is_close or self.cost - cost <= self.negligible)


def rounding_of(cost: float) -> float:
    """Return the largest difference from this cost that may be mere rounding error.

    It is relative to the cost, and larger if the cost appears to be in single precision.
    """
    return (SINGLE_DIGITS if is_single(cost) else DIGITS) * abs(cost)


def is_repeated(cost: float, again: float) -> bool:
    """Return whether a second call at one point gave the same cost, apart from rounding."""
    return abs(again - cost) <= REPEATABLE * abs(cost)


def usual_evaluations(variables: Variables, with_pairs: bool) -> int:
    """Return roughly how many evaluations it takes to confirm a smooth local minimum.

    `with_pairs` includes the steps that move two continuous variables at once.
    """
    reals = int(variables.real.sum())
    pairs = reals * (reals - 1) if with_pairs else 0
    return 1 + 2 * variables.outer.dimension + 2 * reals + pairs + (8 if reals > 1 else 0)


Line = tuple[Side, Side]  # forwards and backwards


class Checker:
    """Tests whether a feasible point is a local minimum, within the bounds and constraints.

    Args:
        costs_at: Evaluates (n, d) points. It raises an exception when the run must end.
        variables: The user's variables.
        constraints: The user's constraints.
        spread: The range of the costs that the search has seen.
        with_pairs: Measure the curvature of each pair of variables, which finds narrow valleys.
        tolerance: A gain in cost that does not matter to the caller.
        noise: A change in cost that may be noise.
    """

    def __init__(
        self,
        costs_at: Callable[[Points], Floats],
        variables: Variables,
        constraints: Constraints,
        *,
        spread: float,
        with_pairs: bool,
        tolerance: float = 0.0,
        noise: float = 0.0,
    ) -> None:
        self.costs_at, self.variables, self.constraints = costs_at, variables, constraints
        self.spread, self.with_pairs = spread, with_pairs
        self.tolerance, self.noise = tolerance, noise

    def check(self, x: Points, cost: float, follows: bool = False) -> Check:
        """Test whether `x` is a local minimum by evaluating steps around it.

        Return the verdict (minimum, improved or plateau) with the best point seen. The steps go
        along each variable and then along any valley, and zero is tried as well. With `follows`,
        steps that improve the point are lengthened for as long as the cost falls.
        """
        self.x = self.best_x = x
        self.cost = self.best_cost = cost
        self._is_bowl = self.variables.real.sum() < 2
        if not (self.tolerance or self.noise):
            self._try_zeros()
        free = np.flatnonzero(np.ptp(self.variables.limits, axis=0) > 0)
        axes = [self._axis(variable) for variable in free.tolist()]
        self._walk({side: side.begin() for line in axes for side in line})
        self.thresholds = self._thresholds(axes)
        gaining = self._examine(axes) or self._examine_decades(axes)
        is_zero_better = False
        if not gaining and not self.noise:
            valleys = self._valleys(axes)
            self._walk({side: side.begin() for line in valleys for side in line})
            gaining = self._examine(valleys)
            if not (gaining or self._is_bowl or self.tolerance):
                is_zero_better = self._is_zero_better()
        if gaining and follows:
            self._follow(gaining)
        if gaining or is_zero_better or self.cost - self.best_cost > self._largest_forgiven(axes):
            verdict = Verdict.IMPROVED
        else:
            verdict = Verdict.PLATEAU if self._is_plateau(axes) else Verdict.MINIMUM
        return Check(
            verdict=verdict,
            x=self.best_x,
            cost=self.best_cost,
            scales=self._scales(axes),
            negligible=self.thresholds.negligible,
            is_conclusive=self._is_bowl and not self.constraints,
        )

    def _is_zero_better(self) -> bool:
        """Evaluate the point with its real variables at zero, and return whether it costs less.

        Variables on a logarithmic scale keep their values. Far out, a curved valley is narrower
        than the digits, so no short step follows it.
        """
        zero = np.where(self.variables.real & ~self.variables.log, 0, self.x)
        return bool(self._changes_at([zero])[0] < -self.thresholds.rounding)

    def _try_zeros(self) -> None:
        """Try zero for the variables that are almost zero, and move `self.x` to the best result.

        It evaluates them at zero singly and together. No search arrives exactly at a minimum at
        zero, and beside one a relative step always lowers the cost.
        """
        lower, upper = self.variables.limits
        is_small = np.abs(self.x) <= ALMOST_ZERO * self.variables.ranges_at(self.x)
        is_small &= self.variables.real & (self.x != 0) & (lower <= 0) & (upper >= 0)
        if not is_small.any():
            return
        zeroed = np.eye(len(self.x), dtype=bool)[is_small]
        changes = self._changes_at([np.where(mask, 0, self.x) for mask in zeroed])
        groups = np.unique([is_small, zeroed[changes < 0].any(axis=0)], axis=0)
        self._changes_at([np.where(mask, 0, self.x) for mask in groups if mask.sum() > 1])
        self.x, self.cost = self.best_x, self.best_cost

    def _axis(self, variable: int) -> Line:
        """Return the forward and backward search directions along one variable, evaluating nothing.

        Their steps are scaled to the variable's value, or to the width of its bounds if that is
        smaller. Integer variables and those at zero get a fixed scale.
        """
        value, unit = float(self.x[variable]), np.zeros(len(self.x))
        unit[variable] = 1
        if not self.variables.real[variable]:  # its first step is 1, or else its last digits
            step = max(10.0**-FIRST, 1e-8 * abs(value)) * unit
            return Side(step, variable), Side(-step, variable)
        if abs(value) < FROM_ZERO and not self.variables.log[variable]:
            step = FROM_ZERO * unit
            return Side(step, variable, first=2, last=77), Side(-step, variable, first=2, last=77)
        # Bounds that are tight around a large value say that its leading digits are known.
        lower, upper = self.variables.limits[:, variable]
        step = min(abs(value), upper - lower) * unit
        return Side(step, variable), Side(-step, variable, bool(self.variables.log[variable]))

    def _thresholds(self, axes: list[Line]) -> Thresholds:
        """Return the changes in cost that count as rounding, as negligible and as a jump.

        They follow from the point's cost, the noise, the tolerance and the first steps on `axes`.
        """
        rounding = max(rounding_of(self.cost), self.noise)
        rises = [
            min(abs(side.changes.get(FIRST, np.inf)) for side in line)
            for line in axes
            if self.variables.real[line[0].variable] and all(FIRST in side.changes for side in line)
        ]
        steepest = max((rise for rise in rises if rise < np.inf), default=0.0)
        negligible = max(rounding, self.tolerance, NEGLIGIBLE_ANYWHERE * steepest)
        return Thresholds(rounding, negligible, JUMP * max(abs(self.cost), self.spread))

    def _examine(self, lines: list[Line]) -> list[Side]:
        """Evaluate longer steps along these lines, and return the directions that lower the cost.

        If none does so by more than is negligible, shorter steps are tried too.
        """
        for stage in (Side.grow, Side.refine):
            self._walk({side: stage(side, self.thresholds) for line in lines for side in line})
            if gaining := [side for line in lines for side in line if self._gains(side, line)]:
                return gaining
        return []

    def _examine_decades(self, axes: list[Line]) -> list[Side]:
        """Try dividing variables by powers of ten, and return the directions that lower the cost.

        Only continuous variables are tried whose cost stayed constant until a step reached zero,
        because that step passed over all the smaller orders of magnitude at once.
        """
        sides = []
        for line in axes:
            variable = line[0].variable
            inwards = line[1] if self.x[variable] > 0 else line[0]
            is_flat = inwards.first_change(self.thresholds.negligible) == 0
            if (
                is_flat
                and self.variables.real[variable]
                and self.x[variable]
                and not inwards.divides
            ):
                sides.append(Side(inwards.direction, variable, divides=True, first=0))
        self._walk({side: side.begin() for side in sides})
        self._walk({side: side.grow(self.thresholds) for side in sides})
        return [side for side in sides if self._gains(side, (side, side))]

    def _forgiven(self, line: Line) -> float:
        """Return the largest fall in cost that is ignored for a very short step along this line."""
        rises = [side.changes.get(FIRST, np.inf) for side in line]
        rise = min((rise for rise in rises if 0 < rise < np.inf), default=0.0)
        return max(self.thresholds.negligible, NEGLIGIBLE_ALONG_LINE * rise)

    def _largest_forgiven(self, axes: list[Line]) -> float:
        """Return the largest fall in cost that is ignored for a very short step on any axis."""
        return max(map(self._forgiven, axes), default=self.thresholds.negligible)

    def _gains(self, side: Side, line: Line) -> bool:
        """Return whether a step already tried in this direction lowered the cost enough to count.

        Very short steps may have to lower it by more than longer ones.
        """
        short = 2 * 10.0 ** (FIRST - 2) * abs(side.direction[side.variable])
        return any(
            -change > self._forgiven(line)
            if self._length(side, exponent) <= short
            else -change > self.thresholds.negligible
            for exponent, change in side.changes.items()
        )

    def _length(self, side: Side, exponent: int) -> float:
        """Return how far a step moved its variable, which a bound may have cut short."""
        return abs(float(side.points[exponent][side.variable] - self.x[side.variable]))

    def _valleys(self, axes: list[Line]) -> list[Line]:
        """Return two further lines to search: along Newton's step, and along the least curvature.

        Both come from finite differences, which may evaluate steps in pairs of variables. It also
        records in `_is_bowl` whether the cost is smooth and clearly convex here. The list is empty
        unless the cost rises on both sides of at least two continuous variables.

        On the floor of a narrow valley, or at a saddle, no single variable improves the point.
        """
        variables, lengths, rises = [], [], []
        for line in axes:
            exponents = [side.first_rise(self.thresholds.negligible) for side in line]
            if self.variables.real[line[0].variable] and None not in exponents:
                steps = [
                    (side, k) for side, k in zip(line, exponents, strict=True) if k is not None
                ]
                variables.append(line[0].variable)
                lengths.append([self._length(side, k) for side, k in steps])
                rises.append([side.changes[k] for side, k in steps])
        if len(variables) < 2:
            return []
        units = np.eye(len(self.x))[variables] * np.array(lengths)[:, :1]
        ratios = np.array([backwards / forwards for forwards, backwards in lengths])
        with np.errstate(all="ignore"):
            slopes, curvatures = self._quadratic_model(units, ratios, np.array(rises))
            widths = curvatures.diagonal() ** -0.5
            scaled = np.nan_to_num(curvatures * widths * widths[:, None], posinf=0, neginf=0)
            values, vectors = np.linalg.eigh(scaled)
            is_complete = self.with_pairs and np.isfinite(curvatures).all()
            is_clear = is_complete and values[0] > CLEAR_CURVATURE * values[-1]
            self._is_bowl = bool(is_clear) and all(map(self._is_smooth, axes))
            values = np.abs(values).clip(WEAKEST_CURVATURE * values.max())
            newton = vectors @ (vectors.T @ (-slopes * widths) / values)
        lines = []
        for direction in (newton * widths, vectors[:, 0] * widths):
            if np.isfinite(direction).all() and direction.any():
                lead = int(np.abs(direction).argmax())
                step = 10.0**-FIRST * (direction / abs(direction[lead])) @ units
                lines.append(
                    (Side(step, variables[lead], last=0), Side(-step, variables[lead], last=0))
                )
        return lines

    def _is_smooth(self, line: Line) -> bool:
        """Return whether the steps tried so far show a smooth rise in cost both ways on this line.

        A rise is smooth if it all but vanishes for a step 100 times shorter. An integer variable
        counts as smooth, and so does one with no room for a step on one side.
        """
        if not (self.variables.real[line[0].variable] and all(side.changes for side in line)):
            return True
        for side in line:
            exponent = side.first_rise(self.thresholds.negligible)
            if exponent is None:
                return False
            shorter = side.changes.get(exponent - 2, np.inf)
            if shorter > SMOOTH * side.changes[exponent] + self.thresholds.rounding:
                return False
        return True

    def _quadratic_model(
        self, units: Floats, ratios: Floats, rises: Floats
    ) -> tuple[Floats, Floats]:
        """Estimate the cost's gradient and Hessian by finite differences, in forward-step units.

        With `with_pairs`, it evaluates two points for each pair of variables. Otherwise the Hessian
        is diagonal.

        Args:
            units: (m, d), the forward step of each of m variables.
            ratios: (m,), the length of each backward step over that of the forward one.
            rises: (m, 2), the rise in cost of the forward and the backward step.
        """
        forwards, backwards = rises.T
        slopes = (forwards * ratios - backwards / ratios) / (1 + ratios)
        curvatures = np.diag(2 * (forwards + backwards / ratios) / (1 + ratios))
        if self.with_pairs:
            i, j = np.array(list(combinations(range(len(units)), 2))).T
            back = ratios[:, None] * units
            points = self.x + np.vstack([units[i] + units[j], -back[i] - back[j]])
            both = self._changes_at(list(points)).reshape(2, -1).sum(axis=0)
            mixed = (both - rises[i].sum(axis=1) - rises[j].sum(axis=1)) / (
                1 + ratios[i] * ratios[j]
            )
            curvatures[i, j] = curvatures[j, i] = mixed
        return slopes, curvatures

    def _follow(self, gaining: list[Side]) -> None:
        """Lengthen the steps in these improving directions for as long as the cost keeps falling.

        With several directions, the point that combines their best steps is evaluated too. The best
        point seen is stored in `best_x`.
        """
        self._walk({side: side.follow() for side in gaining})
        if len(gaining) > 1:
            together = self.x.copy()
            for side in gaining:
                together[side.variable] = side.points[side.best_exponent][side.variable]
            self._changes_at([together])

    def _is_plateau(self, axes: list[Line]) -> bool:
        """Return whether the point lies on a plateau, judging by the steps already tried.

        It does unless some continuous variable meets a change in cost or a bound on both sides. The
        answer is false under noise, and without continuous variables, since ties are usual among
        integers.
        """
        reals = [line for line in axes if self.variables.real[line[0].variable]]
        if not reals or self.noise:
            return False
        return not any(all(side.is_closed(self.thresholds) for side in line) for line in reals)

    def _scales(self, axes: list[Line]) -> Floats:
        """Return for each variable the distance over which the cost changes markedly.

        The steps along `axes` give it where they can. Otherwise it is the variable's magnitude at
        the best point (at least 1 for an integer), or the width of its range if that is 0.
        """
        scales = np.abs(self.best_x).astype(float)
        ranges = self.variables.ranges_at(self.best_x)
        for line in axes:
            variable = line[0].variable
            if not self.variables.real[variable]:
                scales[variable] = max(scales[variable], 1)
            elif self.best_x[variable] == self.x[variable] or not scales[variable]:
                scales[variable] = self._scale_along(line, ranges[variable]) or scales[variable]
        return np.where(scales > 0, scales, ranges)

    def _scale_along(self, line: Line, widest: float) -> float:
        """Return the distance over which the cost changes markedly, or 0 if the steps show none."""
        negligible = self.thresholds.negligible
        changed = [(side, k) for side in line if (k := side.first_change(negligible)) is not None]
        if not changed:
            return 0.0
        side, exponent = min(changed, key=lambda step: step[1])
        if not negligible:  # the cost is exactly 0, and a variable that it ignores is as good as 0
            return widest if exponent > NEARBY else 0.0
        length, change = self._length(side, exponent), abs(side.changes[exponent])
        if exponent <= FIRST:  # each step after the second one has shown a narrower basin
            return 10.0 ** min(min(side.changes) - FIRST + 2, 0) * abs(
                side.direction[side.variable]
            )
        # The cost is taken to grow with the square of the step, or in proportion beside a bound.
        power = 1 / 2 if len(changed) == 2 else 1
        return max(length, min(length * (negligible / DIGITS / change) ** power, widest))

    def _walk(self, walks: dict[Side, Walk]) -> None:
        """Run generators of step lengths in lockstep, and evaluate each round's steps as one batch.

        Each step's point and change in cost are stored in its `Side`. The generator is sent that
        change, or None if the step was impossible.
        """
        wanted = {side: k for side, walk in walks.items() if (k := next(walk, None)) is not None}
        while wanted:
            points = {side: self._step(side, exponent) for side, exponent in wanted.items()}
            possible = {side: point for side, point in points.items() if point is not None}
            changes = self._evaluate(list(possible.values())).tolist()
            for (side, point), change in zip(possible.items(), changes, strict=True):
                side.points[wanted[side]], side.changes[wanted[side]] = point, change
            taken, wanted = wanted, {}
            for side, exponent in taken.items():
                with contextlib.suppress(StopIteration):
                    wanted[side] = walks[side].send(side.changes.get(exponent))

    def _step(self, side: Side, exponent: int) -> Points | None:
        """Return the feasible point that a step of 10 ** `exponent` in this direction leads to.

        Return None if it cannot be made feasible, has hardly moved, or has been tried already.
        """
        variable, offset = side.variable, 10.0**exponent * side.direction
        wanted = self.x + offset
        if side.divides:
            wanted[variable] = self.x[variable] / (1 + abs(offset[variable] / self.x[variable]))
        wanted = wanted.clip(*self.variables.limits)
        point = self._feasible(wanted)
        if point is None:
            return None
        moved, intended = (abs(end[variable] - self.x[variable]) for end in (point, wanted))
        is_known = any(point[variable] == other[variable] for other in side.points.values())
        return None if is_known or moved <= 1e-4 * intended else point

    def _feasible(self, point: Floats) -> Points | None:
        """Return the point with integers rounded, clipped to the bounds, and made feasible.

        Return None if it cannot be moved to meet the constraints.
        """
        point = np.where(self.variables.whole, point.round(), point).clip(*self.variables.limits)
        point = (point + 0.0).astype(self.x.dtype)  # adding 0 turns -0 into 0
        return self.constraints.made_feasible(point) if self.constraints else point

    def _changes_at(self, points: list[Floats]) -> Floats:
        """Make the points feasible, evaluate them, and return each cost minus the checked point's.

        A point that cannot be made feasible gets infinity. The best point seen is updated.
        """
        moved = [self._feasible(point) for point in points]
        changes = np.full(len(points), np.inf)
        rows = [row for row, point in enumerate(moved) if point is not None]
        changes[rows] = self._evaluate([point for point in moved if point is not None])
        return changes

    def _evaluate(self, points: list[Points]) -> Floats:
        """Evaluate feasible points, and return each one's cost minus that of the checked point.

        `best_x` and `best_cost` are updated if one of them is the best so far.
        """
        if not points:
            return np.empty(0)
        costs = self.costs_at(np.array(points))
        if costs.min() < self.best_cost:
            self.best_x, self.best_cost = points[costs.argmin()], float(costs.min())
        return costs - self.cost
