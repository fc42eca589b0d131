"""`noisy=True`."""

import pickle

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import mixeda
from mixeda.algorithms.registry import METHODS

BOX = [(-3, 3)] * 3


def truth(x):
    return 5 + ((x - 1) ** 2).sum(axis=-1)


class Noisy:
    def __init__(self, seed=0, exact=truth):
        self.rng, self.exact, self.points, self.costs = np.random.default_rng(seed), exact, [], []

    def __call__(self, x):
        costs = self.exact(x) + self.rng.normal(size=len(x))
        self.points += list(x)
        self.costs += list(costs)
        return costs


def minimize(cost, bounds=BOX, budget=4000, seed=1, **more):
    return mixeda.minimize(
        cost, bounds, seed=seed, max_evaluations=budget, vectorized=True, noisy=True, **more
    )


@pytest.mark.parametrize("method", METHODS)
def test_fun_is_the_mean_of_fresh_calls_at_x_within_the_budget(method):
    result = minimize(cost := Noisy(), method=method)
    fresh = np.array(cost.costs)[(np.array(cost.points) == result.x).all(axis=1)]
    assert result.nfev == len(cost.costs) <= 4000 and len(fresh) >= 30
    assert result.fun == pytest.approx(fresh.mean())
    assert result.fun_error == pytest.approx(fresh.std(ddof=1) / len(fresh) ** 0.5)
    assert truth(result.x) < (5.05 if method == "auto" else 7)


def test_the_error_covers_the_truth_as_often_as_it_should():
    results = [minimize(Noisy(seed), budget=300, seed=seed) for seed in range(100)]
    misses = np.array([(own.fun - truth(own.x)) / own.fun_error for own in results])
    assert 0.55 < (np.abs(misses) < 1).mean() < 0.82 and (np.abs(misses) < 2).mean() > 0.87


def test_it_is_a_success_once_only_the_noise_is_left():
    assert minimize(Noisy()).success
    assert not minimize(Noisy(exact=lambda x: 1e9 * truth(x)), budget=200).success
    assert minimize(truth).success and minimize(truth).fun_error < 1e-12


def test_a_lucky_call_does_not_meet_the_target():
    assert not minimize(Noisy(), target=4).success
    assert minimize(Noisy(), target=6).success


def test_constraints_whole_numbers_and_bits():
    limit = LinearConstraint([[1, 1, 0]], ub=1)
    result = minimize(Noisy(), constraints=limit, integrality=[False, False, True])
    assert result.maxcv == 0 and result.x == pytest.approx([0.5, 0.5, 1], abs=0.35)
    assert not minimize(Noisy(exact=lambda x: x.sum(axis=1)), mixeda.Binary(12)).x.any()


@pytest.mark.parametrize("budget", [3, 4, 10])
def test_the_smallest_budgets(budget):
    result = minimize(Noisy(), budget=budget)
    assert result.nfev == budget and result.fun_error > 0 and not result.success


def test_what_it_cannot_do_is_refused():
    with pytest.raises(mixeda.InputError, match="at least 3"):
        minimize(Noisy(), budget=2)
    with pytest.raises(mixeda.InputError, match="noisy is for minimize"):
        mixeda.find_optima(truth, BOX, noisy=True)
    assert "no finite value" in minimize(lambda x: np.full(len(x), np.nan), budget=50).message


def test_by_ask_and_tell_across_a_checkpoint():
    optimizer, cost = mixeda.optimizer("auto", BOX, 1, noisy=True), Noisy()
    while optimizer.evaluations < 4000:
        optimizer.tell(points := optimizer.ask(), cost(points))
    assert truth(optimizer.estimate()) < 5.05
    assert (pickle.loads(pickle.dumps(optimizer)).estimate() == optimizer.estimate()).all()
