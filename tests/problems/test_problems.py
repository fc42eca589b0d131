import itertools

import ioh
import numpy as np
import pytest
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

import mixeda
from mixeda.analysis.results import printed_numbers
from mixeda.problems.bisection import balance, caterpillar_edges, grid_edges
from mixeda.problems.gaussians import random_peaks
from mixeda.problems.scoring import count_peaks

INDEX = np.arange(1, 8)
FORMULAS = {
    "sphere": lambda x: x @ x,
    "parabolic_ridge": lambda x: -x[0] + 100 * x[1:] @ x[1:],
    "griewank": lambda x: ((x - 100) ** 2).sum() / 4000 - np.cos((x - 100) / INDEX**0.5).prod() + 1,
    "michalewicz": lambda x: -(np.sin(x) * np.sin(INDEX * x**2 / np.pi) ** 20).sum(),
    "rosenbrock": scipy.optimize.rosen,
    "summation_cancellation": lambda x: -100 / (1e-5 + np.abs(x.cumsum()).sum()),
}
GRAPHS = {"grid16": grid_edges(4), "grid36": grid_edges(6)} | {
    f"cat{nodes}": caterpillar_edges(nodes) for nodes in (28, 42, 56)
}


@pytest.mark.parametrize("name", FORMULAS)
def test_classic_functions(name, rng):
    problem = mixeda.problem(name, dimension=7)
    points = problem.space.sample(50, rng)
    assert problem(points) == pytest.approx(
        [FORMULAS[name](x) for x in points], rel=1e-12, abs=1e-12
    )


@pytest.mark.parametrize(
    ("name", "variance", "place"), [("mix1", 1, 1), ("mix2", 4, 0.99), ("mix3", 9, 0.52)]
)
def test_mixtures_of_two_normals(name, variance, place, rng):
    problem = mixeda.problem(name)
    points = problem.space.sample(20, rng)
    halves = [multivariate_normal(np.full(10, m), variance).pdf(points) / 2 for m in (-1, 1)]
    assert problem(points) == pytest.approx(-sum(halves), rel=1e-12, abs=0)
    assert problem.optima[:, 0] == pytest.approx([-place, place], abs=0.01)


@pytest.mark.parametrize(
    ("name", "optimum"),
    {"twomax": -25, "twomax2": -20, "continuous_twomax": -50, "continuous_twomax2": -70}.items(),
)
def test_twomax(name, optimum):
    problem = mixeda.problem(name)
    assert problem(problem.optima).tolist() == [optimum] * 2


@pytest.mark.parametrize("name", GRAPHS)
def test_each_graph_has_exactly_two_optimal_bisections(name):
    problem, edges = mixeda.problem(name), np.array(GRAPHS[name])
    nodes, count = problem.dimension, len(edges)
    ends = np.eye(nodes)[edges[:, 0]] - np.eye(nodes)[edges[:, 1]]
    padding = np.zeros(count)
    constraints = [
        (np.block([[ends, np.eye(count)], [-ends, np.eye(count)]]), 0, np.inf),
        (np.r_[np.ones(nodes), padding], nodes // 2, nodes // 2),
        (np.r_[problem.optima[0], padding], 1, nodes // 2 - 1),  # neither known optimum
    ]
    costs = np.r_[np.zeros(nodes), np.ones(count)]
    third = scipy.optimize.milp(costs, integrality=1, bounds=(0, 1), constraints=constraints)
    assert problem.optimum == (2 if "grid" in name else 1) - nodes
    assert problem(problem.optima[1]) == problem.optimum < round(third.fun) - nodes


@given(st.integers(0, 1000), st.floats(0, 1))
def test_repair_flips_only_surplus_bits(seed, density):
    rng = np.random.default_rng(seed)
    bits = (rng.random((20, 12)) < density).astype(int)
    repaired = balance(bits, rng)
    assert (repaired.sum(axis=1) == 6).all()
    assert ((repaired != bits).sum(axis=1) == np.abs(bits.sum(axis=1) - 6)).all()


def test_a_users_graph():
    triangles = mixeda.problem("bisection", edges=[(0, 2), (2, 4), (4, 0), (1, 3), (3, 5), (0, 1)])
    found = mixeda.find_optima(triangles, triangles.space, seed=1, max_evaluations=500)
    assert sorted(found.x.tolist()) == [[0, 1] * 3, [1, 0] * 3]
    with pytest.raises(ValueError, match="even number"):
        mixeda.problem("bisection", edges=[(0, 2)])


@pytest.mark.parametrize(
    ("dimension", "count"), list(itertools.product([2, 3, 5, 10, 20], [2, 10, 40]))
)
def test_sums_of_gaussians_have_all_their_peaks(dimension, count, rng):
    for instance in range(3):
        peaks = random_peaks(dimension, count, instance)
        summits = peaks.summits()
        assert (np.linalg.norm(summits - peaks.means, axis=1) < 0.5 * peaks.deviations).all()
        heights = np.sort(-peaks(summits))
        assert 1 <= heights[-1] < 50
        assert heights[-1] - heights[-2] > 1e-8
    problem = mixeda.problem("sum_of_gaussians", dimension=dimension, peaks=count, instance=2)
    points = problem.optima + 1e-4 * rng.standard_normal((20, dimension))
    parts = zip(peaks.means, peaks.deviations, strict=True)
    density = sum(multivariate_normal(mean, h**2).pdf(points) for mean, h in parts)
    assert problem(points) == pytest.approx(-density, rel=1e-12)
    assert (problem(points) > problem.optimum).all()


@pytest.mark.parametrize(
    "row", list(printed_numbers("maree2017", "problems").itertuples()), ids=lambda row: row.pid
)
def test_cec2013_against_ioh_and_the_published_table(row, rng):
    problem = mixeda.problem("cec2013", number=row.pid)
    oracle = ioh.problem.CEC2013.create(1100 + row.pid, 1, row.d)
    points = problem.space.sample(200, rng)
    assert -problem(points) == pytest.approx(oracle(points.tolist()), rel=1e-9, abs=1e-9)
    assert (problem.space.lower == np.array(row.lower.split(), float)).all()
    assert (problem.space.upper == np.array(row.upper.split(), float)).all()
    assert (problem.optima_count, problem.niche_radius) == (row.n_optima, row.rho)
    assert (-problem.optimum, problem.budget) == (pytest.approx(row.f_opt), row.max_evals)

    optima = np.array([solution.x for solution in oracle.optima])
    assert count_peaks(problem, optima, problem(optima)) == [row.n_optima] * 5


def test_peaks_count_once_per_niche_and_by_accuracy():
    problem = mixeda.problem("cec2013", number=2)
    points = np.array([[0.1], [0.1001], [0.302], [0.6]])
    assert count_peaks(problem, points, problem(points)) == [2, 2, 1, 1, 1]
