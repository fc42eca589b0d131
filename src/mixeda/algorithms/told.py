"""Matching what an optimiser is told to what it has asked for."""

from collections import defaultdict, deque

import numpy as np

from mixeda.support.arrays import Floats, Integers, Points
from mixeda.support.compiled import kernel

MOST_ASSIGNED = 3000  # changed points, for which the best assignment is sought
CLEARLY_NEARER = 0.25  # of the squared distances in the given order


@kernel
def best_if_plain(told: Points, asked: Points, costs: Floats) -> int:
    """The best point's row if all come back as asked, with finite costs; and otherwise -1."""
    if told.shape != asked.shape or len(costs) != len(told) or not len(costs):
        return -1
    plain, first, second = True, told.ravel(), asked.ravel()
    for k in range(len(first)):
        plain &= first[k] == second[k]
    best, least = 0, np.inf
    for k in range(len(costs)):
        plain &= abs(costs[k]) < np.inf
        best, least = (k, costs[k]) if costs[k] < least else (best, least)
    return best if plain else -1


def places_of(told: Points, asked: Points) -> Integers:
    """For each told point, a row of `asked` of its own. It may have been rounded or repaired."""
    rows: dict[bytes, deque[int]] = defaultdict(deque)
    for place, point in enumerate(asked):
        rows[point.tobytes()].append(place)
    same = (rows.get(point.tobytes()) for point in told)
    places = np.array([found.popleft() if found else -1 for found in same], np.int64)
    changed, free = np.flatnonzero(places < 0), np.setdiff1d(np.arange(len(asked)), places)
    places[changed] = free[: len(changed)]
    if 0 < len(changed) <= MOST_ASSIGNED:
        spread = np.ptp(asked, axis=0)
        unit = np.where(spread > 0, spread, 1)
        places[changed] = free[_nearest(told[changed] / unit, asked[free] / unit)]
    return places


def _nearest(told: Floats, asked: Floats) -> Integers:
    """A repair may move points far, so the given order stands unless another is much nearer."""
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    distances = cdist(told, asked, "sqeuclidean").clip(max=1e300)
    to_beat = CLEARLY_NEARER * distances.trace()
    # No order beats giving each point its nearest, and the search is slowest where all are far.
    if len(told) == len(asked) and max(distances.min(axis).sum() for axis in (0, 1)) >= to_beat:
        return np.arange(len(told))
    given, nearest = linear_sum_assignment(distances)
    shuffled = distances[given, nearest].sum() < to_beat
    places: Integers = nearest if shuffled or len(told) < len(asked) else given
    return places
