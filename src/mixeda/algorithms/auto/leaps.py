"""Differential evolution among local optima (Locatelli, Maischberger and Schoen 2014).

Where ripples repeat, the step from one local optimum to another leads from a third to a fourth. So
one evaluation visits an optimum that a descent would need hundreds for, and the search can follow
the funnel that the ripples hide.
"""

import numpy as np
from scipy.spatial.distance import cdist

from mixeda.algorithms.auto.unit_search import Point, Search, UnitSearch
from mixeda.support.arrays import Floats, Integers

KEPT, TRIALS = 4, 8  # points of a generation, for each of the d + 1 that span the space
MOST_KEPT = 200  # comparing them costs their square
GREED = 3  # the rank of a leap's base is a uniform number to this power
GAIN = 0.02  # of the gap to the best cost: a smaller one is no progress
PATIENCE = 8  # generations without progress
SAME = 0.003  # of the distance to the nearest known optimum: closer points are one optimum
TABOO = 0.5  # of that distance: from here on the known optimum's own basin would win


def _distinct(points: Floats, radius: float) -> Integers:
    """Return the indices of the points that have no earlier point within the radius."""
    return np.flatnonzero(~np.tril(cdist(points, points) < radius, -1).any(axis=1))


def _trials(search: UnitSearch, points: Floats) -> Floats:
    """Return random trial points a + b - c of differential evolution, from points sorted by cost.

    The base a is biased towards the best. Trials in which c is a or b, and those outside hard
    bounds, are dropped, so the result may be empty.
    """
    count = search.in_batches(TRIALS * (search.dimension + 1))
    a = (len(points) * search.rng.random(count) ** GREED).astype(int)
    b, c = search.rng.integers(len(points), size=(2, count))
    trials: Floats = (points[a] + points[b] - points[c])[(a != c) & (b != c)]
    inside: Floats = trials[(search.confined(trials) == trials).all(axis=1)]
    return inside


def has_gained(before: float, after: float, best: float) -> bool:
    """Return whether going from `before` to `after` closes over `GAIN` of the gap to `best`."""
    return before - after > GAIN * (before - best)


def leap(search: UnitSearch, points: Floats, costs: Floats, known: Floats) -> Search[Point]:
    """Run differential evolution on local optima until it stops gaining, and return the best point.

    The optima come best first. Trials keep away from the `known` global optima.
    """
    size, waited = min(KEPT * (search.dimension + 1), MOST_KEPT), 0
    room = cdist(points[:1], known).min(initial=1.0)
    while waited < PATIENCE:
        trials = _trials(search, points)
        trials = trials[cdist(trials, known).min(axis=1, initial=np.inf) > TABOO * room]
        if not len(trials):
            break
        found = yield from search.evaluate(trials)
        gained = has_gained(costs.item(0), found.min().item(), search.best.cost)
        waited = 0 if gained else waited + 1
        points, costs = np.vstack([points, trials]), np.concatenate([costs, found])
        order = costs.argsort(kind="stable")[: size + len(trials)]
        kept = order[_distinct(points[order], SAME * room)[:size]]
        points, costs = points[kept], costs[kept]
    return Point(points[0], costs.item(0))
