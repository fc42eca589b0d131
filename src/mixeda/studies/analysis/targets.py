"""The 51 targets by which a study measures how far a run has got on a problem."""

import numpy as np
import pandas as pd

from mixeda.runs.setting import Setting, is_users
from mixeda.support.arrays import Floats

PRECISIONS = np.logspace(2, -8, 51)  # the targets of the BBOB benchmark, above the optimum
FAILURE_JUMP = 1e6  # values that lie this many times above all the others stand for failures


def _has_own_units(task: pd.DataFrame) -> bool:
    """Return whether a problem is user-defined or has no known optimum.

    Its targets are then scaled to its values, where other problems use those of BBOB.
    """
    return not task.optimum.notna().all() or is_users(
        Setting.from_key(task.setting.iloc[0]).problem
    )


def _baseline(task: pd.DataFrame) -> Floats:
    """Return, for each run on one problem, the value above which its 51 targets are placed.

    It is the run's optimum if that is known. Otherwise it is the lowest target, or else the best
    value that any run found, or 0 if that is not finite.
    """
    if task.optimum.notna().all():
        return np.asarray(task.optimum, float)
    lowest = task.target.min() if task.target.notna().all() else task.best.min()
    return np.full(len(task), lowest if np.isfinite(lowest) else 0.0)


def _typical_first_gap(gaps: list[Floats]) -> float:
    """Return the median of each run's first positive gap, or 100 if no run has a finite one.

    A gap is a value's distance above the baseline. Huge ones that mean a failure are left out.
    """
    positive = [own[np.isfinite(own) & (own > 0)] for own in gaps]
    if not len(distinct := np.unique(np.concatenate(positive))):
        return float(PRECISIONS[0])
    upper_half = distinct[(len(distinct) - 1) // 2 :]
    jumps = np.flatnonzero(upper_half[1:] / FAILURE_JUMP > upper_half[:-1])
    ceiling = upper_half[jumps[0]] if len(jumps) else np.inf
    return float(np.median([own[own <= ceiling][0] for own in positive if (own <= ceiling).any()]))


def precisions_of(task: pd.DataFrame) -> Floats:
    """Return the distances of one problem's 51 targets above its optimum, largest first.

    They are BBOB's, from 1e2 to 1e-8. For a user-defined problem or an unknown optimum they are
    scaled to start at the power of ten above a run's typical first distance. The target or the best
    value found stands in for an unknown optimum.
    """
    if not _has_own_units(task):
        return PRECISIONS
    gaps = [
        np.asarray(trace) - own for trace, own in zip(task.trace_best, _baseline(task), strict=True)
    ]
    return np.asarray(PRECISIONS * 10.0 ** (np.ceil(np.log10(_typical_first_gap(gaps))) - 2))


def share_reached(task: pd.DataFrame, values: Floats) -> Floats:
    """Return the share of one problem's 51 targets that each objective value reaches.

    `values` has a row for each run in `task`. A noisy run reaches a target only if its mean beats
    that by two standard errors.
    """
    baseline = _baseline(task)[:, None]
    gaps = values - baseline
    if "best_error" in task and task.best_error.notna().any():
        mean_gaps = np.maximum(task.best.to_numpy(float)[:, None] - baseline, 0)
        gaps = np.fmax(gaps, mean_gaps + 2 * task.best_error.to_numpy(float)[:, None])
    return np.asarray((gaps[:, :, None] <= precisions_of(task)).mean(axis=2))
