"""`sweep: population`: half of the runs choose each population size, and the others report it."""

import numpy as np
import pandas as pd

from mixeda.analysis.statistics import expected_running_time
from mixeda.studies.analysis.summary import TASK, evaluations_spent

ROW = [*TASK, "algorithm"]


def _score(runs: pd.DataFrame) -> tuple[float, float]:
    """Return a sort key for the runs at one population size, which is lower for better runs.

    Its first part is the negated count of optima found on a niching problem, the expected running
    time where there is a target, and otherwise the median value. The mean value breaks ties.
    """
    # How far a run overshoots its target is chance.
    values = np.fmax(runs.best, runs.target.astype(float)) - runs.optimum.astype(float).fillna(0)
    if "peaks" in runs and runs.peaks.notna().all():
        return -runs.peaks.map(sum).mean(), values.mean()
    if runs.success.isna().any():
        return values.median(), values.mean()
    return expected_running_time(evaluations_spent(runs), int(runs.success.sum())), values.mean()


def _winner(runs: pd.DataFrame) -> int:
    """Return the best population size of one algorithm on one problem, or the smallest of a tie."""
    scores = {size: _score(own) for size, own in runs.groupby("population")}
    return int(min(scores, key=scores.__getitem__))


def chosen_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the second half of each algorithm's runs at its best population size on each problem.

    The first half of the runs chooses that size. An algorithm with only one population size keeps
    all its runs. The column `contender` is reset to the algorithm's plain name.
    """
    is_first_half = runs.run < runs.groupby([*TASK, "contender"]).run.transform("size") // 2
    is_swept = runs.groupby(ROW).population.transform("nunique") > 1
    winners = {key: _winner(row) for key, row in runs[is_first_half & is_swept].groupby(ROW)}
    winner = pd.Series(map(winners.get, zip(*(runs[k] for k in ROW), strict=True)), runs.index)
    reported = runs[~is_swept | (~is_first_half & (runs.population == winner))]
    return reported.assign(contender=reported.algorithm)
