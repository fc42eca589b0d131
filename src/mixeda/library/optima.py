"""The run of `find_optima`: which points it reports, and when it is a success."""

import numpy as np

from mixeda.algorithms.auto.method import Auto
from mixeda.library.advice import (
    FLAT,
    NOISY_OPTIMA,
    ON_A_SLOPE,
    ONE_POINT,
    PLATEAU,
    TARGET_MISSED,
    optima_not_confirmed,
    still_finding,
)
from mixeda.library.basin import Basin, measure_basin
from mixeda.library.check import Verdict
from mixeda.library.checked_run import CheckedRun
from mixeda.library.objective import Objective
from mixeda.library.regions import fits, region_around
from mixeda.library.result import CUT_SHORT, Optima
from mixeda.library.run import Limits
from mixeda.library.search import Search
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Flags, Floats, Points

EQUALLY_GOOD = 1e-5  # in cost, or of the range of the costs if that is below 1
APART = 0.01  # of the box, for the methods that do not tell basins apart
QUIET_SHARE = 1 / 3  # the last part of a successful run, in which no new optimum turns up
QUIET_DESCENTS = 4  # and the least number of descents that `auto` begins in it
KEPT_FOR_CHECK = 2.5  # usual lengths of a check, for each optimum
MOST_FOR_CHECKS = 1 / 3  # of the budget
PART_OF_THE_WAY = 0.382  # between two optima; no regular grid has a third one there
COARSE_TOLERANCE = 1e-3  # of a basin's depth: the range of the costs is then far too wide
# How far a fitted region extends, and how far it must still extend as more optima are found:
REACH, LEAST_REACH = 5, 1.5  # from zero, in sizes of the optima
MARGIN, LEAST_MARGIN = 10, 2  # beyond the optima, in radii of a basin


class OptimaRun(CheckedRun):
    """Reports the minima up to the target, or else those within `tolerance` of the best cost.

    It is a success if each of them has passed the check, and new ones have stopped turning up.
    """

    too_wide = 100

    def __init__(
        self, objective: Objective, search: Search, limits: Limits, tolerance: float | None
    ) -> None:
        super().__init__(objective, search, limits)
        self.tolerance = tolerance
        self._collector: Search | None = None  # the latest search of a fitted region for all optima
        self._basin: Basin | None = None  # of the best optimum, once that has passed the check
        self._count = 0  # of the optima at the latest pause
        self._counted_cost = np.inf
        self._found_new_at = 0  # evaluations
        self._quiet_descents = 0  # since then
        self._descents: dict[Auto, int] = {}  # of each search, at the latest pause
        self._verdicts: set[Verdict] | None = None  # of the optima, once all have been checked

    def run(self) -> str:
        """Search until the run ends, recount the optima, and return the reason for ending."""
        stop = self.search_and_check()
        self._note_new_optima()
        return stop

    def _note_new_optima(self) -> None:
        """Recount the optima, and the local searches begun since the last new optimum.

        A new or clearly better optimum resets the latter count, and discards the verdicts of
        earlier local-minimum tests.
        """
        if not self.found.has_answer:
            return
        for search in self.regions.searches:
            if isinstance(method := search.method, Auto) and method.descents is not None:
                self._quiet_descents += method.descents - self._descents.get(method, 0)
                self._descents[method] = method.descents
        count = len(self._optima()[1])
        is_lower = self.found.best < self._counted_cost - self._equal_within()
        if count > self._count or (is_lower and self.check is None):
            self._found_new_at, self._quiet_descents = self.found.evaluations, 0
            self._verdicts = None
        if is_lower:
            self._counted_cost = self.found.best
        self._count = count

    @property
    def _is_still_finding(self) -> bool:
        """Whether the last new optimum is too recent to believe that all have been found."""
        if self._descents and self._quiet_descents < QUIET_DESCENTS:
            return True
        return self._found_new_at > (1 - QUIET_SHARE) * self.found.evaluations

    def must_pause(self) -> bool:
        """Return whether only just enough budget or time is left to confirm the optima as minima.

        It is false if there are none, if they have been tested, or if new ones still turn up.
        """
        if self._verdicts is not None or not self._count or self._is_still_finding:
            return False
        needed = min(
            KEPT_FOR_CHECK * self.check_length * self._count, MOST_FOR_CHECKS * self.budget
        )
        needed = max(needed, 2 * KEPT_FOR_CHECK * self.check_length)
        return self.has_only_left(needed)

    def at_pause(self) -> None:
        """Recount the optima, and test that they are local minima if the run is about to end.

        Otherwise, while they are untested, `auto` adapts the searched region to them.
        """
        self._note_new_optima()
        if self.must_pause():
            self._check_optima()
        elif self.can_continue and self.found.has_answer and self._verdicts is None:
            self._fit_region()

    def at_methods_end(self) -> None:
        """Recount the optima and test that they are minima, once the optimiser has stopped."""
        self._note_new_optima()
        self._check_optima()

    def _check_optima(self) -> None:
        """Evaluate steps around each optimum to test that it is a minimum, and store the verdicts.

        It also tests for noise, and for a lower cost between neighbouring optima. Without
        continuous variables only the best optimum is tested.
        """
        points, costs = self._optima()
        if not self.variables.real.any():  # whole numbers may tie in their thousands
            points, costs = points[:1], costs[:1]
        # The best optimum must be a minimum to its last digits, and the others to the tolerance.
        verdicts = {(self.check or self.check_best()).verdict} if self.search.is_auto else set()
        self.check_for_noise()
        hills = self._hills(points, costs)
        if (hills < -self.found.rounding).any():
            verdicts.add(Verdict.IMPROVED)
        # Along a long valley, several points are minima to within a tolerance that is too coarse.
        # Without a crest around the best optimum, nothing has shown that the tolerance fits.
        has_crest = self._basin is not None and np.isfinite(self._basin.radii).any()
        share = COARSE_TOLERANCE if has_crest else EQUALLY_GOOD
        tolerances = np.minimum(self._equal_within(), share * hills.clip(0))
        for x, cost, tolerance in zip(points, costs.tolist(), tolerances.tolist(), strict=True):
            verdicts.add(self.checker(tolerance).check(x, cost).verdict)
        self._verdicts = verdicts

    def _hills(self, points: Points, costs: Floats) -> Floats:
        """Return how far the cost rises from each optimum on the way to the nearest other one.

        It evaluates one point between each such pair. The rise is infinite where it is not
        measured: for the best optimum, for those that are clearly worse, and with constraints or
        whole numbers.
        """
        hills = np.full(len(costs), np.inf)
        rows = np.arange(1, (costs <= self.found.best + self._equal_within()).sum())
        if len(rows) and self.variables.real.all() and not self.search.constraints:
            sizes = np.abs(points).max(axis=0) if self._basin is None else self._basin.scales
            scaled = points / np.where(sizes > 0, sizes, 1)
            nearest = [np.abs(scaled - scaled[row]).sum(axis=1).argsort()[1] for row in rows]
            between = points[rows] + PART_OF_THE_WAY * (points[nearest] - points[rows])
            hills[rows] = self.costs_at(between) - costs[rows]
        return hills

    def _fit_region(self) -> None:
        """Take the next step in adapting the searched region to the optima found so far.

        Over successive calls it tests that the best point is a local minimum, measures its basin,
        and starts a second search for all optima in a box that suits them. That search is dropped
        if the best point lies on a plateau, or if the user's bounds suit the optima already.
        """
        points = np.vstack([self.found.x, self._optima()[0]])
        sizes = np.abs(points).max(axis=0)
        if self.is_early_check_due(sizes):
            self._basin = None
            self.check_best()
        if self.check is None:
            return
        if self.check.verdict is not Verdict.MINIMUM:
            self.regions.replace_fitted(None)
            return
        if not self.has_arrived:
            return
        for search in self.regions.searches:
            assert isinstance(search.method, Auto)
            search.method.ignore_gains_below(self.check.negligible)
        if self._basin is None:
            constraints = self.regions.searches[-1].constraints
            self._basin = measure_basin(self.costs_at, self.check, self.variables, constraints)
            return
        sizes = np.maximum(sizes, self._basin.scales)
        collector = self._collector  # once there is one, it answers for the optima in its region
        is_needless = not (collector or self.variables.is_guessed)
        if is_needless and self._suits(self.search, sizes, self.too_wide):
            self.regions.replace_fitted(None)
            return
        if not (
            collector
            and self._has_room(collector, points)
            and self._suits(collector, sizes, 10 * self.too_wide)
        ):
            collector = self._collector = self._collector_around(sizes)
        if self.regions.fitted is not collector:
            self.regions.replace_fitted(collector)

    def _is_a_box_of_the_user(self) -> bool:
        """Return whether the searched space is a box with hard bounds, not just a start region."""
        return isinstance(self.variables.space, Box) and self.variables.space.hard

    def _suits(self, search: Search, sizes: Floats, too_wide: float) -> bool:
        """Return whether a search's box and cost tolerance are of the right scale for the optima.

        The box must suit variables of the magnitudes `sizes`, and the tolerance must be small
        against the depth of the best optimum's basin.
        """
        assert self._basin is not None and isinstance(search.method, Auto)
        tolerance = search.method.equal_within or 0.0
        coarse = COARSE_TOLERANCE * self._basin.depth + self.found.rounding + search.method.blur
        return tolerance <= coarse and fits(search.variables, sizes, too_wide)

    def _has_room(self, search: Search, points: Points) -> bool:
        """Return whether a search's box contains these points with a margin around them.

        The margin follows from their magnitude and the basin's radii, and ends at the bounds.
        """
        assert self._basin is not None
        reach, margins = LEAST_REACH * np.abs(points).max(axis=0), LEAST_MARGIN * self._basin.radii
        low = np.where(self.variables.log, points.min(axis=0) / LEAST_REACH, -reach)
        low = np.maximum(low, points.min(axis=0) - margins)
        high = np.minimum(reach, points.max(axis=0) + margins)
        return bool(_is_inside(np.array([low, high]).clip(*self.variables.limits), search).all())

    def _collector_around(self, sizes: Floats) -> Search:
        """Return a new search for all optima, in a region around the optima found so far.

        `sizes` are the variables' magnitudes, which set the region's extent. The search inherits
        the best optimum. Of the others, it inherits those that are not on an inner face of the
        previous such region or, without one, those whose costs count as optimal.
        """
        assert self._basin is not None
        points, costs = self._optima()
        if self._collector is not None:  # a point on a face of the former region is no optimum
            faces = self._collector.variables.limits
            faces = np.where(faces == self.variables.limits, np.nan, faces)
            is_kept = ~(points[:, None] == faces).any(axis=(1, 2))
        else:
            is_kept = costs <= self._level()
        is_kept[0] = True
        margins = np.maximum(MARGIN * self._basin.radii, np.ptp(points, axis=0))
        region = region_around(self.variables, points, sizes, REACH, margins)
        collector = self.search.elsewhere(region)
        assert isinstance(collector.method, Auto)
        collector.method.inherit(region.encode(points[is_kept]), costs[is_kept], self._basin.depth)
        return collector

    def _equal_within(self) -> float:
        """Return the default difference in cost within which two optima count as equally good.

        It is 1e-5, or less if the costs vary by less than 1, and never below rounding error. A
        tighter tolerance of `auto` takes precedence.
        """
        depth = self._basin.depth if self._basin and self._collector else np.inf
        usual = max(EQUALLY_GOOD * min(1.0, self.found.spread, depth), self.found.rounding)
        method = (self._collector or self.search).method
        if isinstance(method, Auto) and method.equal_within is not None:
            return max(min(method.equal_within, usual + method.blur), self.found.rounding)
        return usual

    def _level(self) -> float:
        """Return the highest cost at which a minimum still counts as a global optimum.

        It is the target if that has been reached, and otherwise the best cost plus the tolerance.
        """
        best, target = self.found.best, self.limits.target
        if target is not None and best <= target:
            return target
        return best + (self._equal_within() if self.tolerance is None else self.tolerance)

    def _optima(self) -> tuple[Points, Floats]:
        """Return the distinct global optima found so far and their costs, best first.

        They are the candidates of the main search and of any search of a fitted region, together
        with the best point evaluated. For a method that does not tell optima apart, the candidates
        are filtered by cost and by distance.
        """
        found, level = self.found, self._level()
        points, costs = self.search.optimizer.candidates()
        if not self.search.method.all_optima:
            points, costs = np.vstack([found.x, points]), np.r_[found.best, costs]
            kept = self._distinct(points, costs, level)
            return points[kept], costs[kept]
        if self._collector is not None and self._collector.optimizer.generation:
            is_elsewhere = ~_is_inside(points, self._collector) & (costs <= level)
            inner_points, inner_costs = self._collector.optimizer.candidates()
            points = np.vstack([inner_points, points[is_elsewhere]])
            costs = np.r_[inner_costs, costs[is_elsewhere]]
            order = costs.argsort(kind="stable")
            points, costs = points[order], costs[order]
        # The method has judged its own optima, but knows neither the points of a check nor those
        # of a last batch that was cut short.
        if not len(costs) or costs[0] > max(level, found.best + self._equal_within()):
            return found.x[None].copy(), np.array([found.best])
        if found.best < costs[0]:  # the best point is a refinement of the optimum nearest to it
            widths = (self._collector or self.search).variables.ranges_at(found.x)
            distances = (np.abs(points - found.x) / np.where(widths > 0, widths, 1)).sum(axis=1)
            points = np.vstack([found.x, np.delete(points, distances.argmin(), axis=0)])
            costs = np.r_[found.best, np.delete(costs, distances.argmin())]
        return points, costs

    def _distinct(self, points: Points, costs: Floats, level: float) -> list[int]:
        """Return the indices, best first, of the points that cost at most `level` and are distinct.

        A point is dropped if a better one that is kept lies within 1% of the box in every variable.
        Binary points are dropped only if they are equal.
        """
        points, space = self.variables.encode(points), self.search.method.space
        order = costs.argsort(kind="stable")
        order, kept = order[costs[order] <= level], []
        radius = APART * space.width if isinstance(space, Box) else 0
        while len(order):
            kept.append(order[0])
            order = order[(np.abs(points[order] - points[order[0]]) > radius).any(axis=1)]
        return kept

    def doubt_of_answer(self, stop: str) -> str:
        """Return a message on why the optima are no success, or "" if nothing speaks against them.

        The reasons include a missed target, noise, a plateau, unconfirmed minima and new optima
        late in the run. A run that was cut short, as by the callback, may get "" although it is no
        success.
        """
        found, target = self.found, self.limits.target
        if target is not None and found.best > target:
            return TARGET_MISSED
        if stop in CUT_SHORT:
            return ""
        if stop in ("fixed", "exhausted"):
            return ONE_POINT if self.variables.size == 1 and target is None else ""
        if self.is_noisy:
            return NOISY_OPTIMA
        if found.is_flat and target is None:
            return FLAT
        if Verdict.PLATEAU in (self._verdicts or ()) and target is None:
            return PLATEAU
        is_cut_off = stop in ("budget", "time")
        if is_cut_off and self._is_still_finding:
            return still_finding(stop)
        is_refined = self.has_arrived or not self.can_continue
        if self._verdicts is None or Verdict.IMPROVED in self._verdicts or not is_refined:
            return optima_not_confirmed(stop) if is_cut_off else ON_A_SLOPE
        return ""

    def concluded(self, stop: str) -> Optima:
        """Return the final result, with a row of `x` and an entry of `fun` for each optimum.

        Both are empty if no feasible point had a finite cost. The message names the searched region
        if that is not simply the bounds.
        """
        result = super().concluded(stop)
        if not self.found.has_answer:
            return Optima(result | {"x": result.x[None][:0], "fun": np.empty(0)})
        points, costs = self._optima()
        result.message += self._searched_region()
        return Optima(result | {"x": points, "fun": costs, "maxcv": self.violation(points)})

    def _searched_region(self) -> str:
        """Return a clause for the result's message that gives the limits of the searched region.

        It is empty for binary variables, and if the region is simply the user's bounds.
        """
        variables = (self._collector or self.search).variables
        if not isinstance(box := variables.space, Box):
            return ""
        is_whole_box = np.array_equal(variables.limits, self.variables.limits)
        if self._is_a_box_of_the_user() and is_whole_box:
            return ""
        corners = variables.decode(np.array([box.lower, box.upper]))
        region = ", ".join(f"({low:.6g}, {high:.6g})" for low, high in corners.T)
        return f"; the region searched closely was [{region}], so give bounds to search another"


def _is_inside(points: Points, search: Search) -> Flags:
    """Return for each point whether it lies within the bounds of a search's variables."""
    lower, upper = search.variables.limits
    return np.asarray(((points >= lower) & (points <= upper)).all(axis=1))
