"""The eight point sets of section 3.3.3, built from their descriptions."""

import numpy as np

from mixeda.support.arrays import Floats

SIZE = 1000
DESCRIPTIONS = (
    "uniform points",
    "local uniform clusters",
    "a disc, densest at its centre",
    "a circle",
    "a line",
    "a non-linear dependency",
    "a non-linear dependency with bars",
    "one uniform half and one fully correlated half",
)


def point_set(number: int) -> Floats:
    """Generate the report's example set `number` (0 to 7) of 1,000 points in the plane.

    The sets illustrate clustering, and `DESCRIPTIONS` gives their shapes. They are the same in
    every call.
    """
    rng = np.random.default_rng(number)
    square = rng.uniform(-1, 1, (SIZE, 2))
    x, noise, turn = 10 * square[:, 0], square[:, 1], np.pi * square[:, 0]
    ring = np.column_stack([np.cos(turn), np.sin(turn)])
    centres = np.array([[-7, 6], [6, 7], [0, 0], [-6, -6], [7, -5]])
    bar = np.where(np.abs(x) > 6, 5 * np.sign(x), 5 * np.sin(x * np.pi * 5 / 12))
    sets = (
        10 * square,
        centres[np.arange(SIZE) % len(centres)] + 2 * square,
        5 * rng.beta(2, 2, (SIZE, 1)) * ring,
        5 * ring,
        np.column_stack([x, x]),
        np.column_stack([x, 3.5 * np.sin(x / 2) + 0.5 * noise]),
        np.column_stack([x, bar + 0.5 * noise]),
        np.column_stack([x, np.where(x < 0, 10 * noise, x)]),
    )
    return sets[number]
