"""A population that is kept ranked in place, as far as truncation selection needs.

The selection comes first, from its best point to its worst, and the worst of all comes last.
Between those three the order is arbitrary: a whole sort would take a third of a generation's time.
"""

from typing import Any

import numpy as np

from mixeda.support.arrays import Floats
from mixeda.support.compiled import inlined, kernel

_signed: Any = np.int64  # unsigned indices spare the test for negative ones


@kernel
def nth_least(values: Floats, rank: int) -> float:
    """Return the value of this rank, where 0 is the least, and overwrite `values`.

    It is quickselect, without branches on the data.
    """
    spare, size = np.empty(len(values)), len(values)
    while True:
        a, b, c = values[0], values[size // 2], values[size - 1]
        pivot, lower, higher = max(min(a, b), min(max(a, b), c)), np.uint64(0), np.uint64(0)
        for k in range(size):
            value = values[k]
            values[lower], spare[higher] = value, value
            lower += np.uint64(value < pivot)
            higher += np.uint64(value > pivot)
        below, above = _signed(lower), _signed(higher)
        if rank < below:
            size = below
        elif rank < size - above:
            return pivot
        else:
            rank, size = rank - (size - above), above
            values, spare = spare, values


@inlined
def _swap(points: Floats, costs: Floats, a: int, b: int) -> None:
    costs[a], costs[b] = costs[b], costs[a]
    for i in range(points.shape[1]):
        points[a, i], points[b, i] = points[b, i], points[a, i]


@inlined
def _extreme(costs: Floats, start: int, end: int, sign: float) -> int:
    """Return the index of the first least cost in `start:end`, or the greatest if `sign` is -1."""
    place, least = start, sign * costs[start]
    for k in range(np.uint64(start), np.uint64(end)):
        place = _signed(k) if sign * costs[k] < least else place
        least = min(least, sign * costs[k])
    return place


@kernel
def replace_worst(
    points: Floats, costs: Floats, selected: int, offspring: Floats, offspring_costs: Floats
) -> tuple[float, float]:
    """Overwrite the last rows of the population with the offspring, and partly sort it in place.

    Afterwards the best `selected` points come first, with the best at their start and the worst of
    them at their end, and the worst of all is last. Return the best and the worst cost.
    """
    size, kept = len(costs), len(costs) - len(offspring_costs)
    tail, new = points[kept:].reshape(-1), offspring.reshape(-1)
    for k in range(len(new)):
        tail[k] = new[k]
    for k in range(len(offspring_costs)):
        costs[kept + k] = offspring_costs[k]

    border, ties = nth_least(costs.copy(), selected - 1), selected
    for k in range(size):
        ties -= costs[k] < border
    places, leaving, entering = np.empty((2, size), np.int64), 0, 0
    for k in range(size):  # of equal costs at the border, the earlier are selected
        tied = (costs[k] == border) & (ties > 0)
        chosen, ties = (costs[k] < border) | tied, ties - tied
        places[0, leaving], places[1, entering] = k, k
        leaving += (k < selected) & (not chosen)
        entering += (k >= selected) & chosen
    for k in range(leaving):
        _swap(points, costs, places[0, k], places[1, k])

    _swap(points, costs, 0, _extreme(costs, 0, selected, 1.0))
    _swap(points, costs, selected - 1, _extreme(costs, 1, selected, -1.0))
    _swap(points, costs, size - 1, _extreme(costs, selected, size, -1.0))
    return costs[0], costs[size - 1]


def sorted_copy(points: Floats, costs: Floats) -> tuple[Floats, Floats]:
    """Return copies of the points and their costs, best first."""
    order = costs.argsort()
    return points[order], costs[order]


@kernel
def all_within(points: Floats, tolerance: float) -> bool:
    """Return whether the points differ by less than `tolerance` in every variable."""
    for i in range(points.shape[1]):
        low = high = points[0, i]
        for k in range(len(points)):
            low, high = min(low, points[k, i]), max(high, points[k, i])
            if high - low >= tolerance:
                return False
    return True


def mean_of_finite(costs: Floats) -> float:
    """Return the mean of the finite costs without overflow, or 0 if there are none."""
    finite = costs[np.isfinite(costs)]
    return float((finite / max(len(finite), 1)).sum())
