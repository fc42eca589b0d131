"""What a run has evaluated, and whether its best point can be trusted."""

import numpy as np

from mixeda.library.constraints import INFEASIBLE
from mixeda.library.trail import Trail
from mixeda.support.arrays import Floats, Points

LEADERS = 4  # distinct points that are kept
SETTLED = 1e-6  # their difference in cost, as a share of the costs' range
DIGITS = 1e-12  # of a cost: a smaller difference may be rounding


class Ledger:
    """`ranks` are the costs, or for infeasible points the penalties."""

    def __init__(self) -> None:
        self.evaluations = self.generations = self.improved_at = 0
        self.points: list[Points] = []
        self.ranks: list[float] = []
        self.cost = self.typical = np.inf  # of the best point; the first median
        self.highest = -np.inf  # finite cost
        self.trail: Trail | None = None  # for a method that cannot tell whether it has stalled
        self.latest: tuple[Points, Floats] = np.empty(0), np.empty(0)

    def add(self, points: Points, costs: Floats, ranks: Floats) -> None:
        self.evaluations, self.generations = self.evaluations + len(costs), self.generations + 1
        self.latest = points, costs
        if self.trail is not None:
            self.trail.add(points, ranks)
        if self.typical == np.inf or self.highest <= self.cost:
            usable = costs[(ranks == costs) & (costs < np.inf)]
            self.highest = max(self.highest, usable.max(initial=-np.inf))
            if len(usable) > 2 and self.typical == np.inf:
                self.typical = float(np.quantile(usable, 0.5, method="lower"))
        full = len(self.ranks) == LEADERS
        if not len(
            rows := np.flatnonzero(ranks < self.ranks[-1]) if full else np.arange(len(ranks))
        ):
            return
        for row in rows[ranks[rows].argsort(kind="stable")[: 4 * LEADERS]].tolist():
            if (place := sum(rank <= ranks[row] for rank in self.ranks)) == LEADERS:
                break
            if place and self.ranks[place - 1] == ranks[row] and self._has(points[row]):
                continue
            if not place:
                self.cost, self.improved_at = costs.item(row), self.evaluations
            self.points.insert(place, points[row].copy())
            self.ranks.insert(place, ranks.item(row))
            del self.points[LEADERS:], self.ranks[LEADERS:]

    def _has(self, point: Points) -> bool:
        return any((point == own).all() for own in self.points)

    @property
    def feasible(self) -> bool:
        return self.ranks[0] == self.cost or self.ranks[0] < INFEASIBLE

    @property
    def flat(self) -> bool:
        """Whether it has seen no two different finite costs."""
        return not self.highest > self.cost

    @property
    def spread(self) -> float:
        return (self.typical if self.cost < self.typical < np.inf else self.highest) - self.cost

    def tolerance(self, share: float) -> float:
        """This difference in cost, or this share of the costs' range if that is smaller."""
        return max(share * min(1.0, self.spread), DIGITS * abs(self.cost))

    def is_near(self, costs: Floats, share: float = 0.75) -> bool:
        """Whether over this share of the costs are almost the least."""
        close = max(SETTLED * self.spread, DIGITS * abs(self.cost))
        return bool(len(costs) and (costs <= self.cost + close).mean() > share)

    def has_settled(self, resolution: Floats | float) -> bool:
        """Whether the leaders cost almost the same, and most of their variables agree this well."""
        if len(self.ranks) < LEADERS or not self.is_near(np.array(self.ranks)):
            return False
        tied = self.ranks[-1] - self.cost <= DIGITS * abs(self.cost)
        return bool(tied or (np.ptp(self.points, axis=0) <= resolution).mean() >= 0.5)
