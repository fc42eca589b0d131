"""Hierarchical clustering along the nearest-better tree (Maree et al. 2017, Algorithm 1).

The shortest edge is contracted again and again, with lengths measured between cluster means.
`weighted` multiplies a length by sqrt(n1 n2), so that outliers merge before large clusters do.
Edge e starts at point e; its two ends are numbered 2e and 2e + 1.
"""

import heapq

import numpy as np

from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import kernel, summing_kernel

_DEAD = -1


@summing_kernel
def _shortest_edge(
    cluster: int,
    means: Floats,
    travelled: Floats,
    first_end: Integers,
    next_end: Integers,
    owner: Integers,
    reach: Floats,
    weights: Floats,
) -> tuple[float, int]:
    """Return the length and the near end of a cluster's shortest edge, or (inf, -1) if it has none.

    It also unlinks contracted edges from the cluster's list, and updates `reach` for the edges that
    it measures. An edge cannot have shrunk by more than its two means have travelled since it was
    measured, so most of a large cluster's edges need no new measurement.
    """
    least, shortest, previous, end = np.inf, -1, -1, first_end[cluster]
    while end >= 0:
        other = owner[end ^ 1]
        if other != _DEAD:
            moved = travelled[cluster] + travelled[other]
            weight = weights[cluster] * weights[other]
            if (reach[end >> 1] * (1 - 1e-9) - moved) * weight < least:
                squared = 0.0
                for i in range(means.shape[1]):
                    squared += (means[cluster, i] - means[other, i]) ** 2
                length = np.sqrt(squared)
                reach[end >> 1] = length + moved
                if length * weight < least:
                    least, shortest = length * weight, end
            previous = end
        elif previous < 0:
            first_end[cluster] = next_end[end]
        else:
            next_end[previous] = next_end[end]
        end = next_end[end]
    return least, shortest


@kernel
def merge_order(points: Floats, better: Integers, weighted: bool = False) -> Integers:
    """Cluster points hierarchically along the nearest-better tree, and return the n - 1 merges.

    `better` has each point's nearest better point. Each step merges the two linked clusters whose
    means are closest, and is returned as (surviving cluster, absorbed cluster). `weighted`
    multiplies each distance by the square root of the product of the two sizes.
    """
    size, dimension = points.shape
    means, sizes = points.copy(), np.ones(size, np.int64)
    travelled, reach, weights = np.zeros(size), np.zeros(size), np.ones(size)
    changed = np.zeros(size, np.int64)  # the number of merges when each cluster last changed
    first_end, next_end = np.full(size, -1), np.full(2 * size, -1)
    owner = np.full(2 * size, _DEAD)
    for end in range(2, 2 * size):
        owner[end] = better[end >> 1] if end & 1 else end >> 1
        next_end[end], first_end[owner[end]] = first_end[owner[end]], end

    # One entry per cluster: its shortest edge when it was last looked at.
    queue = [(0.0, cluster, -1, 0) for cluster in range(size)]
    merges, done = np.empty((size - 1, 2), np.int64), 0
    while done < size - 1:
        _, cluster, end, seen = heapq.heappop(queue)
        if changed[cluster] > seen:
            continue
        if end >= 0 and changed[owner[end ^ 1]] <= seen:
            absorbed = owner[end ^ 1]
            if sizes[absorbed] > sizes[cluster]:
                cluster, absorbed = absorbed, cluster
            owner[end] = owner[end ^ 1] = _DEAD
            merges[done, 0], merges[done, 1] = cluster, absorbed
            done += 1
            changed[cluster] = changed[absorbed] = done
            sizes[cluster] += sizes[absorbed]
            weights[cluster] = np.sqrt(sizes[cluster]) if weighted else 1.0
            squared = 0.0
            for i in range(dimension):  # equation 4
                step = (means[absorbed, i] - means[cluster, i]) * sizes[absorbed] / sizes[cluster]
                means[cluster, i] += step
                squared += step**2
            travelled[cluster] += np.sqrt(squared)
            end = first_end[absorbed]
            while end >= 0:
                following = next_end[end]
                if owner[end] != _DEAD:
                    owner[end], reach[end >> 1] = cluster, 0.0
                    next_end[end], first_end[cluster] = first_end[cluster], end
                end = following
        length, end = _shortest_edge(
            cluster, means, travelled, first_end, next_end, owner, reach, weights
        )
        heapq.heappush(queue, (length, cluster, end, done))
    return merges


@kernel
def leaf_layout(merges: Integers) -> tuple[Integers, Integers]:
    """Return an order of the points that keeps each cluster together, and each merge's borders.

    The borders (start, middle, end) say which two adjacent slices of that order the merge joins.
    """
    size = len(merges) + 1
    sizes, borders = np.ones(size, np.int64), np.zeros((size - 1, 3), np.int64)
    for m in range(size - 1):
        borders[m, 1] = sizes[merges[m, 0]]
        sizes[merges[m, 0]] += sizes[merges[m, 1]]
        borders[m, 2] = sizes[merges[m, 0]]
    starts, order = np.zeros(size, np.int64), np.empty(size, np.int64)
    for m in range(size - 2, -1, -1):
        for b in range(3):
            borders[m, b] += starts[merges[m, 0]]
        starts[merges[m, 1]] = borders[m, 1]
    for point in range(size):
        order[starts[point]] = point
    return order, borders
