"""`minimize` and `find_optima`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from mixeda.algorithms.base import Optimizer
from mixeda.algorithms.registry import METHODS, optimizer
from mixeda.library.loop import State, drive
from mixeda.library.objective import Objective, distributed
from mixeda.problems.base import Problem
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import InputError, choice, flag, number, whole

EVALUATIONS_PER_VARIABLE = 10_000  # the budget when none is given
_MESSAGES = {
    "target": "the target was reached",
    "budget": "the budget of evaluations is spent",
    "callback": "the callback asked to stop",
    "flat": "all costs in the population are equal",
    "fixed": "the bounds leave one point",
    "diverged": "the search diverged: the objective seems to have no lower bound",
}


def _result(state: State, searcher: Optimizer) -> OptimizeResult:
    population, energies = searcher.population, searcher.population_costs
    if not len(population):  # the budget ended inside the first population
        population, energies = state.points.copy(), state.costs.copy()
    return OptimizeResult(
        x=state.x.copy(),
        fun=state.best,
        nfev=state.evaluations,
        nit=state.generations,
        population=population,
        population_energies=energies,
    )


@contextmanager
def _progress_bar(shown: bool, budget: int) -> Iterator[Callable[[State], None]]:
    if not shown:
        yield lambda state: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True)) as bar:
        task = bar.add_task("starting", total=budget)
        yield lambda s: bar.update(
            task, completed=s.evaluations, description=f"best {s.best:.6g} after {s.evaluations}"
        )


def _run(
    fun: Callable[..., Any],
    searcher: Optimizer,
    max_evaluations: int | None,
    target: float | None,
    vectorized: bool,
    workers: Any,
    callback: Callable[..., Any] | None,
    progress: bool,
) -> OptimizeResult:
    if max_evaluations is None:
        max_evaluations = EVALUATIONS_PER_VARIABLE * searcher.space.dimension
    budget = whole("max_evaluations", max_evaluations)
    target = None if target is None else number("target", target)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be callable, not {callback!r:.80}")
    objective = Objective(fun, flag("vectorized", vectorized) or isinstance(fun, Problem))
    repair = None
    if isinstance(fun, Problem) and fun.repair:
        repair = partial(fun.repair, rng=searcher.rng.spawn(1)[0])

    with distributed(objective, workers) as evaluate, _progress_bar(progress, budget) as show:

        def watch(state: State) -> bool:
            show(state)
            try:
                return callback is not None and bool(callback(_result(state, searcher)))
            except StopIteration:
                return True

        state = drive(searcher, evaluate, budget, target, watch, repair)

    result = _result(state, searcher)
    result.stop = state.stop
    result.message = _MESSAGES.get(state.stop, f"the search has converged ({state.stop})")
    result.success = state.stop not in ("callback", "diverged")
    if state.best == np.inf:
        result.success, result.message = False, "the objective gave no finite value"
    elif target is not None and state.best > target:
        result.success, result.message = False, f"{result.message}; the target was not reached"
    return result


def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    method: str = "auto",
    seed: Any = None,
    max_evaluations: int | None = None,
    target: float | None = None,
    vectorized: bool = False,
    workers: Any = 1,
    callback: Callable[..., Any] | None = None,
    progress: bool = False,
    x0: Any = None,
    **options: Any,
) -> OptimizeResult:
    """Find one good minimum of `fun`.

    Args:
        fun: Maps a (d,) point to its cost. NaN and infinities rank last.
        bounds: (low, high) pairs, a `scipy.optimize.Bounds`, a `Box` or a `Binary`.
        method: One of `auto`, `idea`, `umda`, `ebna`, `egna`, `emda`, `amalgam`, `camalgam`
            and `cmaes`; `options` are its own.
        seed: An integer or a NumPy generator, for a repeatable run.
        max_evaluations: Never exceeded. By default 10,000 for each variable.
        target: Stop at this cost.
        vectorized: `fun` maps (n, d) points to (n,) costs.
        workers: A number of processes (-1 for all cores), or a function like `map`.
        callback: Gets the result so far after each generation; returns true to stop.
        progress: Show a progress bar.
        x0: The first point to evaluate.

    Returns:
        `x`, `fun`, `nfev`, `nit`, `success`, `message`, `stop`, `population` and
        `population_energies`. It is no success if no cost was finite, a target was missed, the
        search diverged or the callback stopped it.
    """
    searcher = optimizer(method, bounds, seed, x0=x0, **options)
    return _run(fun, searcher, max_evaluations, target, vectorized, workers, callback, progress)


def _distinct_best(searcher: Optimizer, points: Points, costs: Floats) -> tuple[Points, Floats]:
    """For the papers' methods: within 1e-5 of the best cost, and 1% of the box apart."""
    order = costs.argsort(kind="stable")
    order, kept = order[costs[order] <= costs.min() + 1e-5], []
    radius = 0.01 * searcher.space.width if isinstance(searcher.space, Box) else 0
    while len(order):
        kept.append(order[0])
        order = order[(np.abs(points[order] - points[order[0]]) > radius).any(axis=1)]
    return points[kept], costs[kept]


def find_optima(
    fun: Callable[..., Any],
    bounds: Any,
    method: str = "auto",
    seed: Any = None,
    max_evaluations: int | None = None,
    target: float | None = None,
    vectorized: bool = False,
    workers: Any = 1,
    callback: Callable[..., Any] | None = None,
    progress: bool = False,
    x0: Any = None,
    **options: Any,
) -> OptimizeResult:
    """Find all distinct global minima of `fun`. The arguments are those of `minimize`.

    In the result, `x` is (k, d) and `fun` is (k,), best first; k is 0 if no cost was finite.
    Minima count as equally good within `tolerance`: by default 1e-5, or 1e-5 of the range of the
    costs if that is smaller.
    """
    auto = choice("method", method, METHODS) == "auto"
    searcher = optimizer(
        method, bounds, seed, x0=x0, **({"optima": "all"} if auto else {}) | options
    )
    result = _run(fun, searcher, max_evaluations, target, vectorized, workers, callback, progress)
    points, costs = searcher.candidates()
    if result.fun == np.inf:
        points, costs = points[:0], costs[:0]
    elif not getattr(searcher, "all_optima", False):
        points, costs = _distinct_best(
            searcher, np.vstack([result.x, points]), np.r_[result.fun, costs]
        )
    elif not len(costs) or result.fun < costs[0] - (options.get("tolerance") or 1e-5):
        points, costs = result.x[None], np.array([result.fun])
    result.x, result.fun = points, costs
    return result
