"""Expected running time against the dimension."""

from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.estimates import Logarithm, exponent, weighted_sum
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.style import INK, Look, log_axis, shade
from mixeda.studies.analysis.summary import evaluations_spent

CAPTION = (
    "The expected running time, with 95% intervals. Where no run succeeds, a hollow triangle stands"
    " at the evaluations that all runs spent: the time is likely to be longer. An exponent is"
    " fitted to the solved dimensions, and its interval reflects only the runs' randomness."
)


def running_times(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a table of one algorithm's expected running time on one problem, by dimension.

    A row has the counts of runs, successes and evaluations, and the time with its 95% interval. The
    time is infinite without a success. Every row also has the exponent of a power law fitted to the
    solved dimensions.
    """
    rows, terms = [], {}
    for dimension, cell in runs.groupby("dimension"):
        success = cell.success.to_numpy(float)
        spent = evaluations_spent(cell)
        row = {"dimension": dimension, "runs": len(cell), "successes": int(success.sum())}
        row |= {"spent": spent.sum(), "ert": np.inf, "low": np.nan, "high": np.nan}
        if success.any():
            terms[dimension] = term = Logarithm.of(spent, success)
            row["ert"], row["low"], row["high"] = np.exp(weighted_sum([1], [term]))
        rows.append(row)
    value, low, high = exponent(np.array(list(terms)), list(terms.values()))
    return pd.DataFrame(rows).assign(exponent=value, exponent_low=low, exponent_high=high)


def _curve(axes: Any, times: pd.DataFrame, look: Look) -> Any:
    """Draw one algorithm's expected running times against the dimension, with their intervals.

    A hollow triangle marks the evaluations spent in an unsolved dimension. Return a legend entry
    that gives the fitted exponent.
    """
    is_solved = times.successes > 0
    solved, failed, first = times[is_solved], times[~is_solved], times.iloc[0]
    line = look._asdict() | {"markevery": is_solved.tolist()}
    axes.plot(times.dimension, times.ert.where(is_solved, times.spent), **line)
    axes.vlines(solved.dimension, solved.low, solved.high, color=look.color, linewidth=0.7)
    axes.plot(failed.dimension, failed.spent, "^", color=look.color, mfc="white", markersize=6)
    text = "none" if np.isnan(first.exponent) else f"{first.exponent:.1f}"
    if not np.isnan(first.exponent_low):
        text += f" ({first.exponent_low:.1f} to {first.exponent_high:.1f})"
    return look.handle(text, linestyle="")


def scaling(view: View, runs: pd.DataFrame, looks: dict[str, Look]) -> Plot:
    """Draw the expected running time against the dimension, with a panel for each problem."""
    problems = dict(iter(runs.groupby("problem", sort=False)))
    figure, frames = view.sheet(), []
    grid = figure.panels(list(problems), 2, 0.62, 3)
    for axes, (problem, own) in zip(grid, problems.items(), strict=True):
        exponents = []
        for name, cells in own.groupby("contender", sort=False):
            frames.append(running_times(cells).assign(problem=problem, algorithm=name))
            exponents.append(_curve(axes, frames[-1], looks[name]))
        log_axis(axes, "x")
        log_axis(axes, "y")
        dimensions = sorted(own.dimension.unique())
        axes.set_xticks(dimensions, map(str, dimensions))
        beside = {"loc": "upper left", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
        small = {"fontsize": "x-small", "title_fontsize": "small", "handlelength": 0.6}
        axes.legend(handles=exponents, title="Exponent", handletextpad=0.1, **beside, **small)
    figure.label("Dimension", "Expected running time")
    handles = [look.handle(name) for name, look in looks.items() if (runs.contender == name).any()]
    data = pd.concat(frames)
    if (data.successes == 0).any():
        hollow = {"markerfacecolor": "white", "markersize": 6}
        handles.append(Look(shade(INK), "^", "").handle("no success", **hollow))
    figure.key(handles)
    return Plot(figure, data, CAPTION, runs)
