"""Random sums of Gaussians (Maree et al. 2017, section 5.1), negated."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from mixeda.problems.base import Problem
from mixeda.problems.spaces import cube
from mixeda.support.arrays import Floats
from mixeda.support.compiled import kernel
from mixeda.support.elementary import exp, exp_of, log_of, power_of
from mixeda.support.errors import whole
from mixeda.support.products import product, squared_distances

LARGEST_ALPHA = 0.3  # at 0.5 two neighbouring peaks would merge
_BLOCK = 128  # points evaluated together: they stay in the first-level cache
_UNIT_HEIGHT = 1 / np.sqrt(2 * np.pi)  # the standard deviation of a Gaussian of height 1


@kernel
def _negated_sum(x: Floats, means: Floats, log_heights: Floats, curvatures: Floats) -> Floats:
    """Return at each point the negated sum of exp(log_height - curvature * squared distance).

    The sum runs over the Gaussians, and each distance is to that Gaussian's mean.
    """
    size, dimension = x.shape
    costs, columns, squared = np.zeros(size), np.empty((dimension, _BLOCK)), np.empty(_BLOCK)
    for start in range(0, size, _BLOCK):
        block, own = x[start : start + _BLOCK], costs[start : start + _BLOCK]
        for k in range(len(block)):
            for i in range(dimension):
                columns[i, k] = block[k, i]
        for m in range(len(means)):
            squared_distances(columns, len(block), means[m], squared)
            log_height, curvature = log_heights[m], curvatures[m]
            for k in range(len(block)):
                own[k] -= exp(log_height - curvature * squared[k])
    return costs


@dataclass(frozen=True)
class Peaks:
    """A negated sum of spherical Gaussians, which can be called on points."""

    means: Floats
    deviations: Floats

    @cached_property
    def log_heights(self) -> Floats:
        """The logarithm of each Gaussian's height."""
        return self.means.shape[1] * log_of(_UNIT_HEIGHT / self.deviations)

    def __call__(self, x: Floats) -> Floats:
        return _negated_sum(x, self.means, self.log_heights, 0.5 / self.deviations**2)

    def summits(self) -> Floats:
        """Return the local optimum that each mean climbs to, by the mean-shift iteration."""
        x = self.means
        for _ in range(300):
            squared = ((x[:, None] - self.means) ** 2).sum(axis=2) / self.deviations**2
            pull = exp_of(self.log_heights - 0.5 * squared) / self.deviations**2
            x, previous = product(pull, self.means) / pull.sum(axis=1, keepdims=True), x
            if np.abs(x - previous).max() < 1e-13:
                break
        return x


def _spread_means(dimension: int, peaks: int, rng: np.random.Generator) -> Floats:
    """Return `peaks` random points in [-0.9, 0.9]^d that lie far apart.

    It uses rejection sampling, and lowers the least distance until enough points are kept.
    """
    pool = rng.uniform(-0.9, 0.9, (20 * peaks, dimension))
    distance = 1.8 * np.sqrt(dimension)
    while True:
        left, kept = pool, list[Floats]()
        while len(left) and len(kept) < peaks:
            kept.append(left[0])
            left = left[((left - left[0]) ** 2).sum(axis=1) >= distance * distance]
        if len(kept) == peaks:
            return np.array(kept)
        distance *= 0.95


@lru_cache(maxsize=1024)
def random_peaks(dimension: int, peaks: int, instance: int) -> Peaks:
    """Return a negated sum of `peaks` well-separated random Gaussians, seeded by the arguments.

    Each Gaussian's width is about proportional to the distance to its nearest neighbour. The result
    is cached.
    """
    rng = np.random.default_rng([dimension, peaks, instance])
    means = _spread_means(dimension, peaks, rng)
    distances = np.linalg.norm(means[:, None] - means, axis=2)
    nearest = np.sort(distances, axis=1)[:, 1]
    alpha = min(LARGEST_ALPHA, _UNIT_HEIGHT / nearest.min())
    # The closest two peaks would be equally high, where the paper has one global optimum.
    unequal = power_of(rng.uniform(0.8, 1, peaks), 1 / dimension)
    return Peaks(means, alpha * nearest * unequal)


def sum_of_gaussians(
    *, dimension: int, peaks: int, instance: int = 0, low: float = -1, high: float = 1
) -> Problem:
    """Return the problem of minimising a negated sum of `peaks` random Gaussians in [-1, 1]^d.

    `instance` selects the random function, whose global optimum is computed. `low` and `high` give
    the start region, and do not bound the search.
    """
    space = cube(low, high, dimension, hard=False)
    count = whole("peaks", peaks, 2, 1000)
    function = random_peaks(space.dimension, count, whole("instance", instance, 0))
    summits = function.summits()
    costs = function(summits)
    return Problem(function, space, float(costs.min()), summits[[costs.argmin()]], 1)
