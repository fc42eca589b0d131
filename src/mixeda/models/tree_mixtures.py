"""Tree-augmented naive Bayes models with a hidden cluster variable, for bits and for reals.

All clusters share one forest, `parent`, in which a root is its own parent. Each has its own
parameters, fitted to the points weighted by `shares`, (clusters, n).
"""

import numpy as np
from scipy.special import gammaln

from mixeda.models.bge import BgeScore
from mixeda.models.cholesky import DETERMINED
from mixeda.models.normal_network import ancestral_order
from mixeda.support.arrays import Floats, Integers, Points

_TINY = 1e-12  # keeps the logarithm of an unseen value finite


def _order(parent: Integers) -> Integers:
    arcs = np.eye(len(parent), dtype=bool)[parent]
    np.fill_diagonal(arcs, False)
    return ancestral_order(arcs)


class BitTrees:
    def __init__(self, bits: Floats, parent: Integers) -> None:
        self.parent = parent
        above = bits[:, parent] * (parent != np.arange(len(parent)))
        cells = [(1 - above) * (1 - bits), (1 - above) * bits, above * (1 - bits), above * bits]
        self.cells = np.hstack(cells)

    def fit(self, shares: Floats, smoothing: float) -> None:
        counts = (shares @ self.cells).reshape(len(shares), 2, 2, -1) + max(smoothing, _TINY)
        self.chances = counts / counts.sum(axis=2, keepdims=True)  # [cluster, parent, own, i]

    def log_densities(self) -> Floats:
        return np.log(self.chances).reshape(len(self.chances), -1) @ self.cells.T

    def sample(self, clusters: Integers, rng: np.random.Generator) -> Points:
        bits = np.zeros((len(clusters), len(self.parent)), np.int64)
        for i in _order(self.parent):
            chance = self.chances[clusters, bits[:, self.parent[i]], 1, i]
            bits[:, i] = rng.random(len(clusters)) < chance
        return bits

    @staticmethod
    def edge_gains(bits: Floats) -> Floats:
        """The gain in log marginal likelihood of each edge in one cluster: BDeu, of weight 1."""
        size, ones, both = len(bits), bits.sum(axis=0), bits.T @ bits
        cells = [both, ones - both, ones[:, None] - both, size - ones - ones[:, None] + both]
        pair = (gammaln(np.array(cells) + 0.25) - gammaln(0.25)).sum(axis=0)
        single = gammaln(ones + 0.5) + gammaln(size - ones + 0.5) - 2 * gammaln(0.5)
        return pair - single - single[:, None] + gammaln(size + 1)


class GaussianTrees:
    def __init__(self, points: Floats, parent: Integers) -> None:
        self.parent, self.columns = parent, points.T.copy()
        self.floor = np.maximum(np.spacing(np.abs(points).max(axis=0)) ** 2, 1e-300)

    def fit(self, shares: Floats, smoothing: float) -> None:
        weights = (shares / shares.sum(axis=1, keepdims=True))[:, :, None]
        self.means = (self.columns @ weights)[..., 0]
        own = self.columns - self.means[..., None]  # (clusters, d, n)
        above = own[:, self.parent]
        variances = (own**2 @ weights)[..., 0]
        self.slopes = (own * above @ weights)[..., 0] / (variances + self.floor)[:, self.parent]
        self.slopes[:, self.parent == np.arange(len(self.parent))] = 0
        self.squares = (own - self.slopes[..., None] * above) ** 2
        self.variances = np.maximum((self.squares @ weights)[..., 0], DETERMINED * variances)

    def log_densities(self) -> Floats:
        variances = self.variances + self.floor
        squared = ((1 / variances)[:, None] @ self.squares)[:, 0]
        return -0.5 * (squared + np.log(2 * np.pi * variances).sum(axis=1, keepdims=True))

    def sample(self, clusters: Integers, rng: np.random.Generator) -> Points:
        deviations = np.sqrt(self.variances)[clusters]
        offsets = deviations * rng.standard_normal(deviations.shape)
        for i in _order(self.parent):
            offsets[:, i] += self.slopes[clusters, i] * offsets[:, self.parent[i]]
        return self.means[clusters] + offsets

    @staticmethod
    def edge_gains(points: Floats) -> Floats:
        score = BgeScore(points)
        return np.array([score.gains(child, ()) for child in range(points.shape[1])])
