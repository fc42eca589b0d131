"""Any density under any factorization and metric, fitted to each cluster of a selection."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Protocol

import numpy as np

from mixeda.models.drawn import SAMPLE, Mixture, of_points
from mixeda.models.em_univariate import fit_univariate_mixtures
from mixeda.models.mixture import NormalMixture, fit_mixture
from mixeda.models.normal_kernels import NormalKernels
from mixeda.models.normal_network import ancestral_order
from mixeda.models.normals import (
    Normals,
    Search,
    blank_tables,
    fit_and_sample,
    fit_normals,
    fit_structures,
    search_settings,
)
from mixeda.models.search import Factor, FactorSearch, Variables, as_parents
from mixeda.support.arrays import Flags, Floats, Integers
from mixeda.support.errors import InputError
from mixeda.support.normal_stream import Stream

Factors = list[tuple[Factor, NormalMixture | NormalKernels]]  # parents before their children


class Model(Protocol):
    """A probability model for each cluster, which can be sampled and evaluated."""

    def sample(
        self,
        counts: Integers,
        rng: np.random.Generator,
        scale: float = 1.0,
        stream: Stream | None = None,
    ) -> Floats:
        """Draw `counts[c]` points from each cluster c, with the covariances multiplied by `scale`.

        A caller who keeps a `stream` saves the making of one from `rng`.
        """

    def log_density(self, points: Floats, cluster: int) -> Floats:
        """Return the log-density of the points under one cluster's model."""


def as_mixture(model: Model, counts: Integers, scale: float) -> Mixture:
    """Return a model as a mixture of one Gaussian for each cluster, weighted by `counts`.

    The model's covariances are multiplied by `scale`. The moments of a model that is not Gaussian
    are estimated from a sample with a fixed seed.
    """
    if isinstance(model, Normals):
        return model.as_mixture(counts, scale)
    sample = model.sample(np.full(len(counts), SAMPLE), np.random.default_rng(0), scale)
    return of_points(*np.split(sample, len(counts)))._replace(weights=counts / counts.sum())


@dataclass(frozen=True)
class FactorizedMixtures:
    """A model in which each cluster has a mixture for each factor of its factorization."""

    clusters: list[Factors]
    dimension: int

    def sample(
        self,
        counts: Integers,
        rng: np.random.Generator,
        scale: float = 1.0,
        stream: Stream | None = None,
    ) -> Floats:
        """Draw `counts[c]` points from each cluster c, with the covariances scaled by `scale`."""
        blocks = [np.empty((count, self.dimension)) for count in counts]
        for block, factors in zip(blocks, self.clusters, strict=True):
            for (variables, given), mixture in factors:
                block[:, variables] = mixture.sample(block[:, given], rng, scale)
        return np.concatenate(blocks)

    def log_density(self, points: Floats, cluster: int) -> Floats:
        """Return the log-density of the points under one cluster's model."""
        terms = [
            mixture.log_density(points[:, given + variables], len(given))
            for (variables, given), mixture in self.clusters[cluster]
        ]
        return np.sum(terms, axis=0)


@dataclass(frozen=True)
class Density:
    """The choice of model. The papers' combinations are compiled; the others run in Python."""

    factorization: str
    metric: str
    components: int
    em_iterations: int
    growing_price: bool = True
    epsilon: float | None = None  # of EM, in the variables' units; None is relative
    bic_lambda: float = 0.5  # a parameter costs this times ln(n), equation 21
    slip: bool = False  # use the deliberately faulty `triangle_inverse`
    wide_start: bool = False  # of EM
    kernels: float | None = None  # their deviation, as a share of the cluster's range

    def __post_init__(self) -> None:
        if self.kernels and self.components > 1:
            raise InputError("kernels and components are two kinds of density; give only one")

    def __setstate__(self, state: dict[str, object]) -> None:
        """Restore a pickled model without its cached `_search`, whose form varies by version."""
        vars(self).update({name: value for name, value in state.items() if name != "_search"})

    @property
    def can_slip(self) -> bool:
        """Whether this model can be fitted with the deliberately faulty inverse `triangle_inverse`.

        That holds only for a single Gaussian with dependencies, under AIC or BIC.
        """
        return self._search is not None and self.factorization != "univariate"

    @cached_property
    def _search(self) -> Search | None:
        """The settings of the compiled factorization search, or None if this model has none."""
        if self.components > 1 or self.metric == "test" or self.kernels:
            return None
        return search_settings(
            self.factorization, self.metric, self.growing_price, self.bic_lambda, self.slip
        )

    def fit_and_sample(
        self,
        points: Floats,
        edges: Integers,
        counts: Integers,
        rng: np.random.Generator,
        scale: float,
        stream: Stream,
        offspring: Floats,
        spent: Model | None = None,
    ) -> Model:
        """Fit a model to each cluster, fill `offspring` with its samples, and return the model.

        To save allocations, it may overwrite and return `spent`, a model from an earlier call.
        """
        if search := self._search:
            if type(spent) is not Normals or len(spent.tables) != len(counts):
                spent = Normals(blank_tables(len(counts), points.shape[1]))
            fit_and_sample(points, edges, *search, counts, scale, stream, offspring, spent.tables)
            return spent
        model = self.fit(points, edges, rng)
        offspring[:] = model.sample(counts, rng, scale, stream)
        return model

    def fit(self, points: Floats, edges: Integers, rng: np.random.Generator) -> Model:
        """Return a model that is fitted to each cluster `points[edges[c]:edges[c + 1]]`."""
        if self._search:
            prices = self.metric, self.growing_price, self.bic_lambda
            return fit_normals(points, edges, self.factorization, *prices, self.slip)
        if self.components > 1 and self.factorization == "univariate":
            return fit_univariate_mixtures(
                points,
                edges,
                self.components,
                self.em_iterations,
                rng,
                self.epsilon,
                self.wide_start,
            )
        clusters = [points[start:end] for start, end in pairwise(edges)]
        if self.kernels:
            kernels = [self._kernels(c, self.kernels, rng) for c in clusters]
            return FactorizedMixtures(kernels, points.shape[1])
        if self.components == 1:
            return fit_structures(clusters, [self.normal_structure(c, rng) for c in clusters])
        return FactorizedMixtures([self._mixtures(c, rng) for c in clusters], points.shape[1])

    def normal_structure(self, points: Floats, rng: np.random.Generator) -> Flags:
        """Search for the factorization of a single Gaussian, and return it as a parent matrix."""

        @cache
        def joint(variables: Variables) -> Floats:
            block = np.ascontiguousarray(points[:, variables])
            return fit_normals(block, np.array([0, len(block)]), "full").log_density(block, 0)

        def log_density(variables: Variables, given: Variables) -> Floats:
            return joint(given + variables) - joint(given) if given else joint(variables)

        search = FactorSearch(points, log_density, 1, self.metric, rng, self.bic_lambda)
        return as_parents(search.run(self.factorization), points.shape[1])

    def _mixtures(self, points: Floats, rng: np.random.Generator) -> Factors:
        @cache
        def mixture(variables: Variables) -> NormalMixture:
            settings = self.components, self.em_iterations, rng, self.epsilon, self.wide_start
            return fit_mixture(points[:, variables], *settings)

        def log_density(variables: Variables, given: Variables) -> Floats:
            return mixture(given + variables).log_density(points[:, given + variables], len(given))

        factors = self._factors(points, log_density, rng)
        return [((variables, given), mixture(given + variables)) for variables, given in factors]

    def _kernels(self, points: Floats, share: float, rng: np.random.Generator) -> Factors:
        deviations = share * np.ptp(points, axis=0)

        def kernels(variables: Variables) -> NormalKernels:
            return NormalKernels(points[:, variables], deviations[list(variables)])

        def log_density(variables: Variables, given: Variables) -> Floats:
            return kernels(given + variables).held_out_log_density(len(given))

        factors = self._factors(points, log_density, rng)
        return [((variables, given), kernels(given + variables)) for variables, given in factors]

    def _factors(
        self,
        points: Floats,
        log_density: Callable[[Variables, Variables], Floats],
        rng: np.random.Generator,
    ) -> list[Factor]:
        """Return the factorization that the search finds, with parents before their children."""
        search = FactorSearch(
            points, log_density, self.components, self.metric, rng, self.bic_lambda
        )
        factors = search.run(self.factorization)
        order = ancestral_order(as_parents(factors, points.shape[1])).tolist()
        return sorted(factors, key=lambda factor: order.index(factor[0][0]))
