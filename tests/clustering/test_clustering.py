from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal, spearmanr

import mixeda
from mixeda.clustering.cluster_tree import merge_order
from mixeda.clustering.kmeans import group, kmeans
from mixeda.clustering.leader import euclidean_leader, mahalanobis_leader
from mixeda.clustering.nearest_better import nearest_better
from mixeda.clustering.partition import Partition, bend_scaled, standardised

seeds = st.integers(0, 10**6)


def distance(point, members, centre, least_size):
    if len(members) < least_size:
        return np.linalg.norm(point - centre)
    offset = point - members.mean(axis=0)
    return np.sqrt(offset @ np.linalg.solve(np.cov(members.T, bias=True), offset))


def naive_leader(points, order, threshold, cap, least_size):
    clusters, labels = [], np.empty(len(points), int)
    for k in order:
        gaps = [distance(points[k], points[c], points[c[0]], least_size) for c in clusters]
        if min(gaps, default=np.inf) >= threshold and len(clusters) < cap:
            clusters.append([])
            gaps.append(-1)
        labels[k] = np.argmin(gaps)
        clusters[labels[k]].append(k)
    return labels


@given(seeds, st.sampled_from([3, 80]))
def test_leaders_against_a_naive_version(seed, cap):
    rng = np.random.default_rng(seed)
    points, order = rng.standard_normal((80, 3)), rng.permutation(80)
    assert (
        euclidean_leader(points, order, 2.0, cap) == naive_leader(points, order, 2, cap, 99)
    ).all()
    found = mahalanobis_leader(points, order, 2.0, cap, 6, False)
    assert (found == naive_leader(points, order, 2, cap, 6)).all()


@given(seeds, st.sampled_from([8, 99]))
def test_kmeans_against_a_naive_version(seed, least_size):
    points = np.random.default_rng(seed).standard_normal((70, 2))
    means, labels = points[:4].copy(), np.full(70, -1)
    for _ in range(5):
        members = [points[labels == c] for c in range(4)]
        pairs = list(zip(members, means, strict=True))
        labels = np.array(
            [np.argmin([distance(x, *pair, least_size) for pair in pairs]) for x in points]
        )
        for c in set(labels):
            means[c] = points[labels == c].mean(axis=0)
    assert (kmeans(points, points[:4].copy(), 5, least_size) == labels).all()


def test_scalings(rng):
    points = rng.standard_normal((40, 3)) * [1e-6, 1, 1e6]
    assert standardised(points) == pytest.approx(
        (points - points.mean(axis=0)) / points.std(axis=0)
    )
    unit = (points - points.min(axis=0)) / np.ptp(points, axis=0)
    assert bend_scaled(points) == pytest.approx(unit / cdist(unit, [[0] * 3, [1] * 3]).max())
    assert len(set(Partition("bend", threshold=0.01, clusters=5).labels(points, rng))) == 5


def test_empty_clusters_are_dropped():
    order, edges = group(np.array([3, 0, 3, 0, 3]))
    assert (order.tolist(), edges.tolist()) == ([1, 3, 0, 2, 4], [0, 2, 5])


def algorithm_1(points, weighted=False):
    """Every level of the hierarchy, finest first."""
    labels = np.arange(len(points))
    edges = [(k, cdist(points[k : k + 1], points[:k]).argmin()) for k in range(1, len(points))]
    levels = [labels]
    while edges:
        means = {c: points[labels == c].mean(axis=0) for c in set(labels)}
        lengths = [np.linalg.norm(means[labels[a]] - means[labels[b]]) for a, b in edges]
        sizes = np.bincount(labels)[labels]
        lengths *= np.sqrt([sizes[a] * sizes[b] if weighted else 1 for a, b in edges])
        a, b = edges.pop(np.argmin(lengths))
        labels = np.where(labels == labels[a], labels[b], labels)
        levels.append(labels)
    return levels


def weighted_correlation(points, costs, own):
    if own.sum() == points.shape[1] + 1:
        return 0  # the densities are all equal
    normal = multivariate_normal(points[own].mean(axis=0), np.cov(points[own].T, bias=True))
    return own.mean() * spearmanr(normal.logpdf(points[own]), -costs[own]).statistic


def algorithm_2(points, costs, rounding):
    levels = algorithm_1(points)[::-1]
    valid = [lv for lv in levels if np.unique(lv, return_counts=True)[1].min() > points.shape[1]]
    scores = [sum(weighted_correlation(points, costs, lv == c) for c in set(lv)) for lv in valid]
    rounded = np.rint(np.array(scores) / rounding) if rounding else np.array(scores)
    return valid[rounded.argmax()] if rounded.max() >= 0 else levels[0]


def past_small_splits(points, costs):
    levels, candidates = algorithm_1(points)[::-1], [[np.ones(len(points), bool)]]
    for coarse, fine in pairwise(levels):
        (new,) = set(fine) - set(coarse)
        halves = [fine == new, fine == coarse[fine == new][0]]
        if min(half.sum() for half in halves) > points.shape[1]:
            candidates.append([c for c in candidates[-1] if not c[halves[0]].any()] + halves)
    scores = [sum(weighted_correlation(points, costs, c) for c in level) for level in candidates]
    rounded = np.rint(np.array(scores) / 0.05)
    best = np.array(candidates[rounded.argmax() if rounded.max() >= 0 else 0])
    nearest = cdist(points, [points[c].mean(axis=0) for c in best]).argmin(axis=1)
    return np.where(best.any(axis=0), best.argmax(axis=0), nearest)


def same_partition(a, b):
    return ((a[:, None] == a) == (b[:, None] == b)).all()


def landscape(seed, dimension):
    rng = np.random.default_rng(seed)
    centres = rng.uniform(-6, 6, (3, dimension))
    points = centres[rng.integers(3, size=70)] + rng.standard_normal((70, dimension))
    costs = cdist(points, centres).min(axis=1)
    return points[costs.argsort()], np.sort(costs)


@given(seeds, st.sampled_from([1, 2, 6]), st.booleans())
def test_the_tree_is_algorithm_1(seed, dimension, weighted):
    points, _ = landscape(seed, dimension)
    labels, merges = np.arange(len(points)), merge_order(points, nearest_better(points), weighted)
    for (kept, absorbed), level in zip(merges, algorithm_1(points, weighted)[1:], strict=True):
        labels[labels == absorbed] = kept
        assert same_partition(labels, level)


@given(seeds, st.sampled_from([1, 2, 4]), st.sampled_from([0, 0.05, 0.4]))
def test_the_level_is_algorithm_2(seed, dimension, rounding):
    points, costs = landscape(seed, dimension)
    shuffle = np.random.default_rng(seed).permutation(len(points))
    found = mixeda.hgml(points[shuffle], costs[shuffle], small_splits=0, rounding=rounding)
    assert same_partition(found.labels, algorithm_2(points, costs, rounding)[shuffle])
    assert found.labels[costs[shuffle].argmin()] == 0
    assert found.means[0] == pytest.approx(points[shuffle][found.labels == 0].mean(axis=0))


@given(seeds, st.sampled_from([1, 2, 4]))
def test_the_level_past_small_splits(seed, dimension):
    points, costs = landscape(seed, dimension)
    assert same_partition(mixeda.hgml(points, costs).labels, past_small_splits(points, costs))


def test_a_coarse_rounding_keeps_camalgam_to_fewer_clusters():
    problem, counts = mixeda.problem("cec2013", number=10), []
    for rounding in (0.05, 1):
        camalgam, seen = mixeda.optimizer("camalgam", problem.space, 1, rounding=rounding), []
        for _ in range(8):
            camalgam.tell(points := camalgam.ask(), problem(points))
            seen.append(camalgam.status()["clusters"])
        counts.append(sum(seen))
    assert counts[0] > counts[1]


def test_an_outlier_hides_the_clusters_only_from_the_printed_rule(rng):
    centres = np.array([[-5, 0], [5, 0]])
    points = np.vstack([centres.repeat(100, axis=0) + rng.standard_normal((200, 2)), [[4, 30]]])
    costs = cdist(points, centres).min(axis=1)
    assert not mixeda.hgml(points, costs, small_splits=0).labels.any()
    assert same_partition(mixeda.hgml(points, costs).labels, points[:, 0] > 0)


@pytest.mark.parametrize("size", [1, 2, 50])
def test_hgml_on_equal_points(size):
    assert not mixeda.hgml(np.ones((size, 3)), np.full(size, np.nan)).labels.any()
