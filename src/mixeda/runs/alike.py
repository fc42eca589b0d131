"""Whether new runs could have come from the algorithm that made some stored ones.

If so, a new run is as likely to take any rank among the stored runs of its setting.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from mixeda.support.arrays import Floats

LEVEL = 1e-3  # the chance that an unchanged algorithm is rejected
DRAWS = 50_000


def _ranks(values: ArrayLike) -> Floats:
    """From -1/2 to 1/2. Values are tied if they differ only as rounding makes them."""
    rounded = np.array([float(f"{value:.9g}") for value in np.asarray(values, float)])
    rounded[np.abs(rounded) < 1e-12] = 0
    ordered = np.sort(rounded)
    places = ordered.searchsorted(rounded, "left") + ordered.searchsorted(rounded, "right")
    ranks: Floats = places / (2 * len(rounded)) - 0.5
    return ranks


def chance_of(groups: Sequence[ArrayLike]) -> float:
    """The p-value of the first values of the groups, as a random choice of one from each.

    It is small if they lie high, or low, or far out on both sides.
    """
    rng, seen, drawn = np.random.default_rng(0), np.zeros(3), np.zeros((DRAWS, 3))
    for ranks in map(_ranks, groups):
        scores = np.column_stack([ranks, -ranks, ranks**2])
        seen += scores[0]
        drawn += scores[rng.integers(len(ranks), size=DRAWS)]
    return min(3 * float((drawn >= seen - 1e-9).mean(axis=0).min()), 1.0)
