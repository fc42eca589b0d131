"""The monotonic IDEA: select, cluster, fit, sample (Bosman and Thierens 2000, section 5)."""

from itertools import pairwise
from typing import Any

import numpy as np

from mixeda.algorithms.base import Optimizer, population_size
from mixeda.algorithms.population import all_within, replace_worst, sorted_copy
from mixeda.algorithms.variance_scaling import SCALINGS, VarianceScaling, on_a_slope
from mixeda.clustering.kmeans import group
from mixeda.clustering.partition import CLUSTERINGS, DISTANCES, Partition
from mixeda.models.densities import Density, Model
from mixeda.models.normals import FACTORIZATIONS
from mixeda.problems.spaces import Space
from mixeda.support.arrays import Floats, Integers
from mixeda.support.errors import InputError, choice, number, whole
from mixeda.support.ranks import rank_correlation

DEFAULT_THRESHOLDS = {"leader": 3.5, "bend": 0.3}


class Idea(Optimizer):
    """The best `tau` of the population survive, and samples of their model replace the rest."""

    def __init__(
        self,
        space: Space,
        seed: Any = None,
        *,
        population: int | None = None,
        tau: float = 0.3,
        factorization: str = "conditional",
        metric: str = "bic",
        arc_price: str = "joint",
        clustering: str = "none",
        distance: str = "euclidean",
        threshold: float | None = None,
        clusters: int | None = None,
        covariance_from: int = 20,
        kmeans_iterations: int = 10,
        components: int = 1,
        em_iterations: int = 30,
        weights: str = "size",
        scaling: str = "none",
        trigger: float = -0.55,
        tolerance: float = 0,
        point_tolerance: float = 0,
    ) -> None:
        super().__init__(space, seed)
        self.box = self.require_box("idea")
        self.density = Density(
            choice("factorization", factorization, FACTORIZATIONS),
            choice("metric", metric, ("aic", "bic", "test")),
            whole("components", components, 1, 1000),
            whole("em_iterations", em_iterations),
            choice("arc_price", arc_price, ("joint", "one")) == "joint",
        )
        clustering = choice("clustering", clustering, CLUSTERINGS)
        if threshold is None:
            threshold = DEFAULT_THRESHOLDS.get(clustering, 0.0)
        if clusters is None and clustering in ("kmeans", "bend"):
            clusters = 10
        self.partition = Partition(
            clustering,
            choice("distance", distance, DISTANCES),
            number("threshold", threshold, 0),
            None if clusters is None else whole("clusters", clusters),
            whole("covariance_from", covariance_from, 2),
            whole("kmeans_iterations", kmeans_iterations),
        )
        self.weights = choice("weights", weights, ("size", "fitness"))
        self.scaling = choice("scaling", scaling, SCALINGS)
        self.trigger = number("trigger", trigger, -1, 1)
        self.tolerance = number("tolerance", tolerance, 0)
        self.point_tolerance = number("point_tolerance", point_tolerance, 0)

        share = 1 if clustering == "none" else 4
        self.size = population_size(population, share * (100 + 20 * self.box.dimension))
        self.selected = int(number("tau", tau, 0, 1) * self.size + 1e-9)
        if not 2 <= self.selected < self.size:
            raise InputError(
                f"tau={tau} selects {self.selected} of population={self.size}; it must select"
                " at least 2 and leave room for offspring"
            )
        self.avs = VarianceScaling()
        self.scaled = False
        self.cluster_count = 1
        self._one_cluster = np.array([0, self.selected])
        self._all_offspring = np.array([self.size - self.selected])
        self._first_mean_cost = 0.0

    def _propose(self) -> Floats:
        if not self.generation:
            return self.first_points(self.size)
        points, costs = self.points[: self.selected], self.costs[: self.selected]
        edges, counts = self._one_cluster, self._all_offspring
        if self.partition.clustering != "none":
            order, edges = group(self.partition.labels(points, self.rng))
            points, costs = points.take(order, axis=0), costs[order]
            counts = self.rng.multinomial(counts[0], self._mixing_weights(costs, edges))
            self.cluster_count = len(counts)
        model = self.density.fit(points, edges, self.rng)
        self.scaled = self.scaling == "avs" or (
            self.scaling == "avs_ct"
            and on_a_slope(density_cost_correlation(model, points, costs, edges), self.trigger)
        )
        scale = self.avs.multiplier if self.scaled else 1.0
        return self.box.confine(model.sample(counts, self.rng, scale))

    def _learn(self, points: Floats, costs: Floats) -> None:
        if self.generation:
            before = self.costs.item(0)
            replace_worst(self.points, self.costs, points, costs)
            self.avs.adapt(self.costs.item(0) < before)
        else:
            finite = costs[np.isfinite(costs)]
            self._first_mean_cost = float((finite / max(len(finite), 1)).sum())
            self.points, self.costs = sorted_copy(points, costs)
        best, worst = self.costs.item(0), self.costs.item(-1)
        if best == worst:
            self.stop = "flat"
        elif worst - best < self.tolerance:
            self.stop = "tolerance"
        elif self.point_tolerance and all_within(self.points, self.point_tolerance):
            self.stop = "point_tolerance"

    def _mixing_weights(self, costs: Floats, edges: Integers) -> Floats:
        sizes = edges[1:] - edges[:-1]
        if self.weights == "fitness":
            with np.errstate(over="ignore", invalid="ignore"):
                means = np.add.reduceat(costs, edges[:-1]) / sizes
                progress = np.abs(means - self._first_mean_cost)
                progress[~np.isfinite(progress)] = 0
                if 0 < progress.sum() < np.inf:
                    return progress / progress.sum()  # equation 37
        return sizes / len(costs)  # equation 35

    def status(self) -> dict[str, float]:
        return {
            "multiplier": self.avs.multiplier,
            "scaled": self.scaled,
            "clusters": self.cluster_count,
        }


def density_cost_correlation(model: Model, points: Floats, costs: Floats, edges: Integers) -> float:
    """Spearman's r between density and cost, averaged over the clusters by their size."""
    total = 0.0
    for cluster, (start, end) in enumerate(pairwise(edges.tolist())):
        density = model.log_density(points[start:end], cluster)
        total += (end - start) * rank_correlation(density, costs[start:end])
    return total / len(points)
