"""Bounds for a search that knows none: all of space, folded into the unit cube."""

import numpy as np

from mixeda.support.arrays import Floats
from mixeda.support.compiled import kernel

MARGIN = 0.02  # of the cube, in which a bound bends the coordinate


@kernel
def fold(points: Floats) -> Floats:
    """Return a copy of the points that is mirrored into the unit cube at its faces.

    Within `MARGIN` of a face the map is quadratic, so that an optimum on a bound becomes a smooth
    minimum. Coordinates further inside stay as they are.
    """
    folded, period = np.empty(points.shape), 2 + 4 * MARGIN
    for k in range(len(points)):
        for i in range(points.shape[1]):
            u = points[k, i]
            if not MARGIN <= u <= 1 - MARGIN:
                u = abs(u + MARGIN - period * np.rint((u + MARGIN) / period)) - MARGIN
                if u < MARGIN:
                    u = (u + MARGIN) ** 2 / (4 * MARGIN)
                elif u > 1 - MARGIN:
                    u = 1 - (1 + MARGIN - u) ** 2 / (4 * MARGIN)
            folded[k, i] = u
    return folded


def unfold(point: Floats) -> Floats:
    """Return a point that `fold` maps to the given point of the unit cube."""
    edge = np.clip(np.minimum(point, 1 - point), 0, None)
    bent = np.sqrt(4 * MARGIN * edge) - MARGIN
    return np.where(edge >= MARGIN, point, np.where(point < 0.5, bent, 1 - bent))
