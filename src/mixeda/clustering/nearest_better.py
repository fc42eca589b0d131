"""Each point's nearest better point, for points sorted best first."""

import math

import numpy as np

from mixeda.clustering.farthest import farthest_points
from mixeda.clustering.tiles import TILE, nearest_in
from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import inlined, kernel
from mixeda.support.products import squared_distances

_ROUNDING = 2.0**-21  # eight times that of single precision
_OVERFLOWING = 1e30  # a square in single precision, with room to spare
_VANISHING = 1e-100  # a distance whose square is still far from rounding to zero
_BLOCK = 6 * TILE  # candidates compared at once: they stay in the first-level cache
_NEIGHBOURS = 8
_PIVOTS = 10
_FEW = 48  # up to this many points, comparing all pairs is fastest
_MANY = 1200  # above this many points, grouping them around pivots is faster


@inlined
def _rough_bound(squared: float, dimension: int) -> float:
    """Return an upper bound on what a squared distance can come to in single precision.

    The coordinates must be scaled to [-1, 1]. The bound is infinite if it might overflow.
    """
    error = dimension * _ROUNDING
    bound = (math.sqrt(squared) * (1 + error) + error) ** 2
    return bound if bound < _OVERFLOWING else math.inf


@kernel
def _compare(
    points: Floats, candidates: Integers, asked: Integers, least: Floats, nearest: Integers
) -> None:
    """Update `nearest` and `least` wherever a point in `asked` has a nearer, earlier candidate.

    `nearest` has each point's nearest earlier point so far, and `least` its squared distance.
    `candidates` and `asked` are ascending indices. Single precision rules most candidates out, but
    only exact distances choose.
    """
    dimension = points.shape[1]
    shape = min(_BLOCK, len(candidates)) // TILE + 1, dimension, TILE
    tiles, rough_tiles = np.zeros(shape), np.zeros(shape, np.float32)
    rough_point = np.empty(dimension, np.float32)
    passed = 0  # asked points that come before all the remaining candidates
    for start in range(0, len(candidates), _BLOCK):
        block = candidates[start : start + _BLOCK]
        origin, extent = points[block[0]], _VANISHING
        for k in range(len(block)):
            for i in range(dimension):
                tiles[k // TILE, i, k % TILE] = points[block[k], i]
                extent = max(extent, abs(points[block[k], i] - origin[i]))
        scale, better = 1 / extent, 0
        for k in range(len(block)):
            for i in range(dimension):
                rough_tiles[k // TILE, i, k % TILE] = (points[block[k], i] - origin[i]) * scale
        while passed < len(asked) and asked[passed] < block[0]:
            passed += 1
        for point in asked[passed:]:
            while better < len(block) and block[better] < point:
                better += 1
            for i in range(dimension):
                rough_point[i] = (points[point, i] - origin[i]) * scale
            bound = _rough_bound(least[point] * scale * scale, dimension)
            for first in range(0, better, TILE):
                tile, count = first // TILE, min(TILE, better - first)
                if nearest_in(rough_tiles[tile], count, rough_point)[0] > bound:
                    continue
                squared, place = nearest_in(tiles[tile], count, points[point])
                if (squared, block[first + place]) < (least[point], nearest[point]):
                    least[point], nearest[point] = squared, block[first + place]
                    bound = _rough_bound(squared * scale * scale, dimension)


@kernel
def _by_cells(
    points: Floats, pivots: Floats, asked: Integers, least: Floats, nearest: Integers
) -> None:
    """Fill `nearest` and `least` with each asked point's nearest earlier one and squared distance.

    The points are grouped by their nearest pivot. Each is compared with its own group first, and
    with another only if the triangle inequality allows a nearer point there.
    """
    to_pivots, cells = np.empty((len(points), len(pivots))), np.empty(len(points), np.int64)
    columns, radii = pivots.T.copy(), np.zeros(len(pivots))
    for k in range(len(points)):
        squared_distances(columns, len(pivots), points[k], to_pivots[k])
        cells[k] = to_pivots[k].argmin()
        radii[cells[k]] = max(radii[cells[k]], math.sqrt(to_pivots[k, cells[k]]))
    members = [np.flatnonzero(cells == cell) for cell in range(len(pivots))]
    for cell, own in enumerate(members):
        _compare(points, own, asked[cells[asked] == cell], least, nearest)
    needed = np.empty_like(asked)
    for cell, own in enumerate(members):
        count = 0
        for point in asked:
            # By the triangle inequality, no point of the cell is nearer than this.
            far = math.sqrt(to_pivots[point, cell]) * (1 - 1e-9)
            gap = max(far - radii[cell], (far - math.sqrt(to_pivots[point, cells[point]])) / 2)
            needed[count] = point
            count += cells[point] != cell and not gap > math.sqrt(least[point])
        _compare(points, own, needed[:count], least, nearest)


@kernel
def _by_pairs(points: Floats) -> Integers:
    """Return the index of each point's nearest earlier point, by comparing all pairs."""
    nearest = np.zeros(len(points), np.int64)
    for k in range(len(points)):
        least, found = np.inf, 0
        for other in range(k):
            squared = 0.0
            for i in range(points.shape[1]):
                squared += (points[k, i] - points[other, i]) ** 2
            least, found = (squared, other) if squared < least else (least, found)
        nearest[k] = found
    return nearest


def nearest_better(points: Floats) -> Integers:
    """Return the index of each point's nearest better point, for points sorted best first.

    That is the nearest earlier row by Euclidean distance. The first point gets itself.
    """
    if not (points.dtype == float and points.flags.carray):  # as `nearest_in` takes them
        points = np.array(points, float, order="C")
    size, dimension = points.shape
    if size <= _FEW:
        return _by_pairs(points)
    nearest, settled = np.zeros(size, np.int64), np.zeros(size, bool)
    # A k-d tree wins from about this many points on. Over a prefix at most twice as long as a
    # point's rank, one of its nearest few is nearly always better.
    start = 2000 << min(dimension - 1, 20)
    while start < size:
        from scipy.spatial import KDTree

        end = min(2 * start, size)
        tree = KDTree(points[:end], balanced_tree=False)
        found = tree.query(points[start:end], _NEIGHBOURS)[1]
        better = found < np.arange(start, end)[:, None]
        nearest[start:end] = found[np.arange(end - start), better.argmax(axis=1)]
        settled[start:end] = better.any(axis=1)
        start = end
    asked, least = np.flatnonzero(~settled), np.full(size, np.inf)
    if len(asked) > _MANY and dimension > 2:
        sample = points[:: size // (16 * _PIVOTS)].copy()
        _by_cells(points, sample[farthest_points(sample, _PIVOTS, 0)], asked, least, nearest)
    else:
        _compare(points, np.arange(asked[-1]), asked, least, nearest)
    return nearest
