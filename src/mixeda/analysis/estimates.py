"""Ratios, differences and exponents from runs, each with its 95% interval."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from mixeda.analysis.statistics import rate_interval
from mixeda.support.arrays import Floats


class Estimate(NamedTuple):
    """A value with its 95% interval."""

    value: float = np.nan
    low: float = np.nan
    high: float = np.nan


class Logarithm(NamedTuple):
    """The logarithm of a ratio of two means over the same runs, with its delta-method variance."""

    value: float
    variance: float
    runs: int

    @classmethod
    def of(cls, above: Floats, below: Floats | None = None) -> "Logarithm":
        """Estimate the logarithm of the mean of `above`, divided by the mean of any `below`."""
        below = np.ones(len(above)) if below is None else below
        shares = above / above.mean() - below / below.mean()
        variance = shares.var(ddof=1) / len(above) if len(above) > 1 else np.nan
        return cls(np.log(above.mean() / below.mean()), variance, len(above))


def weighted_sum(
    weights: Sequence[float] | Floats, terms: Sequence[tuple[float, float, int]]
) -> Estimate:
    """Return a weighted sum of independent terms, with its 95% interval by Welch's t method.

    Each term is a value, the variance of that value, and its number of runs. The interval is a
    single point if the total variance is zero, and NaN if a variance is NaN.
    """
    values, variances, runs = np.array(terms).T
    value, parts = float(np.dot(weights, values)), np.square(weights) * variances
    if not parts.sum() > 0:
        return Estimate(value, *[value + parts.sum()] * 2)
    freedom = parts.sum() ** 2 / (parts**2 / (runs - 1)).sum()
    reach = stdtrit(freedom, 0.975) * np.sqrt(parts.sum())
    return Estimate(value, value - reach, value + reach)


def ratio_of_means(before: Floats, after: Floats) -> Estimate:
    """Estimate the mean of `after` divided by the mean of `before`."""
    return Estimate(*np.exp(weighted_sum([-1, 1], [Logarithm.of(before), Logarithm.of(after)])))


def change_in_rate(before: Floats, after: Floats) -> Estimate:
    """Return the success rate of `after` minus that of `before`, with its 95% interval.

    The interval combines the two rates' exact intervals, in the way that method 10 of Newcombe
    (1998) combines Wilson's.
    """
    first, second = before.mean(), after.mean()
    (low1, high1), (low2, high2) = (rate_interval(int(r.sum()), len(r)) for r in (before, after))
    change = second - first
    down, up = np.hypot(second - low2, high1 - first), np.hypot(high2 - second, first - low1)
    return Estimate(change, change - down, change + up)


def exponent(sizes: Floats, terms: Sequence[Logarithm]) -> Estimate:
    """Estimate the slope of a least-squares line through `terms` against the log of `sizes`.

    The estimate is NaN with fewer than two sizes. Its interval covers the chance in the runs, but
    not a poor fit of the line.
    """
    if len(sizes) < 2:
        return Estimate()
    offsets = np.log(sizes) - np.log(sizes).mean()
    return weighted_sum(offsets / (offsets**2).sum(), terms)
