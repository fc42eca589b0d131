"""A run on a function whose calls at one point differ."""

import contextlib
import math
import time

import numpy as np

from mixeda.library.best_points import DIGITS
from mixeda.library.doubts import TARGET_MISSED, is_on_a_plateau
from mixeda.library.objective import Objective
from mixeda.library.result import Result
from mixeda.library.run import Limits, Run, TimeIsUp, Watch
from mixeda.library.search import Search
from mixeda.library.workers import Evaluator, Fill
from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import InputError

FRESH = 0.05  # share of the budget, and of the time, for calls at the answer
FEWEST_FRESH, MOST_FRESH = 30, 1000  # of those calls; but at most a quarter of a small budget


def fresh_calls(evaluations: int) -> int:
    return int(np.clip(FRESH * evaluations, np.clip(evaluations // 4, 2, FEWEST_FRESH), MOST_FRESH))


class NoisyRun(Run):
    """`x` is the method's estimate, and `fun` the mean of fresh calls there."""

    def __init__(self, objective: Objective, search: Search, limits: Limits) -> None:
        if limits.evaluations < 3:
            raise InputError("noisy needs max_evaluations of at least 3")
        if limits.tol is not None:
            raise InputError("under noise no search converges, so leave out tol")
        super().__init__(objective, search, limits)
        self.answer: Points | None = None
        self.searched: list[Floats] = []  # the costs of each batch
        self.fresh = np.empty(0)  # the finite costs at the answer

    def run(self, evaluator: Evaluator, watch: Watch) -> str:
        def watch_and_keep() -> bool:
            self.searched.append(self.found.costs)
            return watch()

        budget, deadline = self.limits.evaluations, self.limits.deadline
        kept_back = 0 if deadline == math.inf else FRESH * (deadline - time.monotonic())
        # With no target, since a lucky call would end it.
        searching = Limits(budget - fresh_calls(budget), deadline - kept_back)
        stop = self.search_within(searching, evaluator.fill, watch_and_keep)
        if self.found.has_answer:
            self.answer = self._estimate()
            count = fresh_calls(budget if stop == "budget" else self.found.evaluations)
            # In one process: each worker's copy of a generator would draw the same noise.
            self._call_at_answer(2, evaluator.fill_in_one_process, math.inf)  # for any error at all
            if count > 2 and time.monotonic() < deadline:
                self._call_at_answer(count - 2, evaluator.fill_in_one_process, deadline)
        return stop

    def _call_at_answer(self, count: int, fill: Fill, deadline: float) -> None:
        assert self.answer is not None
        points, before = np.tile(self.answer, (count, 1)), self.found.generations
        try:
            with contextlib.suppress(TimeIsUp):
                self.found.add(points, self.costs_of(points, np.empty(0), fill, deadline))
        finally:
            if self.found.generations > before:
                self.fresh = np.r_[self.fresh, self.found.costs[self.found.costs < np.inf]]

    def _estimate(self) -> Points:
        optimizer = self.search.optimizer
        return optimizer.estimate() if optimizer.generation else self.found.x

    def so_far(self) -> Result:
        """Until the fresh calls, `fun` is the latest generation's median."""
        result = super().so_far()
        result.fun_error = np.nan
        if not self.found.has_answer:
            return result
        result.x = self._estimate() if self.answer is None else self.answer
        result.fun, result.maxcv = (
            float(np.median(self.found.costs)),
            self.violation(result.x[None]),
        )
        if len(self.fresh) > 1:
            result.fun = self.fresh.mean().item()
            result.fun_error = self.fresh.std(ddof=1).item() / math.sqrt(len(self.fresh))
        return result

    def doubt(self, stop: str) -> str:
        found, fresh, target = self.found, self.fresh, self.limits.target
        if self.answer is None:
            return super().doubt(stop)
        if len(fresh) < 2:
            return "the objective fails at the estimate; narrow the bounds"
        if target is not None:
            return TARGET_MISSED if fresh.mean() > target else ""
        if np.ptp(fresh) == 0:  # no noise after all
            doubt = super().doubt(stop)
            if not doubt or found.is_flat or is_on_a_plateau(found, self.search):
                return doubt
            if found.is_near(fresh[:1]) and found.has_settled(np.inf):
                return ""
        # The search's costs of late are those at the answer, give or take the noise.
        searched = np.concatenate([np.empty(0), *self.searched])
        halves = np.array_split(searched[3 * len(searched) // 4 :], 2)
        noise = fresh.std(ddof=1) + DIGITS * abs(fresh.mean())
        if len(searched) > 30 * len(self.answer) and all(
            np.quantile(half, 0.25, method="lower") - fresh.mean() < noise for half in halves
        ):
            return ""
        return "the costs were still falling by more than their noise; raise max_evaluations"
