import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mixeda.support import normal_stream
from mixeda.support.normal_stream import multinomial, new_stream, normal_rows
from mixeda.support.products import product, row_products, squared_distances


def test_the_words_are_numpys_sfc64():
    generator = np.random.SFC64(3)
    stream = generator.state["state"]["state"].copy()
    ours = [normal_stream._uniform(stream) for _ in range(50)]
    assert ours == (np.random.Generator(generator).random(50) + 2.0**-53).tolist()


def test_the_layers_have_equal_areas_and_end_at_the_peak():
    widths, heights = normal_stream._WIDTHS, normal_stream._HEIGHTS
    base = widths[1] * heights[1] + np.sqrt(2 * np.pi) * stats.norm.sf(widths[1])
    assert widths[1:-1] * np.diff(heights[1:]) == pytest.approx(base, rel=1e-8)
    assert heights[-1] == 1


def test_the_layers_against_mpmath():
    with mpmath.workdps(40):
        tail = mpmath.mpf(normal_stream._TAIL)
        beyond = mpmath.sqrt(mpmath.pi / 2) * mpmath.erfc(tail / mpmath.sqrt(2))
        assert float(tail * mpmath.exp(-(tail**2) / 2) + beyond) == normal_stream._AREA
        curve = [float(mpmath.exp(-(mpmath.mpf(x) ** 2) / 2)) for x in normal_stream._WIDTHS[1:]]
    assert curve == pytest.approx(normal_stream._HEIGHTS[1:], rel=3e-15, abs=0)


def test_multinomial_counts_follow_their_odds(rng):
    stream, odds = new_stream(rng), np.array([0, 1, 0, 6, 3, 0.0])
    counts = np.array([multinomial(stream, 20, odds) for _ in range(5000)])
    assert (counts.sum(axis=1) == 20).all() and not counts[:, odds == 0].any()
    for column in (1, 3, 4):
        exact = stats.binom(20, odds[column] / 10)
        assert counts[:, column].mean() == pytest.approx(exact.mean(), abs=0.12)
        assert counts[:, column].var() == pytest.approx(exact.var(), rel=0.1)


def test_the_numbers_are_normal_and_independent(rng):
    values = normal_rows(new_stream(rng), 4_000_000, 1).ravel()
    # The outer bins test the tail, which has a method of its own.
    edges = np.r_[-np.inf, -4.4, np.linspace(-4, 4, 161), 4.4, np.inf]
    expected = np.diff(stats.norm.cdf(edges)) * len(values)
    assert stats.chisquare(np.histogram(values, edges)[0], expected).pvalue > 1e-3
    for series in (values, values**2):
        assert abs(np.corrcoef(series[1:], series[:-1])[0, 1]) < 4 / np.sqrt(len(values))


@given(st.integers(0, 10**6), st.integers(1, 11))
def test_products_are_numpys(seed, size):
    left, right = np.random.default_rng(seed).standard_normal((2, size, size))
    assert product(left, right) == pytest.approx(left @ right)
    assert row_products(left, right) == pytest.approx(left @ right.T)
    squared_distances(left, size, right[0], squared := np.empty(size))
    assert squared == pytest.approx(((left.T - right[0]) ** 2).sum(axis=1))
