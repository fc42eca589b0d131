"""One run, from its setting to its row of results."""

import contextlib
import random
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from mixeda.algorithms.registry import optimizer
from mixeda.library.constraints import INFEASIBLE
from mixeda.library.loop import State, drive
from mixeda.problems.base import Problem
from mixeda.problems.registry import problem, problem_maker
from mixeda.problems.spaces import Space
from mixeda.runs.observers import OBSERVERS
from mixeda.runs.setting import BY_RUN, Setting, is_users
from mixeda.runs.usercode.adapters import UsersMinimizer, UsersOptimizer, as_named_by, users_problem
from mixeda.runs.usercode.loading import load, start_afresh
from mixeda.runs.usercode.watching import working_folder
from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import keyword_defaults


def build_problem(name: str, options: dict[str, Any], run: int, folder: str) -> Problem:
    if is_users(name):
        limits: dict[str, Any] = {
            key: load(options[key], folder) for key in options.keys() & {"constraints"}
        }
        return users_problem(load(name, folder), **options | limits)
    if options.get("instance") == BY_RUN:
        options = options | {"instance": keyword_defaults(problem_maker(name))["instance"] + run}
    return problem(name, **options)


def _searcher(setting: Setting, space: Space, seed: int, folder: str) -> Any:
    if not is_users(setting.method):
        return optimizer(setting.method, space, seed, **setting.options)
    own, clip = load(setting.method, folder), setting.goal.get("clip", False)
    options = as_named_by(own, setting.options)
    if setting.goal.get("minimizer"):
        return UsersMinimizer(
            lambda fun: own(fun, space, seed, setting.budget, **options), space, clip
        )
    return UsersOptimizer(own(space, seed, **options), space, clip)


def run_once(
    setting: Setting,
    run: int,
    record: tuple[str, ...] = (),
    folder: str = "",
    show: Callable[[State], None] | None = None,
) -> dict[str, Any]:
    """The optimiser gets the space, a seed, costs and the budget, and nothing of the problem."""
    with contextlib.chdir(working_folder(setting, folder)) if folder else contextlib.nullcontext():
        return _run(setting, run, record, folder, show)


def _run(
    setting: Setting,
    run: int,
    record: tuple[str, ...],
    folder: str,
    show: Callable[[State], None] | None,
) -> dict[str, Any]:
    seed = setting.seed(run)
    if folder:
        start_afresh()
    task = build_problem(setting.problem, setting.problem_options, run, folder)
    if folder:  # users' code may draw from the global generators
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
    searcher = _searcher(setting, task.space, seed, folder)
    if task.start and not is_users(setting.method):
        searcher.start_from(*task.start)
    deadline = time.monotonic() + setting.goal.get("max_seconds", np.inf)

    target = setting.goal.get("target")
    if "accuracy" in setting.goal:
        target = task.optimum + setting.goal["accuracy"]
    observers = [OBSERVERS[name](searcher, task) for name in record]
    watchers = [observer.watch for observer in observers] + ([show] if show else [])

    first_hit = None

    def watch(state: State) -> bool:
        nonlocal first_hit
        if first_hit is None and target is not None and state.best <= target:
            later = len(state.costs) - 1 - int((state.costs <= target).argmax())
            first_hit = state.evaluations - later
        for watcher in watchers:
            watcher(state)
        return deadline < np.inf and time.monotonic() > deadline

    repair = partial(task.repair, rng=np.random.default_rng([seed, 1])) if task.repair else None
    stop_at = target if setting.goal.get("stop_at_target", True) else None
    loop = UsersMinimizer.drive if isinstance(searcher, UsersMinimizer) else drive
    divisible = is_users(setting.problem) and not setting.problem_options.get("vectorized")
    evaluate = partial(_until, deadline, task) if divisible and deadline < np.inf else task
    state = loop(searcher, evaluate, setting.budget, stop_at, watch, repair)
    row = {
        "run_id": setting.run_id(run),
        "run": run,
        "seed": seed,
        "evaluations": state.evaluations,
        "generations": state.generations,
        "best": state.best,
        "success": None if target is None else state.best <= target,
        "first_hit": first_hit,
        "best_x": (task.decode(state.x[None])[0] if task.decode else state.x).tolist(),
        "stop": "time" if state.stop == "callback" else state.stop,
        "target": target,
        "optimum": task.optimum,
        "setting": setting.key,
    }
    for observer in observers:
        row |= observer.finish(state)
    return _without_penalties(row) if "constraints" in setting.problem_options else row


def _until(deadline: float, task: Problem, points: Points) -> Floats:
    """The costs of those points for which there is time, and of at least one."""
    costs = [task(points[0])]
    while len(costs) < len(points) and time.monotonic() <= deadline:
        costs.append(task(points[len(costs)]))
    return np.array(costs)


def _without_penalties(row: dict[str, Any]) -> dict[str, Any]:
    """They rank infeasible points, and are no values of the function."""
    if "trace_best" in row:
        kept = np.array(row["trace_best"]) < INFEASIBLE
        row |= {
            key: np.array(row[key])[kept].tolist() for key in ("trace_evaluations", "trace_best")
        }
    return row | {"best": row["best"] if row["best"] < INFEASIBLE else np.inf}
