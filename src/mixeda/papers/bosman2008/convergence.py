"""Figure 7, on the paper's axes (section 5.3.2), and the figures that we add."""

from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.curves import best_so_far, checkpoints, quartiles
from mixeda.analysis.results import Results
from mixeda.analysis.sweeps import at_printed_populations
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.standard_figures import (
    convergence,
    key,
    name_populations,
    problem_title,
    success_rate,
)
from mixeda.outputs.style import band, log_axis, looks
from mixeda.papers.bosman2008.rows import DEFINITIONS, chosen_runs
from mixeda.support.arrays import Floats

COMPARED = ("normal", "avs", "avs_ct", "cmaes")
LINEAR_TIME = ("sphere", "parabolic_ridge")
_CORNERS = {  # where the lines leave room
    "summation_cancellation": "upper left",
    "sphere": "upper right",
    "parabolic_ridge": "lower center",
}


def _panels(view: View, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    tasks = sorted(view.tasks(runs), key=lambda task: (task[1], [*DEFINITIONS].index(task[0])))
    cells = runs.groupby(["problem", "dimension"])
    return {f"{problem_title(p)}, l = {d}": cells.get_group((p, d)) for p, d in tasks}


def _shown(problem: str, runs: pd.DataFrame, costs: Floats) -> tuple[Floats, str]:
    """What the paper plots, levelled off at the target."""
    target = runs.target.iloc[0]
    costs = np.maximum(costs, target)
    if problem == "michalewicz":
        return np.maximum(costs - target, 1e-6), "Above optimum"
    if problem == "parabolic_ridge":
        return costs / 1e9, "Cost (billions)"
    return (-costs, "Fitness") if problem == "summation_cancellation" else (costs, "Cost")


def _panel(axes: Any, own: pd.DataFrame, shown: list[str]) -> list[pd.DataFrame]:
    problem, limit, frames = own.problem.iloc[0], np.inf, []
    if problem in LINEAR_TIME and own.success.any():  # a stalled run would squeeze the others
        solved = own[own.success.astype(bool)].groupby("algorithm").evaluations
        limit = max(1.25 * solved.median().max(), 3 * own.population.max())
    for name, look in looks(shown).items():
        runs = own[own.algorithm == name]
        steps = checkpoints(runs, first=min(runs.population.iloc[0], runs.evaluations.max()))
        last = max(min(runs.evaluations.quantile(0.75, "higher"), limit), steps[0])
        spaced = np.linspace if problem in LINEAR_TIME else np.geomspace
        steps = spaced(steps[0], last, len(steps)).round()
        values, label = _shown(problem, runs, best_so_far(runs, steps))
        cell = runs.iloc[0][["problem", "dimension", "algorithm", "population"]].to_dict()
        frames.append(pd.DataFrame(cell | {"evaluations": steps} | quartiles(values)))
        band(axes, frames[-1], "evaluations", "median", look)
    if problem in LINEAR_TIME:
        axes.locator_params(axis="x", nbins=3)
    else:
        log_axis(axes, "x")
    if problem != "parabolic_ridge":
        log_axis(axes, "y")
    axes.set_ylabel(label)
    name_populations(axes, own, looks(shown), _CORNERS.get(problem, "lower left"))
    return frames


def figure7(results: Results, view: View) -> Plot:
    shown = view.algorithms(COMPARED)
    chosen = chosen_runs(results.experiment("table3").query("algorithm in @shown"))
    panels, figure = _panels(view, chosen), view.sheet()
    grid = zip(figure.panels(list(panels), 3, 0.76), panels.values(), strict=True)
    data = pd.concat(frame for axes, runs in grid for frame in _panel(axes, runs, shown))
    figure.label("Evaluations")
    key(figure, looks(shown))
    caption = (
        "Convergence at our populations n of Table 3. The paper draws means. We draw medians within"
        " their quartiles, since one failed run in 100 levels a mean off. A line ends when three"
        " quarters of its runs have. The paper's rule takes the least population that succeeds as"
        " often as any, however slowly. So a line can be far longer here than at the printed"
        " population, which the figure of convergence shows."
    )
    return Plot(figure, data, caption, chosen)


def _gap(runs: pd.DataFrame, costs: Floats) -> tuple[Floats, float]:
    """To the optimum. The ridge has none, so there it is to the target, as a share of that."""
    target, optimum = runs.target.iloc[0], runs.optimum.iloc[0]
    if pd.isna(optimum):
        return (costs - target) / abs(target), 1e-3
    return costs - optimum, target - optimum or 1e-6


def as_printed(results: Results, view: View) -> Plot:
    runs = at_printed_populations(results.experiment("table3"), results.printed())
    caption = (
        "The best cost so far above the optimum, down to the target, at the printed populations of"
        " Table 3. On the ridge it is the share of the way to the target that is left."
    )
    return convergence(view, _panels(view, runs), view.algorithms(COMPARED), _gap, "Gap", caption)


def sweeps(results: Results, view: View) -> Plot:
    series = {name: [name] for name in view.algorithms(COMPARED)}
    caption = "The sweeps behind Table 3: the share of runs that reach the target of Table 2."
    return success_rate(view, _panels(view, results.experiment("table3")), series, caption)
