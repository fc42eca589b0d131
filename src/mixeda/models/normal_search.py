"""Greedy factorization of one Gaussian under AIC or BIC (Bosman and Thierens 2000, section 3.2).

A factorization is a (d, d) matrix whose entry [i, j] says that j is a parent of i. `penalty` is
the price of a parameter in nats: 1 for AIC and ln(n) / 2 for BIC.
"""

import numpy as np

from mixeda.models.cholesky import DETERMINED, cholesky
from mixeda.support.arrays import Flags, Floats, Integers
from mixeda.support.compiled import kernel
from mixeda.support.elementary import bits_of, exp, log

_INDEX = 2**14 - 1  # the last bits of a float, which can hold the number of a variable


@kernel
def correlations(covariance: Floats) -> Floats:
    """Return the correlation matrix; a constant variable is correlated with no other."""
    dimension = len(covariance)
    inverse = np.empty(dimension)
    for i in range(dimension):
        inverse[i] = 1 / np.sqrt(covariance[i, i]) if covariance[i, i] > 0 else 0.0
    result = np.empty((dimension, dimension))
    for i in range(dimension):
        for j in range(dimension):
            result[i, j] = covariance[i, j] * inverse[i] * inverse[j]
        result[i, i] = 1.0
    return result


@kernel
def connect(reaches: Flags, parent: int, child: int) -> None:
    """Update `reaches` in place for a new arc from `parent` to `child`.

    `reaches[i, j]` says that j is i or a descendant of it, so that an arc from j to i is a cycle.
    """
    for ancestor in range(len(reaches)):
        if reaches[ancestor, parent] & ~reaches[ancestor, child]:
            for other in range(len(reaches)):
                reaches[ancestor, other] |= reaches[child, other]


@kernel
def greedy_arcs(covariance: Floats, size: int, penalty: float, growing_price: bool) -> Integers:
    """Learn a Gaussian network by greedily adding arcs under AIC or BIC, and return its arcs.

    Entry [child, parent] numbers a child's parents from 1 in the order that they were added, and is
    0 without an arc. `size` is the number of points, and `penalty` the log-likelihood that a
    parameter must gain. With `growing_price` a child's arcs cost 3, 4, 5, ... parameters, the
    growth of the joint Gaussian over it and its parents. Otherwise each costs one.
    """
    dimension = len(covariance)
    correlation = correlations(covariance)
    # Row i of both is conditioned on the parents of i: a new arc is a rank-one update of one row.
    # They share arrays, since in a small search allocating takes much of the time.
    updates = np.empty((dimension + 3, max(dimension, 3), dimension))
    covariances, variances, rows = updates[-1], updates[-2], updates[-3]
    # A gain of g nats is held as exp(2 g / size), a ratio of variances, which spares logarithms.
    gains, prices, update = rows[0], rows[1], rows[2]
    parameter = exp(2 * penalty / size)
    flags = np.zeros((2, dimension, dimension), np.bool_)
    numbers = np.zeros((2 + dimension, dimension), np.int64)
    parents, reaches = flags[0], flags[1]
    counts, candidates, arcs = numbers[0], numbers[1], numbers[2:]
    for i in range(dimension):
        for j in range(dimension):
            covariances[i, j], variances[i, j] = correlation[i, j], 1.0
        reaches[i, i], gains[i] = True, np.inf
        prices[i] = parameter * parameter * parameter if growing_price else parameter
        candidates[i] = i  # never allowed, so it is replaced below

    while True:
        child, greatest = -1, 1.0
        for i in range(dimension):
            if (gains[i] > greatest) & (reaches[i, candidates[i]] | parents[i, candidates[i]]):
                most = 0  # the bits of the variance explained, then the parent: no branches
                for j in range(dimension):
                    allowed = ~(reaches[i, j] | parents[i, j]) & (variances[i, j] > DETERMINED)
                    share = bits_of(covariances[i, j] ** 2 / variances[i, j])
                    most = max(most, ((share | _INDEX) - j) * allowed)
                gains[i] = 0.0
                if most and variances[i, i] > DETERMINED:
                    candidates[i] = j = _INDEX - (most & _INDEX)
                    left = variances[i, i] - covariances[i, j] ** 2 / variances[i, j]
                    gains[i] = variances[i, i] / (
                        max(left, DETERMINED * variances[i, i]) * prices[i]
                    )
            child, greatest = (i, gains[i]) if gains[i] > greatest else (child, greatest)
        if child < 0 or size <= 2:
            return arcs

        parent = candidates[child]
        inverse = 1 / np.sqrt(variances[child, parent])
        for j in range(dimension):
            update[j] = correlation[parent, j] * inverse
        for k in range(counts[child]):
            weight = updates[child, k, parent] * inverse
            for j in range(dimension):
                update[j] -= weight * updates[child, k, j]
        own = update[child]
        for j in range(dimension):
            updates[child, counts[child], j] = update[j]
            covariances[child, j] -= own * update[j]
            variances[child, j] -= update[j] ** 2
        parents[child, parent] = True
        counts[child] += 1
        arcs[child, parent] = counts[child]
        gains[child] = np.inf if counts[child] < size - 2 else 0.0
        prices[child] *= parameter if growing_price else 1.0
        connect(reaches, parent, child)


@kernel
def _log_determinant(correlation: Floats, groups: Integers, first: int, second: int) -> float:
    members, size = np.empty(len(groups), np.int64), 0
    for i in range(len(groups)):
        if groups[i] == first or groups[i] == second:
            members[size] = i
            size += 1
    block = np.empty((size, size))
    for a in range(size):
        for b in range(size):
            block[a, b] = correlation[members[a], members[b]]
    factor, _ = cholesky(block)
    total = 0.0
    for a in range(size):
        total += log(max(factor[a, a] ** 2, DETERMINED))
    return total


@kernel
def greedy_groups(covariance: Floats, size: int, penalty: float) -> Flags:
    """Group the variables into joint Gaussians, by greedy merging under AIC or BIC.

    Return a parent matrix in which each variable depends on all earlier members of its group.
    `penalty` is the log-likelihood that a parameter must gain. A group has fewer variables than
    `size`, the number of points.
    """
    dimension = len(covariance)
    correlation = correlations(covariance)
    groups, sizes = np.arange(dimension), np.ones(dimension, np.int64)
    alone, joint = np.zeros(dimension), np.empty((dimension, dimension))
    changed = -1
    while True:
        best_gain, first, second = 0.0, -1, -1
        for a in range(dimension):
            for b in range(a + 1, dimension):
                if sizes[a] == 0 or sizes[b] == 0 or sizes[a] + sizes[b] >= size:
                    continue
                if changed in (-1, a, b):
                    joint[a, b] = _log_determinant(correlation, groups, a, b)
                gain = 0.5 * size * (alone[a] + alone[b] - joint[a, b])
                gain -= penalty * sizes[a] * sizes[b]
                if gain > best_gain:
                    best_gain, first, second = gain, a, b
        if first < 0:
            break
        for i in range(dimension):
            if groups[i] == second:
                groups[i] = first
        sizes[first], sizes[second] = sizes[first] + sizes[second], 0
        alone[first], changed = joint[first, second], first

    # A joint normal over a group is a chain of conditionals on all its earlier members.
    parents = np.zeros((dimension, dimension), np.bool_)
    for i in range(dimension):
        for j in range(i):
            parents[i, j] = groups[i] == groups[j]
    return parents
