"""A run that pauses its search to check the best point, and lets `auto` go on from a better one."""

import math
import time
from abc import abstractmethod

import numpy as np

from mixeda.algorithms.base import Optimizer
from mixeda.library.check import Check, Checker, Verdict, is_repeated, usual_evaluations
from mixeda.library.layer import Layer
from mixeda.library.objective import Objective
from mixeda.library.regions import Regions, fits, region_around
from mixeda.library.run import Ended, Limits, Run
from mixeda.library.search import Search
from mixeda.problems.spaces import LARGEST, Box
from mixeda.support.arrays import Floats, Points

PAUSE = "pause"  # a reason to leave the search loop that does not end the run
FINAL_STOPS = ("time", "callback", "target", "diverged")
TURN = 20  # evaluations for each variable between two pauses, or 2% of all so far if that is more
DESCENT = 200  # evaluations for each variable: a fitted search that has not arrived is checked then
SEARCH_PER_CHECK = 10  # the search gets so many evaluations for each one of an early check
PAIRS_SHARE, FEW_PAIRS = 0.05, 30  # pairs are measured within this share of the budget, or if few
LAST_SHARE_OF_TIME = 0.05  # of `max_seconds`: the last check begins no later than this


class CheckedRun(Run):
    """The steps that `minimize` and `find_optima` share.

    Attributes:
        budget: The evaluations that the search and the checks may spend.
        check: The latest check of the best point, for as long as it covers that point.
        is_noisy: Whether two calls at one point have differed.
    """

    too_wide: float  # a box of this many times a variable's size calls for a fitted region

    def __init__(self, objective: Objective, search: Search, limits: Limits) -> None:
        super().__init__(objective, search, limits)
        self.variables, self.dimension = search.variables, search.variables.outer.dimension
        self.budget = limits.evaluations
        self.regions = Regions(search)
        self.check: Check | None = None
        self.is_noisy = False
        self.was_improved = False  # by the latest check
        self.checked_at = 0  # the number of evaluations when the latest check ended
        self.can_continue = search.is_auto and isinstance(search.variables.space, Box)
        reals = int(self.variables.real.sum())
        self._with_pairs = reals * (reals - 1) <= max(PAIRS_SHARE * self.budget, FEW_PAIRS)
        self.check_length = usual_evaluations(self.variables, self._with_pairs)
        self.has_arrived = False  # whether the search is known to have converged at `check.x`
        self._covered_cost = self._cost_before_check = math.inf
        self._turn_ends_at = 0.0
        self._began = time.monotonic()

    @abstractmethod
    def must_pause(self) -> bool:
        """Return whether to interrupt the search after this batch, ahead of its regular pause."""

    @abstractmethod
    def at_pause(self) -> None:
        """Test, if it is due at this pause, whether the points found are local minima."""

    @abstractmethod
    def at_methods_end(self) -> None:
        """Test whether the points found are local minima, once the optimiser has stopped."""

    def reason_to_end(self) -> str:
        """Update the progress bar, call the callback, and return "callback", "time" or "".

        A non-empty result is the reason why the run must end.
        """
        return self.interruption(self.limits.deadline)

    @property
    def latest_optimizer(self) -> Optimizer:
        """The optimiser of the search that ran last, whose population the result shows."""
        return self.regions.current.optimizer

    def search_and_check(self) -> str:
        """Search until the run ends, and return the reason, such as "budget" or "time".

        The search pauses regularly to test whether its best point is a local minimum. If the bounds
        are far too wide for `x0`, `auto` begins in a smaller region around it.
        """
        try:
            if not self.found.evaluations:
                self._begin_at_the_scale_of_x0()
            while self.found.evaluations < self.budget:
                self._take_turn()
        except Ended as ended:
            return ended.stop
        finally:
            self.update_check()
        return "budget"

    def _begin_at_the_scale_of_x0(self) -> None:
        """Set up a second search in a box around `x0`, if the bounds do not suit its magnitude.

        Nothing is done without `x0`, or unless the method is `auto` in a box.
        """
        x0 = self.variables.x0
        if x0 is None or not self.can_continue:
            return
        sizes = np.where(x0 == 0, self.variables.ranges_at(x0), np.abs(x0))
        if not fits(self.variables, sizes, self.too_wide):
            self.descend_from(x0, sizes)

    def _take_turn(self) -> None:
        """Run the next search until it pauses or stops, then test the best point if that is due.

        Raise `Ended` if the main search stops itself, or for a final reason such as the time limit.
        A search of a fitted region that stops itself is dropped.
        """
        found, search = self.found, self.regions.next_search()
        self._turn_ends_at = found.evaluations + max(TURN * self.dimension, found.evaluations / 50)
        stop = self.search_with(search.optimizer, self.budget, self.limits.deadline, self._watch)
        if stop in FINAL_STOPS:
            raise Ended(stop)
        if found.evaluations >= self.budget and stop == "budget":
            return
        if stop != PAUSE and search is self.regions.main:
            if found.has_answer and stop not in ("fixed", "exhausted"):
                self.at_methods_end()
            raise Ended(stop)
        if stop != PAUSE:  # a fitted region of whole numbers has no new point left
            self.regions.replace_fitted(None)
        self.at_pause()

    def _watch(self) -> str:
        """Report a batch to the user, and return a reason to end the run, `PAUSE`, or "" to go on.

        It also discards a local-minimum test that no longer applies to the best point. A pause
        comes at regular intervals, or when `must_pause` asks for one.
        """
        if reason := self.reason_to_end():
            return reason
        self.update_check()
        if self.found.evaluations >= self.budget or self.regions.current.optimizer.stop:
            return ""
        return PAUSE if self.must_pause() or self.found.evaluations >= self._turn_ends_at else ""

    def update_check(self) -> None:
        """Discard the stored local-minimum test if the best point has moved away and improved.

        It also updates `has_arrived`, which becomes true if the stored test is conclusive or a
        search has converged at the tested cost.
        """
        if self.check is not None and self.found.best < self._covered_cost:
            self._covered_cost = self.found.best
            if not self.check.covers(self.found.x, self.found.best):
                self.check = None
        if self.check is None:
            self.has_arrived = False
        elif not self.has_arrived:
            cost = self._cost_before_check + self.check.negligible
            self.has_arrived = self.check.is_conclusive or self.regions.has_arrived_at(cost)

    def has_only_left(self, evaluations: float) -> bool:
        """Return whether budget or time leaves at most these evaluations after the next batch.

        It calls the optimiser's `ask` to learn the size of that batch. The budget is ignored if
        `auto` will evaluate every point of a finite space within it.
        """
        spent = self.found.evaluations
        needed = evaluations + len(self.regions.current.optimizer.ask())
        if self.limits.deadline < math.inf:
            now = time.monotonic()
            seconds = needed * (now - self._began) / spent
            least = LAST_SHARE_OF_TIME * (self.limits.deadline - self._began)
            if self.limits.deadline - now <= max(seconds, least):
                return True
        will_see_every_point = self.search.is_auto and self.variables.size <= self.budget
        return self.budget - spent <= needed and not will_see_every_point

    def is_early_check_due(self, sizes: Floats) -> bool:
        """Return whether to test in mid-run if the best point is a local minimum.

        Only `auto` does so, without noise and for an untested point, in order to go on from a
        better one. The tests become rarer as the run goes on, but come sooner if the last one
        improved the point, or if the box does not suit the variables' magnitudes, `sizes`.
        """
        found = self.found
        if self.check or self.is_noisy or not (self.can_continue and found.has_answer):
            return False
        since = found.evaluations - self.checked_at
        has_arrived = self.regions.has_arrived_at(found.best + found.rounding)
        if self.was_improved:
            return has_arrived or since >= max(DESCENT * self.dimension, self.checked_at / 2)
        if not fits(self.variables, sizes, self.too_wide):
            return since >= max(2 * self.check_length, self.checked_at / 2)
        if since < max(SEARCH_PER_CHECK * self.check_length, self.checked_at):
            return False
        is_idle = found.evaluations > 2 * found.improved_at
        return self.variables.size > self.budget and (has_arrived or is_idle)

    def check_best(self) -> Check:
        """Test the best point for noise and for better neighbours, and return the outcome.

        If no step improves it, the outcome is stored in `check`. Otherwise `auto` starts a new
        search from the better point. Raise `Ended` if the point has diverged or the run must end.
        """
        self.check, self.has_arrived, self._cost_before_check = None, False, self.found.best
        self.check_for_noise()
        check = self.checker().check(self.found.x, self.found.best, follows=self.can_continue)
        self.checked_at = self.found.evaluations
        self.was_improved = check.verdict is Verdict.IMPROVED
        if np.abs(check.x).max() >= LARGEST:
            raise Ended("diverged")
        if not self.was_improved:
            self.check, self._covered_cost = check, check.cost
            self.update_check()
        elif self.can_continue and not self.is_noisy:
            self.descend_from(check.x, check.scales)
        return check

    def check_for_noise(self) -> None:
        """Evaluate the best point again, and set `is_noisy` if its cost differs beyond rounding."""
        cost = self.found.best
        if not is_repeated(cost, self.costs_at(self.found.x[None]).item()):
            self.is_noisy = True

    def descend_from(self, x: Points, scales: Floats) -> None:
        """Set up a second search, for one minimum, that starts at `x` in a box scaled to it.

        It replaces any earlier second search, and evaluates no point yet.
        """
        region = region_around(self.variables, x[None], scales)
        self.regions.replace_fitted(self.search.elsewhere(region, optima="one"))

    def checker(self, tolerance: float = 0.0) -> Checker:
        """Return a new `Checker`, which tests for a local minimum at the cost of this run's budget.

        It ignores improvements of up to `tolerance`.
        """
        return Checker(
            self.costs_at,
            self.variables,
            self.regions.searches[-1].constraints,
            spread=self.found.spread,
            with_pairs=self._with_pairs,
            tolerance=tolerance,
        )

    def costs_at(self, points: Points) -> Floats:
        """Return the costs of points for a check, or raise `Ended` if the run must end.

        Points that a finite search remembers cost no evaluation. The others are evaluated,
        recorded, and reported to the callback.
        """
        costs, optimizer = np.full(len(points), np.nan), self.search.optimizer
        if isinstance(optimizer, Layer) and not self.variables.real.any():
            costs = optimizer.remembered_costs(points)
        if (is_new := np.isnan(costs)).any():
            costs[is_new] = self.evaluate(points[is_new], self.budget, self.limits.deadline)
            if reason := self.reason_to_end():
                raise Ended(reason)
        return costs
