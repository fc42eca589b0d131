"""Which of a problem's optima a set of points has found."""

import numpy as np

from mixeda.problems.base import Problem
from mixeda.problems.spaces import Binary
from mixeda.support.arrays import Floats, Points

ACCURACIES = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
NEAR = 0.05  # of the box's diagonal, and of the optimal cost (of 1 where that is 0)


def count_peaks(problem: Problem, points: Points, costs: Floats) -> list[int]:
    """Return how many distinct global optima the points have found, at each of `ACCURACIES`.

    By the rule of the CEC 2013 niching benchmark, a point counts if its cost is within the accuracy
    of the optimum, and no better point that counts lies within the niche radius. No count exceeds
    the problem's number of optima.
    """
    assert problem.optimum is not None and problem.niche_radius and problem.optima_count
    order = costs.argsort(kind="stable")
    order = order[costs[order] <= problem.optimum + max(ACCURACIES)]
    gaps = []
    while len(order):
        gaps.append(abs(costs[order[0]] - problem.optimum))
        distances = np.linalg.norm(points[order] - points[order[0]], axis=1)
        order = order[distances > problem.niche_radius]
    return [min(int(sum(g <= a for g in gaps)), problem.optima_count) for a in ACCURACIES]


def points_at_optima(problem: Problem, points: Points) -> list[int]:
    """Evaluate the points, and return how many of them lie at each global optimum.

    Bits must match exactly. A continuous point must be within 5% of the box's diagonal from the
    optimum, and within 5% of the optimal cost.
    """
    assert problem.optima is not None and problem.optimum is not None
    space = problem.space
    radius = 0 if isinstance(space, Binary) else NEAR * np.sqrt((space.width**2).sum())
    good = points[problem(points) <= problem.optimum + NEAR * (abs(problem.optimum) or 1)]
    return [int((np.linalg.norm(good - x, axis=1) <= radius).sum()) for x in problem.optima]
