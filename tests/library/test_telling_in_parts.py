"""Costs may be told as they arrive."""

import pickle

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import mixeda
from mixeda.algorithms.registry import METHODS

SMALL = {name: {"population": 40} for name in METHODS.keys() - {"auto", "cmaes"}}
BOX = {"bounds": [(-5, 5)] * 3}
CASES = [(method, BOX) for method in METHODS]
CASES += [(method, {"bounds": mixeda.Binary(12)}) for method in ("auto", "umda", "ebna", "emda")]
CASES += [("auto", BOX | {"integrality": True, "constraints": LinearConstraint([1, 1, 1], 1)})]


def cost(x):
    return (x**2).sum(axis=-1).round(1)  # with ties


@pytest.mark.parametrize(("method", "space"), CASES)
def test_point_by_point_in_any_order_is_the_same_search(method, space, rng):
    whole, parted = (
        mixeda.optimizer(method, seed=1, **space, **SMALL.get(method, {})) for _ in "12"
    )
    for generation in range(6):
        points = whole.ask()
        assert (parted.ask() == points).all()
        whole.tell(points, cost(points))
        for count, row in enumerate(rng.permutation(len(points))):
            parted.tell(points[row], cost(points[row]))
            if (generation, count) == (2, 0):
                parted = pickle.loads(pickle.dumps(parted))
        assert (parted.evaluations, parted.generation) == (whole.evaluations, whole.generation)
        assert (parted.best_x == whole.best_x).all()


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_a_point_that_was_given_up_or_told_before_is_refused(kind):
    optimizer = mixeda.optimizer("cmaes", seed=1, **BOX)
    first = optimizer.ask().astype(kind)
    optimizer.tell(first[:2], cost(first[:2]))
    assert (optimizer.evaluations, optimizer.best_cost) == (2, cost(first[:2]).min())
    with pytest.raises(mixeda.InputError, match="told already"):
        optimizer.tell(first[0], 1)
    second = optimizer.ask()
    with pytest.raises(mixeda.InputError, match="given up"):
        optimizer.tell(first[2], 1)
    optimizer.tell(second, cost(second))
    assert (optimizer.generation, optimizer.evaluations) == (2, 2 + len(second))
