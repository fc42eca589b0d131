"""Intervals and tests. SciPy is imported on use, since most figures need none of it."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from mixeda.support.arrays import Floats, Integers

RESAMPLES = 10_000


def rate_interval(successes: int, runs: int, confidence: float = 0.95) -> tuple[float, float]:
    """Return the exact (Clopper-Pearson) confidence interval of a success rate."""
    from scipy.special import betaincinv

    tail = (1 - confidence) / 2
    low = betaincinv(successes, runs - successes + 1, tail) if successes else 0.0
    high = betaincinv(successes + 1, runs - successes, 1 - tail) if successes < runs else 1.0
    return float(low), float(high)


def fishers_p(counts: list[list[int]]) -> float:
    """Return the two-sided p-value of Fisher's exact test on a 2 by 2 table of counts."""
    return _fishers_p(tuple(map(tuple, counts)))


@lru_cache(maxsize=4096)
def _fishers_p(counts: tuple[tuple[int, ...], ...]) -> float:
    from scipy.stats import fisher_exact

    return float(fisher_exact(counts).pvalue)


@lru_cache(maxsize=8)
def _two_stage_draws(size: int, runs: int) -> Integers:
    """Return seeded indices, of shape (RESAMPLES, runs), into a sample of `size` values.

    Each row is drawn with replacement from its own bootstrap resample of the sample.
    """
    rng = np.random.default_rng(0)
    resampled = rng.integers(size, size=(RESAMPLES, size))
    return np.take_along_axis(resampled, rng.integers(size, size=(RESAMPLES, runs)), axis=1)


def prediction_interval(values: ArrayLike, runs: int) -> tuple[float, float]:
    """Return the interval that holds the mean of `runs` new runs with a chance of 99%.

    It is a bootstrap in two stages: resample our values, and then draw the new runs from those.
    """
    sample = np.sort(np.asarray(values, float))
    return _prediction_interval(sample.tobytes(), runs)


@lru_cache(maxsize=1024)  # the controls judge many published values against the same runs
def _prediction_interval(data: bytes, runs: int) -> tuple[float, float]:
    """Return the cached `prediction_interval` of sorted values, given as bytes of floats."""
    sample = np.frombuffer(data)
    means = sample.take(_two_stage_draws(len(sample), runs)).mean(axis=1)
    with np.errstate(invalid="ignore"):  # infinite objective values give no interval
        low, high = np.quantile(np.sort(means), [0.005, 0.995])  # sorted, it is quicker
    return float(low), float(high)


def expected_running_time(evaluations: ArrayLike, successes: int) -> float:
    """Return the evaluations of all runs per success, or infinity if there is no success."""
    return float(np.sum(evaluations)) / successes if successes else np.inf


def mann_whitney(reference: Floats, samples: list[Floats]) -> Floats:
    """Compare each sample with the reference by the Mann-Whitney U test.

    Return an array with a row for each sample: the chance that a value of the sample is lower than
    one of the reference, with ties counted half, and the two-sided p-value.
    """
    from scipy.stats import mannwhitneyu

    # Batch the samples by size and by ties, since one tie stops SciPy's exact test for a batch.
    kinds = [(len(own), len({*own, *reference}) < len(own) + len(reference)) for own in samples]
    found = np.empty((len(samples), 2))
    for kind in set(kinds):
        places = [place for place, own in enumerate(kinds) if own == kind]
        wins, p = mannwhitneyu(reference[None], np.array([samples[k] for k in places]), axis=1)
        found[places] = np.c_[wins / kind[0] / len(reference), np.nan_to_num(p, nan=1)]
    return found


def holm(p_values: ArrayLike) -> Floats:
    """Return p-values after Holm's correction for multiple comparisons. NaNs are not counted."""
    p = np.asarray(p_values, float)
    order = np.argsort(p)[: int(np.isfinite(p).sum())]
    corrected = np.full(len(p), np.nan)
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return corrected
