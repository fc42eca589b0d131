"""The run of `minimize` with `noisy=True`, for a function whose calls at one point differ."""

import contextlib
import math
import time

import numpy as np

from mixeda.library.advice import (
    BEATEN_UNDER_NOISE,
    FAILS_AT_ESTIMATE,
    FLAT,
    PLATEAU,
    STILL_FALLING,
    TARGET_MISSED,
    not_checked,
)
from mixeda.library.check import DIGITS, Checker, Verdict
from mixeda.library.objective import Objective
from mixeda.library.result import CUT_SHORT, Result
from mixeda.library.run import Ended, Limits, Run
from mixeda.library.search import Search
from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import InputError

FRESH = 0.05  # share of the budget, and of the time, for calls at the answer
FEWEST_FRESH, MOST_FRESH = 30, 1000  # of those calls; but at most a quarter of a small budget
CHECK_LENGTH = 20  # evaluations for each variable that are kept for the check
MOST_FOR_CHECK = 0.2  # of the budget
BEYOND_NOISE = 6  # standard deviations of one call: a larger change in cost is real


def fresh_calls(evaluations: int) -> int:
    """Return how often to re-evaluate a noisy run's final point, given the run's evaluations.

    It is 5% of them, but from 30 to 1,000. A very short run gets a quarter, and at least 2.
    """
    return int(np.clip(FRESH * evaluations, np.clip(evaluations // 4, 2, FEWEST_FRESH), MOST_FRESH))


class NoisyRun(Run):
    """Reports the method's estimate as `x`, and the mean of fresh calls there as `fun`."""

    def __init__(self, objective: Objective, search: Search, limits: Limits) -> None:
        if limits.evaluations < 3:
            raise InputError("noisy=True needs max_evaluations of at least 3")
        if limits.tol is not None:
            raise InputError("no search converges under noise, so leave out tol with noisy=True")
        super().__init__(objective, search, limits)
        self.answer: Points | None = None
        self.searched: list[Floats] = []  # the costs of each batch
        self.fresh = np.empty(0)  # the finite costs at the answer
        self.verdict: Verdict | None = None

    def run(self) -> str:
        """Search a noisy function, and return the reason why the search ended.

        Part of the budget and the time is kept back. It is spent on repeated calls at the estimated
        minimiser and, without a target, on a test of whether that is a local minimum.
        """
        budget, deadline = self.limits.evaluations, self.limits.deadline
        for_check = CHECK_LENGTH * self.search.variables.outer.dimension
        if self.limits.target is not None or for_check > MOST_FOR_CHECK * budget:
            for_check = 0
        search_deadline = deadline
        if deadline < math.inf:
            search_deadline -= (2 if for_check else 1) * FRESH * (deadline - time.monotonic())

        def reason_to_stop() -> str:  # never the target, which a lucky call would reach
            self.searched.append(self.found.costs)
            return self.interruption(search_deadline)

        searching = budget - fresh_calls(budget) - for_check
        stop = self.search_with(self.search.optimizer, searching, search_deadline, reason_to_stop)
        if not self.found.has_answer:
            return stop
        self.answer = self._estimate()
        count = fresh_calls(budget if stop == "budget" else self.found.evaluations)
        self._call_at_answer(2, math.inf)  # without two calls there is no standard error
        early = max(min(count, FEWEST_FRESH) // 2, 2) if for_check else 2
        self._call_at_answer(early - 2, deadline)
        if for_check and len(self.fresh) > 1 and stop not in CUT_SHORT:
            self._check(budget - (count - early))
        left = budget - self.found.evaluations
        self._call_at_answer(left if stop == "budget" else count - early, deadline)
        return stop

    def _call_at_answer(self, count: int, deadline: float) -> None:
        """Evaluate the answer up to `count` times by the deadline, and add the costs to `fresh`.

        Only finite costs are added. The calls are made in one process, since the workers' copies of
        a random generator would repeat each other.
        """
        assert self.answer is not None
        if count <= 0 or time.monotonic() >= deadline:
            return
        points, before = np.tile(self.answer, (count, 1)), self.found.generations
        try:
            with contextlib.suppress(Ended):
                fill = self.evaluator.fill_in_one_process
                self.found.add(points, self.costs_of(points, fill, deadline))
        finally:
            if self.found.generations > before:
                self.fresh = np.r_[self.fresh, self.found.costs[self.found.costs < np.inf]]

    def _check(self, budget: int) -> None:
        """Test whether the estimated minimiser is a local minimum, and store that in `verdict`.

        The steps grow until the cost changes by more than the noise. If the time or `budget`, a
        limit on the whole run's evaluations, ends first, no verdict is stored.
        """
        assert self.answer is not None
        checker = Checker(
            lambda points: self.evaluate(points, budget, self.limits.deadline),
            self.search.variables,
            self.search.constraints,
            spread=self.found.spread,
            with_pairs=False,
            noise=BEYOND_NOISE * self.fresh.std(ddof=1) if np.ptp(self.fresh) else 0.0,
        )
        with contextlib.suppress(Ended):
            self.verdict = checker.check(self.answer, self.fresh.mean().item()).verdict

    def _estimate(self) -> Points:
        """Return the optimiser's estimate of the minimiser, or else the best point so far."""
        optimizer = self.search.optimizer
        return optimizer.estimate() if optimizer.generation else self.found.x

    def so_far(self) -> Result:
        """Return the result so far, with the estimated minimiser as `x`.

        `fun` and `fun_error` are the mean and standard error of the repeated calls there. Until
        there are two such calls, they are the last batch's median and NaN.
        """
        result = super().so_far()
        result.fun_error = np.nan
        if not self.found.has_answer:
            return result
        result.x = self._estimate() if self.answer is None else self.answer
        result.fun = float(np.median(self.found.costs))
        result.maxcv = self.violation(result.x[None])
        if len(self.fresh) > 1:
            result.fun = self.fresh.mean().item()
            result.fun_error = self.fresh.std(ddof=1).item() / math.sqrt(len(self.fresh))
        return result

    def doubt_of_answer(self, stop: str) -> str:
        """Return a message on why the estimate is no success, or "" if nothing speaks against it.

        The reasons include a missed target, a plateau, a better neighbour and costs that still
        fall. A run that was cut short, as by the callback, may get "" although it is no success.
        """
        if self.answer is None:  # an exception ended the search
            return ""
        if len(self.fresh) < 2:
            return FAILS_AT_ESTIMATE
        if self.limits.target is not None:
            return TARGET_MISSED if self.fresh.mean() > self.limits.target else ""
        if stop in CUT_SHORT:
            return ""
        if self.found.is_flat:
            return FLAT
        if self.verdict is Verdict.PLATEAU:
            return PLATEAU
        if self.verdict is Verdict.IMPROVED:
            return BEATEN_UNDER_NOISE
        is_exact = not np.ptp(self.fresh)
        if self.verdict is Verdict.MINIMUM and (is_exact or self._has_levelled_off()):
            return ""
        return STILL_FALLING if self.verdict else not_checked(stop)

    def _has_levelled_off(self) -> bool:
        """Return whether the search's last quarter gained less than the noise of one call.

        That quarter is split in two. The lower quartile of each half must exceed the mean cost at
        the estimated minimiser by less than the noise. A very short search gives false.
        """
        searched = np.concatenate([np.empty(0), *self.searched])
        if len(searched) <= 30 * self.search.variables.outer.dimension:
            return False
        noise = self.fresh.std(ddof=1) + DIGITS * abs(self.fresh.mean())
        halves = np.array_split(searched[3 * len(searched) // 4 :], 2)
        levels = [np.quantile(half, 0.25, method="lower") for half in halves]
        return bool(max(levels) - self.fresh.mean() < noise)
