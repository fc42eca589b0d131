"""The run of `minimize`, and when it is a success."""

import contextlib
import math

import numpy as np

from mixeda.library.advice import (
    FLAT,
    NOISY,
    ON_A_SLOPE,
    ONE_POINT,
    PLATEAU,
    TARGET_MISSED,
    TARGET_UNCONFIRMED,
    not_converged,
)
from mixeda.library.check import Verdict, is_repeated
from mixeda.library.checked_run import CheckedRun
from mixeda.library.objective import Objective
from mixeda.library.patience import Patience
from mixeda.library.regions import fits
from mixeda.library.result import CUT_SHORT
from mixeda.library.run import Ended, Limits
from mixeda.library.search import Search

KEPT_FOR_CHECK = 3  # usual lengths of a check; a variable that is 0 needs more steps than usual
REPEATS_UNDER_NOISE = 10  # calls that must all reach the target, once two calls have differed


class MinimumRun(CheckedRun):
    """A run of `minimize` on a function without noise.

    It succeeds if two calls at one point reach the target or, without a target, if no nearby step
    improves the best point.
    """

    too_wide = 1e5  # up to here, the restart `scale` of `auto` finds the right decade

    def __init__(self, objective: Objective, search: Search, limits: Limits) -> None:
        super().__init__(objective, search, limits)
        self._patience = None if limits.tol is None else Patience(limits.tol, search.variables)
        self._has_waited_enough = False
        self._is_hit_confirmed = False
        self._refuted_cost = math.inf  # the latest hit of the target that a repeated call missed
        if limits.target is not None and self.budget > 1:
            self.budget -= 1  # the last evaluation is kept to confirm a hit

    def run(self) -> str:
        """Search until the run ends, and return the reason, such as "target" or "budget".

        A point that reaches the target is evaluated again, and the search goes on unless that
        confirms it. If the budget ends short of the target, a last evaluation tests for noise.
        """
        while True:
            stop = self.search_and_check()
            if self._has_new_hit():
                self._confirm_hit()
            if self._is_hit_confirmed:
                return "target"
            if stop == "budget" and self.limits.target is not None and self.found.has_answer:
                self._spend_the_kept_evaluation()
            if stop != "target":
                return stop
            if self.search.optimizer.stop:
                return self.search.optimizer.stop

    def reason_to_end(self) -> str:
        """Report the batch to the callback and the progress bar, and return why to end, or "".

        The reason is "target" if the best cost has newly reached the target.
        """
        interruption = super().reason_to_end()
        return interruption or ("target" if self._has_new_hit() else "")

    def _has_new_hit(self) -> bool:
        """Return whether the best cost reaches the target and has not failed a repeated call."""
        target, found = self.limits.target, self.found
        if target is None or not found.has_answer:
            return False
        return found.best <= target and found.best < self._refuted_cost

    def _confirm_hit(self) -> None:
        """Evaluate the best point again, and record whether it still reaches the target.

        The first call may have been luck. If the cost differs, the run is marked as noisy, and
        several more calls must all reach the target.
        """
        assert self.limits.target is not None
        x, cost, budget = self.found.x[None], self.found.best, self.limits.evaluations
        with contextlib.suppress(Ended):
            again = self.evaluate(x, budget, math.inf).item()  # one call, even after the deadline
            if is_repeated(cost, again):
                self._is_hit_confirmed = True
                return
            self.is_noisy = True
            if again <= self.limits.target:
                costs = self.evaluate(
                    x.repeat(REPEATS_UNDER_NOISE, 0), budget, self.limits.deadline
                )
                self._is_hit_confirmed = bool(costs.max() <= self.limits.target)
        self._refuted_cost = self.found.best

    def _spend_the_kept_evaluation(self) -> None:
        """Evaluate the best point again, and mark the run as noisy if its cost differs.

        This uses the evaluation that was kept back to confirm that the target was reached.
        """
        cost = self.found.best
        with contextlib.suppress(Ended):
            again = self.evaluate(self.found.x[None], self.limits.evaluations, math.inf).item()
            self.is_noisy |= not is_repeated(cost, again)

    @property
    def _has_converged(self) -> bool:
        """Whether the search has settled at a confirmed local minimum, and no noise was seen."""
        is_minimum = self.check is not None and self.check.verdict is Verdict.MINIMUM
        return is_minimum and self.has_arrived and not self.is_noisy

    def must_pause(self) -> bool:
        """Return whether to interrupt the search now to test if the best point is a local minimum.

        That is so if the search has long made no progress beyond `tol`, or if the budget or the
        time is about to end. It updates the count of that wait, and records when the wait is over.
        """
        if self._patience and self._patience.has_run_out(self.found):
            self._has_waited_enough = True
        return self._has_waited_enough or self._is_last_check_due()

    def _could_pass(self) -> bool:
        """Return whether it is worth testing now if the best point is a local minimum.

        The point must be feasible, finite, untested and free of noise, and the search must have
        converged there or have stopped improving it for a while.
        """
        found = self.found
        if self.check or self.is_noisy or not found.has_answer:
            return False
        is_idle = found.evaluations - found.improved_at > KEPT_FOR_CHECK * self.check_length
        return is_idle or self.regions.has_arrived_at(found.best + found.rounding)

    def _is_last_check_due(self) -> bool:
        """Return whether there is only just enough budget or time left to test the best point.

        It is false with a target, soon after another test, or if the point is not worth testing.
        """
        spent = self.found.evaluations
        return (
            self.limits.target is None
            and self._could_pass()
            and (not self.checked_at or spent - self.checked_at >= self.check_length)
            and self.budget - spent >= self.check_length
            and self.has_only_left(KEPT_FOR_CHECK * self.check_length)
        )

    def at_pause(self) -> None:
        """Test whether the best point is a local minimum, if such a test is due.

        The test may start or drop a search around that point. Raise `Ended("tol")` if the search
        has converged and has long made no progress beyond `tol`.
        """
        has_waited_enough, self._has_waited_enough = self._has_waited_enough, False
        if (
            (has_waited_enough and self._could_pass())
            or self._is_last_check_due()
            or self.is_early_check_due(np.abs(self.found.x))
        ):
            self._check_and_fit_region()
        if has_waited_enough and self._has_converged:
            raise Ended("tol")

    def at_methods_end(self) -> None:
        """Test whether the best point is a local minimum, after the optimiser has stopped itself.

        Nothing is done if there is a target, or if the point has been tested already.
        """
        if self.limits.target is None and self.check is None:
            self._check_and_fit_region()

    def _check_and_fit_region(self) -> None:
        """Test whether the best point is a local minimum, and fit the searched region to it.

        If the test finds no better point and no current region suits that scale, `auto` starts a
        second search in a box around the point. If the user's bounds suit it and the search has
        converged, any second search is dropped.
        """
        check = self.check_best()
        if self.was_improved or not self.can_continue:
            return
        sizes, fitted = np.maximum(np.abs(check.x), check.scales), self.regions.fitted
        if fits(self.variables, sizes, self.too_wide):
            if self.has_arrived:
                self.regions.replace_fitted(None)
        elif fitted is None or not fits(fitted.variables, sizes, self.too_wide):
            self.descend_from(check.x, check.scales)

    def doubt_of_answer(self, stop: str) -> str:
        """Return a message on why the best point is no success, or "" if nothing speaks against it.

        The reasons include noise, a missed target, a plateau and an unconfirmed minimum. A run that
        was cut short, as by the callback, may get "" although it is no success.
        """
        target = self.limits.target
        if self._is_hit_confirmed:
            return ""
        if self.is_noisy:
            return NOISY
        if target is not None and self.found.best > target:
            return TARGET_MISSED
        if stop in CUT_SHORT:
            return ""
        if target is not None:
            return TARGET_UNCONFIRMED
        if stop in ("fixed", "exhausted"):
            return ONE_POINT if self.variables.size == 1 else ""
        if self.found.is_flat:
            return FLAT
        if self._has_converged:
            return ""
        if self.check is not None and self.check.verdict is Verdict.PLATEAU:
            return PLATEAU
        return not_converged(stop) if stop in ("budget", "time") else ON_A_SLOPE
