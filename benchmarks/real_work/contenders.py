"""Each contender as a function of a cost, a task and a seed. The cost raises when the budget ends.

The peers that have a fixed course, BiteOpt and ARRDE, are told the budget.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import Bounds, differential_evolution, dual_annealing
from tasks import Cost, Task

import mixeda
from mixeda.support.arrays import Floats

WORST = 1e100  # stands for a failed evaluation, which some peers cannot take


class Ended(Exception):
    pass


def _quiet(cost: Cost, x: Floats) -> float:
    """For compiled peers, which an exception cannot end."""
    try:
        return cost(x)
    except Ended:
        return WORST


def auto(cost: Cost, task: Task, seed: int) -> None:
    mixeda.minimize(cost, task.bounds, seed=seed, max_evaluations=task.budget)


def _cma(cost: Cost, task: Task, seed: int, **more: Any) -> Floats:
    """Each variable is scaled to its range. Returns the last mean."""
    import cma

    (lower, upper), rng = task.bounds.T, np.random.default_rng(seed)
    options = {"seed": seed + 1, "verbose": -9, "bounds": [0, 1], "maxfevals": task.budget}
    strategy = cma.fmin2(
        lambda x: cost(lower + x * (upper - lower)),
        lambda: rng.uniform(0.1, 0.9, len(lower)),
        0.2,
        options | more.pop("options", {}),
        **more,
    )[1]
    return np.asarray(lower + strategy.result.xfavorite * (upper - lower))


def pycma(cost: Cost, task: Task, seed: int) -> None:
    _cma(cost, task, seed, restarts=9, bipop=True)


def pycma_for_noise(task: Task, seed: int, population: int | None) -> Floats:
    """With its `NoiseHandler`, which may also average more and more calls."""
    import cma

    handler = cma.NoiseHandler(len(task.bounds), [1, 1, 30])
    options = {"tolstagnation": 0} | ({"popsize": population} if population else {})
    return _cma(task.cost, task, seed, noise_handler=handler, options=options)


def evolution(cost: Cost, task: Task, seed: int) -> None:
    """With restarts, and a population that suits the budget."""
    rng = np.random.default_rng(seed)
    size = int(np.clip(task.budget / len(task.bounds) / 200, 2, 15))
    while True:
        differential_evolution(cost, task.bounds, maxiter=10**6, popsize=size, tol=1e-10, seed=rng)


def annealing(cost: Cost, task: Task, seed: int) -> None:
    dual_annealing(cost, task.bounds, maxiter=task.budget, seed=seed)


def biteopt(cost: Cost, task: Task, seed: int) -> None:
    from fcmaes import bitecpp

    rng = np.random.default_rng(seed)
    bitecpp.minimize(
        partial(_quiet, cost), Bounds(*task.bounds.T), max_evaluations=task.budget, rg=rng
    )


def arrde(cost: Cost, task: Task, seed: int) -> None:
    from minionpy import Minimizer

    def costs(points: list[list[float]]) -> list[float]:
        return [_quiet(cost, np.array(x)) for x in points]

    bounds = [tuple(pair) for pair in task.bounds.tolist()]
    Minimizer(costs, bounds, algo="ARRDE", maxevals=task.budget, seed=seed).optimize()


CONTENDERS: dict[str, Callable[[Cost, Task, int], None]] = {
    "`auto`": auto,
    "ARRDE": arrde,
    "BiteOpt": biteopt,
    "pycma BIPOP": pycma,
    "SciPy DE": evolution,
    "dual annealing": annealing,
}
