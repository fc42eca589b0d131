"""Constraints, optima and arguments at their edges."""

import subprocess
import sys
import time
import warnings

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import LinearConstraint, NonlinearConstraint

import mixeda

WEIGHTS = np.array([1.1, 2.2, 3.0])


def bowl(x):
    return ((x - 0.7) ** 2).sum()


def minimize(cost, bounds, budget=600, **more):
    return mixeda.minimize(cost, bounds, seed=1, max_evaluations=budget, **more)


def watched(cost, calls):
    return lambda x: (calls.append(x.copy()), cost(x))[1]


@pytest.mark.parametrize(
    "total",
    [LinearConstraint([[1, 1]], 60e-12, 60e-12), {"type": "eq", "fun": lambda x: x.sum() - 60e-12}],
)
def test_an_equality_in_picofarads(total):
    def cost(x):
        return ((x - [30e-12, 50e-12]) ** 2).sum()

    result = minimize(cost, [(0, 100e-12)] * 2, constraints=total)
    assert result.success and result.x * 1e12 == pytest.approx([20, 40])


@pytest.mark.parametrize(
    "space", [{"bounds": mixeda.Binary(3)}, {"bounds": [(0, 1)] * 3, "integrality": True}]
)
@pytest.mark.parametrize(
    "limit",
    [
        LinearConstraint([WEIGHTS], ub=3.3),
        LinearConstraint([WEIGHTS], 3.3, 3.3),
        {"type": "ineq", "fun": lambda x: 3.3 - x @ WEIGHTS},
    ],
)
def test_rounding_makes_no_whole_point_infeasible(space, limit):
    result = minimize(lambda x: -x @ [5, 6, 2], constraints=limit, **space)
    assert result.success and result.fun == -11


def test_a_constraint_may_return_one_array_again_and_again():
    shared = np.empty(1)

    def total(x):
        shared[0] = x.sum()
        return shared

    result = minimize(bowl, [(0, 1)] * 2, 1500, constraints=NonlinearConstraint(total, 0, 1))
    assert result.x.sum() <= 1 and result.x == pytest.approx([0.5, 0.5], abs=0.01)


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"type": "ineq", "fun": lambda x: x.sum() <= 1}, "truth value"),
        ({"type": "eq", "fun": lambda x: [x[0] == 1, x[1]]}, "truth value"),
        (NonlinearConstraint(lambda x: x < 1, 0, np.inf), "truth value"),
        ({"type": "ineq", "fun": lambda x: None}, "must `return`"),
    ],
)
def test_a_constraint_that_is_no_number_is_refused_before_any_call(limit, words):
    with pytest.raises(mixeda.InputError, match=words):
        minimize(pytest.fail, [(0, 1)] * 2, constraints=limit)


@pytest.mark.parametrize("method", ["auto", "cmaes", "amalgam"])
@pytest.mark.parametrize("whole", [False, True, [True, False, False, False]])
def test_from_a_feasible_start_no_call_is_infeasible(method, whole):
    def allowed(x):
        return np.abs(x).max() < 2

    calls, limit = [], NonlinearConstraint(allowed, 1, 1, keep_feasible=True)
    keys = {"constraints": limit, "x0": np.zeros(4), "integrality": whole, "method": method}
    result = minimize(watched(bowl, calls), [(-20, 20)] * 4, 150, **keys)
    assert all(map(allowed, calls)) and result.nfev == len(calls) > 5


def test_the_time_limit_reaches_the_moves_onto_an_equality(monkeypatch):
    def square(x):
        calls.append(None)
        return x @ x

    calls = []
    monkeypatch.setattr(time, "monotonic", lambda: len(calls) / 10_000)
    limit = NonlinearConstraint(square, 1, 1)
    result = minimize(bowl, [(-1, 1)] * 100, 10**6, constraints=limit, max_seconds=2)
    assert result.stop == "time" and result.maxcv < 1e-9 and len(calls) < 1.3 * 20_000


@pytest.mark.parametrize(
    ("cost", "keys", "expected"),
    [
        (lambda x: ((x - 0.5) ** 2).sum(), {"bounds": [(0, None)] * 2, "x0": [1, 1]}, [[0.5, 0.5]]),
        (
            lambda x: abs(0.1 * x[0] + 0.2 * x[1] + 0.3 * x[2] - 0.3),
            {"bounds": mixeda.Binary(3)},
            [[0, 0, 1], [1, 1, 0]],
        ),
        (
            lambda x: (x[0] - 2.5) ** 2 + (x[1] - x[0] / 2) ** 2,
            {"bounds": [(0, 5)] * 2, "integrality": [True, False]},
            [[2, 1], [3, 1.5]],
        ),
        (
            bowl,
            {"bounds": [(-2, 2)] * 2, "constraints": NonlinearConstraint(lambda x: x @ x, 2, 2)},
            [[1, 1]],
        ),
    ],
)
def test_each_optimum_comes_once(cost, keys, expected):
    found = mixeda.find_optima(cost, seed=1, max_evaluations=3000, **keys)
    assert np.array(sorted(found.x.tolist())) == pytest.approx(np.array(expected), abs=0.01)


def test_a_start_that_rounding_has_put_outside_is_moved_onto_the_bound():
    assert minimize(bowl, [(0.1 + 0.2, 1)], 1, x0=[0.3]).x == 0.1 + 0.2
    with pytest.raises(mixeda.InputError, match=r"variable 1 is 0.29, and its lower bound is 0.3"):
        minimize(bowl, [(0.3, None)] * 2, x0=[1, 0.29])


def test_no_point_comes_twice_and_batches_stay_whole():
    optimizer = mixeda.optimizer("auto", [(0, 5)] * 4, 1, integrality=[1, 1, 0, 0], batch=4)
    asked = []
    while len(asked) < 600:
        optimizer.tell(points := optimizer.ask(), [bowl(x) for x in points])
        assert len(points) % 4 == 0
        asked += map(tuple, points)
    assert len(set(asked)) == len(asked)


def test_scipys_protocol():
    def through_scipy(callback=None, **options):
        return scipy.optimize.minimize(
            bowl, [0, 0], method=mixeda.scipy_method, callback=callback, options=options
        )

    def stop(x):
        raise StopIteration

    with warnings.catch_warnings(action="error"):
        assert through_scipy(initial_simplex=None, maxfev=500).success
    with pytest.warns(scipy.optimize.OptimizeWarning, match="maxcor"):
        assert through_scipy(maxcor=3, maxfev=20).nfev == 20
    assert through_scipy(stop).status == through_scipy(stop, maxiter=1).status == 99


def test_a_script_without_a_guard_is_told_so(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import multiprocessing, mixeda\n"
        "multiprocessing.set_start_method('spawn', force=True)\n"
        "mixeda.minimize(lambda x: x @ x, [(0, 1)], workers=2)\n"
    )
    said = subprocess.run([sys.executable, script], capture_output=True, text=True).stderr
    assert said.count("Traceback") == 1 and "__main__" in said.splitlines()[-1]
