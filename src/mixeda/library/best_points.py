"""The record of what a run has evaluated, and of its best point."""

import numpy as np

from mixeda.algorithms.loop import State
from mixeda.library.check import rounding_of
from mixeda.library.constraints import INFEASIBLE, Constraints
from mixeda.support.arrays import Floats, Points


class BestPoints(State):
    """The state of a run under constraints: `x` is feasible if any point was, and costs `best`.

    Attributes:
        rank: The cost of `x`, or its penalty if it is infeasible.
        improved_at: The number of evaluations when `x` last changed.
    """

    def __init__(self, constraints: Constraints) -> None:
        super().__init__(np.empty(0), np.empty(0), np.empty(0))
        self.constraints = constraints
        self.rank = np.inf
        self.is_feasible = True
        self.improved_at = 0
        self._first_median = np.inf
        self._highest = -np.inf

    def add(self, points: Points, costs: Floats) -> None:
        """Count an evaluated batch, store it as the latest, and update the best point.

        Feasible points rank before infeasible ones, and costs that are not finite become infinity.
        It also updates the statistics behind `spread` and `is_flat`.
        """
        ranks = costs = np.where(np.isfinite(costs), costs, np.inf)
        if self.constraints:
            penalties = self._penalties(points, costs)
            ranks = np.where(penalties > 0, penalties, costs)
        self.evaluations += len(costs)
        row = ranks.argmin()
        if ranks[row] < self.rank or not self.generations:
            self.x, self.best = points[row].copy(), costs.item(row)
            self.rank = ranks.item(row)
            self.is_feasible = self.rank == self.best
            self.improved_at = self.evaluations
        self.generations += 1
        self.points, self.costs = points, costs
        if self._first_median == np.inf or self.is_flat:
            usable = costs[(ranks == costs) & (costs < np.inf)]
            self._highest = max(self._highest, usable.max(initial=-np.inf))
            if len(usable) > 2 and self._first_median == np.inf:
                self._first_median = float(np.quantile(usable, 0.5, method="lower"))

    def _penalties(self, points: Points, costs: Floats) -> Floats:
        """Return the constraint penalties of the points that could become the best, and else 0."""
        penalties = np.zeros(len(costs))
        could_lead = (costs < self.rank) | (self.rank >= INFEASIBLE)
        if could_lead.any():
            penalties[could_lead] = self.constraints.penalties(points[could_lead])
        return penalties

    @property
    def has_answer(self) -> bool:
        """Whether the best point so far is feasible and has a finite cost."""
        return self.best < np.inf and self.is_feasible

    @property
    def is_flat(self) -> bool:
        """Whether all feasible points with a finite cost have had the same cost so far."""
        return not self._highest > self.best

    @property
    def spread(self) -> float:
        """The scale of the costs: how far the median of an early batch lies above the best cost.

        If that median is missing or not above the best, the highest early cost is used instead.
        """
        has_median = self.best < self._first_median < np.inf
        return max((self._first_median if has_median else self._highest) - self.best, 0.0)

    @property
    def rounding(self) -> float:
        """The largest difference from the best cost that may be mere rounding error."""
        return rounding_of(self.best)
