"""The size of the basin around a minimum, from which `find_optima` takes its scales."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mixeda.library.check import Check
from mixeda.library.constraints import Constraints
from mixeda.library.variables import Variables
from mixeda.support.arrays import Floats, Points

STEP = 10**0.5  # the factor between two steps away from the minimum
SHARES = STEP ** np.arange(-8, 1)  # of a variable's scale: the first steps
MOST_EXTENSIONS = 10  # further rounds of as many steps
MARKED = 0.3  # of the basin's depth: a smaller rise calls for longer steps
STILL_RISING = 1.3  # a rise that grows by less than this from one step to the next has a crest
CLEAR_RISE = 1000  # times a negligible change in cost: a lower crest may be rounding
Evaluate = Callable[[Points], Floats]


class Basin(NamedTuple):
    """The extent of a basin.

    Attributes:
        radii: The distance to the crest along each variable, or infinity if none is near.
        depth: The height of the highest crest or, without one, the largest rise that was seen.
        scales: The check's scales, enlarged where the cost hardly changes over them.
    """

    radii: Floats
    depth: float
    scales: Floats


class _Ray:
    """Steps of growing length from a minimum, along one variable in one direction."""

    def __init__(self, minimum: Check, variable: int, sign: int) -> None:
        self.minimum, self.variable, self.sign = minimum, variable, sign
        self.distances, self.rises = np.empty(0), np.empty(0)
        self.has_room = True
        self._next = SHARES * minimum.scales[variable]

    def extend(self, costs_at: Evaluate, variables: Variables, constraints: Constraints) -> None:
        """Evaluate the next, longer steps from the minimum, and record their distances and rises.

        Steps outside the bounds or the constraints are left out, and `has_room` says whether the
        longest one was allowed.
        """
        lower, upper = variables.limits
        points = np.tile(self.minimum.x, (len(SHARES), 1)).astype(float)
        points[:, self.variable] += self.sign * self._next
        is_kept = ((points >= lower) & (points <= upper)).all(axis=1)
        if constraints and is_kept.any():
            is_kept[is_kept] = constraints.penalties(points[is_kept]) == 0
        if is_kept.any():
            self.distances = np.r_[self.distances, self._next[is_kept]]
            self.rises = np.r_[self.rises, costs_at(points[is_kept]) - self.minimum.cost]
        self.has_room = bool(is_kept[-1])
        self._next = self._next * STEP ** len(SHARES)

    @property
    def crest(self) -> int | None:
        """The index of the step at the basin's rim, or None if no step has reached it.

        It is the first step with a clear rise in cost after which the cost hardly rises, or falls.
        """
        before, after = self.rises[:-1], self.rises[1:]
        is_clear = (before > CLEAR_RISE * self.minimum.negligible) & (before < np.inf)
        return next(map(int, np.flatnonzero(is_clear & (after / STILL_RISING < before))), None)

    @property
    def highest(self) -> float:
        """The largest finite rise in cost over the minimum among the steps so far, or 0 if none."""
        return float(self.rises[self.rises < np.inf].max(initial=0))


def _depth(rays: list[_Ray]) -> float:
    """Return a basin's depth: its highest rim, else the largest rise seen, or infinity for 0."""
    crests = [ray.rises[ray.crest] for ray in rays if ray.crest is not None]
    return float(max(crests or [ray.highest for ray in rays], default=0)) or np.inf


def measure_basin(
    costs_at: Evaluate, minimum: Check, variables: Variables, constraints: Constraints
) -> Basin:
    """Return the radii, depth and length scales of the basin around a confirmed local minimum.

    It evaluates ever longer steps both ways along each continuous variable, until the cost stops
    rising, has risen markedly, or a bound or constraint is met.
    """
    reals = np.flatnonzero(variables.real).tolist()
    rays = [_Ray(minimum, variable, sign) for variable in reals for sign in (1, -1)]
    for ray in rays:
        ray.extend(costs_at, variables, constraints)
    # A variable that happens to be near 0 has a scale far below the width of its basin.
    marked_rise, scales = MARKED * _depth(rays), minimum.scales.copy()
    for ray in rays:
        for _ in range(MOST_EXTENSIONS):
            if ray.crest is not None or not ray.has_room or ray.highest >= marked_rise:
                break
            ray.extend(costs_at, variables, constraints)
        beyond = ray.distances[ray.rises >= marked_rise]
        if len(beyond):
            scales[ray.variable] = max(scales[ray.variable], beyond[0])
    radii = np.full(len(minimum.x), np.inf)
    for ray in rays:
        if ray.crest is not None:
            radii[ray.variable] = min(radii[ray.variable], ray.distances[ray.crest + 1])
    return Basin(radii, _depth(rays), scales)
