"""SciPy's constraints: how far a point violates them, and a cost that ranks it for that."""

import pickle
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mixeda.library.variables import Variables
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Flags, Floats, Points
from mixeda.support.errors import InputError

# Shares of the terms that a constraint compares:
EQUAL_WITHIN = 1e-10  # by which an equality may miss
ROUNDING = 1e-15  # by which whole variables may miss, where no real one can be nudged instead
INFEASIBLE = 1e70  # every infeasible point costs at least this
NEWTON_STEPS = 20
INWARDS = 1e-6  # of its violation: how far inside an inequality a point is moved
CANCELLED = 1e-7  # a variable that ends below this share of its Newton step is set to 0
SAMPLE = 12  # points from which a constraint's typical range is measured


class _Constraint(NamedTuple):
    values: Callable[[Floats], Floats]  # of (n, d) points, as (n, m)
    lower: Floats
    upper: Floats


def _linear(matrix: Any, points: Floats) -> Floats:
    """Return the (n, m) values of a linear constraint's matrix at (n, d) points."""
    return np.asarray(matrix @ points.T).T


def _nonlinear(function: Callable[..., Any], args: tuple[Any, ...], points: Floats) -> Floats:
    """Call a constraint function on a copy of each point, and return the (n, m) values.

    Raise `InputError` if it does not return numbers, equally many each time.
    """
    values = None
    for index, point in enumerate(points.copy()):
        returned = function(point, *args)
        try:
            row = np.asarray(returned, float).ravel()
            values = np.empty((len(points), len(row))) if values is None else values
            values[index] = row.reshape(values.shape[1])  # a copy: it may return this array again
        except (TypeError, ValueError):
            raise InputError(f"a constraint must return numbers, not {returned!r:.80}") from None
    return np.empty((0, 1)) if values is None else values


def _check_returns(own: _Constraint, is_dict: bool, points: Points) -> None:
    """Call a constraint, and raise `InputError` if it returns only None or a misplaced boolean.

    Both are bugs in the user's function that would otherwise pass for numbers.
    """
    assert isinstance(own.values, partial)
    function, args = own.values.args
    returned = next((v for x in points.copy() if (v := function(x, *args)) is not None), None)
    if returned is None:
        raise InputError("a constraint returns None; it must `return` its value")
    parts = returned if isinstance(returned, list | tuple) else [returned]
    always_met = (own.lower <= 0).all() and (own.upper >= 1).all()
    if (is_dict or always_met) and any(np.asarray(part).dtype == bool for part in parts):
        raise InputError(
            "a constraint returns a truth value; it must return the number to compare, such as"
            " `1 - x.sum()` for `x.sum() <= 1`"
        )


def _read(given: Any, points: Points) -> _Constraint:
    """Convert one SciPy constraint, an object or a dictionary, to a function with limits.

    Raise `InputError` if it is malformed. A user's function is tried out on `points`.
    """
    dimension = points.shape[1]
    kind = str(given.get("type")).lower() if isinstance(given, dict) else ""
    if kind in ("eq", "ineq") and "fun" in given:
        values = partial(_nonlinear, given["fun"], tuple(given.get("args", ())))
        own = _Constraint(values, np.zeros(1), np.full(1, 0 if kind == "eq" else np.inf))
        _check_returns(own, True, points)
        return own
    if not (hasattr(given, "lb") and hasattr(given, "ub")):
        raise InputError(
            f"constraints must be a LinearConstraint or NonlinearConstraint, not {given!r:.80}"
        )
    if hasattr(given, "A") and given.A.shape[1] != dimension:
        raise InputError(f"a LinearConstraint needs {dimension} columns, not {given.A.shape[1]}")
    lower, upper = (np.array(side, float, ndmin=1) for side in (given.lb, given.ub))
    if not (lower <= upper).all():
        raise InputError("a constraint's lb must not exceed its ub")
    if hasattr(given, "fun"):
        own = _Constraint(partial(_nonlinear, given.fun, ()), lower, upper)
        _check_returns(own, False, points)
        return own
    return _Constraint(partial(_linear, getattr(given, "A", np.eye(dimension))), lower, upper)


def _sample(variables: Variables) -> Points:
    """Return a small, repeatable random sample of the searched region, in the user's variables."""
    return variables.decode(variables.space.sample(SAMPLE, np.random.default_rng(0)))


def _unit(values: Floats) -> float:
    """Return a typical scale of the finite values: their range, else their magnitude, else 1."""
    finite = values[np.isfinite(values)]
    return float(len(finite) and (np.ptp(finite) or abs(finite[0]))) or 1.0


class Constraints:
    """The user's constraints, whose values stand side by side as m columns.

    `variables` may be a number, which stands for that many unbounded variables.
    """

    def __init__(self, given: Any, variables: Variables | int) -> None:
        is_several = isinstance(given, Iterable) and not isinstance(given, dict | str)
        listed = list(given) if is_several else [] if given is None else [given]
        if isinstance(variables, int):
            variables = Variables(None, np.zeros(variables))
        self.all = [_read(each, _sample(variables)) for each in listed]
        self.measure(variables)

    def measure(self, variables: Variables) -> None:
        """Evaluate the constraints on a sample, and store their limits and their typical ranges.

        It also stores `variables` and which constraints are equalities, and raises `InputError` if
        a constraint's values and limits differ in number. Violations are divided by the ranges, so
        that nothing depends on the user's units.
        """
        self.variables, lowers, uppers, units = variables, [], [], list[float]()
        for function, lower, upper in self.all:
            with np.errstate(all="ignore"):
                values = function(_sample(variables))
            if not {len(lower), len(upper)} <= {1, count := values.shape[1]}:
                raise InputError(f"a constraint's {count} values do not fit its lb and ub")
            lowers += np.broadcast_to(lower, count).tolist()
            uppers += np.broadcast_to(upper, count).tolist()
            units += map(_unit, values.T)
        self.lower, self.upper, self.units = np.array([lowers, uppers, units])
        self.equal = self.lower == self.upper
        self.equalities = [own for own in self.all if (own.lower == own.upper).any()]
        self.whole = variables.whole | (not isinstance(variables.outer, Box))

    def measured_in(self, variables: Variables) -> "Constraints":
        """Return a copy of the constraints with their typical ranges measured in another region."""
        other = object.__new__(Constraints)
        other.all = self.all
        other.measure(variables)
        return other

    def __bool__(self) -> bool:
        return bool(self.all)

    def __getstate__(self) -> bytes:
        import cloudpickle  # constraints are mostly lambdas

        return bytes(cloudpickle.dumps(vars(self)))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))

    def _values(self, points: Points) -> Floats:
        """Return the (n, m) values of all the constraints at (n, d) points."""
        return np.hstack([np.empty((len(points), 0)), *(own.values(points) for own in self.all)])

    def _slopes(self, x: Points, values: Floats, which: Flags, sizes: Floats) -> Floats:
        """Return the (m, d) Jacobian of the constraints at `x`, by finite differences.

        `values` are the constraints' values at `x`. Only the variables in `which` are moved, and
        the other columns are 0. A step is a small share of `sizes`, or 1 for an integer, and stays
        in the bounds.
        """
        lower, upper = self.variables.limits
        steps = np.where(self.whole, 1, np.minimum(1e-7 * sizes, (upper - lower) / 2))
        which = which & (lower < upper) & (steps > 0)
        steps = np.where(x + steps > upper, -steps, steps)[which]
        slopes = np.zeros((len(values), len(x)))
        if which.any():
            moved = (x + steps[:, None] * np.eye(len(x))[which]).astype(x.dtype)
            slopes[:, which] = (self._values(moved) - values).T / steps
        return slopes

    def _allowed(self, x: Points, values: Floats) -> Floats:
        """Return by how much each constraint's value at `x` may miss its limit through rounding.

        That depends on the terms of the value, which may be large though they add up to 0.
        """
        slopes = self._slopes(x, values, np.ones(len(x), bool), np.abs(x))
        terms = np.nan_to_num(np.abs(slopes), posinf=0) * np.abs(x)
        wholes, reals = terms @ self.whole, terms @ ~self.whole
        rounded = ROUNDING * (wholes + np.abs(values) * (wholes > 0))
        return np.where(self.equal, rounded + EQUAL_WITHIN * reals, rounded * (reals == 0))

    def violations(self, points: Points, tolerant: bool = True) -> Floats:
        """Return how far each of n points violates each of m constraints, with shape (n, 1 + m).

        The first column is all zeros, and a constraint that gives NaN is violated infinitely. With
        `tolerant`, a violation within rounding error counts as 0.
        """
        values = self._values(points)
        with np.errstate(invalid="ignore"):
            excess = np.where(values < self.lower, self.lower - values, values - self.upper)
            excess = np.where(excess > 0, excess, 0)
        if tolerant and (self.equal.any() or self.whole.any()):
            excess[excess <= ROUNDING * np.abs(np.where(self.equal, self.lower, 0))] = 0
            slight = (excess > 0) & (excess < 1e-6 * self.units) & (self.equal | self.whole.any())
            for row in np.flatnonzero(slight.any(axis=1)):
                excess[
                    row, slight[row] & (excess[row] <= self._allowed(points[row], values[row]))
                ] = 0
        excess[np.isnan(values)] = np.inf
        return np.hstack([np.zeros((len(points), 1)), excess])

    def penalties(self, points: Points) -> Floats:
        """Return 0 for each feasible point, and else a huge cost that grows with its violation.

        This is the ranking of Deb (2000).
        """
        total = (self.violations(points)[:, 1:] / self.units).sum(axis=1)
        return np.where(total > 0, INFEASIBLE * (1e30 * total.clip(1e-30, 1e100)), 0)

    def projected(self, point: Floats) -> Floats:
        """Return the point moved onto the equality constraints by Newton's method.

        Integer variables move only if the continuous ones do not suffice. If that fails too, the
        last attempt is returned. No sampled point meets an equality by chance.
        """
        x, arrived = self._newton(point, ~self.whole, self.equal, self.lower)
        if arrived or not self.whole.any():
            return x
        return self._newton(x, np.ones(len(x), bool), self.equal, self.lower)[0]

    def made_feasible(self, point: Points) -> Points | None:
        """Return the point if it is feasible, else a feasible one nearby, or None if none is found.

        Newton's method moves its continuous variables onto the equalities, and to just inside the
        inequalities that it violates.
        """
        active, goals = self.equal.copy(), self.lower.copy()
        for _ in range(len(active) + 1):
            if not self.penalties(point[None])[0]:
                return point
            if self.whole.all():
                break
            values = self._values(point[None])[0]
            nearest = values.clip(self.lower, self.upper)
            is_crossed = (values != nearest) & ~active
            if not np.isfinite(values).all() or not (is_crossed.any() or self.equal.any()):
                break
            goals[is_crossed] = (nearest + INWARDS * (nearest - values))[is_crossed]
            active |= is_crossed
            point, arrived = self._newton(point, ~self.whole, active, goals)
            if not arrived:
                break
        return None if self.penalties(point[None])[0] else point

    def _newton(
        self, point: Floats, free: Flags, active: Flags, goals: Floats
    ) -> tuple[Floats, bool]:
        """Move a copy of the point by Newton's method until the `active` constraints equal `goals`.

        Only the variables in `free` move, and they stay within the bounds.

        Returns:
            The last point, and whether it meets the goals.
        """
        lower, upper = self.variables.limits
        x = point.copy()
        metric, units = self.variables.ranges_at(x), self.units[active]
        small = ROUNDING * np.abs(goals[active]) / units
        for _ in range(NEWTON_STEPS):
            values = self._values(x[None])[0]
            misses = (values[active] - goals[active]) / units
            if (np.abs(misses) <= small).all():
                return x, True
            sizes = np.maximum(np.abs(x), 1e-3 * self.variables.ranges_at(x))
            slopes = self._slopes(x, values, free, sizes)[active] / units[:, None]
            if not (slopes.any() and np.isfinite(slopes).all() and np.isfinite(misses).all()):
                break
            small = EQUAL_WITHIN / 1000 * np.abs(slopes) @ np.abs(x)
            step = -metric * np.linalg.lstsq(slopes * metric, misses, rcond=None)[0]
            if (whole := self.whole & free).any():  # each rounding error is carried to the next
                step[whole] = np.diff(step[whole].cumsum().round(), prepend=0)
                if not step[whole].any() and not (free & ~whole).any():
                    step = _best_unit_step(misses, slopes, x < upper, x > lower)
            if not step.any():
                break
            x += step
            x[np.abs(x) < CANCELLED * np.abs(step)] = 0  # or it would never meet a goal of 0
            free = free & (lower <= x) & (x <= upper)
            x = x.clip(lower, upper)
        return x, False


def _best_unit_step(misses: Floats, slopes: Floats, may_rise: Flags, may_fall: Flags) -> Floats:
    """Return the step of +1 or -1 in one variable that most reduces the equalities' residuals.

    `misses` are those residuals, and `slopes` predict their change. The result is a vector of zeros
    if no allowed step helps.
    """
    unit = np.eye(slopes.shape[1])
    steps = np.vstack([0 * unit[:1], unit[may_rise], -unit[may_fall]])
    return np.asarray(steps[((misses + steps @ slopes.T) ** 2).sum(axis=1).argmin()])
