"""Whether a population has shrunk to a point on a slope, which is no optimum.

Near a minimum the gradient shrinks with the population, and at a kink it is erratic. On a slope it
stays the same.
"""

from collections import deque

import numpy as np

from mixeda.library.constraints import INFEASIBLE
from mixeda.support.arrays import Flags, Floats, Points

SAME_GRADIENT = 0.35  # relatively, in three generations whose costs' spreads span a factor of 100
MOST_VARIABLES = 300  # the fit costs their cube


class SlopeCheck:
    """A generation for each factor of 10 by which the spread of the costs has changed."""

    def __init__(self) -> None:
        self.generations: deque[tuple[Points, Floats]] = deque(maxlen=30)
        self.spread = 0.0

    def add(self, points: Points, costs: Floats) -> None:
        enough = 2 * points.shape[1] + 10
        if len(points) < enough or points.shape[1] > MOST_VARIABLES or costs.max() >= INFEASIBLE:
            return
        if not self.spread / 10 <= (spread := float(np.ptp(costs))) <= 10 * self.spread:
            self.generations.append((points[: 4 * enough].copy(), costs[: 4 * enough].copy()))
            self.spread = spread

    def downhill(
        self, x: Floats, cost: float, resolution: Floats, limits: Floats, whole: Flags
    ) -> Floats | None:
        """A point below `x` within the limits, if the last generations that were wide show one."""
        wide = [
            (points, costs)
            for points, costs in self.generations
            if not np.ptp(points, axis=0)[whole].any()
            and (np.ptp(points, axis=0) > resolution).any()
            and np.ptp(costs) > 1e-11 * abs(cost)
        ][-3:]
        if len(wide) < 3 or any(abs(costs.min() - cost) > 5 * np.ptp(costs) for _, costs in wide):
            return None
        *earlier, last = (_gradient(*generation) for generation in wide)
        widths, spread = np.ptp(wide[-1][0], axis=0), np.ptp(wide[-1][1])
        room = np.where(last > 0, x - limits[0], limits[1] - x)
        free = widths * (np.minimum(room, 100 * widths) * np.abs(last) > spread)
        size = np.linalg.norm(last * free)
        if (
            not size
            or max(np.linalg.norm((own - last) * free) for own in earlier) > SAME_GRADIENT * size
        ):
            return None
        lower = (x - 10 * spread * free * (free * last / size) / size).clip(*limits)
        return np.asarray(lower) if last @ (x - lower) > spread else None


def _gradient(points: Floats, costs: Floats) -> Floats:
    """Of the plane that fits best."""
    widths = np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1)
    offsets = (points - points.mean(axis=0)) / widths
    return np.asarray(np.linalg.lstsq(offsets, costs - costs.mean(), rcond=None)[0] / widths)
