"""The options that complete the papers' methods, each against a naive formula."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal, norm

import mixeda
from mixeda.clustering.kmeans import kmeans
from mixeda.clustering.leader import mahalanobis_leader
from mixeda.models.densities import Density
from mixeda.models.em_univariate import fit_univariate_mixtures
from mixeda.models.mixture import fit_mixture
from mixeda.models.moments import mean_and_covariance
from mixeda.models.normal_kernels import NormalKernels
from mixeda.models.normal_search import greedy_arcs
from mixeda.models.normals import DEVIATIONS, SLOPES, fit_normals
from mixeda.models.triangle_inverse import triangle_inverse

seeds = st.integers(0, 10**6)


def with_slip(matrix):
    """Row operations on the matrix beside an identity."""
    size = len(matrix)
    both = np.hstack([matrix, np.eye(size)])
    for pivot in range(size):
        for row in range(pivot + 1, size):
            both[row, row:] -= both[row, pivot] / both[pivot, pivot] * both[pivot, row:]
    lower = np.tril(np.linalg.solve(np.triu(both[:, :size]), both[:, size:]))
    return lower + np.tril(lower, -1).T


def inverted(matrix):
    inverse = np.empty(matrix.shape)
    assert triangle_inverse(matrix.astype(float), len(matrix), inverse)
    return inverse


def valley(seed, size=60, dimension=4):
    return np.random.default_rng(seed).standard_normal((size, dimension)).cumsum(axis=1)


def test_the_slip_on_the_manuals_matrix_and_on_two_variables():
    slipped = inverted(np.array([[4, 2, 1], [2, 3, 1], [1, 1, 2]]))
    assert 12 * slipped == pytest.approx(np.array([[4.5, -3, 0], [-3, 7, -4], [0, -4, 8]]))
    small = np.array([[4, 2], [2, 3]])
    assert inverted(small) == pytest.approx(np.linalg.inv(small))
    assert not triangle_inverse(np.zeros((2, 2)), 2, np.empty((2, 2)))


@given(seeds, st.sampled_from(["conditional", "full"]))
def test_the_slip_in_equation_42(seed, factorization):
    points = valley(seed) if factorization == "full" else valley(seed).cumsum(axis=1)
    covariance = mean_and_covariance(points)[1]
    (table,) = fit_normals(points, np.array([0, 60]), factorization, "aic", slip=True).tables
    arcs = greedy_arcs(covariance, 60, 1.0, True)
    for child in range(4):
        newest_first = [j for j in np.argsort(-arcs[child]) if arcs[child, j]]
        parents = list(range(child + 1, 4)) if factorization == "full" else newest_first
        family = [child, *parents]
        inverse, slopes = with_slip(covariance[np.ix_(family, family)]), np.zeros(4)
        slopes[parents] = -inverse[1:, 0] / inverse[0, 0]
        assert table[SLOPES + child] == pytest.approx(slopes, abs=1e-9)
        assert table[DEVIATIONS, child] ** 2 == pytest.approx(max(1 / inverse[0, 0], 0))


def test_arcs_are_numbered_in_the_order_that_they_were_added(rng):
    points = rng.standard_normal((5000, 3))
    points[:, 0] = 0.1 * points[:, 0] + points[:, 1] + 3 * points[:, 2]
    arcs = greedy_arcs(mean_and_covariance(points)[1], 5000, 5.0, True)
    child = 0 if arcs[0, 2] else 2  # the first arc's direction is a tie
    assert (arcs[child, 2 - child], arcs[child, 1]) == (1, 2)


def squared_distance(point, members, centre):
    if len(members) < 8:
        return ((point - centre) ** 2).sum()
    offset = point - members.mean(axis=0)
    return max(offset @ with_slip(np.cov(members.T, bias=True)) @ offset, 0)


@given(seeds)
def test_the_slip_in_the_mahalanobis_leader(seed):
    points, clusters, labels = valley(seed, dimension=3), [], []
    for k, point in enumerate(points):
        gaps = [squared_distance(point, points[c], points[c[0]]) for c in clusters]
        labels.append(len(clusters) if min(gaps, default=9) >= 9 else np.argmin(gaps))
        clusters += [[]] if labels[-1] == len(clusters) else []
        clusters[labels[-1]].append(k)
    assert mahalanobis_leader(points, np.arange(60), 3.0, 60, 8, True).tolist() == labels


@given(seeds)
def test_the_slip_in_mahalanobis_kmeans(seed):
    points, before = valley(seed, dimension=3), np.arange(60) % 3
    members = [points[before == c] for c in range(3)]
    means = np.array([cluster.mean(axis=0) for cluster in members])
    naive = [np.argmin([squared_distance(x, cluster, None) for cluster in members]) for x in points]
    assert kmeans(points, means, 1, 8, None, before, slip=True).tolist() == naive


@given(seeds, st.sampled_from([0.3, 40]))
def test_a_wide_start_has_the_range_as_its_variance(seed, scale):
    x, width = scale * np.linspace(0, 1, 50) ** 2, scale
    starts = width * np.random.default_rng(seed).random(3)
    shares = norm.pdf(x, starts[:, None], np.sqrt(width))
    shares /= shares.sum(axis=0)
    naive = shares @ x / shares.sum(axis=1)
    first, second = np.random.default_rng(seed), np.random.default_rng(seed)
    compiled = fit_univariate_mixtures(x[:, None].copy(), np.array([0, 50]), 3, 1, first, wide=True)
    assert compiled.means.ravel() == pytest.approx(naive)
    assert fit_mixture(x[:, None], 3, 1, second, wide=True).means.ravel() == pytest.approx(naive)


@given(seeds)
def test_normal_kernels_are_the_mean_of_a_normal_on_each_point(seed):
    centres, points = np.random.default_rng(seed).random((2, 6, 2))
    kernels = NormalKernels(centres, np.array([0.5, 0.2]))

    def heights(x):
        return np.array([multivariate_normal(centre, [0.25, 0.04]).pdf(x) for centre in centres])

    joint = heights(points).mean(axis=0)
    marginal = norm.pdf(points[:, 0], centres[:, :1], 0.5).mean(axis=0)
    assert np.exp(kernels.log_density(points)) == pytest.approx(joint)
    assert np.exp(kernels.log_density(points, 1)) == pytest.approx(joint / marginal)
    others = (heights(centres) * (1 - np.eye(6))).sum(axis=0) / 5
    assert np.exp(kernels.held_out_log_density()) == pytest.approx(others)


def test_a_kernel_is_chosen_by_its_height_at_the_given_values(rng):
    kernels = NormalKernels(np.array([[0.0, -9], [1, 9]]), np.array([1.0, 0.1]))
    drawn = kernels.sample(np.full((20_000, 1), 1.5), rng)
    odds = norm.pdf(1.5, [0, 1])
    assert (drawn > 0).mean() == pytest.approx(odds[1] / odds.sum(), abs=0.015)


@pytest.mark.parametrize("factorization", ["univariate", "unconditional", "conditional", "full"])
def test_the_kernels_deviation_is_a_share_of_the_selections_range(factorization):
    idea = mixeda.optimizer(
        "idea",
        mixeda.Box([0, 0], [1, 100], hard=False),
        1,
        population=4000,
        tau=0.01,
        kernels=0.01,
        factorization=factorization,
    )
    points = np.zeros_like(idea.ask())
    points[::2] = [1, 100]
    idea.tell(points, np.arange(4000))
    offspring = idea.ask() / [1, 100]
    assert (offspring - offspring.round()).std(axis=0) == pytest.approx([0.01] * 2, rel=0.1)
    together = (offspring[:, 0].round() == offspring[:, 1].round()).mean()
    assert together == pytest.approx(0.5 if factorization == "univariate" else 1, abs=0.05)


def test_kernels_find_a_dependency_that_no_correlation_shows(rng):
    angles = rng.uniform(0, 2 * np.pi, 300)
    points = np.column_stack([np.sin(angles), np.cos(angles), rng.random(300)])
    model = Density("unconditional", "bic", 1, 1, kernels=0.05).fit(points, np.array([0, 300]), rng)
    assert sorted(variables for (variables, _), _ in model.clusters[0]) == [(0, 1), (2,)]


@pytest.mark.parametrize("clustering", ["none", "leader"])
def test_kernels_minimise_a_bowl_also_in_clusters_of_one_point(clustering):
    options = {"kernels": 0.15, "clustering": clustering, "threshold": 1, "population": 100}
    result = mixeda.minimize(lambda x: x @ x, [(-4, 5)] * 2, "idea", 1, 5000, **options)
    assert result.fun < 1e-2


@pytest.mark.parametrize(
    "options",
    [
        {"kernels": 0.1, "components": 2},
        {"kernels": 0},
        {"multiplier": 11},
    ],
)
def test_options_that_mean_nothing_are_refused(options):
    with pytest.raises(mixeda.InputError, match=next(iter(options))):
        mixeda.optimizer("idea", [(0, 1)] * 3, **options)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"metric": "test"},
        {"components": 2},
        {"kernels": 0.1},
        {"factorization": "univariate"},
        {"metric": "test", "clustering": "kmeans", "clusters": 2, "distance": "mahalanobis"},
    ],
)
def test_the_inverse_is_idle_where_it_changes_only_the_rounding(options):
    task = mixeda.problem("rosenbrock", dimension=4)
    exact, slipped = (
        mixeda.minimize(task, task.space, "idea", 0, 4000, inverse=each, population=400, **options)
        for each in ("exact", "triangle")
    )
    idle = mixeda.optimizer("idea", task.space, **options).idle_options()
    assert ("inverse" in idle) == np.allclose(exact.x, slipped.x)


def test_the_multiplier_scales_the_first_variances():
    spreads = []
    for multiplier in (1, 9):
        box = mixeda.Box([0], [1], hard=False)
        idea = mixeda.optimizer("idea", box, 1, scaling="avs", multiplier=multiplier)
        idea.tell(points := idea.ask(), points[:, 0])
        spreads.append(idea.ask().std())
    assert spreads[1] == pytest.approx(3 * spreads[0])


@pytest.mark.parametrize("origin", [0, -1e6])
@pytest.mark.parametrize(
    ("weights", "odds"),
    [
        ("equal", (1, 1)),
        ("size", (100, 400)),
        ("inverse_size", (1 / 100, 1 / 400)),
        ("fitness", (10.4, 8.4)),  # the first population's mean cost is 10.4
        ("inverse_fitness", (1 / 10.4, 1 / 8.4)),
    ],
)
def test_emdas_clusters_share_the_offspring(weights, odds, origin, rng):
    emda = mixeda.optimizer("emda", [(-99, 99)] * 2, 1, population=1000, weights=weights)
    points = rng.standard_normal(emda.ask().shape) + np.repeat([50, -50], [100, 900])[:, None]
    emda.tell(points, origin + np.repeat([0, 2, 19.2], [100, 400, 500]))
    assert (emda.ask()[:, 0] > 0).mean() == pytest.approx(odds[0] / sum(odds), abs=0.002)
