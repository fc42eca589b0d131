"""A test of whether new runs could have come from the algorithm that made some stored ones.

If they could, a new run is equally likely to take any rank among the stored runs of its setting.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mixeda.runs.setting import Setting
from mixeda.support.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

LEVEL = 1e-3  # the chance that an unchanged algorithm is rejected
DRAWS = 50_000
MEASURES = {"evaluations": "evaluations", "best": "objective values"}


def _ranks(values: ArrayLike) -> Floats:
    """Return the values' ranks, scaled to lie between -1/2 and 1/2.

    Values that agree to nine significant digits are tied, and those within 1e-12 of zero count as
    zero.
    """
    rounded = np.array([float(f"{value:.9g}") for value in np.asarray(values, float)])
    rounded[np.abs(rounded) < 1e-12] = 0
    ordered = np.sort(rounded)
    places = ordered.searchsorted(rounded, "left") + ordered.searchsorted(rounded, "right")
    ranks: Floats = places / (2 * len(rounded)) - 0.5
    return ranks


def chance_of(groups: Sequence[ArrayLike]) -> float:
    """Return a p-value for whether each array's first value is a random draw from that array.

    This is one Monte Carlo rank test over all the arrays, with a fixed seed. The p-value is small
    if the first values tend to rank high, low, or at both extremes.
    """
    rng, seen, drawn = np.random.default_rng(0), np.zeros(3), np.zeros((DRAWS, 3))
    for ranks in map(_ranks, groups):
        scores = np.column_stack([ranks, -ranks, ranks**2])
        seen += scores[0]
        drawn += scores[rng.integers(len(ranks), size=DRAWS)]
    return min(3 * float((drawn >= seen - 1e-9).mean(axis=0).min()), 1.0)


def unlike_methods(new: Iterable[Mapping[str, Any]], stored: "pd.DataFrame") -> list[str]:
    """Return a sentence for each method and measure in which new runs differ from stored runs.

    The measures are the evaluations and the best objective value. Each new run is ranked among the
    other stored runs of its setting, and only significant differences are reported.
    """
    settings = stored.drop_duplicates("run_id").groupby("setting", observed=True)
    groups = defaultdict(list)
    for run in new:
        others = settings.get_group(run["setting"])
        others = others[others.run_id != run["run_id"]]
        method = Setting.from_key(run["setting"]).method
        for measure in MEASURES:
            groups[method, measure].append([run[measure], *others[measure]])
    chances = {key: chance_of(own) for key, own in groups.items()}
    return [
        f"{method}'s new runs have another distribution of {MEASURES[measure]} (p = {chance:.1g})"
        for (method, measure), chance in chances.items()
        if chance < LEVEL / len(chances)
    ]
