"""A Gaussian factorized as x_i = mean_i + sum_j slope_ij (x_j - mean_j) + deviation_i z_i."""

import numpy as np

from mixeda.models.cholesky import DETERMINED, factorize
from mixeda.models.moments import centred_columns
from mixeda.support.arrays import Flags, Floats, Integers
from mixeda.support.compiled import kernel
from mixeda.support.elementary import log
from mixeda.support.normal_stream import Stream, fill_normal

_BLOCK = 128  # points sampled together: they stay in the first-level cache


@kernel
def ancestral_order(parents: Flags) -> Integers:
    """Return an order of the variables in which each comes after its parents."""
    dimension = len(parents)
    work, placed = np.empty((2, dimension + 1), np.int64), 0
    order, waiting = work[0], work[1]
    for i in range(dimension):
        count = 0
        for j in range(dimension):
            count += parents[i, j]
        waiting[i], order[placed] = count, i
        placed += count == 0
    for position in range(dimension):
        if placed == dimension:
            break
        parent = order[position]
        for i in range(dimension):
            waiting[i], order[placed] = waiting[i] - parents[i, parent], i
            placed += parents[i, parent] & (waiting[i] == 0)
    return order[:dimension]


@kernel
def regress(covariance: Floats, parents: Flags, slopes: Floats, deviations: Floats) -> None:
    """Fill `slopes` and `deviations` with each variable's linear regression on its parents.

    `slopes[i, j]` is the coefficient of parent j of variable i, and 0 without that arc.
    `deviations[i]` is the residual standard deviation, with a tiny relative floor.
    """
    dimension = len(covariance)
    family, factor = np.empty(dimension, np.int64), np.empty((dimension, dimension))
    for child in range(dimension):
        count = 0
        for j in range(dimension):
            slopes[child, j], family[count] = 0.0, j
            count += parents[child, j]
        deviations[child] = np.sqrt(covariance[child, child])
        if count == 0:
            continue
        family[count] = child
        for a in range(count + 1):
            for b in range(a + 1):
                factor[a, b] = covariance[family[a], family[b]]
        factorize(factor, count + 1)
        deviations[child] = max(factor[count, count], np.sqrt(DETERMINED) * deviations[child])
        for a in range(count - 1, -1, -1):
            if factor[a, a] > 0:
                rest = factor[count, a]
                for b in range(a + 1, count):
                    rest -= factor[b, a] * slopes[child, family[b]]
                slopes[child, family[a]] = rest / factor[a, a]


@kernel
def sample_network(
    mean: Floats,
    slopes: Floats,
    deviations: Floats,
    order: Integers,
    spread: float,
    stream: Stream,
    points: Floats,
) -> None:
    """Fill the (n, d) `points` with samples of a Gaussian network, drawn in ancestral `order`.

    The conditional standard deviations are multiplied by `spread`.
    """
    size, dimension = points.shape
    work = np.empty(dimension * min(size, _BLOCK))
    for start in range(0, size, _BLOCK):
        block = points[start : start + _BLOCK]
        count = len(block)
        fill_normal(stream, work[: dimension * count])
        offsets = work[: dimension * count].reshape(dimension, count)
        for i in order:
            deviation = spread * deviations[i]
            for k in range(count):
                offsets[i, k] *= deviation
            for j in range(dimension):
                slope = slopes[i, j]
                if slope != 0:
                    for k in range(count):
                        offsets[i, k] += slope * offsets[j, k]
        for k in range(count):
            for i in range(dimension):
                block[k, i] = mean[i] + offsets[i, k]


@kernel
def network_log_density(points: Floats, mean: Floats, slopes: Floats, deviations: Floats) -> Floats:
    """Return each point's log-density under a Gaussian network.

    Variables whose conditional standard deviation is 0 are left out.
    """
    size, dimension = points.shape
    columns = centred_columns(points, mean)
    result, residual = np.zeros(size), np.empty(size)
    for i in range(dimension):
        if deviations[i] > 0:
            for k in range(size):
                residual[k] = columns[i, k]
            for j in range(dimension):
                slope = slopes[i, j]
                if slope != 0:
                    for k in range(size):
                        residual[k] -= slope * columns[j, k]
            inverse, constant = 1 / deviations[i], log(np.sqrt(2 * np.pi) * deviations[i])
            for k in range(size):
                result[k] -= 0.5 * (residual[k] * inverse) ** 2 + constant
    return result
