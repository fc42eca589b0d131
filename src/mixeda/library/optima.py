"""The run of `find_optima`, and the optima that it has found."""

from dataclasses import replace

import numpy as np

from mixeda.library.objective import Objective
from mixeda.library.result import Optima
from mixeda.library.run import Limits, Run, Watch
from mixeda.library.search import Search
from mixeda.library.workers import Evaluator
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Floats, Points

EQUALLY_GOOD = 1e-5
APART = 0.01  # of the box, for the methods that do not tell basins apart


class OptimaRun(Run):
    """Minima count up to the target, or else within `tolerance` of the best cost."""

    def __init__(
        self, objective: Objective, search: Search, limits: Limits, tolerance: float | None
    ) -> None:
        super().__init__(objective, search, limits)
        self.tolerance = tolerance

    def run(self, evaluator: Evaluator, watch: Watch) -> str:
        return self.search_within(replace(self.limits, target=None), evaluator.fill, watch)

    def concluded(self, stop: str) -> Optima:
        result = super().concluded(stop)
        if not self.found.has_answer:
            return Optima(result | {"x": result.x[None][:0], "fun": np.empty(0)})
        points, costs = self._optima()
        return Optima(result | {"x": points, "fun": costs, "maxcv": self.violation(points)})

    def _optima(self) -> tuple[Points, Floats]:
        found, optimizer, target = self.found, self.search.optimizer, self.limits.target
        usual = found.tolerance(EQUALLY_GOOD)
        level = found.best + (usual if self.tolerance is None else self.tolerance)
        if target is not None and found.best <= target:
            level = target
        points, costs = optimizer.candidates()
        if not self.search.method.all_optima:
            points, costs = np.vstack([found.x, points]), np.r_[found.best, costs]
            kept = self._distinct(points, costs, level)
            return points[kept], costs[kept]
        # The method has judged its own, but has not been told a last batch that was cut short.
        if not len(costs) or costs[0] > max(level, found.best + usual + self.search.method.blur):
            return found.x[None].copy(), np.array([found.best])
        return points, costs

    def _distinct(self, points: Points, costs: Floats, level: float) -> list[int]:
        points, space = self.search.variables.encode(points), self.search.method.space
        order = costs.argsort(kind="stable")
        order, kept = order[costs[order] <= level], []
        radius = APART * space.width if isinstance(space, Box) else 0
        while len(order):
            kept.append(order[0])
            order = order[(np.abs(points[order] - points[order[0]]) > radius).any(axis=1)]
        return kept
