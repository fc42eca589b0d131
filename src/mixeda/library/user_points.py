"""What a search's points are for the user: their images in the user's variables."""

from collections.abc import Callable

import numpy as np

from mixeda.library.constraints import Constraints
from mixeda.library.variables import Variables
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Floats, Points

SAME_IMAGE = 0.01  # of the box: optima this close for the user, though not for the search, are one


def in_users_terms(
    points: Points,
    variables: Variables,
    constraints: Constraints,
    projected: Callable[[Floats], Floats] | None = None,
) -> Points:
    """Map an optimiser's points to the user's variables, and onto any equality constraints.

    `projected`, if given, replaces the constraints' own function for moving one point.
    """
    x = variables.decode(points)
    if not (constraints.equalities and isinstance(variables.outer, Box) and len(x)):
        return x
    return np.array([*map(projected or constraints.projected, x)])


def distinct_images(searched: Floats, points: Floats, variables: Variables, box: Box) -> list[int]:
    """Return the indices of the optima that are still distinct in the user's variables.

    `searched` has the optima in the optimiser's coordinates, and `points` in the user's. Reflection
    at a bound, or the move onto an equality, can take several to nearly one point. The first of
    those is kept.
    """
    widths, kept = np.where(box.width > 0, box.width, 1), list[int]()
    images, searched = variables.encode(points) / widths, searched / widths
    wholes = points[:, variables.whole]
    for k in range(len(points)):
        gaps, apart = (np.abs(own[kept] - own[k]).max(axis=1) for own in (images, searched))
        same = (gaps < np.minimum(SAME_IMAGE, apart / 2)) & (wholes[kept] == wholes[k]).all(1)
        if not same.any():
            kept.append(k)
    return kept
