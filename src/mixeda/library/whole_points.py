"""Points not yet tried, where variables are whole: beside the best one, or anywhere."""

import numpy as np

from mixeda.library.constraints import Constraints
from mixeda.library.variables import Variables
from mixeda.support.arrays import Points

Memory = dict[bytes, float]  # the cost that ranks each known point
MOST_REMEMBERED = 1_000_000  # points in a memory, or coordinates in the cache of projections
MOST_PAIRED = 30  # with more integer variables, no steps in pairs of them are tried


def _unknown(points: Points, known: Memory) -> Points:
    """Return the distinct points that are not in `known`, sorted."""
    points = np.unique(points, axis=0)
    return points[[x.tobytes() not in known for x in points]]


def new_neighbours(
    x: Points, variables: Variables, constraints: Constraints, known: Memory
) -> Points:
    """Return the feasible points not in `known` that differ from `x` by 1 in a whole variable.

    Under constraints, one variable may also rise while another falls, if there are few enough.
    """
    ones = np.eye(len(x))[variables.whole]
    steps = [ones, -ones]
    if constraints and len(ones) <= MOST_PAIRED:
        steps += [one - ones for one in ones]
    points = _unknown((x + np.vstack(steps)).clip(*variables.limits), known)
    return points[constraints.penalties(points) == 0] if len(points) else points


def new_in_finite_space(
    variables: Variables,
    constraints: Constraints,
    known: Memory,
    rng: np.random.Generator,
    only_feasible: bool,
) -> Points:
    """Return random points that are not in `known`, or an empty array if none is found.

    It returns one feasible point of a sample, or all of them once a quarter of the space is known.
    If none is feasible, the least infeasible one is returned or, with `only_feasible`, the sample
    is added to `known` and another is drawn.
    """
    for _ in range(1000 if variables.size < 100_000 else 10):
        points = rng.permutation(_unknown(variables.any_points(100, rng), known))
        if len(points):
            penalties = constraints.penalties(points)
            if len(known) > variables.size / 4 and not penalties.all():
                return points[penalties == 0]
            if not (penalties.all() and only_feasible):
                return points[[penalties.argmin()]]
            if len(known) < MOST_REMEMBERED:
                known.update(zip(map(np.ndarray.tobytes, points), penalties, strict=True))
        if len(known) >= variables.size:
            break
    return points[:0]
