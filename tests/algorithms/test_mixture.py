"""`mixture()` tells what the last points were drawn from, and changes no run."""

import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure

import mixeda

OPEN = mixeda.Box([-4, -3, -5], [4, 5, 5], hard=False)
METHODS = [
    ("idea", {}),
    ("idea", {"clustering": "kmeans", "clusters": 3, "scaling": "avs", "multiplier": 3}),
    ("idea", {"factorization": "univariate", "components": 2, "scaling": "avs_ct"}),
    ("umda", {}),
    ("egna", {}),
    ("emda", {"weights": "size"}),
    ("amalgam", {}),
    ("camalgam", {}),
    ("cmaes", {"engine": "compiled"}),
    ("cmaes", {}),
]


def cost(points):
    x, y, z = points.T
    return (x**2 - 4) ** 2 + 5 * (y - x - 1) ** 2 + (z - y) ** 2


def searched(method, options, size, generations, space=OPEN, looks=False):
    search = mixeda.optimizer(method, space, 1, population=size, **options)
    for _ in range(generations):
        points = search.ask()
        looks and search.mixture()
        search.tell(points, cost(points))
        looks and search.mixture()
    return search


@pytest.mark.parametrize(("method", "options"), METHODS)
def test_asking_changes_no_run(method, options):
    plain, watched = (searched(method, options, 80, 5, looks=looks) for looks in (False, True))
    assert np.array_equal(plain.ask(), watched.ask())


@pytest.mark.parametrize(("method", "options"), METHODS)
def test_its_moments_are_those_of_the_points_that_are_drawn(method, options):
    search = searched(method, options, 6000, 2)
    points = search.ask()
    search.tell(points, cost(points))  # which must not replace what they were drawn from
    weights, means, covariances = pickle.loads(pickle.dumps(search)).mixture()
    assert weights.sum() == pytest.approx(1) and covariances.shape == (len(weights), 3, 3)
    offsets = means - weights @ means
    whole = np.einsum("k,kij->ij", weights, covariances + offsets[:, :, None] * offsets[:, None])
    deviations = points.std(axis=0)
    assert np.abs((weights @ means - points.mean(axis=0)) / deviations).max() < 0.06
    assert np.abs((whole - np.cov(points.T)) / np.outer(deviations, deviations)).max() < 0.09


def test_a_fixed_variable_has_its_value_and_no_variance():
    _, means, covariances = searched("idea", {}, 80, 3, [(-4, 4), (2, 2), (-5, 5)]).mixture()
    assert means[0, 1] == 2 and (covariances[0].diagonal() > 0).tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("method", "space", "keywords", "words"),
    [
        ("auto", OPEN, {}, "the papers' methods"),
        ("umda", mixeda.Binary(5), {}, "real variables"),
        ("idea", OPEN, {}, "needs an ask"),
        ("idea", [(1, 9)] * 2, {"log_scale": True}, "plain variables"),
    ],
)
def test_where_there_is_none_it_says_why(method, space, keywords, words):
    with pytest.raises(mixeda.InputError, match=words):
        mixeda.optimizer(method, space, 1, **keywords).mixture()


def test_the_picture_has_an_ellipse_at_two_deviations_for_each_cluster():
    search, axes = searched("idea", METHODS[1][1], 300, 3), Figure().subplots()
    assert mixeda.plot_search(search, cost, variables=(2, 0), ax=axes) is axes
    _, means, covariances = search.mixture()
    assert len(axes.patches) == 3
    for ellipse, mean, covariance in zip(axes.patches, means, covariances, strict=True):
        offsets = ellipse.get_patch_transform().transform([[1, 0], [0.6, 0.8]]) - mean[[2, 0]]
        inverse = np.linalg.inv(covariance[np.ix_([2, 0], [2, 0])])
        assert np.einsum("ni,ij,nj->n", offsets, inverse, offsets) == pytest.approx([4, 4])
    with pytest.raises(mixeda.InputError, match="from 0 to 2"):
        mixeda.plot_search(search, variables=(0, 3), ax=axes)
