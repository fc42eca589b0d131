"""`minimize` and `find_optima`."""

import math
import time
import warnings
from collections.abc import Callable
from typing import Any, cast

from numpy.typing import ArrayLike

from mixeda.algorithms.registry import method_class
from mixeda.library.argument_types import AnyBounds, AnyConstraints, Seed, Workers
from mixeda.library.constraints import Constraints
from mixeda.library.minimum import MinimumRun
from mixeda.library.noisy import NoisyRun
from mixeda.library.objective import Objective
from mixeda.library.optima import OptimaRun
from mixeda.library.result import Optima, Result
from mixeda.library.run import Limits
from mixeda.library.search import Recipe, is_auto
from mixeda.library.variables import Variables
from mixeda.library.workers import worker_count
from mixeda.problems.base import Problem
from mixeda.support.errors import InputError, flag, keyword_defaults, number, whole

EVALUATIONS_PER_VARIABLE = 10_000  # the budget when none is given


def _objective(fun: Callable[..., Any], vectorized: bool, args: Any) -> Objective:
    """Wrap the user's function and arguments. A built-in `Problem` always counts as vectorised."""
    vectorized = flag("vectorized", vectorized) or isinstance(fun, Problem)
    return Objective(fun, vectorized, args if isinstance(args, tuple) else (args,))


def _limits(
    variables: Variables, evaluations: Any, seconds: Any, target: Any, tol: Any = None
) -> Limits:
    """Validate the stopping criteria, and return them with a deadline that counts from now.

    The default budget grows with the number of variables.
    """
    if evaluations is None:
        evaluations = EVALUATIONS_PER_VARIABLE * variables.outer.dimension
    seconds = math.inf if seconds is None else number("max_seconds", seconds, 1e-9)
    return Limits(
        whole("max_evaluations", evaluations),
        time.monotonic() + seconds,
        None if target is None else number("target", target),
        None if tol is None else number("tol", tol, 0),
    )


def _batch_option(method: str, batch: int | None, workers: Workers) -> dict[str, int]:
    """Return the option `batch` for the method `auto`, by default the number of workers.

    Other methods get no option, or an `InputError` if `batch` was given.
    """
    if is_auto(method):
        return {"batch": worker_count(workers) if batch is None else batch}
    if batch is not None:
        raise InputError(f"batch is for the method auto; give {method} a `population`")
    return {}


def _is_repaired(fun: Callable[..., Any]) -> bool:
    """Return whether the function is a `Problem` that repairs points before their evaluation."""
    return isinstance(fun, Problem) and fun.repair is not None


def minimize(
    fun: Callable[..., Any],
    bounds: AnyBounds = None,
    method: str = "auto",
    seed: Seed = None,
    max_evaluations: int | None = None,
    target: float | None = None,
    vectorized: bool = False,
    workers: Workers = 1,
    callback: Callable[[Result], Any] | None = None,
    progress: bool = False,
    x0: ArrayLike | None = None,
    *,
    args: Any = (),
    sigma0: ArrayLike | None = None,
    log_scale: ArrayLike = False,
    integrality: ArrayLike | None = False,
    constraints: AnyConstraints = (),
    max_seconds: float | None = None,
    batch: int | None = None,
    noisy: bool = False,
    tol: float | None = None,
    **options: Any,
) -> Result:
    """Find one good minimum of `fun`.

    Args:
        fun: Maps a (d,) point to its cost. NaN, infinities and masked values rank last.
        bounds: (low, high) pairs, a `scipy.optimize.Bounds`, a `Box` or a `Binary`. Given `x0`, a
            side may be None or infinite, and one pair stands for all variables.
        method: One of `auto`, `idea`, `umda`, `ebna`, `egna`, `emda`, `amalgam`, `camalgam`
            and `cmaes`; `options` are its own.
        seed: An integer or one of NumPy's sources of randomness, for a repeatable run.
        max_evaluations: Never exceeded. By default 10,000 for each variable.
        target: Stop at this cost.
        vectorized: `fun` maps (n, d) points to (n,) costs.
        workers: A number of processes (-1 for all allowed cores), or a function like `map`.
        callback: Gets the result so far after each generation; returns true to stop.
        progress: Show a progress bar.
        x0: The first point to evaluate, and where the search starts.
        args: Further arguments of `fun`.
        sigma0: The first step from `x0`, in the variables' units: one number, or one for each.
        log_scale: Search the logarithm: a flag, or one for each variable.
        integrality: Give `fun` only whole numbers: a flag, or one for each variable.
        constraints: SciPy's `LinearConstraint` and `NonlinearConstraint`, or a list of them.
        max_seconds: A time limit; reaching it is like reaching the budget.
        batch: For `auto`, the least number of points to evaluate at once. By default the number
            of workers.
        noisy: Calls at one point differ. `x` is then an estimate of the minimiser, `fun` the mean
            of fresh calls there, and `fun_error` its standard error, all within the budget.
        tol: End once the search has converged, and has long found no better point that differs
            by this share of a variable's size. Without it, `auto` spends the whole budget.

    Returns:
        `x`, `fun`, `nfev`, `nit`, `maxcv`, `success`, `status`, `message`, `stop`, `population`
        and `population_energies`. A success is a feasible point that has reached the target or,
        without one, that no nearby step improves. Otherwise `message` says what to try.

    Raises:
        InputError: An argument is wrong.
        BaseException: Whatever ends the run passes through, with the result so far as `result`.

    Example:
        >>> result = mixeda.minimize(lambda x: (x[0] - 1) ** 2, [(-5, 5)], seed=1)
        >>> result.success, round(float(result.x[0]), 3)
        (True, 1.0)
    """
    if is_auto(method) and options.get("tolerance") is not None and "optima" not in options:
        words = "tolerance has no effect here: it says which optima find_optima counts; give tol"
        warnings.warn(words, stacklevel=2)
    noisy = flag("noisy", noisy)
    # `auto` searches both the whole of very wide bounds and a region that fits `x0`.
    keeps_wide_bounds = is_auto(method) and not noisy
    variables = Variables(bounds, x0, sigma0, log_scale, integrality, keeps_wide_bounds)
    limits = _limits(variables, max_evaluations, max_seconds, target, tol)
    recipe = Recipe(
        method,
        options | _batch_option(method, batch, workers),
        noisy=noisy,
        seconds=max_seconds,
        is_repaired=_is_repaired(fun),
    )
    search = recipe.set_up(variables, Constraints(constraints, variables), seed)
    run = (NoisyRun if noisy else MinimumRun)(_objective(fun, vectorized, args), search, limits)
    return run.complete(workers, callback, progress)


def find_optima(
    fun: Callable[..., Any],
    bounds: AnyBounds = None,
    method: str = "auto",
    seed: Seed = None,
    max_evaluations: int | None = None,
    target: float | None = None,
    vectorized: bool = False,
    workers: Workers = 1,
    callback: Callable[[Result], Any] | None = None,
    progress: bool = False,
    x0: ArrayLike | None = None,
    *,
    args: Any = (),
    sigma0: ArrayLike | None = None,
    log_scale: ArrayLike = False,
    integrality: ArrayLike | None = False,
    constraints: AnyConstraints = (),
    max_seconds: float | None = None,
    batch: int | None = None,
    **options: Any,
) -> Optima:
    """Find all distinct global minima of `fun`.

    Args:
        fun, bounds, method, seed, max_evaluations, vectorized, workers, callback, progress, x0,
        args, sigma0, log_scale, integrality, constraints, max_seconds, batch: As in `minimize`.
        target: Every minimum that costs at most this counts. It does not end the search.
        tolerance: Without a target, minima count within this of the best cost. By default 1e-5,
            or 1e-5 of the range of the costs if that is smaller.

    Returns:
        As from `minimize`, but `x` is (k, d) and `fun` is (k,), best first. k is 0 if no feasible
        point had a finite cost.

    Example:
        >>> found = mixeda.find_optima(lambda x: (x[0] ** 2 - 1) ** 2, [(-5, 5)], seed=1)
        >>> sorted(found.x[:, 0].round(2).tolist())
        [-1.0, 1.0]
    """
    if options.pop("noisy", False):
        raise InputError("noisy is for minimize; for find_optima, average several calls in `fun`")
    tolerance = None
    if is_auto(method):
        options, tolerance = {"optima": "all"} | options, options.get("tolerance")
    elif "tolerance" in options.keys() - keyword_defaults(method_class(method)):
        tolerance = number("tolerance", options.pop("tolerance"), 0)
    variables = Variables(bounds, x0, sigma0, log_scale, integrality, is_auto(method))
    limits = _limits(variables, max_evaluations, max_seconds, target)
    recipe = Recipe(
        method,
        options | _batch_option(method, batch, workers),
        seconds=max_seconds,
        counts_up_to=limits.target,
        is_repaired=_is_repaired(fun),
    )
    search = recipe.set_up(variables, Constraints(constraints, variables), seed)
    run = OptimaRun(_objective(fun, vectorized, args), search, limits, tolerance)
    return cast(Optima, run.complete(workers, callback, progress))
