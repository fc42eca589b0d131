"""Our elementary functions against mpmath, and the ranks against SciPy."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata

from mixeda.support import elementary
from mixeda.support.ranks import centred_ranks


def worst_error(function, oracle, values, floor=0):
    """In units of the last place of the result, or of `floor` if that is larger."""
    with mpmath.workdps(40):
        exact = [oracle(mpmath.mpf(value)) for value in values.tolist()]
        return max(
            abs(ours - right) / np.spacing(max(abs(float(right)), floor))
            for ours, right in zip(function(values).tolist(), exact, strict=True)
        )


def test_exp(rng):
    values = np.r_[rng.uniform(-745, 709.7, 2000), rng.normal(size=2000), 0, 1e-300, -1e-17]
    assert worst_error(elementary.exp_of, mpmath.exp, values) < 4
    assert worst_error(np.vectorize(elementary.exp_negative), mpmath.exp, -abs(values / 3)) < 4


def test_log(rng):
    near_one = 1 + rng.normal(size=1000) * 10 ** rng.uniform(-15, -1, 1000)
    values = np.r_[10 ** rng.uniform(-323, 308, 2000), rng.uniform(0.4, 3, 2000), near_one, 1]
    assert worst_error(elementary.log_of, mpmath.log, values) < 2


def test_log_gamma(rng):
    values = np.r_[np.arange(1, 80) / 4, 10 ** rng.uniform(-5, 8, 1000)]
    assert worst_error(np.vectorize(elementary.log_gamma), mpmath.loggamma, values, floor=16) < 5


def test_cosine(rng):
    turns = np.r_[rng.uniform(-1, 1, 2000), rng.uniform(-1e6, 1e6, 500), np.arange(9) / 4]
    assert worst_error(elementary.cos_turns_of, lambda x: mpmath.cospi(2 * x), turns, floor=1) < 3


def test_power(rng):
    ours = lambda bases: elementary.power_of(bases, 0.75)  # noqa: E731
    assert worst_error(ours, lambda x: x**0.75, np.r_[rng.uniform(0.01, 60, 1000), 0, 1]) < 12


def test_the_ends_of_the_ranges():
    exact = np.testing.assert_array_equal
    exact(elementary.exp_of([-np.inf, -800, 710, np.inf, np.nan]), [0, 0, np.inf, np.inf, np.nan])
    exact(
        elementary.log_of([0, -0.0, -1, np.inf, np.nan]), [-np.inf] * 2 + [np.nan, np.inf, np.nan]
    )


def test_a_number_has_the_same_digits_alone_and_in_an_array(rng):
    values = rng.uniform(0, 50, 99)
    assert elementary.exp_of(values).tolist() == [elementary.exp(x) for x in values]
    assert elementary.log_of(values).tolist() == [elementary.log(x) for x in values]


@pytest.mark.parametrize("size", [1, 96, 97, 3000])
@given(seed=st.integers(0, 10**6), special=st.floats(0, 1))
def test_ranks_against_scipy(size, seed, special):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=size) * 10.0 ** rng.integers(-300, 300) + rng.choice([0, 1, 1e15])
    odd = rng.choice([-np.inf, -0.0, 0.0, 5e-324, 1, np.inf], size)
    values = np.where(rng.random(size) < special, odd, values)
    assert centred_ranks(values).tolist() == (rankdata(values) - (size + 1) / 2).tolist()
