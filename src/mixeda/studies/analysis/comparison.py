"""The table for a paper, and the test over all problems."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.stats import binomtest, friedmanchisquare, studentized_range

from mixeda.analysis.resampling import LEVEL
from mixeda.analysis.statistics import holm, mann_whitney
from mixeda.outputs.tables import Table
from mixeda.studies.analysis.study import Study
from mixeda.studies.analysis.summary import MEASURES, TASK, places_of, ranks_of, shared_measure

_MEASURES = MEASURES | {
    "ert": "the expected running time, which is the evaluations of all runs per success",
    "median_gap": "the median distance to the optimum, no less than the target's",
    "median_best": "the median best value, no better than the target",
}
MARKS = {"better": "+", "same": "=", "worse": "\N{MINUS SIGN}"}


def against(runs: pd.DataFrame, focus: str) -> pd.DataFrame:
    """Test each other algorithm against the algorithm `focus` on each problem, and return a table.

    A row has a Mann-Whitney `p_value`, its Holm correction `p_holm`, and the other algorithm's
    `outcome`: better, worse or same. `effect` is the chance that its run is the better one.
    Problems on which `focus` did not run are left out.
    """
    rows = []
    for key, task in runs.groupby(TASK, sort=False):
        of_all = ranks_of(task).to_numpy()
        ranks = {name: of_all[own] for name, own in places_of(task).items()}
        if (reference := ranks.pop(focus, None)) is not None:
            found = mann_whitney(reference, list(ranks.values()))
            rows += [(*key, name, *own) for name, own in zip(ranks, found, strict=True)]
    tests = pd.DataFrame(rows, columns=[*TASK, "algorithm", "effect", "p_value"])
    tests["p_holm"] = holm(tests.p_value)
    side = np.where(tests.effect > 0.5, "better", "worse")
    return tests.assign(outcome=np.where(tests.p_holm < LEVEL, side, "same"))


def digits_that_part(values: ArrayLike, resolution: float = 0) -> int:
    """Return the fewest significant digits, at least three, that print different values apart.

    Values that are not finite are ignored, and so are differences within `resolution` or rounding.
    """
    finite = np.unique(np.asarray(values, float)[np.isfinite(values)])
    gaps = np.diff(finite) > resolution + 1e-9 * np.abs(finite[1:])
    pairs = list(zip(finite[:-1][gaps], finite[1:][gaps], strict=True))
    return next(
        digits
        for digits in range(3, 18)
        if all(float(f"{low:.{digits}g}") != float(f"{high:.{digits}g}") for low, high in pairs)
    )


def _shown(value: float, digits: int) -> str:
    """Format a value to `digits` significant digits, with thousands separators. NaN gives ""."""
    if not np.isfinite(value):
        return "" if np.isnan(value) else str(value)
    rounded = float(f"{value:.{digits}g}")
    if not 100 <= abs(rounded) < 1e6:
        return f"{value:#.{digits}g}"
    return f"{rounded:,.{max(digits - len(str(int(abs(rounded)))), 0)}f}"


def comparison(study: Study) -> Table:
    """Return the study's main table, with a row per problem and a column per algorithm.

    Each entry is a measure that all problems share, with the best in bold. A mark (+, = or a minus)
    gives the result of a test against the study's `focus` algorithm, or else its first, and a last
    row counts those marks.
    """
    runs, summary = study.runs, study.summary
    focus = study.results.metadata.get("focus") or runs.contender.iloc[0]
    (measure, values), tests = shared_measure(runs, summary), against(runs, focus)
    names = list(dict.fromkeys([focus, *summary.algorithm]))
    tasks = pd.MultiIndex.from_frame(summary[TASK].drop_duplicates())
    long = summary[[*TASK, "algorithm"]].assign(value=values).merge(tests, how="left")
    wide = {
        column: long.pivot(index=TASK, columns="algorithm", values=column).reindex(tasks)[names]
        for column in ("value", "outcome", "p_holm", "effect")
    }
    signs = runs.groupby(TASK).sign.first() if measure == "median_best" else None
    # A distance from a large optimum has only the digits that its cost had.
    rounding = (
        1e-14
        * runs.optimum.astype(float).abs().fillna(0).groupby([runs.problem, runs.dimension]).max()
    )
    rows, bold = [], []
    for place, (task, numbers) in enumerate(wide["value"].iterrows()):
        sign = -1 if measure == "peak_ratio" else 1 if signs is None else signs[task]
        best, marks = sign * (sign * numbers).min(), wide["outcome"].loc[task].map(MARKS)
        digits = digits_that_part(numbers, rounding[task])
        texts, leading = [_shown(number, digits) for number in numbers], _shown(best, digits)
        bold += [(place, 2 + k) for k, t in enumerate(texts) if np.isfinite(best) and t == leading]
        cells = (
            t if pd.isna(mark) else f"{t} {mark}" for t, mark in zip(texts, marks, strict=True)
        )
        rows.append([*map(str, task), *cells])
    counts = (
        wide["outcome"][name].value_counts().reindex(MARKS, fill_value=0) for name in names[1:]
    )
    if len(names) > 1:
        rows.append(["/".join(MARKS.values()), "", "", *("/".join(map(str, n)) for n in counts)])
    caption = f"{_MEASURES[measure].capitalize()}, with the best in bold."
    if np.isinf(values).any():
        caption += " It is infinite where " + (
            "no run succeeds." if measure == "ert" else "most runs found no finite value."
        )
    if len(names) > 1:
        caption += (
            f" + is better than {focus} and {MARKS['worse']} is worse, by a Mann-Whitney test at 5%"
            " with Holm's correction over the table; = is no significant difference. Runs rank by"
            " their first hit of the target, and then by their best value."
        )
    caption += study.notes
    most = int(summary.runs.max())
    if set(tests.outcome) == {"same"} and 2 * len(tests) / math.comb(2 * most, most) >= LEVEL:
        caption += " With so few runs and so many tests, no difference can be significant."
    columns = [wide["value"].rename(columns=column_name)]
    columns += [wide[k][names[1:]].add_suffix(f": {k}") for k in ("outcome", "p_holm", "effect")]
    frame = pd.concat(columns, axis=1).reset_index().assign(measure=measure)
    return Table(frame, caption, runs, ["problem", "d", *names], rows, bold=bold)


def column_name(algorithm: str) -> str:
    """Return an algorithm's name, with a space added if it is a reserved column, like `problem`."""
    reserved = (*TASK, "measure", "scale", "borrowed", "changes")
    return f"{algorithm} " if algorithm in reserved else algorithm


class Overall(NamedTuple):
    """The algorithms' mean ranks over all problems, with the test of whether they differ."""

    ranks: pd.Series  # the mean ones, best first
    problems: int
    p_value: float = np.nan
    critical_difference: float = np.nan

    @property
    def rejects(self) -> bool:
        """Whether the test over all problems finds a significant difference between algorithms."""
        return bool(self.p_value < LEVEL)

    @property
    def caption(self) -> str:
        """A caption's sentences on the test's p-value and the critical difference of mean ranks.

        If there were too few problems or algorithms for a test, they say so.
        """
        if np.isnan(self.p_value):
            return "There is no overall test, which needs two algorithms on the same two problems."
        test = "The sign test" if len(self.ranks) == 2 else "Friedman's test"
        said = f"{test} over {self.problems} problems gives p = {self.p_value:.2g}"
        if not self.rejects:
            return f"{said}, so no two algorithms are told apart."
        apart = f"{self.critical_difference:.2f}"
        return f"{said}. By Nemenyi's test at 5%, mean ranks differ if they are {apart} apart."


def overall(summary: pd.DataFrame) -> Overall:
    """Return the algorithms' mean ranks on the problems that all have run on, with a test of them.

    Following Demšar (2006), the p-value is Friedman's, or the sign test's for two algorithms, and
    the critical difference is Nemenyi's. Both are NaN with fewer than two problems or algorithms.
    """
    ranks = summary.pivot(index=TASK, columns="algorithm", values="rank")
    ranks = ranks[summary.algorithm.unique()].dropna().rank(axis=1)
    (problems, count), means = ranks.shape, ranks.mean().dropna().sort_values(kind="stable")
    if min(problems, count) < 2:
        return Overall(means, problems)
    if not (decided := int((ranks.nunique(axis=1) > 1).sum())):
        p = 1.0
    elif count == 2:  # where Friedman's test comes down to this one
        p = binomtest(int((ranks.iloc[:, 0] == 1).sum()), decided).pvalue
    else:
        p = friedmanchisquare(*ranks.to_numpy().T).pvalue
    spread = np.sqrt(count * (count + 1) / (12 * problems))
    return Overall(means, problems, p, studentized_range.ppf(1 - LEVEL, count, np.inf) * spread)
