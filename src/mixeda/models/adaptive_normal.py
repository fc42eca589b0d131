"""A Gaussian that learns its shape over generations: the core of `auto` and of compiled `cmaes`.

AMaLGaM estimates its covariance afresh every generation and so needs large populations. This one
accumulates it by covariance matrix adaptation. Equations are those of Hansen (2016), "The CMA
evolution strategy: a tutorial", on a triangular factor (Krause, Arbonès and Igel 2016).
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from mixeda.models.cholesky import cholesky, correlate
from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import inlined, kernel, summing_kernel
from mixeda.support.elementary import exp, log_of

_BLOCK = 128  # points treated together: they stay in the first-level cache


class Rates(NamedTuple):
    """The learning rates of Table 1 in Hansen (2016)."""

    mass: float  # mu_eff, the number of points that the weights amount to
    rank_one: float  # c_1
    rank_many: float  # c_mu
    path_rate: float  # c_c
    step_rate: float  # c_sigma
    damping: float  # d_sigma


def smallest_population(dimension: int) -> int:
    """Return the population size with which a local search starts: 4 + floor(3 ln(d + 1))."""
    return 4 + int(3 * math.log(dimension + 1))


@cache
def weights_and_rates(d: int, size: int, active: bool = True) -> tuple[Floats, Rates]:
    """Return the recombination weights and learning rates of CMA-ES for `size` offspring.

    With `active`, the worse half gets negative weights, and otherwise it is left out. The result is
    cached. See Equations 49 to 58 of Hansen (2016).
    """
    weights = log_of((size + 1) / 2 / np.arange(1, size + 1))
    good, bad = weights[: size // 2], weights[size // 2 :]
    mass, bad_mass = (float(np.square(part.sum()) / (part**2).sum()) for part in (good, bad))
    rank_one = 2 / ((d + 1.3) * (d + 1.3) + mass)
    rank_many = min(1 - rank_one, 2 * (mass - 1.75 + 1 / mass) / ((d + 2) ** 2 + mass))
    definite = (1 - rank_one - rank_many) / (d * rank_many)
    negative = min(1 + rank_one / rank_many, 1 + 2 * bad_mass / (mass + 2), definite)
    weights = np.r_[good / good.sum(), -negative * bad / bad.sum() if active else []]
    step_rate = (mass + 2) / (d + mass + 3)
    damping = 1 + 2 * max(0, math.sqrt((mass - 1) / (d + 1)) - 1) + step_rate
    path_rate = (4 + mass / d) / (d + 4 + 2 * mass / d)
    return weights, Rates(mass, rank_one, rank_many, path_rate, step_rate, damping)


@kernel
def _steps(factor: Floats, noise: Floats, which: Integers) -> Floats:
    """Return L z for each row z of `noise[which]`, as (d, n) columns, where L is `factor`."""
    columns = np.empty((len(factor), len(which)))
    for k in range(len(which)):
        for i in range(len(factor)):
            columns[i, k] = noise[which[k], i]
    correlate(factor, columns)
    return columns


@kernel
def _sample(mean: Floats, step: float, factor: Floats, noise: Floats) -> Floats:
    """Return the point `mean` + `step` L z for each row z of `noise`, where L is `factor`."""
    points = np.empty(noise.shape)
    for start in range(0, len(noise), _BLOCK):
        block = points[start : start + _BLOCK]
        steps = _steps(factor, noise, np.arange(start, start + len(block)))
        for k in range(len(block)):
            for i in range(len(mean)):
                block[k, i] = mean[i] + step * steps[i, k]
    return points


@summing_kernel
def _add_outer_products(covariance: Floats, steps: Floats, weights: Floats) -> None:
    """Add w y y^T to `covariance`'s lower triangle for each column y of `steps`, of weight w."""
    weighted = np.empty(len(weights))
    for i in range(len(steps)):
        for k in range(len(weights)):
            weighted[k] = weights[k] * steps[i, k]
        for j in range(i + 1):
            total = 0.0
            for k in range(len(weights)):
                total += weighted[k] * steps[j, k]
            covariance[i, j] += total


@inlined
def _rank_many_update(
    covariance: Floats, factor: Floats, noise: Floats, order: Integers, weights: Floats, rate: float
) -> None:
    """Add the rank-mu term of CMA-ES to the lower triangle of `covariance`, in place.

    It is `rate` times the weighted outer products of the steps L z, for the rows z of `noise` as
    `order` ranks them. Negative weights are rescaled to keep the matrix positive definite.
    """
    for start in range(0, len(weights), _BLOCK):
        shares = rate * weights[start : start + _BLOCK]
        which = order[start : start + len(shares)]
        for k in range(len(shares)):
            if shares[k] < 0:  # equation 46 keeps the matrix positive definite
                squared = 0.0
                for i in range(len(factor)):
                    squared += noise[which[k], i] ** 2
                shares[k] *= len(factor) / squared
        _add_outer_products(covariance, _steps(factor, noise, which), shares)


@kernel
def _update(
    mean: Floats,
    step_path: Floats,
    path: Floats,
    covariance: Floats,
    factor: Floats,
    step: float,
    noise: Floats,
    order: Integers,
    weights: Floats,
    mass: float,
    rank_one: float,
    rank_many: float,
    path_rate: float,
    step_rate: float,
    damping: float,
) -> tuple[float, float]:
    """Make one CMA-ES update of the mean, evolution paths, covariance and its factor, in place.

    `order` ranks the rows of `noise`, best first. Return the new step size and the largest standard
    deviation of a variable. The latter is 0 if the covariance matrix is singular.
    """
    d = len(mean)
    mean_noise, shift, squared_length = np.zeros(d), np.zeros(d), 0.0
    for rank in range(len(order) // 2):
        for i in range(d):
            mean_noise[i] += weights[rank] * noise[order[rank], i]
    for i in range(d):
        for j in range(i + 1):
            shift[i] += factor[i, j] * mean_noise[j]  # equation 41
        mean[i] += step * shift[i]  # equation 42
        step_path[i] *= 1 - step_rate  # equation 43
        step_path[i] += math.sqrt(step_rate * (2 - step_rate) * mass) * mean_noise[i]
        squared_length += step_path[i] ** 2
    expected_length = math.sqrt(d) * (1 - 1 / (4 * d) + 1 / (21 * d * d))  # of a random path
    length = math.sqrt(squared_length) / expected_length
    steady = length < 1.4 + 2 / (d + 1)  # h_sigma: the path pauses while the step size grows

    keep = 1 - rank_one - rank_many * weights.sum()
    for i in range(d):
        path[i] *= 1 - path_rate  # equation 45
        path[i] += steady * math.sqrt(path_rate * (2 - path_rate) * mass) * shift[i]
        for j in range(i + 1):  # equation 47
            covariance[i, j] = keep * covariance[i, j] + rank_one * path[i] * path[j]
    _rank_many_update(covariance, factor, noise, order, weights, rank_many)

    new_factor, regular = cholesky(covariance)
    widest = 0.0
    for i in range(d):
        widest = max(widest, covariance[i, i])
        for j in range(i + 1):
            factor[i, j] = new_factor[i, j]
    step *= exp(min(step_rate / damping * (length - 1), 1.0))  # equation 44
    return step, step * math.sqrt(widest) if regular else 0.0


class AdaptiveNormal:
    """The Gaussian N(mean, step^2 C), which adapts to ranked samples.

    `widest` is its largest standard deviation in a variable, or 0 if C is singular.
    """

    def __init__(
        self, mean: Floats, deviation: float, size: int, rules: tuple[Floats, Rates] | None = None
    ) -> None:
        self.size, self.step, self.widest = size, deviation, deviation
        self.mean = np.array(mean, float)
        self.step_path, self.path = np.zeros(len(mean)), np.zeros(len(mean))  # p_sigma and p_c
        self.covariance, self.factor = np.eye(len(mean)), np.eye(len(mean))
        self.weights, self.rates = rules or weights_and_rates(len(mean), size)

    def stretch(self, factors: Floats) -> None:
        """Multiply each variable's standard deviation by its factor.

        Call this only before the first update.
        """
        self.factor *= factors
        self.covariance *= factors**2

    def sample(self, rng: np.random.Generator) -> Floats:
        """Draw and return a generation of points, and keep their noise for the next `update`."""
        return self.sample_from(rng.standard_normal((self.size, len(self.mean))))

    def sample_from(self, noise: Floats) -> Floats:
        """Return the points for standard Gaussian noise, and keep the noise for `update`."""
        self._noise = noise
        return _sample(self.mean, self.step, self.factor, noise)

    def update(self, order: Integers) -> None:
        """Adapt the Gaussian to the last sample, which `order` ranks best first."""
        state = self.mean, self.step_path, self.path, self.covariance, self.factor, self.step
        self.step, self.widest = _update(*state, self._noise, order, self.weights, *self.rates)
