"""EMDA, the estimation of mixtures of distributions (Peña, Lozano and Larrañaga 2002)."""

from typing import Any

import numpy as np

from mixeda.algorithms.population import mean_of_finite
from mixeda.algorithms.truncation import Sampler, TruncationEda
from mixeda.models.drawn import Mixture, of_networks
from mixeda.models.structural_em import structural_em
from mixeda.models.tree_mixtures import BitTrees, GaussianTrees
from mixeda.problems.spaces import Space
from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import choice, whole

WEIGHTS = ("equal", "size", "fitness", "inverse_size", "inverse_fitness")


class Emda(TruncationEda):
    """An EDA whose model is a mixture of clusters that share one tree of dependencies.

    clusters: the number of clusters in the mixture.
    em_starts: random starts of EM in each generation, of which the best goes on.
    weights: how the clusters share the offspring (section 4.1). The chapter runs "equal", and
        proposes the others. A cluster's fitness is how far its mean cost lies below that of the
        first population, so it does not depend on the costs' origin.
    """

    weights = "equal"  # for optimisers stored before there was this option

    def __init__(
        self,
        space: Space,
        seed: Any = None,
        *,
        clusters: int = 2,
        em_starts: int = 3,
        weights: str = "equal",
        **schedule: Any,
    ) -> None:
        super().__init__(space, seed, **schedule)
        self.clusters = whole("clusters", clusters, 1, self.selected)
        self.em_starts = whole("em_starts", em_starts)
        self.weights = choice("weights", weights, WEIGHTS)
        self._first_mean_cost: float | None = None

    def _model(self, selection: Points) -> Sampler:
        kind = BitTrees if self.binary else GaussianTrees
        points = selection.astype(float)
        model, shares = structural_em(
            kind, points, self.clusters, self.smoothing, self.em_starts, self.rng
        )
        if self.weights == "equal":
            origins = np.arange(self.offspring) % self.clusters
        else:
            ends = self._odds(shares).cumsum()
            origins = ends.searchsorted(
                (np.arange(self.offspring) + 0.5) / self.offspring * ends[-1]
            )
        if isinstance(model, GaussianTrees):
            self._drawn = model.fitted, model.parent, np.bincount(origins, minlength=self.clusters)
        return lambda which: model.sample(origins[which], self.rng, self.early_limits)

    def _normals(self) -> Mixture:
        (means, slopes, variances), parent, counts = self._drawn
        arcs = np.eye(len(parent))[parent] * (1 - np.eye(len(parent)))  # a root has no parent
        return of_networks(counts, means, slopes[:, :, None] * arcs, variances)

    def _odds(self, shares: Floats) -> Floats:
        """Return unnormalised weights by which the clusters share the offspring.

        By the option `weights`, they are the clusters' sizes, their fitness, or the inverse of
        either, and all 1 where that is undefined. `shares` has each cluster's responsibility for
        each selected point. The first call records the population's mean cost, and fitness is how
        far a cluster's mean cost lies below that.
        """
        if self._first_mean_cost is None:
            self._first_mean_cost = mean_of_finite(self.costs)
        sizes = shares.sum(axis=1)
        with np.errstate(all="ignore"):
            gains = self._first_mean_cost - self.costs[: self.selected]
            fitness = np.maximum((shares * gains).sum(axis=1) / sizes, 0)
            odds = {
                "size": sizes,
                "fitness": fitness,
                "inverse_size": 1 / np.maximum(sizes, 1),
                "inverse_fitness": 1 / fitness,
            }[self.weights]
            return odds if 0 < odds.sum() < np.inf else np.ones(self.clusters)
