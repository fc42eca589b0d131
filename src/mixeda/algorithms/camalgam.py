"""Clustered AMaLGaM (Maree et al. 2017, Algorithm 3)."""

from functools import lru_cache
from typing import Any

import numpy as np

from mixeda.algorithms.amalgam_step import Step, adapt, first_parameters, normals_of, sample_step
from mixeda.algorithms.base import Optimizer, population_size
from mixeda.algorithms.camalgam_step import regroup, select, with_elites
from mixeda.clustering.hgml import EDGE_LENGTHS, ROUNDING, SMALL_SPLITS, hgml_labels
from mixeda.models.drawn import Mixture
from mixeda.problems.spaces import Space
from mixeda.support.arrays import Floats, Integers
from mixeda.support.errors import choice, flag, number, whole


class Camalgam(Optimizer):
    """AMaLGaM with clusters.

    In each generation HGML splits the selection anew, and each cluster takes one AMaLGaM step.

    population, outside, recentre: as for `Amalgam`.
    selection: "global" takes the best of the whole population, and "local" of each cluster.
    restarts: start anew once every cluster has converged.
    small_splits: how many splits of fewer than d + 1 points HGML passes over.
    edge_length: the "distance" between two clusters' means, or that "weighted" by their sizes.
    rounding: clusterings whose correlations round to the same multiple of it are tied.
    """

    # For optimisers stored before there were these options:
    weighted_edges = False
    rounding = ROUNDING
    _step: Step | None = None

    def __init__(
        self,
        space: Space,
        seed: Any = None,
        *,
        population: int | None = None,
        selection: str = "global",
        restarts: bool = False,
        outside: str = "redraw",
        recentre: bool = True,
        small_splits: int = SMALL_SPLITS,
        edge_length: str = "distance",
        rounding: float = ROUNDING,
    ) -> None:
        super().__init__(space, seed)
        self.box = self.require_box("camalgam")
        self.size = population_size(population, 2**6 * (self.box.dimension + 1))
        self.local = choice("selection", selection, ("global", "local")) == "local"
        self.restarts = flag("restarts", restarts)
        self.clip = choice("outside", outside, ("redraw", "clip")) == "clip"
        self.recentre = flag("recentre", recentre)
        self.small_splits = whole("small_splits", small_splits, 0, 10**9)
        self.weighted_edges = choice("edge_length", edge_length, EDGE_LENGTHS) == "weighted"
        self.rounding = number("rounding", rounding, 0, 1)
        self._archive: list[tuple[Floats, float]] = []
        self._selection = self.points, self.costs
        self._edges = np.zeros(1, np.int64)
        self._parameters = first_parameters((self.box.lower + self.box.upper) / 2, 0)

    def _propose(self) -> Floats:
        clusters = len(self._parameters)
        if not clusters:
            return self.first_points(self.size)
        # The mixture's weights are equal, and each cluster keeps its best point.
        self._step = sample_step(
            self._selection[0],
            self._edges,
            self._parameters,
            _equal_borders(self.size - clusters, clusters),
            self.box,
            self.clip,
            self.rng,
            self.recentre,
            self.stream,
            self._step if self._step and len(self._step.means) == clusters else None,
        )
        self._drawn = self._step, self._parameters.copy()
        return self._step.offspring

    def _normals(self) -> Mixture:
        return normals_of(*self._drawn)

    def _learn(self, points: Floats, costs: Floats) -> None:
        origins = np.zeros(len(costs) + len(self._parameters), np.int64)
        if len(self._parameters) and self._step:
            if len(self.costs) != len(origins):  # a budget had cut the first population short
                self.points = np.empty((len(origins), points.shape[1]))
                self.costs = np.empty(len(origins))
            old, new = (*self._selection, self._edges), (points, costs, self._step.borders)
            with_elites(*(*old, *new), self.points, self.costs, origins)
            adapt(self._parameters, self.costs, costs, points, *self._step[1:])
        else:
            self._parameters = first_parameters((self.box.lower + self.box.upper) / 2, 1)
            self.points, self.costs = points, costs
        self._cluster(origins)
        if not (len(self._parameters) or self.restarts):
            self.stop = "converged"

    def _cluster(self, origins: Integers) -> None:
        population, order = (self.points, self.costs), self.costs.argsort()
        corners = self.box.lower, self.box.upper
        points, costs = select(*population, order, origins, self.local, *corners)
        labels, _ = hgml_labels(
            points, costs, self.small_splits, self.weighted_edges, self.rounding
        )
        self._edges, self._parameters, running = regroup(
            *population, origins, self._parameters, order, labels, *corners, points, costs
        )
        self._selection = points, costs
        if running < len(self._parameters):  # archive the converged clusters (section 4.3)
            self._archive += [(points[k].copy(), costs[k]) for k in self._edges[running:-1]]
            self._edges, self._parameters = self._edges[: running + 1], self._parameters[:running]

    def candidates(self) -> tuple[Floats, Floats]:
        """Return the archived optima and each running cluster's best point, with their costs."""
        elites, costs = (part[self._edges[:-1]] for part in self._selection)
        points = np.vstack([elites, *(x for x, _ in self._archive)])
        return self.expand(points), np.r_[costs, [cost for _, cost in self._archive]]

    def status(self) -> dict[str, float]:
        """Return the numbers of running clusters and of archived optima."""
        return {"clusters": len(self._parameters), "archived": len(self._archive)}


@lru_cache(maxsize=256)
def _equal_borders(offspring: int, clusters: int) -> Integers:
    return np.arange(clusters + 1) * offspring // clusters
