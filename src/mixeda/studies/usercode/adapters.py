"""A user's functions and optimisers, fitted to what a run needs."""

import contextlib
import inspect
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from mixeda.library.constraints import Constraints
from mixeda.library.objective import Objective
from mixeda.library.user_points import in_users_terms
from mixeda.library.variables import Variables
from mixeda.problems.base import Problem
from mixeda.problems.spaces import Binary, Box, Space, as_space
from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import InputError, flag, number, whole


class Calls:
    """Tracks whether this process is inside a user's function or optimiser."""

    def __init__(self) -> None:
        self.is_running = self.has_optimiser = False
        self.unanswered: list[None] = []  # calls of the function; threads may make several
        self.after_call: Callable[[int], None] | None = None  # is told its number of points

    @contextlib.contextmanager
    def running(self, after_call: Callable[[int], None] | None = None) -> Iterator[None]:
        """Set `is_running` for the duration of a block in which a user's code runs.

        Within it, `after_call` is called with the number of points after each call of the user's
        objective function. `has_optimiser` is reset on entry.
        """
        self.is_running, self.has_optimiser, self.after_call = True, False, after_call
        try:
            yield
        finally:
            self.is_running, self.after_call = False, None

    @property
    def is_optimisers_turn(self) -> bool:
        """Whether the code now running is the user's optimiser, and not their function."""
        return self.has_optimiser and not self.unanswered


CALLS = Calls()


def _bounds(bounds: Any, bits: int | None, dimension: int | None, hard: bool, x0: Any) -> Any:
    """Return the search space that a study's keys describe, or None if they give only `x0`.

    It is binary with `bits`, a box that may be left if `hard` is false, and otherwise the pairs of
    bounds. One pair is repeated `dimension` times. Raise `InputError` if the keys conflict.
    """
    if (bounds is None) == (bits is None) and not (bounds is None and x0 is not None):
        raise InputError("a function needs either `bounds` or `bits`")
    if isinstance(bounds, list) and len(bounds) == 2 and not isinstance(bounds[0], list):
        bounds = [bounds]
    if dimension is not None and isinstance(bounds, list) and len(bounds) == 1:
        bounds = bounds * whole("dimension", dimension, 1, 100_000)
    if bits is not None:
        return Binary(bits)
    if not flag("hard", hard) and isinstance(box := as_space(bounds), Box):
        return Box(box.lower, box.upper, hard=False)
    return bounds


def users_problem(
    function: Callable[..., Any],
    *,
    bounds: Any = None,
    bits: int | None = None,
    hard: bool = True,
    vectorized: bool = False,
    optimum: float | None = None,
    dimension: int | None = None,
    args: dict[str, Any] | None = None,
    maximize: bool = False,
    x0: Any = None,
    sigma0: Any = None,
    log_scale: Any = False,
    integrality: Any = False,
    constraints: Any = None,
) -> Problem:
    """Wrap a user's objective function as a `Problem` that a study's algorithms minimise.

    The search space comes from `bounds`, `bits` or `x0`, and points are converted to the user's
    variables before each call. With `maximize`, the costs and the optimum are negated. A point that
    violates `constraints` costs a penalty, and the function is not called for it.
    """
    given = _bounds(bounds, bits, dimension, hard, x0)
    variables = Variables(given, x0, sigma0, log_scale, integrality)
    space, sign = variables.space, -1 if flag("maximize", maximize) else 1
    if dimension not in (None, space.dimension):
        raise InputError(f"dimension is {dimension}, but there are {space.dimension} variables")
    limits = Constraints(constraints, variables)
    if not isinstance(args, dict | None):
        raise InputError("args must be `name: value` pairs: the function's keyword arguments")

    def watched(x: Points) -> Any:
        """Call the user's function with its `args`, and record the call in `CALLS`."""
        CALLS.unanswered.append(None)
        try:
            value = function(x, **args or {})
        finally:
            CALLS.unanswered.pop()
        if CALLS.after_call:
            CALLS.after_call(len(x) if vectorized else 1)
        return value

    objective = Objective(watched, flag("vectorized", vectorized))
    best = None if optimum is None else sign * number("optimum", optimum)

    def decode(points: Points) -> Points:
        own = points if isinstance(space, Box) else points.astype(np.int64)
        return in_users_terms(own, variables, limits)

    def costs_of(points: Points) -> Floats:
        x = decode(points)
        if not limits:
            return sign * objective(x)
        costs = limits.penalties(x)
        if (feasible := costs == 0).any():
            costs[feasible] = sign * objective(x[feasible])
        return costs

    start = None if variables.start is None else (variables.start, variables.steps)
    return Problem(costs_of, space, best, start=start, decode=decode)


def as_named_by(function: Callable[..., Any], options: dict[str, Any]) -> dict[str, Any]:
    """Return the options, with a key in lower case if the function takes only that form."""
    try:
        names = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return options
    return {
        k.lower() if k not in names and k.lower() in names else k: v for k, v in options.items()
    }


def in_space(asked: Any, space: Space, clip: bool, asker: str) -> Points:
    """Check the points that a user's optimiser proposes, and return them as an (n, d) array.

    With `clip` they are first moved into the space. Binary points become integers. Raise an
    `InputError` that names `asker` if the shape is wrong or a point lies outside the space.
    """
    points = np.array(asked, float)
    if points.ndim != 2 or not len(points) or points.shape[1] != space.dimension:
        raise InputError(f"{asker} must give shape (n, {space.dimension}): {points.shape}")
    if clip:
        points = space.confine(points) if isinstance(space, Box) else points.clip(0, 1).round()
    if not space.contains(points):
        stray = next(point for point in points if not space.contains(point))
        remedy = "; give the algorithm `clip_to_bounds: true` to move such points inside"
        remedy *= bool(np.isfinite(stray).all())
        raise InputError(f"{asker} gave {stray.tolist()!s:.80}, outside the space{remedy}")
    return points if isinstance(space, Box) else points.astype(int)


class UsersOptimizer:
    """Gives any object with `ask` and `tell` the rest of what a run needs."""

    def __init__(self, inner: Any, space: Space, clip: bool = False) -> None:
        self.inner, self.space, self.clip = inner, space, clip
        self.population: Points = np.empty((0, space.dimension))
        self.population_costs: Floats = np.empty(0)

    def ask(self) -> Points:
        """Return the user's optimiser's next points, clipped to the space if `clip` is set.

        Raise `InputError` if they have the wrong shape or lie outside the space.
        """
        return in_space(self.inner.ask(), self.space, self.clip, "ask()")

    def tell(self, points: Points, costs: Floats) -> None:
        """Keep the points and costs as the population, and give copies to the user's optimiser."""
        self.population, self.population_costs = points, costs
        self.inner.tell(points.copy(), costs.copy())

    @property
    def stop(self) -> str | None:
        """The optimiser's reason to stop, or None if it goes on."""
        reason = getattr(self.inner, "stop", None)
        reason = reason() if callable(reason) else reason
        return (reason if isinstance(reason, str) else "stopped") if reason else None

    def candidates(self) -> tuple[Points, Floats]:
        """Return the points that may be optima, and their costs.

        They come from the optimiser's method `candidates`, or without one are the last population.
        """
        if hasattr(self.inner, "candidates"):
            points, costs = self.inner.candidates()
            return np.asarray(points), np.asarray(costs)
        return self.population, self.population_costs

    def status(self) -> dict[str, float]:
        """Return the optimiser's status, or an empty dict if it has no method `status`."""
        return self.inner.status() if hasattr(self.inner, "status") else {}
