"""A function of your own: fit a decay to five measurements."""

import numpy as np

TIMES = np.arange(5)
MEASURED = np.array([3.0, 1.82, 1.1, 0.67, 0.41])


def cost(x: np.ndarray) -> float:
    amplitude, rate = x
    return float(((amplitude * np.exp(-rate * TIMES) - MEASURED) ** 2).sum())
