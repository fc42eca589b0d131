"""`minimize` and `find_optima`."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from mixeda.algorithms.base import Optimizer
from mixeda.algorithms.registry import METHODS, method_class
from mixeda.library.ask_tell import optimizer
from mixeda.library.hints import AnyBounds, AnyConstraints, Seed, Workers
from mixeda.library.layer import Layer
from mixeda.library.noisy import NoisyRun
from mixeda.library.objective import Objective
from mixeda.library.optima import with_all_optima
from mixeda.library.result import Optima, Result
from mixeda.library.run import Run
from mixeda.library.trail import Trail
from mixeda.library.workers import worker_count
from mixeda.problems.base import Problem
from mixeda.support.errors import InputError, choice, flag, keyword_defaults, number, whole

if TYPE_CHECKING:  # loaded only where it is used
    from mixeda.algorithms.auto.method import Auto

EVALUATIONS_PER_VARIABLE = 10_000  # the budget when none is given


def _is_auto(method: str) -> bool:
    return choice("method", method, METHODS) == "auto"


def _searcher(
    fun: Callable[..., Any],
    method: str,
    bounds: AnyBounds,
    seed: Seed,
    constraints: AnyConstraints,
    batch: int | None,
    workers: Workers,
    options: dict[str, Any],
) -> Optimizer:
    if _is_auto(method):
        options = options | {"batch": worker_count(workers) if batch is None else batch}
    elif batch is not None:
        raise InputError(f"batch is for the method auto; give {method} a `population`")
    made = optimizer(method, bounds, seed, constraints=constraints, **options)
    if isinstance(made, Layer) and isinstance(fun, Problem) and fun.repair and not made.constraints:
        return made.inner  # what is evaluated is not what was asked for, so nothing is remembered
    return made


def _run(
    fun: Callable[..., Any],
    args: Any,
    vectorized: bool,
    searcher: Optimizer,
    max_evaluations: int | None,
    target: float | None,
    max_seconds: float | None,
    x0: Any,
    method: str,
    noisy: bool = False,
) -> Run:
    if max_evaluations is None:
        max_evaluations = EVALUATIONS_PER_VARIABLE * searcher.space.dimension
    vectorized = flag("vectorized", vectorized) or isinstance(fun, Problem)
    seconds = None if max_seconds is None else number("max_seconds", max_seconds, 1e-9)
    run = (NoisyRun if noisy else Run)(
        Objective(fun, vectorized, args if isinstance(args, tuple) else (args,)),
        searcher,
        whole("max_evaluations", max_evaluations),
        None if target is None else number("target", target),
        seconds and time.monotonic() + seconds,
        None if x0 is None else np.array(x0, float, ndmin=1),
    )
    run.ledger.trail = None if _is_auto(method) else Trail()
    return run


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

    Returns:
        `x`, `fun`, `nfev`, `nit`, `maxcv`, `success`, `status`, `message`, `stop`, `population`
        and `population_energies`. A success is a feasible point that has reached the target, or
        without one, that the search has converged on. Otherwise `message` says what to try.

    Raises:
        InputError: An argument is wrong.
        BaseException: Whatever ends the run passes through, with the result so far as `result`.
    """
    options |= {"x0": x0, "sigma0": sigma0, "log_scale": log_scale, "integrality": integrality}
    options["noisy"] = noisy
    searcher = _searcher(fun, method, bounds, seed, constraints, batch, workers, options)
    run = _run(
        fun, args, vectorized, searcher, max_evaluations, target, max_seconds, x0, method, noisy
    )
    if _is_auto(method) and options.get("tolerance") is not None and "optima" not in options:
        words = "tolerance has no effect here: it says which optima find_optima counts; give target"
        warnings.warn(words, stacklevel=2)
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
    """
    if options.get("noisy"):
        raise InputError("noisy is for minimize; for find_optima, average several calls in `fun`")
    tolerance = None
    if _is_auto(method):
        options = {"optima": "all"} | options
    elif "tolerance" in options.keys() - keyword_defaults(method_class(method)):
        tolerance = number("tolerance", options.pop("tolerance"), 0)
    options |= {"x0": x0, "sigma0": sigma0, "log_scale": log_scale, "integrality": integrality}
    searcher = _searcher(fun, method, bounds, seed, constraints, batch, workers, options)
    run = _run(fun, args, vectorized, searcher, max_evaluations, target, max_seconds, x0, method)
    run.stops_at_target = False
    if _is_auto(method):
        cast("Auto", getattr(searcher, "inner", searcher)).counts_up_to = run.target
    finish = partial(with_all_optima, run, tolerance)
    return Optima(run.complete(workers, callback, progress, finish))
