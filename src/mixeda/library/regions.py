"""The regions that `auto` searches: the user's own, and one that fits the best point's scale.

A search measures its steps in widths of its box. It runs out of digits in a box that is far too
wide, and sees no slope in one that is far too narrow. A second search, in a box around the best
point, has neither trouble.
"""

import numpy as np

from mixeda.library.search import Search
from mixeda.library.variables import Variables
from mixeda.problems.spaces import LARGEST, Box
from mixeda.support.arrays import Floats, Points

REACH = 10  # sizes of a variable: how far a fitted region extends to either side
KEPT_BOUNDS = 3  # bounds that are at most this many times as wide as the region are kept
LOG_REACH = 100  # the factor by which it extends in a logarithmic variable
FIRST_STEP = 0.05  # of a variable's scale
TOO_NARROW = 100  # a start region does not fit a point that lies this many widths outside it
HEAD_START = 1000  # evaluations for each variable, before the two searches share equally


def fits(variables: Variables, sizes: Floats, too_wide: float) -> bool:
    """Return whether the searched box has a suitable width for variables of these magnitudes.

    It has not if, in some variable, it is over `too_wide` times as wide as the magnitude, or is far
    too narrow to reach it. Log-scaled variables and binary spaces always fit.
    """
    box = variables.space
    if not isinstance(box, Box):
        return True
    sizes = np.where(variables.whole, np.maximum(sizes, 1), sizes)
    is_wide = box.width > too_wide * sizes
    is_narrow = (box.width > 0) & (sizes > TOO_NARROW * box.width + np.abs(box.upper))
    return not ((is_wide | is_narrow) & ~variables.log).any()


def region_around(
    variables: Variables,
    points: Points,
    scales: Floats,
    reach: float = REACH,
    margins: Floats | float = np.inf,
) -> Variables:
    """Return new `Variables` whose box surrounds these (n, d) points, starting at the first.

    The box extends from zero to `reach` times the points' magnitude (or `scales`, if larger), but
    by at most `margins` beyond the points, and never beyond the bounds. Bounds that are not much
    wider than that are kept as they are.
    """
    lower, upper = variables.limits
    sizes = np.maximum(np.abs(points).max(axis=0), scales)
    sizes = np.where(variables.whole, np.maximum(sizes, 1), sizes)
    low = np.where(variables.log, points.min(axis=0) / LOG_REACH, -reach * sizes)
    high = np.where(variables.log, points.max(axis=0) * LOG_REACH, reach * sizes)
    low = np.maximum(low, points.min(axis=0) - margins)
    high = np.minimum(high, points.max(axis=0) + margins)
    is_kept = np.where(variables.log, upper < LARGEST, upper - lower <= KEPT_BOUNDS * (high - low))
    is_kept &= ~variables.log | (lower > 1 / LARGEST)
    low = np.where(is_kept, lower, low.clip(lower, upper))
    high = np.where(is_kept, upper, high.clip(lower, upper))
    steps = FIRST_STEP * np.minimum(scales, high - low)
    steps = np.where(variables.real & (steps > 0), steps, np.maximum(steps, 1))
    return Variables(
        Box(low, high), points[0], steps, variables.log, variables.whole, keeps_wide_bounds=True
    )


class Regions:
    """Alternates between the main search and at most one of a region fitted to the best point."""

    def __init__(self, main: Search) -> None:
        self.main = self.current = main
        self.fitted: Search | None = None
        self._spent_by_former = 0  # evaluations of the fitted searches that were replaced

    @property
    def searches(self) -> list[Search]:
        """The main search, followed by the search of the fitted region if there is one."""
        return [self.main] if self.fitted is None else [self.main, self.fitted]

    def replace_fitted(self, search: Search | None) -> None:
        """Replace the secondary search, of a region around the best point, or drop it given None.

        The evaluations of the replaced search still count when the budget is shared out.
        """
        if self.fitted is not None:
            self._spent_by_former += self.fitted.optimizer.evaluations
        self.fitted = search

    def next_search(self) -> Search:
        """Choose the search to run next, store it as `current`, and return it.

        The search of the fitted region is chosen, if there is one, until such searches have used
        more evaluations than the main search plus a head start.
        """
        self.current = self.main
        if self.fitted is not None:
            spent = self._spent_by_former + self.fitted.optimizer.evaluations
            head_start = HEAD_START * self.main.variables.outer.dimension
            if spent <= self.main.optimizer.evaluations + head_start:
                self.current = self.fitted
        return self.current

    def has_arrived_at(self, cost: float) -> bool:
        """Return whether one of the searches has converged at this cost or a lower one.

        Only the method `auto`, in a box, can tell. For any other search it is always true.
        """
        if not (self.main.is_auto and isinstance(self.main.variables.space, Box)):
            return True
        optimizers = (search.optimizer for search in self.searches)
        return any(each.best_cost <= cost and not each.may_still_descend() for each in optimizers)
