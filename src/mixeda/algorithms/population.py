"""A population that is kept sorted in place, best first."""

import numpy as np

from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import kernel


@kernel
def _arrange(points: Floats, costs: Floats, offspring: Floats, order: Integers) -> None:
    kept = len(points) - len(offspring)
    survivors, unsorted = points[:kept].copy(), costs.copy()
    for k in range(len(order)):
        source = order[k]
        costs[k] = unsorted[source]
        for i in range(points.shape[1]):
            points[k, i] = survivors[source, i] if source < kept else offspring[source - kept, i]


def replace_worst(
    points: Floats, costs: Floats, offspring: Floats, offspring_costs: Floats
) -> None:
    """The offspring take the last places, and all are sorted again."""
    costs[len(costs) - len(offspring_costs) :] = offspring_costs
    _arrange(points, costs, offspring, costs.argsort())


def sorted_copy(points: Floats, costs: Floats) -> tuple[Floats, Floats]:
    population = np.empty_like(points), np.empty_like(costs)
    replace_worst(*population, points, costs)
    return population


@kernel
def all_within(points: Floats, tolerance: float) -> bool:
    """Whether the points differ by less than `tolerance` in every variable."""
    for i in range(points.shape[1]):
        low = high = points[0, i]
        for k in range(len(points)):
            low, high = min(low, points[k, i]), max(high, points[k, i])
            if high - low >= tolerance:
                return False
    return True
