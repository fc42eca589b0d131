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
        """Record an evaluated batch as the latest, and update the best point and the counters.

        If any cost is NaN or minus infinity, it is stored as infinity.
        """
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
        """Return the state of a run that has evaluated nothing."""
        return cls(np.empty(0), np.empty(0), np.empty(0))


def drive(
    optimizer: Any,
    evaluate: Callable[[Points], Floats],
    budget: int,
    target: float | None = None,
    watch: Callable[[State], str | None] | None = None,
    repair: Callable[[Points], Points] | None = None,
    state: State | None = None,
) -> State:
    """Ask, evaluate and tell until there is a reason to stop, and return the state of the run.

    Its `stop` is "target", "budget", or a reason from the optimiser or from `watch`, which sees the
    state after each batch. A given `state` is continued in place, and `optimizer.budget` is set.
    `repair` changes the points before they are evaluated. A batch that the budget or `evaluate`
    cuts short counts towards the best, but is not told.
    """
    optimizer.budget = budget
    state = state or State.fresh()
    goal = -math.inf if target is None else target
    while not state.stop:
        points = optimizer.ask()
        if repair:
            points = repair(points)
        left = budget - state.evaluations
        costs = evaluate(points if len(points) <= left else points[:left])
        is_whole = len(costs) == len(points)
        state.add(points if is_whole else points[: len(costs)], costs)
        if is_whole:
            optimizer.tell(points, costs)

        reason = watch(state) if watch else None
        if state.best <= goal:
            state.stop = "target"
        elif reason:
            state.stop = reason
        elif state.evaluations >= budget:
            state.stop = "budget"
        elif optimizer.stop:
            state.stop = optimizer.stop
    return state
