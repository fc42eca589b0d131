"""A user's functions and optimisers, fitted to what a run needs."""

import contextlib
import inspect
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from mixeda.library.constraints import Constraints
from mixeda.library.images import in_users_terms
from mixeda.library.loop import State
from mixeda.library.objective import Objective
from mixeda.library.variables import Variables
from mixeda.problems.base import Problem
from mixeda.problems.spaces import Binary, Box, Space, as_space
from mixeda.runs.usercode.loading import check_reference, load, locate, parse
from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import InputError, flag, number, whole

__all__ = ["UsersOptimizer", "check_reference", "load", "locate", "parse", "users_problem"]
# Each is told how many points a call of a user's function has evaluated.
CALL_WATCHERS: list[Callable[[int], None]] = []


def _bounds(bounds: Any, bits: int | None, dimension: int | None, hard: bool, x0: Any) -> Any:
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
    """The function on the box that every algorithm of a study searches for its variables.

    With `maximize`, the costs and the optimum are the negated values. An infeasible point costs
    its penalty, and the function is not called for it.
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
        value = function(x, **args or {})
        for watcher in CALL_WATCHERS:
            watcher(len(x) if vectorized else 1)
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
    """Options keep their case, unless the function has the name in lower case only."""
    try:
        names = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return options
    return {
        k.lower() if k not in names and k.lower() in names else k: v for k, v in options.items()
    }


def _in_space(asked: Any, space: Space, clip: bool, asker: str) -> Points:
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
        return _in_space(self.inner.ask(), self.space, self.clip, "ask()")

    def tell(self, points: Points, costs: Floats) -> None:
        self.population, self.population_costs = points, costs
        self.inner.tell(points.copy(), costs.copy())

    @property
    def stop(self) -> str | None:
        reason = getattr(self.inner, "stop", None)
        reason = reason() if callable(reason) else reason
        return (reason if isinstance(reason, str) else "stopped") if reason else None

    def candidates(self) -> tuple[Points, Floats]:
        if hasattr(self.inner, "candidates"):
            points, costs = self.inner.candidates()
            return np.asarray(points), np.asarray(costs)
        return self.population, self.population_costs

    def status(self) -> dict[str, float]:
        return self.inner.status() if hasattr(self.inner, "status") else {}


class _RunEnded(BaseException):
    """Not an `Exception`, which a minimizer may catch."""


class _ThreadEndedError(Exception):
    pass


class UsersMinimizer(UsersOptimizer):
    """A function that calls the objective itself. Each of its calls is a generation."""

    def drive(
        self,
        evaluate: Callable[[Points], Floats],
        budget: int,
        target: float | None,
        watch: Callable[[State], bool],
        repair: Callable[[Points], Points] | None,
    ) -> State:
        state, lock, granted, calling = State.fresh(), threading.Lock(), 0, set[int]()

        def ended() -> BaseException:
            """A pool's thread that any other kind leaves would never answer."""
            own = threading.current_thread() is threading.main_thread()
            return _RunEnded() if own else _ThreadEndedError()

        def fun(x: Any) -> Any:
            """The cost of one point, or the costs of (n, d) points. Threads may call it at once."""
            nonlocal granted
            points = _in_space(np.atleast_2d(x), self.space, self.clip, "the minimizer")
            with lock:
                if state.stop or granted >= budget:
                    raise ended()
                points = (repair(points) if repair else points)[: budget - granted]
                granted += len(points)
                calling.add(thread := threading.get_ident())
            try:
                return taken_in(x, points, evaluate(points))
            finally:
                calling.discard(thread)

        def taken_in(x: Any, points: Points, costs: Floats) -> Any:
            with lock:
                state.add(points := points[: len(costs)], costs)
                self.population, self.population_costs = points, (costs := state.costs)
                late = watch(state)
                reached = target is not None and state.best <= target
                if reached or late or state.evaluations >= budget:
                    state.stop = "target" if reached else "callback" if late else "budget"
                if state.stop or len(costs) < len(np.atleast_2d(x)):
                    raise ended()
            return costs.copy() if np.ndim(x) == 2 else costs.item(0)

        with contextlib.suppress(_RunEnded, _ThreadEndedError):
            self.inner(fun)
        with lock:
            granted = budget
        while calling:  # other threads finish their calls, which count
            time.sleep(0.01)
        if not state.evaluations:
            raise InputError("the minimizer never called the function in this process")
        state.stop = state.stop or "stopped"
        return state
