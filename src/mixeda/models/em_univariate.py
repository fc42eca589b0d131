"""EM for one Gaussian mixture per variable (Bosman and Thierens 2000, equations 49-51)."""

from typing import NamedTuple

import numpy as np

from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import kernel, summing_kernel
from mixeda.support.elementary import exp_negative, exp_of, log, log_of
from mixeda.support.normal_stream import Stream, new_stream, normal_rows

# EM runs on values scaled to [0, 1], so these two are shares of the data's own range.
NARROWEST = 1e-10  # deviation of a component
SETTLED = 1e-6  # change of every parameter at which EM ends early


class UnivariateMixtures(NamedTuple):
    """A Gaussian mixture for each variable of each cluster. The arrays are (clusters, d,
    components).
    """

    weights: Floats
    means: Floats
    deviations: Floats

    def sample(
        self,
        counts: Integers,
        rng: np.random.Generator,
        scale: float = 1.0,
        stream: Stream | None = None,
    ) -> Floats:
        """Draw `counts[c]` points from each cluster c, with the variances multiplied by `scale`."""
        shape = (int(counts.sum()), self.means.shape[1])
        points = normal_rows(new_stream(rng) if stream is None else stream, *shape)
        deviations = self.deviations * np.sqrt(scale)
        _sample(self.weights, self.means, deviations, counts, rng.random(shape), points)
        return points

    def log_density(self, points: Floats, cluster: int) -> Floats:
        """Return the log-density of the points under one cluster's mixtures."""
        varying = self.deviations[cluster, :, 0] > 0
        weights, means, deviations = (array[cluster, varying] for array in self)
        standard = (points[:, varying, None] - means) / deviations
        terms = log_of(weights / deviations / np.sqrt(2 * np.pi)) - 0.5 * standard**2
        peak = terms.max(axis=2)
        return (peak + log_of(exp_of(terms - peak[..., None]).sum(axis=2))).sum(axis=1)


def fit_univariate_mixtures(
    points: Floats,
    edges: Integers,
    components: int,
    iterations: int,
    rng: np.random.Generator,
    epsilon: float | None = None,
    wide: bool = False,
) -> UnivariateMixtures:
    """Fit a Gaussian mixture by EM to each variable of each cluster, and return the mixtures.

    Cluster c is `points[edges[c]:edges[c + 1]]`. The means start at random in the variable's range.
    Each component starts with the range divided by `components` as its standard deviation or, with
    `wide`, with the range as its variance. With `epsilon`, EM ends when no mean and no variance
    changes by that much in its own units.
    """
    starts = rng.random((len(edges) - 1, points.shape[1], components))
    return UnivariateMixtures(*_fit(points, edges, starts, iterations, epsilon or 0.0, wide))


@kernel
def _expect(x: Floats, weights: Floats, means: Floats, deviations: Floats, work: Floats) -> None:
    """Make the E-step of EM, writing its results into `work`.

    `work[c]` becomes component c's weighted density at each value, relative to the greatest one
    there. `work[-1]` becomes one over their sum, so that the product of both is c's share.
    """
    components, size = len(weights), len(x)
    peak, total = work[components], work[components + 1]
    for k in range(size):
        peak[k], total[k] = -np.inf, 0.0
    for c in range(components):
        row, mean = work[c], means[c]
        height, curvature = log(weights[c] / deviations[c]), 0.5 / deviations[c] ** 2
        for k in range(size):
            row[k] = height - curvature * (x[k] - mean) ** 2
            peak[k] = row[k] if row[k] > peak[k] else peak[k]
    for c in range(components):
        row = work[c]
        for k in range(size):
            row[k] = exp_negative(row[k] - peak[k])
            total[k] += row[k]
    for k in range(size):
        total[k] = 1 / total[k]


@summing_kernel
def em_step(x: Floats, weights: Floats, means: Floats, deviations: Floats, work: Floats) -> float:
    """Update a univariate Gaussian mixture in place by one EM iteration on the values `x`.

    Return the largest change of a weight, a mean or a standard deviation. No standard deviation
    falls below `NARROWEST`. `work` is scratch space of shape (components + 2, n).
    """
    _expect(x, weights, means, deviations, work)
    inverse, change = work[len(weights) + 1], 0.0
    for c in range(len(weights)):
        row, mean = work[c], means[c]
        mass = first = second = 0.0
        for k in range(len(x)):
            share, offset = row[k] * inverse[k], x[k] - mean
            mass += share
            first += share * offset
            second += share * offset * offset
        shift = first / mass
        deviation = np.sqrt(max(second / mass - shift**2, NARROWEST**2))
        weight = mass / len(x)
        change = max(change, abs(shift), abs(deviation - deviations[c]), abs(weight - weights[c]))
        weights[c], means[c], deviations[c] = weight, mean + shift, deviation
    return change


@kernel
def _iterate(
    x: Floats,
    weights: Floats,
    means: Floats,
    deviations: Floats,
    work: Floats,
    iterations: int,
    width: float,
    epsilon: float,
) -> None:
    before = np.empty((2, len(means)))
    for _ in range(iterations):
        for m in range(len(means)):
            before[0, m], before[1, m] = means[m], deviations[m] ** 2
        relative, raw = em_step(x, weights, means, deviations, work), 0.0
        for m in range(len(means)):
            raw = max(raw, abs(means[m] - before[0, m]) * width)
            raw = max(raw, abs(deviations[m] ** 2 - before[1, m]) * width**2)
        if raw < epsilon if epsilon else relative < SETTLED:
            break


@kernel
def _fit(
    points: Floats, edges: Integers, means: Floats, iterations: int, epsilon: float, wide: bool
) -> tuple[Floats, Floats, Floats]:
    clusters, dimension, components = means.shape
    weights = np.full(means.shape, 1 / components)
    deviations = np.full(means.shape, 1 / components)
    for c in range(clusters):
        size = edges[c + 1] - edges[c]
        x, work = np.empty(size), np.empty((components + 2, size))
        for i in range(dimension):
            low, high = np.inf, -np.inf
            for k in range(size):
                x[k] = points[edges[c] + k, i]
                low, high = min(low, x[k]), max(high, x[k])
            if high > low:
                for k in range(size):
                    x[k] = (x[k] - low) / (high - low)
                for m in range(components if wide else 0):
                    deviations[c, i, m] = 1 / np.sqrt(high - low)
                mixture = weights[c, i], means[c, i], deviations[c, i]
                _iterate(x, *mixture, work, iterations, high - low, epsilon)
            for m in range(components):
                means[c, i, m] = low + (high - low) * means[c, i, m]
                deviations[c, i, m] *= high - low
    return weights, means, deviations


@kernel
def _sample(
    weights: Floats,
    means: Floats,
    deviations: Floats,
    counts: Integers,
    uniform: Floats,
    noise: Floats,
) -> None:
    start = 0
    for c in range(len(counts)):
        for k in range(start, start + counts[c]):
            for i in range(noise.shape[1]):
                chosen, left = 0, uniform[k, i]
                for m in range(weights.shape[2] - 1):
                    left -= weights[c, i, m]
                    chosen += left >= 0
                noise[k, i] = means[c, i, chosen] + deviations[c, i, chosen] * noise[k, i]
        start += counts[c]
