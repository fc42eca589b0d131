"""One generation of AMaLGaM-Full (Bosman, Grahl and Thierens 2013), for many clusters at once.

Cluster c's selection is `points[edges[c]:edges[c + 1]]`, best first. Its next population is
`borders[c]:borders[c + 1]` of the offspring, with its best point kept beside them.
"""

from typing import NamedTuple

import numpy as np

from mixeda.models.cholesky import cholesky
from mixeda.models.moments import average, centred_columns, second_moments
from mixeda.problems.spaces import LARGEST, Box
from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import kernel

TAU = 0.35
DECREASE = 0.9  # eta_DEC
SHIFT = 2.0  # delta_AMS
RATIO_THRESHOLD = 1.0  # theta_SDR
SMALLEST_MULTIPLIER = 1e-10
MACHINE_ACCURACY = 1e-14  # relative spread at which a cluster has converged
REDRAWS = 100
# A row of parameters: the multiplier c, the no-improvement stretch, then the previous mean.
MULTIPLIER, STRETCH, OLD_MEAN = 0, 1, 2


def recommended_population(dimension: int) -> int:
    return int(17 + 3 * dimension**1.5)


def first_parameters(old_mean: Floats, count: int) -> Floats:
    return np.tile(np.r_[1.0, 0.0, old_mean], (count, 1))


class Step(NamedTuple):
    """What was sampled, kept until the costs are known."""

    offspring: Floats
    borders: Integers
    means: Floats
    factors: Floats
    redrawn: Integers


def sample_step(
    points: Floats,
    edges: Integers,
    parameters: Floats,
    borders: Integers,
    box: Box,
    clip: bool,
    rng: np.random.Generator,
    recentre: bool = True,
) -> Step:
    """With `recentre`, a cluster whose multiplier is below 1 samples around its best point."""
    offspring = rng.standard_normal((borders[-1], points.shape[1]))
    means, factors = _estimate_and_sample(points, edges, parameters, borders, offspring, recentre)
    redrawn = np.zeros(len(means), np.int64)
    if box.hard and not clip:
        stray = _outside(offspring, np.arange(len(offspring)), box.lower, box.upper)
        for _ in range(REDRAWS):
            if not len(stray):
                break
            cuts = stray.searchsorted(borders)
            redrawn += cuts[1:] - cuts[:-1]
            fresh = rng.standard_normal((len(stray), points.shape[1]))
            _sample(means, factors, cuts, fresh)
            offspring[stray] = fresh
            stray = _outside(offspring, stray, box.lower, box.upper)
        if len(stray):
            offspring[stray] = box.sample(len(stray), rng)
    _shift(offspring, borders, means, parameters, box.lower, box.upper, box.hard and not clip)
    return Step(box.confine(offspring), borders, means, factors, redrawn)


@kernel
def _sample(means: Floats, factors: Floats, borders: Integers, noise: Floats) -> None:
    """x = mean + L z, in place."""
    dimension = noise.shape[1]
    z = np.empty((dimension, 64))
    row = np.empty(64)
    for c in range(len(means)):
        for start in range(borders[c], borders[c + 1], 64):
            block = noise[start : min(start + 64, borders[c + 1])]
            for k in range(len(block)):
                for i in range(dimension):
                    z[i, k] = block[k, i]
            for i in range(dimension):
                for k in range(len(block)):
                    row[k] = 0.0
                for j in range(i + 1):
                    weight = factors[c, i, j]
                    for k in range(len(block)):
                        row[k] += weight * z[j, k]
                for k in range(len(block)):
                    block[k, i] = means[c, i] + row[k]


@kernel
def _estimate_and_sample(
    points: Floats,
    edges: Integers,
    parameters: Floats,
    borders: Integers,
    noise: Floats,
    recentre: bool,
) -> tuple[Floats, Floats]:
    clusters, dimension = len(parameters), points.shape[1]
    means, factors = np.empty((clusters, dimension)), np.zeros((clusters, dimension, dimension))
    for c in range(clusters):
        selection, multiplier = points[edges[c] : edges[c + 1]], parameters[c, MULTIPLIER]
        mean = average(selection[:1] if recentre and multiplier < 1 else selection)
        covariance = second_moments(centred_columns(selection, mean))
        factor, regular = cholesky(covariance)
        spread = np.sqrt(multiplier)
        for i in range(dimension):
            means[c, i] = mean[i]
            factors[c, i, i] = spread * np.sqrt(covariance[i, i])
            for j in range(i + 1 if regular else 0):
                factors[c, i, j] = spread * factor[i, j]
    _sample(means, factors, borders, noise)
    return means, factors


@kernel
def _outside(points: Floats, asked: Integers, lower: Floats, upper: Floats) -> Integers:
    stray, count = np.empty(len(asked), np.int64), 0
    for k in asked:
        inside = True
        for i in range(len(lower)):
            inside &= lower[i] <= points[k, i] <= upper[i]
        stray[count] = k
        count += not inside
    return stray[:count]


@kernel
def _shift(
    offspring: Floats,
    borders: Integers,
    means: Floats,
    parameters: Floats,
    lower: Floats,
    upper: Floats,
    bounded: bool,
) -> None:
    """The anticipated mean shift, halved until it stays in bounds. NaN marks no previous mean."""
    for c in range(len(means)):
        if np.isnan(parameters[c, OLD_MEAN]):
            continue
        mean, old_mean = means[c], parameters[c, OLD_MEAN:]
        shifted = int(0.5 * TAU * (borders[c + 1] - borders[c] + 1))
        for k in range(borders[c], borders[c] + shifted):
            length, share = SHIFT * parameters[c, MULTIPLIER], 1.0
            for i in range(len(mean) if bounded else 0):
                step = length * (mean[i] - old_mean[i])
                while share > 0 and not lower[i] <= offspring[k, i] + share * step <= upper[i]:
                    share = share / 2 if share > 1e-10 else 0.0
            for i in range(len(mean)):
                offspring[k, i] += share * length * (mean[i] - old_mean[i])


@kernel
def adapt(
    parameters: Floats,
    elite_costs: Floats,
    costs: Floats,
    offspring: Floats,
    borders: Integers,
    means: Floats,
    factors: Floats,
    redrawn: Integers,
) -> None:
    """Update each cluster's parameters in place from where its improvements fell."""
    dimension = offspring.shape[1]
    longest_stretch = 25 + dimension
    for c in range(len(parameters)):
        multiplier, stretch = parameters[c, MULTIPLIER], parameters[c, STRETCH]
        if redrawn[c] > 9 * (borders[c + 1] - borders[c]):  # over 90% of the draws were outside
            multiplier /= 2
        offset, improvements = np.zeros(dimension), 0
        for k in range(borders[c], borders[c + 1]):
            if costs[k] < elite_costs[c]:
                improvements += 1
                for i in range(dimension):
                    offset[i] += offspring[k, i] - means[c, i]
        if improvements:
            ratio = 0.0  # the standard-deviation ratio, max |L^-1 (mean improvement - mean)|
            for i in range(dimension):
                for j in range(i):
                    offset[i] -= factors[c, i, j] * offset[j]
                offset[i] = offset[i] / factors[c, i, i] if factors[c, i, i] > 0 else 0.0
                ratio = max(ratio, abs(offset[i]) / improvements)
            stretch, multiplier = 0.0, max(multiplier, 1.0)
            if ratio > RATIO_THRESHOLD:
                multiplier /= DECREASE
        else:
            stretch += multiplier <= 1
            if multiplier > 1 or stretch >= longest_stretch:
                multiplier *= DECREASE
            if stretch < longest_stretch:
                multiplier = max(multiplier, 1.0)
        parameters[c, MULTIPLIER], parameters[c, STRETCH] = multiplier, stretch
        for i in range(dimension):
            parameters[c, OLD_MEAN + i] = means[c, i]


@kernel
def converged(
    points: Floats, costs: Floats, multiplier: float, lower: Floats, upper: Floats
) -> bool:
    """Whether a selection, best first, is one point or one cost to machine accuracy."""
    if multiplier < SMALLEST_MULTIPLIER or costs[0] == costs[-1]:
        return True
    if costs[-1] - costs[0] <= MACHINE_ACCURACY * abs(costs[0]):
        return True
    for k in range(1, len(points)):
        for i in range(len(lower)):
            scale = max(abs(points[0, i]), 0.01 * (upper[i] - lower[i]))
            if abs(points[k, i] - points[0, i]) > MACHINE_ACCURACY * scale:
                return abs(points[k, i]) > LARGEST
    return True
