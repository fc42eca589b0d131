"""A search of each variable's whole range in turn: enough where variables are independent."""

import numpy as np

from mixeda.algorithms.auto.unit_search import Point, Search, UnitSearch
from mixeda.support.arrays import Floats

FOLLOWED = (5, 4, 3, 2, 1, 1)  # dips of the grid that are followed, as the step halves


class Sweep:
    """One pass over the variables, which searches a grid along each of them."""

    def __init__(self, search: UnitSearch, start: Point, grid_points: int) -> None:
        self.search, self.point, self.grid_points = search, start, grid_points

    def run(self) -> Search[Point]:
        """Search each variable's whole range on a grid, in random order, and return the best point.

        `point` moves to each improvement, so later variables are searched from there.
        """
        for variable in self.search.rng.permutation(self.search.dimension):
            yield from self._line(variable)
        return self.point

    def _line(self, variable: int) -> Search[None]:
        step = 1 / self.grid_points
        values = (np.arange(self.grid_points) + self.search.rng.random()) * step
        costs = yield from self._along(variable, values)
        dips = np.flatnonzero((costs < np.roll(costs, 1)) & (costs < np.roll(costs, -1)))
        for kept in FOLLOWED if len(dips) > 1 else ():
            dips = dips[costs[dips].argsort()[:kept]]
            step /= 2
            sides = np.array([values[dips] + step, values[dips] - step]).clip(0, 1)
            found = (yield from self._along(variable, sides.ravel())).reshape(sides.shape)
            for side, own in zip(sides, found, strict=True):
                lower = own < costs[dips]
                values[dips[lower]], costs[dips[lower]] = side[lower], own[lower]

    def _along(self, variable: int, values: Floats) -> Search[Floats]:
        points = np.tile(self.point.x, (len(values), 1))
        points[:, variable] = values
        costs = yield from self.search.evaluate(points)
        if costs[k := costs.argmin()] < self.point.cost:
            self.point = Point(points[k], costs.item(k))
        return costs
