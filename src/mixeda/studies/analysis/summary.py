"""Compute the numbers that compare a study's algorithms."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mixeda.analysis.statistics import expected_running_time, holm, mann_whitney, rate_interval
from mixeda.runs.setting import Setting
from mixeda.studies.analysis.targets import precisions_of, share_reached
from mixeda.support.arrays import Floats, Integers

TASK = ["problem", "dimension"]
MEASURES = {
    "peak_ratio": "the share of the global optima found, over the accuracies 1e-1 to 1e-5",
    "targets_reached": "the share of 51 targets above the optimum that a run reaches",
    "success_rate": "the share of runs that reached the target",
    "median_best": "the median best value",
}


def evaluations_spent(runs: pd.DataFrame | dict[str, Floats]) -> Floats:
    """Return each run's evaluations up to its first hit of the target, or all if it has none."""
    success, first_hit, evaluations = (
        np.asarray(runs[column], float) for column in ("success", "first_hit", "evaluations")
    )
    return np.where((success == 1) & ~np.isnan(first_hit), first_hit, evaluations)


def _first_hits(runs: pd.DataFrame) -> pd.Series:
    """Return the evaluation at which each run first hit its target, or NaN if it never did.

    Where the column `first_hit` lacks it, it is read from the run's trace of best values.
    """
    hits = runs.first_hit.astype(float) if "first_hit" in runs else pd.Series(np.nan, runs.index)
    reached = (runs.best <= runs.target.astype(float)) & runs.success.eq(True)
    for run in runs[hits.isna() & reached].itertuples():
        hits[run.Index] = run.trace_evaluations[np.argmax(run.trace_best <= run.target)]
    return hits


def _with_traces(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the runs, with a one-point trace of the final result for each that has no trace."""
    lacking = runs.reindex(columns=["trace_best"]).trace_best.isna()
    if not lacking.any():
        return runs
    traces = {
        f"trace_{name}": [
            np.array([end]) if lacks else own
            for lacks, end, own in zip(
                lacking, runs[name], runs.get(f"trace_{name}", lacking), strict=True
            )
        ]
        for name in ("evaluations", "best")
    }
    return runs.assign(**traces)


def _with_niching_success(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the runs, with a niching run counted as a success only if it found all optima.

    This is the rule of CEC'2013.
    """
    if "peaks" not in runs:
        return runs
    found = runs.peaks.dropna().map(lambda counts: counts[-1])
    has_all = found == runs.optima[found.index]
    return runs.assign(success=runs.success.mask(runs.peaks.notna(), has_all))


def with_contenders(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a study's runs with the columns `contender`, `first_hit` and `sign` added.

    A contender is an algorithm, with its population size where the study compares several. `sign`
    turns a minimised value into the user's own. A run without a trace gets one that has only its
    end, and a niching run counts as a success only if it found all optima.
    """
    runs = _with_niching_success(_with_traces(runs))
    sizes = runs.groupby([*TASK, "algorithm"]).population.transform("nunique")
    several = sizes.groupby(runs.algorithm).transform("max") > 1
    suffix = " population=" + runs.population.fillna(0).astype(int).astype(str)
    options = {key: Setting.from_key(key).problem_options for key in runs.setting.unique()}
    signs = {key: -1 if own.get("maximize") else 1 for key, own in options.items()}
    contenders = runs.algorithm + suffix.where(several, "")
    return runs.assign(
        contender=contenders, first_hit=_first_hits(runs), sign=runs.setting.map(signs)
    )


def noise_note(runs: pd.DataFrame) -> str:
    """Return a caption's sentence on how noisy problems are judged, or "" if there are none."""
    noisy = runs.problem[runs.best_error.notna()].unique() if "best_error" in runs else []
    if not len(noisy):
        return ""
    return (
        f" On {', '.join(noisy)} the values are noisy: a run's best is the mean of fresh calls at"
        " its best point, and it succeeds if that beats the target by two standard errors."
    )


def success_note(runs: pd.DataFrame) -> str:
    """Return a caption's sentence that defines success on niching problems, or "" without any."""
    if "peaks" not in runs or runs.peaks.isna().all():
        return ""
    return " On a niching problem a success finds all global optima, each within 1e-5."


def _counts_peaks(runs: pd.DataFrame) -> bool:
    """Return whether every run has counted the global optima it found, as niching runs do."""
    return "peaks" in runs and bool(runs.peaks.notna().all())


def _cell(runs: dict[str, NDArray[Any]]) -> dict[str, Any]:
    """Return the statistics of one algorithm's runs on one problem, given as an array per column.

    They are the number of runs, the median best value, and the success rate with its interval and
    the expected running time, which are NaN without a target. The peak ratio, or else the median
    gap and the share of targets reached, is added if `runs` has its column.
    """
    count, success = len(runs["best"]), runs["success"]
    row: dict[str, Any] = {"runs": count, "median_best": runs["sign"][0] * np.median(runs["best"])}
    row |= dict.fromkeys(("success_rate", "success_low", "success_high", "ert"), np.nan)
    if not np.isnan(success).any():
        row["success_rate"] = (successes := int(success.sum())) / count
        row["success_low"], row["success_high"] = rate_interval(successes, count)
        row["ert"] = expected_running_time(evaluations_spent(runs), successes)
    if "peak_ratio" in runs:
        row["peak_ratio"] = runs["peak_ratio"].mean()
    elif "targets_reached" in runs:
        row["median_gap"] = np.median(runs["best"] - runs["optimum"])
        row["targets_reached"] = runs["targets_reached"].mean()
    return row


def measure_of(task: pd.DataFrame) -> str:
    """Return the name of the measure by which to score one problem's runs.

    It is `peak_ratio` for niching, and `targets_reached` if the optimum is known and no run has a
    target coarser than the finest of those. Otherwise it is `success_rate` if the runs have a
    target, and `median_best` if not.
    """
    if _counts_peaks(task):
        return "peak_ratio"
    if task.optimum.notna().all():
        room = task.target.astype(float) - task.optimum.astype(float)
        if not (room > 1.001 * precisions_of(task)[-1]).any():
            return "targets_reached"
    return "success_rate" if task.success.notna().all() else "median_best"


def ranks_of(runs: pd.DataFrame) -> pd.Series:
    """Return the rank of each of one problem's runs, where 1 is best.

    Runs rank by their first hit of the target, and then by their best value. On a niching problem
    they rank by the number of optima found.
    """
    if _counts_peaks(runs):
        return (-runs.peaks.map(sum)).rank()
    reached = runs.first_hit.notna()
    gaps = runs.best - runs.optimum.astype(float).fillna(0)  # instances have optima of their own
    return runs.first_hit.rank().fillna(gaps[~reached].rank() + reached.sum())


def _leader(means: pd.Series) -> str:
    """Return the name with the lowest mean rank, or "tie: A; B" for some, or "tie" for all."""
    leaders = list(means.index[means == means.min()])
    if len(leaders) == 1:
        return str(leaders[0])
    return "tie" if len(leaders) == len(means) else f"tie: {'; '.join(leaders)}"


def places_of(task: pd.DataFrame) -> dict[str, Integers]:
    """Return the row positions of each algorithm's runs, by its name in the column `contender`.

    The names are in the order of their first rows.
    """
    codes, names = pd.factorize(task.contender)
    return {name: np.flatnonzero(codes == code) for code, name in enumerate(names)}


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a table of statistics, such as the success rate, for each algorithm on each problem.

    A row also has the algorithm's rank, the problem's leader, and the p-value of a Mann-Whitney
    test against the leader, with and without Holm's correction. An algorithm that is compared at
    several population sizes has a row for each.
    """
    rows, numbers = [], ("best", "sign", "success", "first_hit", "evaluations", "optimum")
    for (problem, dimension), task in runs.groupby(TASK, sort=False):
        ranks, cells = ranks_of(task).to_numpy(), places_of(task)
        columns = {name: task[name].to_numpy(float, na_value=np.nan) for name in numbers}
        if _counts_peaks(task):
            columns["peak_ratio"] = np.stack(task.peaks).mean(axis=1) / task.optima.to_numpy()
        elif task.optimum.notna().all():
            columns["targets_reached"] = share_reached(task, columns["best"][:, None])[:, 0]
        means = pd.Series({name: ranks[own].mean() for name, own in cells.items()})
        places, leading, leader = means.rank(), ranks[cells[means.idxmin()]], _leader(means)
        tests = mann_whitney(leading, [ranks[own] for own in cells.values()])
        p_values = np.where(means > means.min(), tests[:, 1], np.nan)
        for (contender, own), place, p in zip(cells.items(), places, p_values, strict=True):
            names = {"problem": problem, "dimension": dimension, "algorithm": contender}
            cell = _cell({name: values[own] for name, values in columns.items()})
            rows.append(names | cell | {"rank": place, "leader": leader, "p_value": p})
    summary = pd.DataFrame(rows)
    return summary.assign(p_holm=holm(summary.p_value))


def shared_measure(runs: pd.DataFrame, summary: pd.DataFrame) -> tuple[str, pd.Series]:
    """Choose one measure for all problems, and return its name and its value in each summary row.

    It is the peak ratio if all are niching problems, or the expected running time if all have a
    target and at least half are solved. Otherwise it is the median gap to the optimum, or the
    median best value if an optimum is unknown, with no credit for passing the target.
    """
    if "peak_ratio" in summary and summary.peak_ratio.notna().all():
        return "peak_ratio", summary.peak_ratio
    solved = np.isfinite(summary.ert).groupby([summary.problem, summary.dimension]).any()
    if summary.ert.notna().all() and solved.mean() >= 0.5:
        return "ert", summary.ert
    # How far a run overshoots its target is chance.
    costs = np.fmax(runs.best, runs.target.astype(float))
    known = runs.optimum.notna().all()
    values = costs - runs.optimum if known else costs * runs.sign
    medians = values.groupby([runs.problem, runs.dimension, runs.contender]).median()
    own = medians.reindex(pd.MultiIndex.from_frame(summary[[*TASK, "algorithm"]]))
    return "median_gap" if known else "median_best", pd.Series(own.to_numpy(), summary.index)


def ranking(summary: pd.DataFrame) -> pd.DataFrame:
    """Return a table of each algorithm's mean rank over the problems, best first.

    It also counts the problems that the algorithm ran on, and those that it leads alone.
    """
    ranks = summary.groupby("algorithm", sort=False)["rank"]
    table = ranks.agg(mean_rank="mean", problems="size", leads=lambda own: int((own == 1).sum()))
    return table.sort_values("mean_rank", kind="stable").reset_index()
