"""One run of one contender on one problem, for each suite."""

import contextlib
import zlib
from typing import Any

import numpy as np
from contenders import CONTENDERS, WORST, Ended, pycma_for_noise
from scipy.optimize import minimize
from tasks import Task

import mixeda
from mixeda.problems.base import Problem
from mixeda.problems.scoring import count_peaks
from mixeda.support.arrays import Floats

CLEARLY = 1e-4  # of the cost's rise a hundredth of the point's size away
Row = dict[str, Any]


def generator(name: str, seed: int) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(name.encode()), seed])


def search(task: Task, contender: str, seed: int) -> Row:
    """The best cost, and the evaluations until the point of the best cost truly met the target."""
    calls, best, hit = 0, np.inf, np.nan

    def counted(x: Floats) -> float:
        nonlocal calls, best, hit
        if calls == task.budget or hit > 0:
            raise Ended
        calls, cost = calls + 1, task.cost(x := np.asarray(x))
        if cost < best:
            best = cost
            hit = calls if (task.truth(x) if task.truth else cost) <= task.target else np.nan
        return cost if cost < WORST else WORST

    with contextlib.suppress(Ended):
        CONTENDERS[contender](counted, task, seed)
    return {"best": best, "hit": hit}


def per_variable(evaluations: int, task: Task, contender: str, seed: int) -> Row:
    return search(task._replace(budget=evaluations * len(task.bounds)), contender, seed)


def noisy(task: Task, contender: str, seed: int) -> Row:
    """The true error, and for `auto` whether 1.96 `fun_error` cover the truth."""
    assert task.truth
    if contender != "`auto`":
        x = pycma_for_noise(task, seed, 40 if "40" in contender else None)
        return {"error": task.truth(x) - 10}
    found = mixeda.minimize(task.cost, task.bounds, "auto", seed, task.budget, noisy=True)
    truth = task.truth(found.x)
    return {"error": truth - 10, "covered": abs(found.fun - truth) <= 1.96 * found.fun_error}


def optima(problem: Problem, contender: str, seed: int) -> Row:
    found = mixeda.find_optima(problem, problem.space, seed=seed, max_evaluations=problem.budget)
    return {
        "ratio": np.mean(count_peaks(problem, found.x, found.fun)) / (problem.optima_count or 1)
    }


def with_tol(task: Task, contender: str, seed: int) -> Row:
    """A whole run of `auto`, with `tol` if the contender names one."""
    tol = float(contender.strip("`").partition("=")[2]) if "=" in contender else None
    found = mixeda.minimize(task.cost, task.bounds, "auto", seed, task.budget, tol=tol)
    return {"solved": found.fun <= task.target, "evaluations": found.nfev} | _belief(task, found)


def believed(task: Task, contender: str, seed: int) -> Row:
    """Whether a success after 10 d to 1000 d evaluations stands, when Nelder-Mead goes on."""
    budget = int(len(task.bounds) * 10 ** np.random.default_rng(seed).uniform(1, 3))
    return _belief(
        task, mixeda.minimize(task.cost, task.bounds, contender.strip("`"), seed, budget)
    )


def _belief(task: Task, found: Any) -> Row:
    dimension, (lower, upper) = len(task.bounds), task.bounds.T
    if not found.success:
        return {"success": False, "wrong": False}
    cost = task.truth or task.cost
    size = np.clip(np.abs(found.x), 1e-6 * (upper - lower), upper - lower)
    steps = np.diag(size * np.where(found.x > (lower + upper) / 2, -1, 1))
    rise = np.nanmedian([abs(cost(x) - cost(found.x)) for x in found.x + 1e-2 * steps])
    options = {
        "initial_simplex": np.vstack([found.x, found.x + 1e-5 * steps]),
        "maxfev": 100 * dimension,
        "adaptive": True,
        "xatol": 0,
    }
    better = minimize(cost, found.x, method="Nelder-Mead", bounds=task.bounds, options=options)
    gain = cost(found.x) - better.fun
    return {"success": True, "wrong": gain > max(CLEARLY * rise, 1e-6 * abs(found.fun))}
