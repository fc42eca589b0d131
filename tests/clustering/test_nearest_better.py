"""The search against brute force. Single precision must never rule out the nearest point."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from mixeda.clustering.nearest_better import nearest_better

seeds = st.integers(0, 10**6)


def squares_to_better(points):
    squares = cdist(points, points, "sqeuclidean")
    squares[np.triu_indices(len(points))] = np.inf
    return squares


def brute_force(points):
    return squares_to_better(points).argmin(axis=1)


@pytest.mark.parametrize(("size", "dimension"), [(1, 2), (600, 7), (5000, 1), (4500, 2)])
def test_nearest_better_against_all_distances(size, dimension, rng):
    points = rng.standard_normal((size, dimension))
    assert nearest_better(points).tolist() == brute_force(points).tolist()


@pytest.mark.parametrize("spread", [0.01, 1])
def test_nearest_better_among_many_clustered_points_with_copies(spread, rng):
    centres = rng.normal(size=(7, 8))
    points = (centres[rng.integers(7, size=3200)] + spread * rng.normal(size=(3200, 8))).round(2)
    points[-100:] = points[rng.integers(3000, size=100)]
    distances = squares_to_better(points)
    found = nearest_better(points)[1:]
    assert distances[np.arange(1, 3200), found] == pytest.approx(distances[1:].min(axis=1))


@given(seeds, st.integers(-140, 140), st.sampled_from([1, 3, 20, 70]))
def test_clusters_of_any_size_at_any_scale(seed, exponent, dimension):
    rng = np.random.default_rng(seed)
    members, spreads = rng.integers(4, size=500), 10 ** rng.uniform(-9, 0, (4, 1))
    offsets = spreads[members] * rng.normal(size=(500, dimension))
    points = (rng.normal(size=(4, dimension))[members] + offsets) * 10.0**exponent
    assert nearest_better(points).tolist() == brute_force(points).tolist()


@given(seeds, st.sampled_from([2, 20, 70]))
def test_a_point_that_is_nearer_by_less_than_single_precision_wins(seed, dimension):
    rng = np.random.default_rng(seed)
    shell = rng.normal(size=(450, dimension))
    shell *= rng.uniform(1, 1 + 1e-9, (450, 1)) / np.linalg.norm(shell, axis=1, keepdims=True)
    points = np.vstack([shell, np.zeros(dimension)])
    assert nearest_better(points)[-1] == brute_force(points)[-1]


def test_a_point_beyond_the_range_of_single_precision(rng):
    far, tight = rng.normal(size=(384, 3)) + 9, 1e-30 * rng.normal(size=(384, 3))
    points = np.vstack([far, tight, np.ones(3)])
    assert 384 <= nearest_better(points)[-1] < 768


@pytest.mark.parametrize(("size", "dimension"), [(900, 2), (3300, 6)])
def test_of_equally_near_points_the_best_is_taken(size, dimension, rng):
    points = rng.integers(3, size=(size, dimension)).astype(float)
    assert nearest_better(points).tolist() == brute_force(points).tolist()


def test_points_may_be_stored_by_column_and_read_only(rng):
    points = np.asfortranarray(rng.normal(size=(100, 4)))
    points.flags.writeable = False
    assert nearest_better(points).tolist() == brute_force(points).tolist()
