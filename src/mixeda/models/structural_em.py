"""Relaxed Bayesian structural EM (Peña, Lozano and Larrañaga 2002, section 3)."""

import numpy as np

from mixeda.models.moments import standardise
from mixeda.models.tree_mixtures import BitTrees, GaussianTrees
from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import kernel, summing_kernel
from mixeda.support.elementary import exp_negative, log
from mixeda.support.products import squared_distances

Trees = BitTrees | GaussianTrees
MOST_ITERATIONS = 150  # of one EM
MOST_STRUCTURES = 10
SETTLED = 1e-4  # gain in log-likelihood per point at which EM ends


@kernel
def best_forest(gains: Floats) -> Integers:
    """Return each node's parent in the forest of greatest total gain, by Prim's algorithm.

    Only edges with a positive gain are used, and a root is its own parent.
    """
    size = len(gains)
    parent, best = np.arange(size), np.zeros(size)  # -1 once a node is in the forest
    for _ in range(size):
        node = 0
        for other in range(size):
            node = other if best[other] > best[node] else node
        best[node] = -1
        for other in range(size):
            if 0 <= best[other] < gains[node, other]:
                best[other], parent[other] = gains[node, other], node
    return parent


@summing_kernel
def _expect(terms: Floats, shares: Floats) -> float:
    """Make the E-step of EM, and return the mean log-likelihood of the points.

    `shares` is overwritten with each cluster's responsibility for each point, and its old values
    give the mixing weights. `terms` has the points' log-densities in each cluster.
    """
    clusters, size = shares.shape
    peak, total = np.empty(size), np.zeros(size)
    for c in range(clusters):
        mass = 0.0
        for k in range(size):
            mass += shares[c, k]
        weight = log(mass / size)
        for k in range(size):
            shares[c, k] = terms[c, k] + weight
            peak[k] = max(peak[k], shares[c, k]) if c else shares[c, k]
    for c in range(clusters):
        for k in range(size):
            shares[c, k] = exp_negative(shares[c, k] - peak[k])
            total[k] += shares[c, k]
    for c in range(clusters):
        for k in range(size):
            shares[c, k] /= total[k]
    likelihood = 0.0
    for k in range(size):
        likelihood += peak[k] + log(total[k])
    return likelihood / size


def expectation_maximisation(
    model: Trees, shares: Floats, smoothing: float
) -> tuple[Floats, float]:
    """Fit the model's parameters in place by EM, starting from `shares`, which stay unchanged.

    Return each cluster's new share of each point, and the log-likelihood per point.
    """
    previous, shares = -np.inf, shares.copy()
    for _ in range(MOST_ITERATIONS):
        model.fit(shares, smoothing)
        likelihood = _expect(model.log_densities(), shares)
        if likelihood - previous < SETTLED:
            break
        previous = likelihood
    return shares, likelihood


@kernel
def _first_shares(scaled: Floats, draws: Floats) -> Floats:
    """Return each cluster's starting share of each point, around centres picked as in k-means++.

    `scaled` has the points as (d, n) columns, and `draws` has a uniform number for each cluster.
    """
    clusters, size = len(draws), scaled.shape[1]
    shares, least, total = np.empty((clusters, size)), np.ones(size), np.zeros(size)
    for c in range(clusters):
        left, chosen = 0.0, 0
        for k in range(size):
            left += least[k] + 1e-300
        left *= draws[c]
        for k in range(size - 1):
            left -= least[k] + 1e-300
            chosen += left >= 0
        squared_distances(scaled, size, scaled[:, chosen].copy(), shares[c])
        for k in range(size):
            least[k] = min(least[k], shares[c, k]) if c else shares[c, k]
    for c in range(clusters):
        for k in range(size):
            shares[c, k] = exp_negative(max(least[k] - shares[c, k], -10.0))
            total[k] += shares[c, k]
    for c in range(clusters):
        for k in range(size):
            shares[c, k] /= total[k]
    return shares


def structural_em(
    kind: type[Trees],
    points: Floats,
    clusters: int,
    smoothing: float,
    starts: int,
    rng: np.random.Generator,
) -> tuple[Trees, Floats]:
    """Return a fitted mixture of trees, and each cluster's share of each point.

    It alternates EM and tree search, from the best naive Bayes model of `starts` random starts.
    """
    model = kind(points, np.arange(points.shape[1]))
    scaled = standardise(points)[0].T.copy()
    tries = [
        expectation_maximisation(model, _first_shares(scaled, draws), smoothing)
        for draws in rng.random((starts, clusters))
    ]
    shares = max(tries, key=lambda attempt: attempt[1])[0]
    model.fit(shares, smoothing)
    for _ in range(MOST_STRUCTURES):
        labels = shares.argmax(axis=0)  # the relaxation: complete the data, not its statistics
        first, *others = (kind.edge_gains(points[labels == c]) for c in sorted({*labels.tolist()}))
        parent = best_forest(sum(others, first))
        if (parent == model.parent).all():
            break
        model = kind(points, parent)
        shares, _ = expectation_maximisation(model, shares, smoothing)
    return model, shares
