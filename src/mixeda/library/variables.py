"""The user's variables, and the box that an optimiser searches for them."""

from typing import Any

import numpy as np

from mixeda.problems.spaces import LARGEST, Binary, Box, Space, as_space, rows_of
from mixeda.support.arrays import Flags, Floats, Points
from mixeda.support.errors import InputError

START_REGION = 3  # first steps to either side of `x0`, where a side is open
NO_BOUND = 1e13  # times `x0`: bounds this wide cannot show its digits, and count as open sides


def _numbers(name: str, value: Any, count: int | None = None) -> Floats:
    """Return `value` as a vector of finite floats, or raise `InputError`.

    Given `count`, it must have that many numbers, or one, which is then repeated.
    """
    try:
        numbers = np.array(value, float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, not {value!r:.80}") from None
    if numbers.ndim != 1 or not np.isfinite(numbers).all():
        raise InputError(f"{name} must be finite numbers in a flat list, not {value!r:.80}")
    if count and len(numbers) not in (1, count):
        raise InputError(f"{name} needs one value, or one for each of the {count} variables")
    return numbers if count is None else np.full(count, numbers)


def _flags(name: str, value: Any, count: int) -> Flags:
    """Return `count` booleans from one flag or a list of them, or raise `InputError`.

    None counts as false.
    """
    numbers = _numbers(name, False if value is None else value, count)
    if not set(numbers.tolist()) <= {0, 1}:
        raise InputError(f"{name} takes true or false, once or for each variable: {value!r:.80}")
    return numbers.astype(bool)


def sides_of(bounds: Any, count: int) -> Floats:
    """Return bounds as (d, 2) pairs, with infinity for an open side.

    A single pair stands for `count` variables, and None for no bounds at all. Malformed bounds
    raise `InputError`.
    """
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.c_[tuple(np.broadcast_arrays(np.ravel(bounds.lb), np.ravel(bounds.ub)))]
    try:
        given = np.array([(None, None)] if bounds is None else rows_of(bounds), object, ndmin=2)
        pairs = np.where(np.equal(given, np.array(None)), [-np.inf, np.inf], given).astype(float)
    except InputError:
        raise
    except (TypeError, ValueError):
        given = pairs = np.empty(0)
    if given.ndim != 2 or given.shape[1] != 2:
        raise InputError(f"bounds must be (low, high) pairs, or one pair, not {bounds!r:.80}")
    return np.broadcast_to(pairs, (count, 2)) if len(pairs) == 1 else pairs


def _moved_inside(x0: Floats, space: Space) -> Floats:
    """Return `x0` moved inside the bounds, or raise an error if it is outside beyond rounding."""
    inside = space.confine(x0.copy()) if isinstance(space, Box) else x0.round().clip(0, 1)
    size = np.where(inside == 0, np.abs(x0).max(), np.abs(inside))
    if isinstance(space, Box):
        size = np.maximum(np.abs(inside), np.where(space.width < LARGEST / 2, space.width, size))
    with np.errstate(over="ignore"):
        is_single = x0 == inside.astype(np.float32)  # the bound itself, in single precision
    for index in np.flatnonzero((np.abs(x0 - inside) > 1e-14 * size) & ~is_single):
        raise InputError(
            f"x0 lies outside the bounds: variable {index} is {x0.item(index)!r}, and its"
            f" {'lower' if x0[index] < inside[index] else 'upper'} bound is {inside.item(index)!r}"
        )
    return inside


class Variables:
    """The mapping between the user's variables and the box that an optimiser searches.

    An optimiser searches `space`. `decode` maps its points to the user's, which lie in `outer`.

    A variable is searched by its logarithm, or as the reals that round to it. Where a side is
    open, `space` only says where to start, and the other sides mirror what crosses them.
    """

    def __init__(
        self,
        bounds: Any,
        x0: Any = None,
        sigma0: Any = None,
        log_scale: Any = False,
        integrality: Any = False,
        keeps_wide_bounds: bool = False,
    ) -> None:
        self.x0 = None if x0 is None else _numbers("x0", x0)
        if sigma0 is not None and x0 is None:
            raise InputError("sigma0 is the first step from x0, so it needs x0")
        if bounds is None and x0 is None:
            raise InputError("give bounds, or x0, or both")
        self.outer, region = self._outer_space(bounds)
        count = self.outer.dimension
        self.log, self.whole = (
            _flags(name, value, count)
            for name, value in (("log_scale", log_scale), ("integrality", integrality))
        )
        if self.x0 is not None and self.x0.shape != (count,):
            raise InputError(f"x0 must have shape ({count},), not {self.x0.shape}")
        if self.x0 is not None and not self.outer.contains(self.x0):
            self.x0 = _moved_inside(self.x0, self.outer)
        self.space: Space = self.outer
        self.start, self.plain = self.x0, True
        self.steps: Floats | None = None
        self.is_guessed = False  # whether `space` is a guess from the size of `x0`
        if isinstance(self.outer, Box):
            self._lay_out(self.outer, region, sigma0, keeps_wide_bounds)
        elif self.log.any() or sigma0 is not None:
            raise InputError("bits take neither log_scale nor sigma0")

    def _outer_space(self, bounds: Any) -> tuple[Space, Floats]:
        """Return the space of the user's variables, and its (2, d) lower and upper bounds.

        The bounds may be infinite. For binary variables that array is empty.
        """
        if (
            self.x0 is None
            and isinstance(bounds, list)
            and bounds
            and isinstance(bounds[0], list | tuple)
        ):
            bounds = sides_of(bounds, 1)  # so that the error names an open side as such
        if self.x0 is None or isinstance(bounds, Box | Binary):
            space = as_space(bounds)
            return space, np.array([space.lower, space.upper] if isinstance(space, Box) else [])
        sides = sides_of(bounds, len(self.x0)).T.copy()
        return Box(*np.where(np.isinf(sides), np.sign(sides) * LARGEST, sides)), sides

    def _lay_out(self, outer: Box, sides: Floats, sigma0: Any, keeps_wide_bounds: bool) -> None:
        """Set the searched box `space`, the start point and the first steps from the user's bounds.

        Integer variables get half a unit more on each side, and log-scaled ones are transformed.
        Where a bound is missing or far too wide, the box is a start region around `x0`.
        Inconsistent input raises `InputError`.
        """
        if self.whole.any():
            sides = self._whole_sides(sides)
        limits = sides if outer.hard else np.full_like(sides, np.inf) * [[-1], [1]]
        self._limits = limits.clip(-LARGEST, LARGEST)
        least = np.where(self.whole, 1, 1 / LARGEST)  # of a variable that has a logarithm
        np.maximum(self._limits[0], least, out=self._limits[0], where=self.log)
        if self.x0 is not None:
            self.x0 = np.where(self.whole, self.x0.round().clip(*self._limits), self.x0)
        for index in np.flatnonzero(self.log & ((sides[0] if self.x0 is None else self.x0) <= 0)):
            raise InputError(f"log_scale needs a positive lower bound or x0 for variable {index}")
        margins = np.where(self.whole & (sides[0] < sides[1]), 0.5, 0) * [[-1], [1]]
        region = self.encode(sides + margins)
        self._walls = region if outer.hard else limits
        if self.x0 is not None:
            self.start = self.encode(self.x0)
            self.steps = None if sigma0 is None else self._steps(self.x0, sigma0)
        is_open = np.isinf(region).any(axis=0)
        if self.x0 is not None and outer.hard and not keeps_wide_bounds:
            is_too_wide = region[1] - region[0] > NO_BOUND * np.abs(self.x0)
            is_open |= is_too_wide & (self.x0 != 0) & ~self.log
        if is_open.any():
            assert self.start is not None
            self.is_guessed = self.steps is None
            reach = self._reach_of_x0() if self.steps is None else START_REGION * self.steps
            around = (self.start + reach * [[-1], [1]]).clip(*region)
            region = np.where(is_open, around, region)
        self.space = Box(region[0], region[1], outer.hard and not is_open.any())
        self._mirrors = outer.hard and bool(is_open.any() and np.isfinite(self._walls).any())
        self.plain = not (self.log.any() or self.whole.any() or self._mirrors)

    def _reach_of_x0(self) -> Floats:
        """Return how far the start region extends to either side of `x0`, for each variable.

        That is the variable's magnitude (at least 2 for an integer), or a factor of ten on a log
        scale. A variable that starts at 0 gets 1 as a first guess.
        """
        assert self.x0 is not None
        sizes = np.where(self.x0 == 0, 1, np.abs(self.x0))
        sizes = np.where(self.whole, np.maximum(sizes, 2), sizes)
        return np.where(self.log, np.log(10), sizes)

    def _whole_sides(self, sides: Floats) -> Floats:
        """Return the (2, d) bounds, with those of integer variables rounded inwards.

        Raise `InputError` if a variable's bounds hold no integer.
        """
        sides = np.where(self.whole, [np.ceil(sides[0]), np.floor(sides[1])], sides)
        for index in np.flatnonzero(sides[0] > sides[1]):
            raise InputError(f"the bounds of variable {index} hold no whole number")
        return sides

    def _steps(self, x0: Floats, sigma0: Any) -> Floats:
        """Return `sigma0` for each variable in the searched coordinates, which may be logarithms.

        Raise `InputError` unless it is positive.
        """
        steps = _numbers("sigma0", sigma0, len(x0)).copy()
        if (steps <= 0).any():
            raise InputError(f"sigma0 must be positive, not {sigma0!r:.80}")
        steps[self.log] = np.log1p(steps[self.log] / x0[self.log])
        return steps

    @property
    def limits(self) -> Floats:
        """The least and the greatest value of each of the user's variables, with shape (2, d)."""
        if isinstance(self.outer, Box):
            return self._limits
        return np.array([[0.0], [1.0]]).repeat(self.outer.dimension, axis=1)

    @property
    def real(self) -> Flags:
        """A mask of the continuous variables: those that are neither integer, binary nor fixed."""
        return np.asarray(
            ~self.whole & (np.ptp(self.limits, axis=0) > 0) & isinstance(self.outer, Box)
        )

    def ranges_at(self, x: Points) -> Floats:
        """Return each variable's range in the user's units, which is the width of the searched box.

        A log-scaled variable gets its magnitude at `x` instead, and a binary one gets 1.
        """
        if not isinstance(self.space, Box):
            return np.ones(len(x))
        return np.where(self.log, np.abs(x), self.space.width)

    def whole_part(self, points: Points) -> Points:
        """Return the values of the integer variables at an optimiser's points."""
        return self.decode(points)[:, self.whole]

    @property
    def size(self) -> float:
        """The number of points in the search space, or infinity if a variable is continuous."""
        if not isinstance(self.outer, Box):
            return 2.0 ** min(self.outer.dimension, 1000)
        widths = np.diff(self._limits, axis=0)[0]
        counts = np.where(self.whole | (widths == 0), widths + 1, np.inf)
        with np.errstate(over="ignore"):
            return float(counts.prod())

    def any_points(self, count: int, rng: np.random.Generator) -> Points:
        """Return `count` uniform points in the user's variables, whose space must be finite."""
        if not isinstance(self.outer, Box):
            return self.outer.sample(count, rng)
        lower, upper = self._limits
        steps = np.floor(rng.random((count, len(lower))) * (upper - lower + self.whole))
        return np.asarray(lower + steps)

    def encode(self, points: Points) -> Points:
        """Return a copy of the user's points in the searched coordinates.

        It takes the logarithm of the log-scaled variables, and leaves the others as they are.
        """
        if not self.log.any():
            return points.copy()
        with np.errstate(divide="ignore"):
            return np.where(self.log, np.log(points.clip(0)), points)

    def decode(self, points: Points) -> Points:
        """Map points from the searched box to the user's variables.

        It reflects them at any bounds that the search may cross, undoes logarithms, rounds integer
        variables and clips to the bounds. If no variable is transformed, the same array is
        returned.
        """
        if self.plain:
            return points
        x = self._mirrored(points) if self._mirrors else points.copy()
        x[:, self.log] = np.exp(x[:, self.log].clip(max=np.log(LARGEST)))
        x[:, self.whole] = x[:, self.whole].round() + 0.0  # which leaves no -0
        if self.x0 is not None:
            x[(points == self.start).all(axis=1)] = self.x0  # a logarithm would change its digits
        return x.clip(*self._limits)

    def _mirrored(self, points: Floats) -> Floats:
        """Return a copy of the points with values beyond a bound reflected back inside."""
        x = points.copy()
        for index, (low, high) in enumerate(self._walls.T):
            column = x[:, index]
            below, above = column < low, column > high
            # Between two walls it goes to and fro. Beside one, the period is infinite.
            period = 2 * (high - low) or 1.0
            for outside, wall, inwards in ((below, low, 1), (above, high, -1)):
                beyond = np.abs(column[outside] - wall) % period
                column[outside] = wall + inwards * np.minimum(beyond, period - beyond)
        return x
