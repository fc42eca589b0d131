"""Truncation selection on a slope (section 3)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from mixeda.support.arrays import Floats


def mean_step(tau: ArrayLike) -> Floats:
    """d(tau), equation 6: how far the mean moves, in deviations."""
    share = np.asarray(tau)
    return np.exp(-0.5 * ndtri(share) ** 2) / np.sqrt(2 * np.pi) / share


def variance_factor(tau: ArrayLike) -> Floats:
    """c(tau), equation 8: how the variance shrinks."""
    return 1 - ndtri(np.asarray(tau)) * mean_step(tau) - mean_step(tau) ** 2


def reach(tau: float) -> float:
    """How far the mean ever gets, in first deviations. Equation 11 prints c and d swapped."""
    return float(mean_step(tau) / (1 - np.sqrt(variance_factor(tau))))
