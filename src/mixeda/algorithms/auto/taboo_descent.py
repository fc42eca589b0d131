"""A Gaussian descent that is kept away from known global optima.

The idea of taboo regions is that of RS-CMSA (Ahrari, Deb and Preuss 2017). Here a region multiplies
a point's excess over the best cost, so an unknown global optimum inside it can still be found.
"""

import numpy as np
from scipy.spatial.distance import cdist

from mixeda.algorithms.auto.normal_descent import NormalDescent
from mixeda.algorithms.auto.unit_search import Point, UnitSearch
from mixeda.support.arrays import Floats

STEEPNESS = 4  # a power of the distance: more than the 2 at which a smooth basin would be level
DEEPEST = 1e-3  # radii: nearer points are penalised no further
RIM = 1.03  # radii: a descent that ends within this was only stopped by the region


class TabooDescent(NormalDescent):
    """A Gaussian descent that is penalised near known optima.

    The region of each `known` optimum reaches a `share` of the way to the start.
    """

    def __init__(
        self,
        search: UnitSearch,
        start: Floats,
        deviation: float,
        size: int,
        known: Floats,
        share: float,
    ) -> None:
        super().__init__(search, start, deviation, size)
        self.known, self.least_cost = known, search.best.cost
        self.radii = share * cdist(start[None], known)[0] + np.finfo(float).eps
        self._end = self.best

    @property
    def end(self) -> Point:
        """The best point by the penalised costs, with its true cost."""
        return self._end

    @property
    def was_held_off(self) -> bool:
        """Whether the descent ended at the rim of a taboo region, or inside one."""
        return self._clearance(self.end.x[None]).item() < RIM

    def _clearance(self, points: Floats) -> Floats:
        """Return each point's distance to the nearest known optimum, in radii of its region."""
        radii: Floats = (cdist(points, self.known) / self.radii).min(axis=1, initial=np.inf)
        return radii

    def judged(self, points: Floats, costs: Floats) -> Floats:
        """Return the costs with a penalty in the taboo regions around the known optima.

        The penalty multiplies a cost's excess over the best cost known at the start. If a penalised
        cost is the descent's best so far, `end` becomes that point with its true cost.
        """
        factors = self._clearance(points).clip(DEEPEST, 1) ** -STEEPNESS
        raised, judged = (factors > 1) & (costs > self.least_cost), costs.copy()
        with np.errstate(over="ignore"):
            judged[raised] = self.least_cost + (costs[raised] - self.least_cost) * factors[raised]
        if judged[k := judged.argmin()] < self.best.cost:
            self._end = Point(points[k], costs.item(k))
        return judged
