"""One generation of AMaLGaM-Full (Bosman, Grahl and Thierens 2013), for many clusters at once.

Cluster c's selection is `points[edges[c]:edges[c + 1]]`, best first. Its next population is
`borders[c]:borders[c + 1]` of the offspring, with its best point kept beside them.
"""

from typing import NamedTuple

import numpy as np

from mixeda.models.cholesky import cholesky, correlate
from mixeda.models.drawn import Mixture
from mixeda.models.moments import average, centred_columns, second_moments
from mixeda.problems.spaces import LARGEST, Box
from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import inlined, kernel
from mixeda.support.normal_stream import Stream, fill_normal, new_stream

TAU = 0.35
DECREASE = 0.9  # eta_DEC
SHIFT = 2.0  # delta_AMS
RATIO_THRESHOLD = 1.0  # theta_SDR
SMALLEST_MULTIPLIER = 1e-10
MACHINE_ACCURACY = 1e-14  # relative spread at which a cluster has converged
REDRAWS = 100
_BLOCK = 128  # points sampled together: they stay in the first-level cache
# A row of parameters: the multiplier c, the no-improvement stretch, then the previous mean.
MULTIPLIER, STRETCH, OLD_MEAN = 0, 1, 2


def recommended_population(dimension: int) -> int:
    """Return the population size that AMaLGaM's authors recommend: 17 + 3 d^1.5, rounded down."""
    return int(17 + 3 * dimension * np.sqrt(dimension))


def first_parameters(old_mean: Floats, count: int) -> Floats:
    """Return `count` equal rows of starting parameters for AMaLGaM, one for each cluster.

    A row holds the variance multiplier 1, the no-improvement stretch 0, and then `old_mean`.
    """
    return np.concatenate(([1.0, 0.0], old_mean))[None].repeat(count, axis=0)


class Step(NamedTuple):
    """What was sampled, kept until the costs are known."""

    offspring: Floats
    borders: Integers
    means: Floats
    factors: Floats
    redrawn: Integers

    @classmethod
    def blank(cls, borders: Integers, dimension: int) -> "Step":
        """Return a step whose arrays are allocated but not yet filled."""
        shape = len(borders) - 1, dimension
        offspring, factors = np.empty((borders[-1], dimension)), np.zeros((*shape, dimension))
        return cls(offspring, borders, np.empty(shape), factors, np.zeros(shape[0], np.int64))


def sample_step(
    points: Floats,
    edges: Integers,
    parameters: Floats,
    borders: Integers,
    box: Box,
    clip: bool,
    rng: np.random.Generator,
    recentre: bool = True,
    stream: Stream | None = None,
    step: Step | None = None,
) -> Step:
    """Fit a Gaussian to each cluster's selection, and return a `Step` with them and the offspring.

    `edges` delimits the clusters in `points`, and `borders` in the offspring, some of which get the
    anticipated mean shift. Points outside a hard box are clipped with `clip`, and otherwise
    redrawn, uniformly as a last resort. With `recentre`, a cluster whose variance multiplier is
    below 1 samples around its best point. A given `step` must have the same borders, and is
    overwritten.
    """
    stream = new_stream(rng) if stream is None else stream
    step = step or Step.blank(borders, points.shape[1])
    redraw = box.hard and not clip
    if _generation(
        points, edges, parameters, *step, box.lower, box.upper, redraw, recentre, stream
    ):
        stray = _outside(step.offspring, np.arange(len(step.offspring)), box.lower, box.upper)
        step.offspring[stray] = box.sample(len(stray), rng)
    if clip:
        box.confine(step.offspring)
    return step


def normals_of(step: Step, parameters: Floats) -> Mixture:
    """Return the Gaussians from which a step sampled, including the effect of the mean shift."""
    counts = np.diff(step.borders)
    shares = (np.floor(0.5 * TAU * (counts + 1)) / np.maximum(counts, 1))[:, None]
    moves = np.nan_to_num(step.means - parameters[:, OLD_MEAN:])
    shifts = SHIFT * parameters[:, MULTIPLIER, None] * moves
    between = (shares * (1 - shares) * shifts)[:, :, None] * shifts[:, None]
    covariances = step.factors @ step.factors.transpose(0, 2, 1) + between
    return Mixture(counts / counts.sum(), step.means + shares * shifts, covariances)


@kernel
def _generation(
    points: Floats,
    edges: Integers,
    parameters: Floats,
    offspring: Floats,
    borders: Integers,
    means: Floats,
    factors: Floats,
    redrawn: Integers,
    lower: Floats,
    upper: Floats,
    redraw: bool,
    recentre: bool,
    stream: Stream,
) -> int:
    """Fit each cluster's Gaussian, sample its offspring, and apply the anticipated mean shift.

    It fills `means`, the Cholesky `factors` and `offspring`. With `redraw`, it resamples points
    that are out of bounds, counts those draws in `redrawn`, and returns how many points are still
    outside. Otherwise it returns 0.
    """
    _estimate(points, edges, parameters, recentre, means, factors)
    for c in range(len(means)):
        own = offspring[borders[c] : borders[c + 1]]
        _sample(means[c], factors[c], stream, own)
        if redraw:
            redrawn[c] = _redraw(means[c], factors[c], stream, own, lower, upper)
    _shift(offspring, borders, means, parameters, lower, upper, redraw)
    return len(_outside(offspring, np.arange(len(offspring)), lower, upper)) if redraw else 0


@kernel
def _estimate(
    points: Floats,
    edges: Integers,
    parameters: Floats,
    recentre: bool,
    means: Floats,
    factors: Floats,
) -> None:
    """Fill `means` and `factors` with each cluster's mean and scaled covariance's Cholesky factor.

    The scale is the cluster's variance multiplier. If that is below 1 and `recentre` is set, the
    cluster's best point serves as its mean. Of a singular covariance, only the diagonal is used.
    """
    clusters, dimension = means.shape
    for c in range(clusters):
        selection, multiplier = points[edges[c] : edges[c + 1]], parameters[c, MULTIPLIER]
        mean = average(selection[:1] if recentre and multiplier < 1 else selection)
        covariance = second_moments(centred_columns(selection, mean))
        factor, regular = cholesky(covariance)
        spread = np.sqrt(multiplier)
        for i in range(dimension):
            means[c, i] = mean[i]
            for j in range(i):
                factors[c, i, j] = spread * factor[i, j] if regular else 0.0
            factors[c, i, i] = spread * (factor[i, i] if regular else np.sqrt(covariance[i, i]))


@kernel
def _sample(mean: Floats, factor: Floats, stream: Stream, points: Floats) -> None:
    """Fill `points` with samples of the Gaussian with this mean and Cholesky factor."""
    size, dimension = points.shape
    work = np.empty(dimension * min(size, _BLOCK))
    for start in range(0, size, _BLOCK):
        block = points[start : start + _BLOCK]
        fill_normal(stream, work[: block.size])
        offsets = work[: block.size].reshape(dimension, len(block))
        correlate(factor, offsets)
        for k in range(len(block)):
            for i in range(dimension):
                block[k, i] = mean[i] + offsets[i, k]


@inlined
def _redraw(
    mean: Floats, factor: Floats, stream: Stream, points: Floats, lower: Floats, upper: Floats
) -> int:
    """Resample the points that are out of bounds in place, and return the number of draws.

    It gives up after `REDRAWS` rounds, so some points may remain outside.
    """
    stray, draws = _outside(points, np.arange(len(points)), lower, upper), 0
    for _ in range(REDRAWS):
        if not len(stray):
            break
        fresh = np.empty((len(stray), len(mean)))
        _sample(mean, factor, stream, fresh)
        for k in range(len(stray)):
            for i in range(len(mean)):
                points[stray[k], i] = fresh[k, i]
        stray, draws = _outside(points, stray, lower, upper), draws + len(stray)
    return draws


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
    """Move each cluster's first offspring in place by AMaLGaM's anticipated mean shift.

    The shift follows the last move of the cluster's mean. If `bounded`, it is halved until the
    point stays in bounds. A cluster whose previous mean is NaN is skipped.
    """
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
    """Update each cluster's variance multiplier, no-improvement stretch and old mean in place.

    The multiplier grows if the offspring that beat the cluster's entry in `elite_costs` lie on
    average over one standard deviation from its mean. Without an improvement it shrinks, but below
    1 only after a long stretch. It is halved first if over 90% of the draws were out of bounds.
    """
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
    """Return whether a sorted selection has shrunk to one point or cost, to machine accuracy.

    It is also true if the multiplier has become negligible, or if the points have diverged.
    """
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
