"""Greedy choice of points that lie far apart."""

import numpy as np

from mixeda.support.arrays import Floats, Integers


def farthest_points(points: Floats, count: int, first: int) -> Integers:
    """Return the indices of `count` points, each the farthest from those chosen before it.

    The choice begins with the index `first`.
    """
    chosen, squared = [first], np.full(len(points), np.inf)
    while len(chosen) < count:
        squared = np.minimum(squared, ((points - points[chosen[-1]]) ** 2).sum(axis=1))
        squared[chosen[-1]] = -1
        chosen.append(int(squared.argmax()))
    return np.array(chosen)


def equal_groups(points: Floats, count: int, rng: np.random.Generator) -> list[Integers]:
    """Split the points into `count` equally large groups, and return each group's indices.

    Leaders that lie far apart are chosen, starting from the lowest point in a random variable. Each
    point in turn joins the nearest leader that has room. If `count` does not divide the number of
    points, the remaining ones join the first group.
    """
    first = int(points[:, rng.integers(points.shape[1])].argmin())
    leaders = points[farthest_points(points, count, first)]
    groups: list[list[int]] = [[] for _ in leaders]
    room = np.full(count, len(points) // count)
    for index, point in enumerate(points):
        nearest = np.where(room > 0, ((leaders - point) ** 2).sum(axis=1), np.inf).argmin()
        groups[nearest].append(index)
        room[nearest] -= 1
    return [np.array(members) for members in groups]
