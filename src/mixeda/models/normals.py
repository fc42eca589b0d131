"""One factorized Gaussian for each cluster, fitted and sampled in one kernel call each."""

from typing import Literal

import numpy as np

from mixeda.models.drawn import Mixture, of_networks
from mixeda.models.moments import mean_and_covariance
from mixeda.models.normal_network import (
    ancestral_order,
    network_log_density,
    regress,
    sample_network,
)
from mixeda.models.normal_search import greedy_arcs, greedy_groups
from mixeda.models.triangle_inverse import regress_with_slip
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Flags, Floats, Integers
from mixeda.support.compiled import kernel
from mixeda.support.elementary import log
from mixeda.support.normal_stream import Stream, new_stream, normal_rows

FACTORIZATIONS = ("univariate", "unconditional", "conditional", "full")
UNIVARIATE, UNCONDITIONAL, CONDITIONAL, FULL = range(4)
AIC = -1.0  # in the place of BIC's lambda
# A switch is None where it is off, since numba does not compile a branch that needs it otherwise.
Switch = Literal[True] | None
Search = tuple[int, float, bool, Switch, Switch]

# Rows of a cluster's table. It is one array because each array slows a kernel call.
MEAN, DEVIATIONS, ORDER, SLOPES = range(4)


class Normals:
    """A factorized Gaussian for each cluster, stored in one array for the kernels."""

    __slots__ = ("tables",)

    def __init__(self, tables: Floats) -> None:
        self.tables = tables  # (clusters, 3 + d, d)

    def sample(
        self,
        counts: Integers,
        rng: np.random.Generator,
        scale: float = 1.0,
        stream: Stream | None = None,
    ) -> Floats:
        """Draw `counts[c]` points from each cluster c, with the covariances scaled by `scale`.

        The random numbers come from `stream` or, without one, from `rng`.
        """
        points = np.empty((sum(counts.tolist()), self.tables.shape[2]))
        _sample(self.tables, counts, scale, new_stream(rng) if stream is None else stream, points)
        return points

    def sample_clipped(self, count: int, rng: np.random.Generator, box: Box) -> Floats:
        """Return `count` points from the first cluster's Gaussian, clipped to the box.

        Each variable is clipped before the variables that depend on it are drawn.
        """
        table = self.tables[0]
        offsets = table[DEVIATIONS] * normal_rows(new_stream(rng), count, table.shape[1])
        lowest, highest = box.lower - table[MEAN], box.upper - table[MEAN]
        for i in table[ORDER].astype(int):
            for parent in np.flatnonzero(table[SLOPES + i]):
                offsets[:, i] += table[SLOPES + i, parent] * offsets[:, parent]
            offsets[:, i] = offsets[:, i].clip(lowest[i], highest[i])
        return table[MEAN] + offsets

    def as_mixture(self, counts: Integers, scale: float = 1.0) -> Mixture:
        """Return the Gaussians as a mixture, with weights proportional to `counts`.

        The covariance matrices are multiplied by `scale`.
        """
        variances = scale * self.tables[:, DEVIATIONS] ** 2
        return of_networks(counts, self.tables[:, MEAN], self.tables[:, SLOPES:], variances)

    def log_density(self, points: Floats, cluster: int) -> Floats:
        """Return the log-density of the points under one cluster's Gaussian."""
        table = self.tables[cluster]
        return network_log_density(points, table[MEAN], table[SLOPES:], table[DEVIATIONS])


def search_settings(
    factorization: str, metric: str, growing_price: bool, bic_lambda: float, slip: bool
) -> Search:
    """Return the options of the factorization search as the tuple that the compiled fit takes.

    It holds the factorization's index, `bic_lambda` (or `AIC` for another metric), `growing_price`,
    whether the factorization is unconditional, and `slip`, which emulates a faulty matrix inverse.
    The last two are True or None.
    """
    kind = FACTORIZATIONS.index(factorization)
    return (
        kind,
        bic_lambda if metric == "bic" else AIC,
        growing_price,
        kind == UNCONDITIONAL or None,
        slip or None,
    )


def blank_tables(clusters: int, dimension: int) -> Floats:
    """Return an unfilled array for the Gaussians of this many clusters."""
    return np.empty((clusters, SLOPES + dimension, dimension))


def fit_normals(
    points: Floats,
    edges: Integers,
    factorization: str = "conditional",
    metric: str = "bic",
    growing_price: bool = True,
    bic_lambda: float = 0.5,
    slip: bool = False,
) -> Normals:
    """Return a Gaussian for each cluster, fitted under a factorization of the given kind.

    Cluster c is `points[edges[c]:edges[c + 1]]`. A conditional or unconditional factorization is
    found greedily under AIC or BIC; with `growing_price`, each further parent is penalised more.
    `slip` fits the regressions with the deliberately faulty inverse `triangle_inverse`.
    """
    search = search_settings(factorization, metric, growing_price, bic_lambda, slip)
    tables = blank_tables(len(edges) - 1, points.shape[1])
    _fit(points, edges, *search, tables)
    return Normals(tables)


def fit_structures(clusters: list[Floats], structures: list[Flags]) -> Normals:
    """Return a Gaussian for each cluster, fitted under its parent matrix in `structures`."""
    dimension = clusters[0].shape[1]
    tables = np.empty((len(clusters), SLOPES + dimension, dimension))
    for table, points, parents in zip(tables, clusters, structures, strict=True):
        _fill(table, *mean_and_covariance(points), parents)
    return Normals(tables)


@kernel
def _fill(table: Floats, mean: Floats, covariance: Floats, parents: Flags) -> None:
    regress(covariance, parents, table[SLOPES:], table[DEVIATIONS])
    order = ancestral_order(parents)
    for i in range(len(mean)):
        table[MEAN, i], table[ORDER, i] = mean[i], order[i]


@kernel
def _chains_from_the_last(parents: Flags) -> Integers:
    """Return the arcs of `parents` reversed, so that each variable depends on later ones.

    In `parents`, each variable depends on all earlier members of its group. In the result, entry
    [child, parent] numbers a child's parents from 1, starting at the group's last variable, and is
    0 without an arc. That is the form that `regress_with_slip` takes.
    """
    arcs = np.zeros(parents.shape, np.int64)
    for child in range(len(parents)):
        count = 0
        for later in range(len(parents) - 1, child, -1):
            if parents[later, child]:
                count += 1
                arcs[child, later] = count
    return arcs


@kernel
def _as_flags(arcs: Integers) -> Flags:
    parents = np.empty(arcs.shape, np.bool_)
    for child in range(len(arcs)):
        for parent in range(len(arcs)):
            parents[child, parent] = arcs[child, parent] > 0
    return parents


@kernel
def _fit(
    points: Floats,
    edges: Integers,
    kind: int,
    bic_lambda: float,
    growing_price: bool,
    by_groups: Switch,
    slip: Switch,
    tables: Floats,
) -> None:
    dimension = points.shape[1]
    for c in range(len(tables)):
        size = edges[c + 1] - edges[c]
        mean, covariance = mean_and_covariance(points[edges[c] : edges[c + 1]])
        penalty = 1.0 if bic_lambda == AIC else bic_lambda * log(float(size))
        if kind == CONDITIONAL:
            arcs = greedy_arcs(covariance, size, penalty, growing_price)
            parents = _as_flags(arcs)
        elif by_groups is not None:
            parents = greedy_groups(covariance, size, penalty)
        else:
            parents = np.zeros((dimension, dimension), np.bool_)
            for i in range(dimension):
                for j in range(i):
                    parents[i, j] = kind == FULL
        if slip is not None and kind != CONDITIONAL:
            arcs = _chains_from_the_last(parents)
            parents = _as_flags(arcs)
        _fill(tables[c], mean, covariance, parents)
        if slip is not None:
            regress_with_slip(covariance, arcs, tables[c, SLOPES:], tables[c, DEVIATIONS])


@kernel
def _sample(tables: Floats, counts: Integers, scale: float, stream: Stream, points: Floats) -> None:
    start, order, spread = 0, np.empty(points.shape[1], np.int64), np.sqrt(scale)
    for c in range(len(counts)):
        table, block = tables[c], points[start : start + counts[c]]
        for i in range(len(order)):
            order[i] = table[ORDER, i]
        sample_network(table[MEAN], table[SLOPES:], table[DEVIATIONS], order, spread, stream, block)
        start += counts[c]


@kernel
def fit_and_sample(
    points: Floats,
    edges: Integers,
    kind: int,
    bic_lambda: float,
    growing_price: bool,
    by_groups: Switch,
    slip: Switch,
    counts: Integers,
    scale: float,
    stream: Stream,
    offspring: Floats,
    tables: Floats,
) -> None:
    """Fit a Gaussian to each cluster into `tables`, and sample from them into `offspring`.

    Cluster c is `points[edges[c]:edges[c + 1]]`, and gets `counts[c]` offspring, with its
    covariance multiplied by `scale`. The arguments from `kind` to `slip` choose the factorization,
    and come from `search_settings`.
    """
    _fit(points, edges, kind, bic_lambda, growing_price, by_groups, slip, tables)
    _sample(tables, counts, scale, stream, offspring)
