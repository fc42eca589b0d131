import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal, norm, spearmanr

from mixeda.models import em_univariate, mixture
from mixeda.models.densities import Density
from mixeda.models.moments import mean_and_covariance
from mixeda.models.normal_search import greedy_arcs, greedy_groups
from mixeda.models.normals import FACTORIZATIONS, SLOPES, fit_normals
from mixeda.support.ranks import rank_correlation

seeds = st.integers(0, 10**6)


def correlated(rng, size, dimension):
    mixing = rng.standard_normal((dimension, dimension)) * (rng.random((dimension,) * 2) < 0.3)
    return rng.standard_normal((size, dimension)) @ (mixing + np.eye(dimension)) + 5


def whole(points):
    return np.array([0, len(points)])


def planted(rng, size=2000):
    """Variables 0 and 3 depend on each other, and so do 1 and 2; 4 stands alone."""
    points = rng.standard_normal((size, 5))
    points[:, 3] += points[:, 0]
    points[:, 2] -= 2 * points[:, 1]
    return points


@given(seeds)
def test_the_full_normal_is_scipys(seed):
    points = correlated(np.random.default_rng(seed), 60, 4)
    oracle = multivariate_normal(points.mean(axis=0), np.cov(points.T, bias=True))
    model = fit_normals(points, whole(points), "full")
    assert model.log_density(points, 0) == pytest.approx(oracle.logpdf(points))


@given(seeds)
def test_rank_correlation_is_scipys(seed):
    a, b = np.random.default_rng(seed).integers(0, 8, (2, 40)).astype(float)
    assert rank_correlation(a, b) == pytest.approx(spearmanr(a, b).statistic)


@given(seeds, st.sampled_from(["aic", "bic"]), st.sampled_from(["conditional", "unconditional"]))
def test_compiled_searches_match_the_plain_ones(seed, metric, kind):
    rng = np.random.default_rng(seed)
    points = correlated(rng, 80, 5 if kind == "unconditional" else 3)
    covariance, penalty = mean_and_covariance(points)[1], 1.0 if metric == "aic" else np.log(80) / 2
    plain = Density(kind, metric, 1, 1).normal_structure(points, rng)
    if kind == "unconditional":
        assert (greedy_groups(covariance, 80, penalty) == plain).all()
    else:  # a first arc's direction is a tie, so compare the strongest link only
        found, links = (
            greedy_arcs(covariance, 80, penalty, True) > 0,
            np.abs(np.corrcoef(points.T) - np.eye(3)),
        )
        strongest = np.unravel_index(links.argmax(), links.shape)
        assert (found | found.T)[strongest] == (plain | plain.T)[strongest]


@given(seeds)
def test_no_further_arc_would_improve_the_metric(seed):
    points = correlated(np.random.default_rng(seed), 100, 6)
    centred, penalty = points - points.mean(axis=0), np.log(100) / 2
    parents = greedy_arcs(mean_and_covariance(points)[1], 100, penalty, True) > 0
    reaches = np.linalg.matrix_power(parents.T + np.eye(6), 6) > 0
    assert (reaches & reaches.T == np.eye(6, dtype=bool)).all()

    def residual(child, given):
        fit = np.linalg.lstsq(centred[:, given], centred[:, child])[0]
        return np.var(centred[:, child] - centred[:, given] @ fit)

    for child, other in zip(*np.nonzero(~parents & ~reaches), strict=True):
        own = list(np.flatnonzero(parents[child]))
        gain = 50 * np.log(residual(child, own) / residual(child, [*own, other]))
        assert gain <= penalty * (len(own) + 3) + 1e-9


@pytest.mark.parametrize("metric", ["bic", "test"])
@pytest.mark.parametrize("kind", ["conditional", "unconditional"])
def test_searches_recover_a_planted_structure(kind, metric, rng):
    points = planted(rng)
    slopes = Density(kind, metric, 1, 1).fit(points, whole(points), rng).tables[0, SLOPES:]
    assert {tuple(sorted(arc)) for arc in np.argwhere(slopes).tolist()} == {(0, 3), (1, 2)}


@pytest.mark.parametrize("components", [1, 3])
@pytest.mark.parametrize("kind", FACTORIZATIONS)
def test_samples_have_the_datas_moments(kind, components, rng):
    points = planted(rng)
    model = Density(kind, "bic", components, 10).fit(points, whole(points), rng)
    sample, expected = model.sample(np.array([40_000]), rng), np.cov(points.T)
    if kind == "univariate":
        expected = np.diag(expected.diagonal())
    assert sample.mean(axis=0) == pytest.approx(points.mean(axis=0), abs=0.06)
    assert np.cov(sample.T) == pytest.approx(expected, abs=0.25)


def test_the_multiplier_scales_the_covariance(rng):
    points = planted(rng)
    sample = fit_normals(points, whole(points)).sample(np.array([50_000]), rng, 4.0)
    assert sample.var(axis=0) == pytest.approx(4 * points.var(axis=0), rel=0.05)


def test_conditional_samples_have_the_joints_moments(rng):
    factors = np.array([[[1, 0], [0.8, 0.5]], [[0.5, 0], [-1, 0.3]]])
    joint = mixture.NormalMixture(np.array([0.3, 0.7]), np.array([[-2.0, 0], [1, 3]]), factors)
    direct = joint.sample(np.empty((100_000, 0)), rng)
    chained = np.hstack([direct[:, :1], joint.sample(direct[:, :1], rng)])
    mean = joint.weights @ joint.means
    second = factors @ factors.transpose(0, 2, 1) + joint.means[:, None] * joint.means[..., None]
    assert chained.mean(axis=0) == pytest.approx(mean, abs=0.03)
    covariance = np.tensordot(joint.weights, second, 1) - np.outer(mean, mean)
    assert np.cov(chained.T) == pytest.approx(covariance, abs=0.06)


@given(seeds)
def test_univariate_em_is_the_textbook_step_and_never_lowers_the_likelihood(seed):
    rng = np.random.default_rng(seed)
    x, work = rng.beta(0.5, 0.5, 200), np.empty((5, 200))
    weights, means, deviations = np.full(3, 1 / 3), rng.random(3), np.full(3, 1 / 3)
    likelihoods = []
    for _ in range(12):
        terms = weights * norm.pdf(x[:, None], means, deviations)
        likelihoods.append(np.log(terms.sum(axis=1)).sum())
        shares = terms / terms.sum(axis=1, keepdims=True)
        em_univariate.em_step(x, weights, means, deviations, work)
        assert weights == pytest.approx(shares.mean(axis=0))
        assert means == pytest.approx(x @ shares / shares.sum(axis=0))
        variances = ((x[:, None] - means) ** 2 * shares).sum(axis=0) / shares.sum(axis=0)
        assert deviations == pytest.approx(np.sqrt(variances))
    assert (np.diff(likelihoods) > -1e-9).all()


@given(seeds, st.integers(3, 60))
def test_multivariate_em_never_lowers_the_likelihood(seed, size):
    rng = np.random.default_rng(seed)
    points = rng.random((size, 2))
    model = mixture.NormalMixture(
        np.full(3, 1 / 3), rng.random((3, 2)), np.tile(np.eye(2), (3, 1, 1))
    )
    likelihoods = []
    for _ in range(15):
        model = mixture.em_step(model, points)
        likelihoods.append(model.log_density(points).sum())
    assert (np.diff(likelihoods) > -1e-3).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("components", [1, 4])
@pytest.mark.parametrize("metric", ["aic", "test"])
@pytest.mark.parametrize("kind", FACTORIZATIONS)
def test_degenerate_clusters_give_finite_samples_at_their_own_scale(kind, metric, components, rng):
    line = np.outer(rng.random(12), [1, 2, 0])
    points = 1e-40 * np.vstack([rng.random((3, 3)), np.ones((5, 3)), line])
    model = Density(kind, metric, components, 10).fit(points, np.array([0, 1, 3, 8, 20]), rng)
    sample = model.sample(np.array([5, 5, 5, 50]), rng)
    assert (np.abs(sample) < 1e-38).all()
    assert (sample[:5] == points[0]).all()
    assert (sample[10:15] == 1e-40).all()
