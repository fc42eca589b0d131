"""The parts of `auto`, each on a function whose answer is known."""

import itertools
import pickle
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import lsq_linear, rosen
from scipy.stats import special_ortho_group

import mixeda
from mixeda.algorithms.auto.bends import bent, straightening
from mixeda.algorithms.auto.bowl import is_in_bowl
from mixeda.algorithms.auto.interleave import take_turns
from mixeda.algorithms.auto.leaps import leap
from mixeda.algorithms.auto.line_search import line_search
from mixeda.algorithms.auto.normal_descent import NormalDescent
from mixeda.algorithms.auto.quasi_newton import QuasiNewton
from mixeda.algorithms.auto.screened_descent import ScreenedDescent
from mixeda.algorithms.auto.sweep import Sweep
from mixeda.algorithms.auto.taboo_descent import TabooDescent
from mixeda.algorithms.auto.unit_search import Point, UnitSearch
from mixeda.problems.spaces import cube


def finish(search, cost):
    try:
        points = next(search)
        while True:
            points = search.send(cost(points))
    except StopIteration as end:
        return end.value


def unit(dimension, rng):
    return UnitSearch(cube(0, 1, dimension), rng)


def at(x, cost):
    return Point(x, cost(x[None]).item())


def bowl(x):
    return ((x - 0.4) ** 2).sum(axis=1)


def ripples(x):
    return 100 * bowl(x) + 10 * (1 - np.cos(20 * np.pi * x)).sum(axis=1)


def slid(cost, start, rng):
    search = unit(len(start), rng)
    descent = QuasiNewton(search, at(start, cost), 0.2 * np.eye(len(start)))
    finish(descent.run(500), cost)
    return descent, search.evaluations


@pytest.mark.parametrize("seed", range(10))
def test_quasi_newton_agrees_with_bounded_least_squares(seed):
    rng = np.random.default_rng(seed)
    matrix = np.geomspace(1, 100, 6)[:, None] * special_ortho_group.rvs(6, random_state=rng)
    data = matrix @ rng.uniform(-0.5, 1.5, 6)
    descent, _ = slid(lambda x: ((x @ matrix.T - data) ** 2).sum(axis=1), rng.random(6), rng)
    expected = lsq_linear(matrix, data, (0, 1), "bvls").x
    assert descent.point.x == pytest.approx(expected, abs=1e-4)


def test_quasi_newton_follows_a_valley_whatever_the_units(rng):
    units = np.array([4, 4e4])
    descent, evaluations = slid(lambda x: rosen((x * units).T), np.array([0.9, 1e-5]), rng)
    assert descent.point.x * units == pytest.approx([1, 1], abs=1e-4)
    assert evaluations < 600


def test_quasi_newton_gives_way_where_there_is_no_slope_to_trust(rng):
    costs = [
        lambda x: np.floor(10 * x).sum(axis=1),
        lambda x: bowl(x) + rng.normal(size=len(x)),
        lambda x: np.where(x[:, 0] > 0.85, np.inf, bowl(x)),
    ]
    for cost in costs:
        descent, evaluations = slid(cost, np.full(5, 0.85), rng)
        assert evaluations < 200
        assert not descent.converged


@pytest.mark.parametrize("first", [0.01, 0.3, 1.0])
def test_a_line_search_finds_a_parabolas_vertex(first, rng):
    search = line_search(unit(1, rng), at(np.zeros(1), bowl), np.ones(1), -0.8, first)
    assert finish(search, bowl)[0] == pytest.approx(0.4, rel=0.4)


def test_the_bends_of_a_path_lead_on_along_it():
    def path(t):
        return np.array([t, 3 - 2 * t, 5 * np.exp(0.8 * t), 1 - np.exp(-t), (t - 1.4) ** 2])

    bends = straightening(path(0), path(0.7), path(2))
    tangent = (path(2 + 1e-6) - path(2 - 1e-6)) / 2e-6
    assert (path(2) + bent(tangent, bends))[:3] == pytest.approx(path(3)[:3], rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_a_fit_whose_valley_curves_through_decades(seed):
    kelvin = np.linspace(280, 370, 14)
    data = 2e-3 * np.exp(4000 / (kelvin - 20))

    def cost(x):
        with np.errstate(all="ignore"):
            return ((x[0] * np.exp(x[1] / (kelvin - x[2])) / data - 1) ** 2).sum()

    bounds = [(0, 100), (0, 1e6), (-1e5, 200)]
    result = mixeda.minimize(cost, bounds, seed=seed, max_evaluations=20_000, target=1e-12)
    assert result.x == pytest.approx([2e-3, 4000, 20], rel=0.01)


def test_many_smooth_optima_are_found_cheaply():
    turn = special_ortho_group.rvs(2, random_state=1)
    nodes = (np.indices((41, 41)).reshape(2, -1).T - 20) @ turn.T
    found = mixeda.find_optima(
        lambda x: (np.sin(np.pi * x @ turn) ** 2).sum(axis=1),
        [(-6, 6)] * 2,
        seed=1,
        max_evaluations=18_000,
        vectorized=True,
    )
    assert len(found.x) > 0.9 * (np.abs(nodes) < 6).all(axis=1).sum()


def test_a_sweep_solves_separable_ripples(rng):
    end = finish(Sweep(unit(4, rng), at(rng.random(4), ripples), 50).run(), ripples)
    assert end.x == pytest.approx([0.4] * 4, abs=1e-3)


def test_only_a_smooth_basin_is_a_bowl(rng):
    def verdict(cost, deviation):
        return finish(is_in_bowl(NormalDescent(unit(5, rng), np.full(5, 0.4), deviation, 9)), cost)

    assert verdict(bowl, 0.05)
    assert verdict(ripples, 0.002)
    assert not verdict(ripples, 0.05)
    assert not verdict(lambda x: np.sqrt(bowl(x)), 0.05)
    assert not verdict(lambda x: np.round(bowl(x), 2), 0.05)


def test_screening_saves_evaluations_unless_the_costs_are_noise(rng):
    def share(cost):
        search = unit(5, rng)
        descent = ScreenedDescent(search, np.full(5, 0.6), 0.1, 18)
        for _ in range(30):
            finish(descent.generation(), cost)
        return search.evaluations / (30 * 18), descent.best.cost

    smooth, best = share(bowl)
    assert smooth < 0.25
    assert best < 1e-4
    assert share(lambda x: np.full(len(x), np.inf))[0] == 1
    assert share(lambda x: rng.normal(size=len(x)))[0] > 2 * smooth


def test_a_taboo_region_holds_a_descent_off_but_hides_no_optimum(rng):
    def descent(cost):
        search = unit(2, rng)
        search.best = Point(np.full(2, 0.4), 0.0)
        made = TabooDescent(search, np.full(2, 0.8), 0.05, 12, search.best.x[None], 0.8)
        finish(made.run(), cost)
        assert made.end.cost == cost(made.end.x[None]).item()
        return made

    assert descent(bowl).was_held_off
    assert np.linalg.norm(descent(bowl).end.x - 0.4) > 0.4
    assert descent(lambda x: np.minimum(bowl(x), bowl(x - 0.3))).end.cost < 1e-10


def test_leaps_follow_a_funnel_under_ripples(rng):
    points = 0.4 + rng.integers(2, 6, (12, 3)) / 10
    points = points[ripples(points).argsort()]
    search = unit(3, rng)
    search.best = Point(np.zeros(3), 0.0)
    end = finish(leap(search, points, ripples(points), np.empty((0, 3))), ripples)
    assert end.x == pytest.approx([0.4] * 3)


def test_searches_get_their_shares():
    def asking(number, size):
        while True:
            yield np.full((size, 1), number)

    searches, shares = {"a": asking(0, 3), "b": asking(1, 50)}, {"a": 3, "b": 1}
    batches = itertools.islice(take_turns(searches, shares.get, 20), 2000)
    counts = Counter(np.vstack(list(batches)).ravel().tolist())
    assert counts[0] / counts[1] == pytest.approx(3, rel=0.05)


def test_noise_does_not_keep_it_from_the_optimum(rng):
    def noisy(x):
        return bowl(x) * rng.lognormal(0, 0.2, len(x))

    result = mixeda.minimize(noisy, [(-3, 3)] * 5, seed=1, max_evaluations=4000, vectorized=True)
    assert bowl(result.x[None]) < 1e-8


@pytest.mark.parametrize("optima", ["one", "all"])
def test_a_stored_search_that_does_not_repeat_goes_on_from_its_findings(optima):
    def advance(optimizer, generations):
        for _ in range(generations):
            optimizer.tell(x := optimizer.ask(), problem(x))

    problem = mixeda.problem("cec2013", number=4)
    original = mixeda.optimizer("auto", problem.space, 1, optima=optima)
    advance(original, 600)
    due, known = original.ask(), original.candidates()[1]
    original.rng.random()  # as other rounding would, this leads the repeat elsewhere
    with pytest.warns(RuntimeWarning, match="cannot go on exactly"):
        loaded = pickle.loads(pickle.dumps(original))
    assert (loaded.ask() == due).all()
    assert loaded.candidates()[1].tolist() == known.tolist()
    advance(loaded, 50)
    points, costs = loaded.candidates()
    assert problem(points).tolist() == costs.tolist()
    assert (pickle.loads(pickle.dumps(loaded)).ask() == loaded.ask()).all()
