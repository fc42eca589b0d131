"""Search spaces: boxes of reals and strings of bits."""

from collections.abc import Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import InputError, flag, whole

LARGEST = 1e100  # of a coordinate: squares and sums of squares stay finite


class Box:
    """A space of continuous variables, each with a lower and an upper bound.

    Args:
        lower: The lower bounds.
        upper: The upper bounds.
        hard: If false, the bounds only say where the search starts, and it may leave them.

    Example:
        >>> mixeda.Box([0, 0], [1, 5], hard=False).dimension
        2
    """

    def __init__(self, lower: ArrayLike, upper: ArrayLike, hard: bool = True) -> None:
        try:
            low, high = np.broadcast_arrays(np.array(lower, float), np.array(upper, float))
        except (TypeError, ValueError):
            raise InputError("lower and upper bounds must be numbers, equally many") from None
        self.lower: Floats = np.array(low, ndmin=1)
        self.upper: Floats = np.array(high, ndmin=1)
        self.hard = flag("hard", hard)
        if self.lower.ndim != 1 or not self.lower.size:
            raise InputError("bounds need one lower and one upper value for each variable")
        for index, (a, b) in enumerate(zip(self.lower.tolist(), self.upper.tolist(), strict=True)):
            if not (abs(a) <= LARGEST and abs(b) <= LARGEST):
                raise InputError(
                    f"bounds of variable {index} must be finite (within {LARGEST:g}), not"
                    f" ({a:g}, {b:g}); an open side needs x0, or a start region,"
                    " mixeda.Box(lower, upper, hard=False)"
                )
            if a > b:
                raise InputError(
                    f"bounds of variable {index} are reversed, ({a:g}, {b:g});"
                    f" did you mean ({b:g}, {a:g})?"
                )

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return len(self.lower)

    @property
    def width(self) -> Floats:
        """The range of each variable."""
        return self.upper - self.lower

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw points uniformly from the box."""
        return self.confine(self.lower + self.width * rng.random((count, self.dimension)))

    def confine(self, points: Floats) -> Floats:
        """Return the same array of points, clipped in place if the bounds are hard."""
        if self.hard:
            np.minimum(np.maximum(points, self.lower, out=points), self.upper, out=points)
        return points

    def contains(self, points: Points) -> bool:
        """Return whether all the points are allowed: inside hard bounds, and otherwise finite."""
        if not self.hard:
            return bool(np.isfinite(points).all())
        return bool(((points >= self.lower) & (points <= self.upper)).all())

    def __repr__(self) -> str:
        return f"Box({self.lower.tolist()}, {self.upper.tolist()}, hard={self.hard})"


class Binary:
    """A space of binary variables, which a function receives as integer zeros and ones.

    Args:
        n: The number of variables.

    Example:
        >>> float(mixeda.minimize(sum, mixeda.Binary(8), seed=1).fun)
        0.0
    """

    def __init__(self, n: int) -> None:
        self.n = whole("the number of bits", n)

    @property
    def dimension(self) -> int:
        """The number of bits."""
        return self.n

    def sample(self, count: int, rng: np.random.Generator) -> Points:
        """Draw strings of bits uniformly."""
        return rng.integers(0, 2, (count, self.n))

    def contains(self, points: Points) -> bool:
        """Return whether the points consist only of zeros and ones."""
        return bool(((points == 0) | (points == 1)).all())

    def __repr__(self) -> str:
        return f"Binary({self.n})"


Space = Box | Binary


def rows_of(bounds: Any) -> list[Any]:
    """Return a row for each variable from bounds that are given as a list or a table.

    A table of two rows whose first is labelled like "min" or "lower" is transposed. A dictionary or
    a set raises `InputError`. Tables need care because iterating over one gives its labels.
    """
    if isinstance(bounds, Mapping | Set):
        raise InputError(f"bounds must be in the variables' order, as in a list: {bounds!r:.80}")
    if not hasattr(bounds, "columns"):
        return list(bounds)
    labels = [str(label).lower() for label in getattr(bounds, "index", ())]
    if labels[:1] in (["min"], ["low"], ["lower"], ["lb"]) and len(labels) == 2:
        return list(np.asarray(bounds).T)
    return list(np.asarray(bounds))


def as_space(bounds: Any) -> Space:
    """Return a `Box` for (low, high) pairs or a `scipy.optimize.Bounds`, or raise `InputError`.

    A `Box` or a `Binary` is returned as it is.
    """
    if isinstance(bounds, Box | Binary):
        return bounds
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        return Box(bounds.lb, bounds.ub)
    try:
        pairs = np.array(rows_of(bounds), dtype=float)
    except InputError:
        raise
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(
            "bounds must be a list of (low, high) pairs, a scipy.optimize.Bounds, a mixeda.Box"
            f" or a mixeda.Binary, not {bounds!r:.80}"
        )
    return Box(pairs[:, 0], pairs[:, 1])


def cube(low: float, high: float, dimension: int, hard: bool = True) -> Box:
    """Return a box with the same bounds on every variable."""
    size = whole("dimension", dimension, 1, 100_000)
    return Box(np.full(size, low), np.full(size, high), hard)
