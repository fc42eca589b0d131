"""The bookkeeping of a generation of CAMaLGaM, as kernels: small populations spend most on it."""

import numpy as np

from mixeda.algorithms.amalgam_step import MULTIPLIER, TAU, converged
from mixeda.clustering.kmeans import group
from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import kernel


@kernel
def with_elites(
    selection: Floats,
    selection_costs: Floats,
    edges: Integers,
    offspring: Floats,
    offspring_costs: Floats,
    borders: Integers,
    points: Floats,
    costs: Floats,
    origins: Integers,
) -> None:
    """Fill `points` and `costs` with each cluster's best point, followed by all offspring.

    `origins` receives the cluster that each point came from.
    """
    clusters, dimension = len(edges) - 1, offspring.shape[1]
    for c in range(clusters):
        costs[c], origins[c] = selection_costs[edges[c]], c
        for i in range(dimension):
            points[c, i] = selection[edges[c], i]
        for k in range(borders[c], borders[c + 1]):
            costs[clusters + k], origins[clusters + k] = offspring_costs[k], c
            for i in range(dimension):
                points[clusters + k, i] = offspring[k, i]


@kernel
def select(
    points: Floats,
    costs: Floats,
    order: Integers,
    origins: Integers,
    local: bool,
    lower: Floats,
    upper: Floats,
) -> tuple[Floats, Floats]:
    """Return the best points, divided by the box's widths, and their costs, best first.

    It selects the fraction `TAU`, and at least two, of the whole population or, with `local`, of
    each cluster in `origins`. `order` ranks the points best first, and its front is overwritten
    with the indices of the selected ones.
    """
    room, count = np.zeros(len(origins), np.int64), 0
    for origin in origins:
        room[origin * local] += 1
    for c in range(len(room)):
        room[c] = max(int(TAU * room[c]), 2)
    for k in order:
        order[count] = k
        room[origins[k] * local] -= 1
        count += room[origins[k] * local] >= 0
    scaled, scaled_costs = np.empty((count, len(lower))), np.empty(count)
    for k in range(count):
        scaled_costs[k] = costs[order[k]]
        for i in range(len(lower)):
            scaled[k, i] = points[order[k], i] / (upper[i] - lower[i])
    return scaled, scaled_costs


@kernel
def regroup(
    points: Floats,
    costs: Floats,
    origins: Integers,
    parameters: Floats,
    chosen: Integers,
    labels: Integers,
    lower: Floats,
    upper: Floats,
    selection: Floats,
    selection_costs: Floats,
) -> tuple[Integers, Floats, int]:
    """Write the `chosen` points and costs into `selection` and `selection_costs`, by cluster.

    `labels` gives their new clusters, and is renumbered in place so that converged clusters come
    last. Return the clusters' boundaries in `selection`, their parameters, and the number that have
    not converged. A cluster's parameters are the mean over its points of the `parameters` of their
    old clusters, `origins`.
    """
    for _ in range(2):
        order, edges = group(labels)
        # Section 4.1: weighted means at every merge come to the plain mean over a cluster.
        means, running = np.zeros((len(edges) - 1, parameters.shape[1])), 0
        for c in range(len(means)):
            start, end = edges[c], edges[c + 1]
            for k in range(start, end):
                source = chosen[order[k]]
                selection_costs[k] = costs[source]
                for i in range(len(lower)):
                    selection[k, i] = points[source, i]
                for i in range(parameters.shape[1]):
                    means[c, i] += parameters[origins[source], i]
            for i in range(parameters.shape[1]):
                means[c, i] /= end - start
            own, own_costs = selection[start:end], selection_costs[start:end]
            ended = converged(own, own_costs, means[c, MULTIPLIER], lower, upper)
            running += not ended
            for k in range(start, end):
                labels[order[k]] = c + ended * len(means)
        if running == len(means):
            break
    return edges, means, running
