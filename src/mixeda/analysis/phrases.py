"""The test behind each phrase of the papers' claims, and the words that state its outcome."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mixeda.analysis.resampling import REPLICATES, Outcome, less, replicates
from mixeda.analysis.verdicts import CLOSE, least_rate
from mixeda.support.arrays import Floats

ABOUT = f"within {CLOSE:.0%}"
NO_WORSE = 1 + CLOSE  # times the evaluations, or the distance to the optimum
COMPETITIVE = 2  # likewise
FAR_AHEAD = f"by over a factor of {COMPETITIVE}"
SLIGHTLY = f"by under a factor of {COMPETITIVE}"
SAME_RATE = 0.1  # of success, or of any other share
NAMES = {
    **{name: name.title() for name in ("griewank", "michalewicz", "rosenbrock")},
    **{name: name.upper() for name in ("avs", "umda", "ebna", "egna", "emda")},
    **{name: f"{name} selection" for name in ("global", "local")},
    "sphere": "the sphere",
    "parabolic_ridge": "the ridge",
    "summation_cancellation": "summation cancellation",
    "normal": "a single Gaussian",
    "em": "a mixture",
    "kmeans": "k-means",
    "leader": "the leader algorithm",
    "avs_ct": "AVS with the trigger",
    "cmaes": "CMA-ES",
    "umdac": "UMDAc",
    "amalgam": "AMaLGaM",
}


def always_in(paper_runs: int) -> str:
    """Return the phrase that defines "always", such as "in 90% of runs or more".

    The percentage depends on how many runs the paper made.
    """
    return f"in {least_rate(paper_runs):.0%} of runs or more"


def never_in(paper_runs: int) -> str:
    """Return the phrase that defines "never", such as "in 10% of runs at most".

    The percentage depends on how many runs the paper made.
    """
    return f"in {1 - least_rate(paper_runs):.0%} of runs at most"


def about(stated: float, ours: float) -> bool:
    """Return whether a stated value is within 25% of ours, or is an `int` within 1 of ours."""
    return bool(abs(stated - ours) <= max(CLOSE * abs(ours), isinstance(stated, int)))


def most_of(outcomes: Iterable[Outcome]) -> Outcome:
    """Return True if over half of the outcomes are true, and False if at least half are false.

    Return None otherwise, and also if there are no outcomes.
    """
    listed = list(outcomes)
    if 2 * listed.count(True) > len(listed):
        return True
    return False if listed and 2 * listed.count(False) >= len(listed) else None


def in_each_way(outcomes: Iterable[Outcome]) -> Outcome:
    """Return the outcome that several ways to test a claim share, or None if they disagree."""
    found = set(outcomes)
    return found.pop() if len(found) == 1 else None


def mean_ratio(pairs: Iterable[tuple[pd.DataFrame, pd.DataFrame]], column: str) -> Floats:
    """Return bootstrap replicates of the geometric mean of the pairs' ratios of means."""
    ratios = [replicates(first, column) / replicates(second, column) for first, second in pairs]
    return np.asarray(np.exp(np.mean(np.log(ratios), axis=0)))


def within(factor: float, first: pd.DataFrame, second: pd.DataFrame, column: str) -> Outcome:
    """Return whether the first runs' mean in a column is under `factor` times the second's.

    Return None if the difference is not significant either way.
    """
    return less(replicates(first, column), factor * replicates(second, column))


def rate_replicates(outcomes: ArrayLike, seed: int) -> np.ndarray:
    """Return random draws of the success rate of `outcomes`, from Jeffreys' posterior.

    Resampling would take ten successes in ten runs for a certainty.
    """
    successes, runs = int(np.sum(outcomes)), np.size(outcomes)
    return np.random.default_rng(seed).beta(successes + 0.5, runs - successes + 0.5, REPLICATES)


def no_rarer(first: ArrayLike, second: ArrayLike) -> Outcome:
    """Return whether the first success rate is above the second minus 10 percentage points.

    Each argument has one outcome for each run. Return None if the difference from that margin is
    not significant either way.
    """
    return less(rate_replicates(second, 0) - rate_replicates(first, 1), SAME_RATE)


def named(label: object) -> str:
    """Return the name that an algorithm or a problem has in a sentence."""
    return NAMES.get(str(label), str(label))


def listed(items: Iterable[str]) -> str:
    """Join items as in a sentence, such as "a, b and c". Return "none" if there are none."""
    *others, last = list(items) or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def each(values: pd.Series | Mapping[Any, Any], form: str) -> str:
    """Format each value with `form`, and join the results as in a sentence.

    The fields of `form` get the value first, and then the name of each part of its key.
    """
    parts = ((value, key if isinstance(key, tuple) else [key]) for key, value in values.items())
    return listed(form.format(value, *map(named, key)) for value, key in parts)


def answer(outcome: Outcome) -> str:
    """Return "yes" for True, "no" for False, and "too close to tell" for None."""
    return "too close to tell" if outcome is None else "yes" if outcome else "no"


def tally(outcomes: Iterable[Outcome]) -> str:
    """Return a sentence that counts the true, false and undecided (None) outcomes of a claim.

    An example is "It holds in 3 of 4 cases and fails in 1", which has no full stop.
    """
    counts = Counter(outcomes)
    parts = [f"holds in {counts[True]} of {counts.total()} cases"]
    if counts[False]:
        parts.append(f"fails in {counts[False]}")
    if counts[None]:
        parts.append(f"is too close to tell in {counts[None]}")
    return f"It {listed(parts)}"
