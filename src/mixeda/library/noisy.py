"""A run on a function whose calls at one point differ."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from mixeda.library.layer import Layer
from mixeda.library.ledger import DIGITS
from mixeda.library.result import TARGET_MISSED, Result, concluded, ended, so_far
from mixeda.library.run import Run, TimeIsUp
from mixeda.library.workers import Fill
from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import InputError

FRESH = 0.05  # share of the budget, and of the time, for calls at the answer
FEWEST_FRESH, MOST_FRESH = 30, 1000  # of those calls; but at most a quarter of a small budget


def _fresh_calls(evaluations: int) -> int:
    return int(np.clip(FRESH * evaluations, np.clip(evaluations // 4, 2, FEWEST_FRESH), MOST_FRESH))


@dataclass
class NoisyRun(Run):
    """`x` is the method's estimate, and `fun` the mean of fresh calls there."""

    costs: list[Floats] = field(default_factory=list)  # of each batch
    answer: Points | None = None
    searched: int = 0  # evaluations before the fresh calls

    def __post_init__(self) -> None:
        if self.budget < 3:
            raise InputError("noisy needs max_evaluations of at least 3")
        self.stops_at_target = False  # a lucky call would end it

    def _evaluate(self, fill: Fill, points: Points) -> Floats:
        try:
            return super()._evaluate(fill, points)
        finally:
            if self.ledger.generations > len(self.costs):
                self.costs.append(self.ledger.latest[1])

    def _drive(self, fill: Fill, watch: Callable[[], bool]) -> str:
        budget, deadline = self.budget, self.deadline
        self.budget -= _fresh_calls(budget)
        self.deadline = deadline and deadline - FRESH * (deadline - self.began)
        stop = super()._drive(fill, watch)
        if self.ledger.feasible and self.ledger.cost < np.inf:
            self.answer, self.searched = self._estimate(), self.ledger.evaluations
            if isinstance(self.searcher, Layer):
                self.searcher.penalties = np.empty(0)
            count = budget - self.budget if stop == "budget" else _fresh_calls(self.searched)
            with contextlib.suppress(TimeIsUp):  # two are needed for an error, however late
                for self.deadline, calls in ((None, 2), (deadline, count - 2)):
                    if calls and self._in_time():
                        self._evaluate(fill, np.tile(self.answer, (calls, 1)))
        return stop

    def _estimate(self) -> Points:
        return self.searcher.estimate() if self.searcher.generation else self.ledger.points[0]

    def so_far(self) -> Result:
        """Until the fresh calls, `fun` is the latest generation's median."""
        result = so_far(self.ledger, self.searcher)
        result.fun_error = np.nan
        if self.ledger.cost == np.inf or not self.ledger.feasible:
            return result
        result.x = self._estimate() if self.answer is None else self.answer
        result.fun = float(np.median(self.ledger.latest[1]))
        if len(fresh := self._fresh()) > 1:
            result.fun, result.fun_error = fresh.mean().item(), fresh.std(ddof=1).item()
            result.fun_error /= len(fresh) ** 0.5
        if isinstance(self.searcher, Layer):
            result.maxcv = self.searcher.constraints.violations(result.x[None], False).max().item()
        return result

    def _fresh(self) -> Floats:
        costs = np.empty(0) if self.answer is None else np.concatenate(self.costs)[self.searched :]
        return costs[np.isfinite(costs)]

    def concluded(self, stop: str) -> Result:
        result, fresh = self.so_far(), self._fresh()
        if self.answer is None:
            plain = concluded(self.ledger, self.searcher, stop, self.target, self.x0)
            return Result(plain | result)
        if len(fresh) < 2:
            return ended(result, stop, "the objective fails at the estimate; narrow the bounds")
        if self.target is not None:
            return ended(result, stop, TARGET_MISSED * (result.fun > self.target))
        if np.ptp(fresh) == 0:  # no noise after all
            plain = concluded(self.ledger, self.searcher, stop, None, self.x0)
            settled = self.ledger.is_near(np.r_[fresh[0]]) and self.ledger.has_settled(np.inf)
            if plain.success or settled:
                return ended(result, stop, "")
        # The search's costs of late are those at the answer, give or take the noise.
        late = np.concatenate(self.costs)[3 * self.searched // 4 : self.searched]
        noise = fresh.std(ddof=1) + DIGITS * abs(result.fun)
        halves = [
            np.quantile(half, 0.25, method="lower") for half in np.array_split(late, 2) if len(half)
        ]
        level = self.searched > 30 * len(result.x) and max(halves) - result.fun < noise
        doubt = "the costs were still falling by more than their noise; raise max_evaluations"
        return ended(result, stop, "" if level else doubt)
