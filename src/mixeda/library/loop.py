"""The ask, evaluate, tell loop under the library's calls and the workflow's runs alike."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixeda.support.arrays import Floats, Points


@dataclass(slots=True)
class State:
    """A run so far. `points` and `costs` are its latest batch."""

    points: Points
    costs: Floats
    x: Points
    best: float = math.inf
    evaluations: int = 0
    generations: int = 0
    stop: str = ""

    def add(self, points: Points, costs: Floats) -> None:
        """Take in an evaluated batch. Costs that are not finite become infinity."""
        index = costs.argmin()
        if not math.isfinite(least := costs.item(index)):
            costs = np.where(np.isfinite(costs), costs, np.inf)
            least = costs.item(index := costs.argmin())
        if least < self.best or not self.generations:
            self.best, self.x = least, points[index].copy()
        self.points, self.costs = points, costs
        self.evaluations += len(costs)
        self.generations += 1

    @classmethod
    def fresh(cls) -> "State":
        return cls(np.empty(0), np.empty(0), np.empty(0))


def drive(
    optimizer: Any,
    evaluate: Callable[[Points], Floats],
    budget: int,
    target: float | None = None,
    watch: Callable[[State], bool | None] | None = None,
    repair: Callable[[Points], Points] | None = None,
) -> State:
    """Run until the target, the budget, the optimiser or `watch` says stop.

    A last batch that the budget or `evaluate` cuts short counts towards the best, but is not told.
    """
    optimizer.budget = budget
    state = State.fresh()
    goal = -math.inf if target is None else target
    while not state.stop:
        points = optimizer.ask()
        if repair:
            points = repair(points)
        left = budget - state.evaluations
        costs = evaluate(points if len(points) <= left else points[:left])
        if len(costs) == len(points):
            optimizer.tell(points, costs)
        else:
            points = points[: len(costs)]
        state.add(points, costs)

        interrupted = watch is not None and watch(state)
        if state.best <= goal:
            state.stop = "target"
        elif interrupted:
            state.stop = "callback"
        elif state.evaluations >= budget:
            state.stop = "budget"
        elif optimizer.stop:
            state.stop = optimizer.stop
    return state
