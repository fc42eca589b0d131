"""One run of a built-in method on a built-in problem, from its setting to its row of results."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from mixeda.algorithms.loop import State, drive
from mixeda.algorithms.registry import optimizer
from mixeda.problems.base import Problem
from mixeda.problems.registry import problem, problem_maker
from mixeda.runs.observers import OBSERVERS
from mixeda.runs.setting import BY_RUN, Setting
from mixeda.runs.timing import timed
from mixeda.support.errors import keyword_defaults

Row = dict[str, Any]
Show = Callable[[State, "RunLog"], None]


def build_problem(name: str, options: dict[str, Any], run: int) -> Problem:
    """Return a built-in problem, with a new instance for each run if its options ask for that."""
    if options.get("instance") == BY_RUN:
        options = options | {"instance": keyword_defaults(problem_maker(name))["instance"] + run}
    return problem(name, **options)


class RunLog:
    """Follows a run, and makes its row."""

    def __init__(
        self,
        setting: Setting,
        run: int,
        task: Problem,
        searcher: Any,
        record: tuple[str, ...] = (),
        show: Show | None = None,
    ) -> None:
        self.setting, self.run, self.task, self.searcher = setting, run, task, searcher
        self.target: float | None = setting.goal.get("target")
        if "accuracy" in setting.goal:
            self.target = task.optimum + setting.goal["accuracy"]
        self.stop_at = self.target if setting.goal.get("stop_at_target", True) else None
        self.first_hit: int | None = None
        self.generations = 0
        self.observers = [OBSERVERS[name](searcher, task) for name in record]
        self.watchers = [observer.watch for observer in self.observers]
        self.watchers += [lambda state: show(state, self)] if show else []
        self.repair = task.repair and partial(
            task.repair, rng=np.random.default_rng([setting.seed(run), 1])
        )

    def watch(self, state: State) -> None:
        """Note the generation count and the first evaluation to reach the target, if any has.

        The state is then passed to each observer and to the `show` callback.
        """
        self.generations = state.generations
        if self.first_hit is None and self.target is not None and state.best <= self.target:
            later = len(state.costs) - 1 - int((state.costs <= self.target).argmax())
            self.first_hit = state.evaluations - later
        for watcher in self.watchers:
            watcher(state)

    def row(self, state: State) -> Row:
        """Return the finished run as a row of results."""
        task = self.task
        row = {
            "run_id": self.setting.run_id(self.run),
            "run": self.run,
            "seed": self.setting.seed(self.run),
            "evaluations": state.evaluations,
            "generations": state.generations,
            "best": state.best,
            "success": None if self.target is None else state.best <= self.target,
            "first_hit": self.first_hit,
            "best_x": (task.decode(state.x[None])[0] if task.decode else state.x).tolist(),
            "stop": state.stop,
            "target": self.target,
            "optimum": task.optimum,
            "setting": self.setting.key,
        }
        for observer in self.observers:
            row |= observer.finish(state)
        return row


def run_once(
    setting: Setting, run: int, record: tuple[str, ...] = (), show: Show | None = None
) -> Row:
    """Compute one run of a built-in method on a built-in problem, and return its row of results.

    `record` names observers that add columns, and `show` is called after each generation. The
    optimiser gets the space, a seed, costs and the budget, and nothing else of the problem.
    """
    task = build_problem(setting.problem, setting.problem_options, run)
    searcher = optimizer(setting.method, task.space, setting.seed(run), **setting.options)
    log = RunLog(setting, run, task, searcher, record, show)
    limit = setting.goal.get("max_seconds", math.inf)

    def watch(state: State) -> str:
        """Log a generation, and return "time" if the time limit has passed, or else ""."""
        log.watch(state)
        return "time" if limit < math.inf and clock.seconds > limit else ""

    with timed({}) as clock:
        return log.row(drive(searcher, task, setting.budget, log.stop_at, watch, log.repair))
