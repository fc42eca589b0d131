"""Steps of growing or shrinking length from a point, in one direction.

A step's length is 10 ** exponent times the size of the point. Each method that returns a `Walk`
yields the exponents to try, and is sent the change in cost that each step makes. It is sent None
where a bound or a constraint leaves no room for the step.
"""

from collections.abc import Generator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mixeda.support.arrays import Floats, Points

Walk = Generator[int, float | None, None]

FIRST = -4  # the exponent of the first step
SHORTEST = -12  # shorter steps are lost in the rounding of the point
NEARBY = -2  # a cost that is constant over a longer step may be a plateau
LONGEST = 50  # enough to get from a guess of 1e-30 to where a minimum at 1e30 shows
SAME_ORDER = 10  # two changes in cost within this factor are of the same order


class Thresholds(NamedTuple):
    """The sizes of a change in cost that the check tells apart."""

    rounding: float  # a smaller change is no change
    negligible: float  # a smaller gain does not count against the point
    jump: float  # a larger rise, after no change at all, is the edge of a plateau


def _decades_to_skip(exponent: int) -> int:
    """Return by how many powers of ten to lengthen a step that left the cost unchanged.

    The step is 10 ** `exponent` times the point's magnitude. The result is 1 for steps near that
    magnitude, and from 2 to 4 for much shorter or longer ones.
    """
    if exponent < NEARBY:
        return 2
    return 1 if exponent < 1 else min(exponent + 1, 4)


@dataclass(eq=False)
class Side:
    """One direction from the point, and the steps that have been tried along it.

    Attributes:
        direction: The step with exponent 0.
        variable: The variable that the direction moves most.
        divides: Whether a step divides the variable, and so approaches zero without crossing it.
        first: The exponent of the first step.
        last: The exponent at which the steps stop growing.
        changes: The change in cost, by exponent.
        points: The point that was evaluated, by exponent.
    """

    direction: Floats
    variable: int
    divides: bool = False
    first: int = FIRST
    last: int = LONGEST
    changes: dict[int, float] = field(default_factory=dict)
    points: dict[int, Points] = field(default_factory=dict)

    def begin(self) -> Walk:
        """Yield the exponent of the first step length to try, and nothing more."""
        yield self.first

    def grow(self, thresholds: Thresholds) -> Walk:
        """Yield the exponents of ever longer steps, until the change in cost is not negligible.

        The caller evaluates each step, and sends back the change, or None if there is no room for
        it. After a sudden large rise, the lengths that were skipped are tried too.
        """
        exponent, change = self.first, self.changes.get(self.first)
        while change is not None and abs(change) <= thresholds.negligible and exponent < self.last:
            gap = 1 if abs(change) > thresholds.rounding else _decades_to_skip(exponent)
            change = yield exponent + gap
            if change is not None and change > thresholds.jump:
                # A dip may lie between the last two steps.
                for skipped in range(exponent + 1, exponent + gap):
                    if abs((yield skipped) or 0) > thresholds.negligible:
                        break
                return
            exponent += gap

    def refine(self, thresholds: Thresholds) -> Walk:
        """Yield the exponents of shorter steps, if the first step raised the cost.

        That step may have passed over the minimum. The caller sends back each change in cost. One
        shorter step is enough if the rise shrinks with it. If it does not, the basin is very narrow
        or the cost is rough, so both shorter and longer steps are tried.
        """
        first = self.first_rise(thresholds.negligible)
        if first is not None and first > FIRST and first - 2 not in self.changes:
            yield first - 2  # the step has grown, so this one only shows whether the rise is smooth
        first_rise = rise = self.changes.get(FIRST, 0.0)
        if rise <= thresholds.negligible:
            return
        for exponent in range(FIRST - 2, SHORTEST - 1, -2):
            change = yield exponent
            if change is None or change <= rise / SAME_ORDER:
                break
            rise = change
        if self.changes.get(FIRST - 2, 0.0) > first_rise / SAME_ORDER:
            for exponent in range(FIRST + 1, 0):
                change = yield exponent
                if change is None or not 0 < change < SAME_ORDER * first_rise:
                    break

    def follow(self) -> Walk:
        """Yield the exponents of steps that grow tenfold from the best one, while the cost falls.

        The caller sends back each change in cost. Steps that were tried already are not repeated.
        """
        exponent = self.best_exponent
        while exponent < self.last:
            change = self.changes.get(exponent + 1)
            if change is None:
                change = yield exponent + 1
            if change is None or change >= self.changes[exponent]:
                return
            exponent += 1

    @property
    def best_exponent(self) -> int:
        """The exponent of the step with the lowest cost."""
        return min(self.changes, key=self.changes.__getitem__)

    def first_change(self, above: float) -> int | None:
        """Return the exponent of the shortest step that changed the cost by more than `above`.

        Return None if there is no such step.
        """
        return min((k for k, change in self.changes.items() if abs(change) > above), default=None)

    def first_rise(self, above: float) -> int | None:
        """Return the exponent of the shortest step with a finite rise of more than `above`.

        Steps shorter than the first one are ignored. Return None if there is no such step.
        """
        rises = (k for k, change in self.changes.items() if above < change < np.inf)
        return min((k for k in rises if k >= self.first), default=None)

    def is_closed(self, thresholds: Thresholds) -> bool:
        """Return whether steps in this direction met a change in cost or a bound, not a plateau.

        A plateau is a cost that stays constant over long steps, for good or until a sudden jump.
        """
        exponent = self.first_change(thresholds.rounding)
        if exponent is None:
            return max(self.changes, default=FIRST) <= NEARBY
        return exponent <= NEARBY or abs(self.changes[exponent]) <= thresholds.jump
