"""Relaxed Bayesian structural EM (Peña, Lozano and Larrañaga 2002, section 3)."""

import numpy as np

from mixeda.models.tree_mixtures import BitTrees, GaussianTrees
from mixeda.support.arrays import Floats, Integers

Trees = BitTrees | GaussianTrees
MOST_ITERATIONS = 150  # of one EM
MOST_STRUCTURES = 10
SETTLED = 1e-4  # gain in log-likelihood per point at which EM ends


def best_forest(gains: Floats) -> Integers:
    """Each node's parent in the forest of greatest total gain (Prim); a root is its own."""
    parent = np.arange(len(gains))
    best, waiting = np.zeros(len(gains)), np.ones(len(gains), bool)
    for _ in range(len(gains)):
        node = np.where(waiting, best, -1).argmax()
        waiting[node] = False
        better = waiting & (gains[node] > best)
        best[better], parent[better] = gains[node, better], node
    return parent


def expectation_maximisation(
    model: Trees, shares: Floats, smoothing: float
) -> tuple[Floats, float]:
    """Fit the model's parameters; returns each cluster's share of each point, and the fit."""
    previous = -np.inf
    for _ in range(MOST_ITERATIONS):
        model.fit(shares, smoothing)
        terms = model.log_densities() + np.log(shares.mean(axis=1, keepdims=True))
        peak = terms.max(axis=0)
        shares = np.exp(np.maximum(terms - peak, -300))
        total = shares.sum(axis=0)
        shares /= total
        likelihood = float((peak + np.log(total)).mean())
        if likelihood - previous < SETTLED:
            break
        previous = likelihood
    return shares, likelihood


def _first_shares(points: Floats, clusters: int, rng: np.random.Generator) -> Floats:
    """Soft memberships around points picked far apart, as k-means++ picks them."""
    deviations = points.std(axis=0)
    scaled = (points - points[0]) / np.where(deviations > 0, deviations, 1)
    squared: list[Floats] = []
    for _ in range(clusters):
        odds = np.min(squared, axis=0) + 1e-300 if squared else np.ones(len(points))
        centre = scaled[rng.choice(len(points), p=odds / odds.sum())]
        squared.append(((scaled - centre) ** 2).sum(axis=1))
    shares = np.exp(np.maximum(np.min(squared, axis=0) - np.array(squared), -10))
    return shares / shares.sum(axis=0)


def structural_em(
    kind: type[Trees],
    points: Floats,
    clusters: int,
    smoothing: float,
    starts: int,
    rng: np.random.Generator,
) -> tuple[Trees, Floats]:
    """Alternate EM and tree search, from the best naive Bayes model of some random starts."""
    model = kind(points, np.arange(points.shape[1]))
    tries = [
        expectation_maximisation(model, _first_shares(points, clusters, rng), smoothing)
        for _ in range(starts)
    ]
    shares = max(tries, key=lambda attempt: attempt[1])[0]
    model.fit(shares, smoothing)
    for _ in range(MOST_STRUCTURES):
        labels = shares.argmax(axis=0)  # the relaxation: complete the data, not its statistics
        gains = np.sum([kind.edge_gains(points[labels == c]) for c in np.unique(labels)], axis=0)
        parent = best_forest(gains)
        if (parent == model.parent).all():
            break
        model = kind(points, parent)
        shares, _ = expectation_maximisation(model, shares, smoothing)
    return model, shares
