"""The paper's theory of truncation selection on a slope (section 3)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from mixeda.support.arrays import Floats


def mean_step(tau: ArrayLike) -> Floats:
    """Return how many standard deviations a Gaussian's mean moves in one generation on a slope.

    `tau` is the share that truncation selection keeps. This is d(tau) of the paper's equation 6.
    """
    share = np.asarray(tau)
    return np.exp(-0.5 * ndtri(share) ** 2) / np.sqrt(2 * np.pi) / share


def variance_factor(tau: ArrayLike) -> Floats:
    """Return the factor by which a Gaussian's variance shrinks in one generation on a slope.

    `tau` is the share that truncation selection keeps. This is c(tau) of the paper's equation 8.
    """
    return 1 - ndtri(np.asarray(tau)) * mean_step(tau) - mean_step(tau) ** 2


def reach(tau: float) -> float:
    """Return how far the mean ever travels on a slope, in units of the first standard deviation.

    `tau` is the share that truncation selection keeps, and the variance is not scaled. This is the
    paper's equation 11, which is published with c and d swapped.
    """
    return float(mean_step(tau) / (1 - np.sqrt(variance_factor(tau))))
