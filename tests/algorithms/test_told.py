"""The matching of told points to asked ones, against brute force."""

from itertools import permutations

import numpy as np
import pytest

import mixeda
from mixeda.algorithms.told import CLEARLY_NEARER, places_of


def test_the_given_order_stands_unless_another_is_much_nearer(rng):
    orders, kept = np.array(list(permutations(range(5)))), []
    for _ in range(300):
        asked = rng.random((5, 2))
        told = rng.permutation(asked) + rng.normal(0, rng.uniform(0.01, 0.5), (5, 2))
        totals = (((told - asked[orders]) / np.ptp(asked, axis=0)) ** 2).sum(axis=(1, 2))
        best = totals.argmin() if totals.min() < CLEARLY_NEARER * totals[0] else 0
        assert places_of(told, asked).tolist() == orders[best].tolist()
        kept.append(best == 0)
    assert 0.1 < np.mean(kept) < 0.9


def test_a_fraction_is_refused_for_a_binary_variable():
    search = mixeda.optimizer("umda", mixeda.Binary(4), seed=1)
    with pytest.raises(mixeda.InputError, match="the values 0 and 1"):
        search.tell([[0.7, 0, 1, 1]], [1.0])
    search.tell([[1.0, 0, 1, 1]], [1.0])
    assert search.best_x.tolist() == [1, 0, 1, 1]
