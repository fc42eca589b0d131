"""What the suites of this benchmark share."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mixeda.support.arrays import Floats

Cost = Callable[[Floats], float]


class Task(NamedTuple):
    cost: Cost
    bounds: Floats  # (d, 2)
    budget: int
    target: float = -np.inf  # of `truth`
    truth: Cost | None = None  # the cost without its noise, where it has any


Maker = Callable[[np.random.Generator], Task]
Halves = dict[str, dict[str, Maker]]


def halves(tuning: dict[str, Maker], held_out: dict[str, Maker]) -> Halves:
    """These were fixed before `auto` was tuned on the first. Never tune on the second."""
    return {"tuning": tuning, "held-out": held_out}
