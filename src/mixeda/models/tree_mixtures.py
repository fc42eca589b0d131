"""Tree-augmented naive Bayes models with a hidden cluster variable, for bits and for reals.

All clusters share one forest, `parent`, in which a root is its own parent. Each has its own
parameters, fitted to the points weighted by `shares`, (clusters, n).
"""

import numpy as np

from mixeda.models.bge import BgeScore
from mixeda.models.cholesky import DETERMINED
from mixeda.models.normal_network import ancestral_order
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Floats, Integers, Points
from mixeda.support.compiled import kernel, summing_kernel
from mixeda.support.elementary import log, log_gamma, log_of
from mixeda.support.normal_stream import new_stream, normal_rows
from mixeda.support.products import product, row_products

_TINY = 1e-12  # keeps the logarithm of an unseen value finite


def _order(parent: Integers) -> Integers:
    arcs = np.eye(len(parent), dtype=bool)[parent]
    np.fill_diagonal(arcs, False)
    return ancestral_order(arcs)


class BitTrees:
    """The clusters' trees over binary variables, on a fixed set of points."""

    def __init__(self, bits: Floats, parent: Integers) -> None:
        self.parent = parent
        above = bits[:, parent] * (parent != np.arange(len(parent)))
        cells = [(1 - above) * (1 - bits), (1 - above) * bits, above * (1 - bits), above * bits]
        self.cells = np.ascontiguousarray(np.hstack(cells))

    def fit(self, shares: Floats, smoothing: float) -> None:
        """Estimate and store each cluster's conditional probabilities, from weighted counts.

        `shares[c, k]` is the weight of point k in cluster c. `smoothing` is added to every count.
        """
        counts = product(shares, self.cells).reshape(len(shares), 2, 2, -1) + max(smoothing, _TINY)
        self.chances = counts / counts.sum(axis=2, keepdims=True)  # [cluster, parent, own, i]

    def log_densities(self) -> Floats:
        """Return the log-probability of each point in each cluster."""
        return row_products(log_of(self.chances).reshape(len(self.chances), -1), self.cells)

    def sample(
        self, clusters: Integers, rng: np.random.Generator, box: Box | None = None
    ) -> Points:
        """Return one bit string drawn from each of the listed clusters. `box` is ignored."""
        bits = np.zeros((len(clusters), len(self.parent)), np.int64)
        for i in _order(self.parent):
            chance = self.chances[clusters, bits[:, self.parent[i]], 1, i]
            bits[:, i] = rng.random(len(clusters)) < chance
        return bits

    @staticmethod
    def edge_gains(bits: Floats) -> Floats:
        """Return the (d, d) gains in log marginal likelihood from joining each pair of variables.

        `bits` has the points of one cluster. The score is BDeu with an equivalent sample size of 1.
        """
        columns = bits.T.copy()
        size, ones, both = len(bits), bits.sum(axis=0), row_products(columns, columns)
        cells = [both, ones - both, ones[:, None] - both, size - ones - ones[:, None] + both]
        pair = _log_rising(0.25, size)[np.array(cells, np.int64)].sum(axis=0)
        single = _log_rising(0.5, size)[np.array([ones, size - ones], np.int64)].sum(axis=0)
        return pair - single - single[:, None] + log_gamma(size + 1.0)


def _log_rising(start: float, most: int) -> Floats:
    """Return ln Gamma(start + k) - ln Gamma(start) for each k from 0 to `most`."""
    return np.concatenate(([0.0], log_of(start + np.arange(most)).cumsum()))


@summing_kernel
def _regress_on_parents(
    columns: Floats, parent: Integers, shares: Floats, floor: Floats
) -> tuple[Floats, Floats]:
    """Regress each variable on its parent in each cluster, by least squares weighted by `shares`.

    Return the means, slopes and residual variances as one (3, clusters, d) array, and the points'
    log-densities as (clusters, n). The points are the `columns`, a root is its own parent, and
    `floor` is added to the variances that are divided by.
    """
    (dimension, size), clusters = columns.shape, len(shares)
    fitted, densities = np.zeros((3, clusters, dimension)), np.zeros((clusters, size))
    offsets, marginal = np.empty((dimension, size)), np.empty(dimension)
    residuals = np.empty(size)
    for c in range(clusters):
        weights, mass = shares[c], 0.0
        for k in range(size):
            mass += weights[k]
        for i in range(dimension):
            first = second = 0.0
            for k in range(size):
                first += weights[k] * columns[i, k]
            fitted[0, c, i] = mean = first / mass
            for k in range(size):
                offsets[i, k] = columns[i, k] - mean
                second += weights[k] * offsets[i, k] ** 2
            marginal[i] = second / mass
        for i in range(dimension):
            above, mixed, left = parent[i], 0.0, 0.0
            for k in range(size if above != i else 0):
                mixed += weights[k] * offsets[i, k] * offsets[above, k]
            fitted[1, c, i] = slope = mixed / mass / (marginal[above] + floor[above])
            for k in range(size):
                residuals[k] = (offsets[i, k] - slope * offsets[above, k]) ** 2
                left += weights[k] * residuals[k]
            fitted[2, c, i] = variance = max(left / mass, DETERMINED * marginal[i])
            precision, volume = 1 / (variance + floor[i]), log(2 * np.pi * (variance + floor[i]))
            for k in range(size):
                densities[c, k] -= 0.5 * (precision * residuals[k] + volume)
    return fitted, densities


@kernel
def _descend(
    points: Floats,
    clusters: Integers,
    fitted: Floats,
    parent: Integers,
    order: Integers,
    lower: Floats,
    upper: Floats,
) -> None:
    """Turn the standard Gaussian noise in `points` into samples from their clusters, in place.

    Each variable is clipped to `lower` and `upper` before its children are computed.
    """
    for k in range(len(points)):
        c = clusters[k]
        for i in order:
            value = fitted[0, c, i] + np.sqrt(fitted[2, c, i]) * points[k, i]
            value += fitted[1, c, i] * (points[k, parent[i]] - fitted[0, c, parent[i]])
            points[k, i] = min(max(value, lower[i]), upper[i])


class GaussianTrees:
    """The clusters' trees over continuous variables, on a fixed set of points.

    The parameters have the greatest likelihood, which is the MAP estimate under a flat prior.
    """

    def __init__(self, points: Floats, parent: Integers) -> None:
        self.parent, self.columns = parent, points.T.copy()
        self.floor = np.maximum(np.spacing(np.abs(points).max(axis=0)) ** 2, 1e-300)

    def fit(self, shares: Floats, smoothing: float) -> None:
        """Estimate and store each cluster's parameters, and the points' log-densities under them.

        `shares[c, k]` is the weight of point k in cluster c. `smoothing` is ignored.
        """
        self.fitted, self._densities = _regress_on_parents(
            self.columns, self.parent, shares, self.floor
        )

    means = property(lambda self: self.fitted[0])
    slopes = property(lambda self: self.fitted[1])
    variances = property(lambda self: self.fitted[2])

    def log_densities(self) -> Floats:
        """Return the (clusters, n) log-densities of the points, as the last `fit` computed them."""
        return self._densities

    def sample(
        self, clusters: Integers, rng: np.random.Generator, box: Box | None = None
    ) -> Points:
        """Draw one point from each of the listed clusters.

        With a box, each variable is clipped before its children are drawn.
        """
        points = normal_rows(new_stream(rng), len(clusters), len(self.parent))
        far = np.full(len(self.parent), np.inf)
        limits = (box.lower, box.upper) if box else (-far, far)
        _descend(points, clusters, self.fitted, self.parent, _order(self.parent), *limits)
        return points

    @staticmethod
    def edge_gains(points: Floats) -> Floats:
        """Return the (d, d) gains in BGe score from joining each pair of variables by an arc."""
        score = BgeScore(points)
        return np.array([score.gains(child, ()) for child in range(points.shape[1])])
