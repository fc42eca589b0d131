"""Figure 7, on the paper's axes (section 5.3.2), and the figures that we add."""

from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.curves import best_so_far, checkpoints, quartiles
from mixeda.analysis.drawing import Drawing
from mixeda.analysis.findings import published
from mixeda.analysis.standard_figures import (
    convergence,
    key,
    populations,
    problem_title,
    success_rate,
)
from mixeda.analysis.style import band, log_axis, looks
from mixeda.analysis.sweeps import at_printed_populations
from mixeda.papers.bosman2008.tables import DEFINITIONS, chosen_runs
from mixeda.support.arrays import Floats

COMPARED = ("normal", "avs", "avs_ct", "cmaes")
LINEAR_TIME = ("sphere", "parabolic_ridge")


def _panels(output: Drawing, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    tasks = sorted(output.tasks(runs), key=lambda task: (task[1], [*DEFINITIONS].index(task[0])))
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
        limit = max(1.25 * solved.median().max(), own.population.max())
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
    return frames


def figure7(output: Drawing) -> None:
    shown = output.algorithms(COMPARED)
    chosen = chosen_runs(output.experiment("table3").query("algorithm in @shown"))
    panels, figure = _panels(output, chosen), output.sheet()
    titles = [f"{title}\n{populations(runs, shown)}" for title, runs in panels.items()]
    grid = zip(figure.panels(titles, 3, 0.66), panels.values(), strict=True)
    data = pd.concat(frame for axes, runs in grid for frame in _panel(axes, runs, shown))
    figure.label("Evaluations")
    key(figure, looks(shown))
    caption = (
        "Convergence at our populations n of Table 3, which are in the order of the legend. The"
        " paper draws means. We draw medians within their quartiles, since one failed run in 100"
        " levels a mean off. A line ends when three quarters of its runs have."
    )
    output.figure("figure7", figure, data, caption, chosen)


def _gap(runs: pd.DataFrame, costs: Floats) -> tuple[Floats, float]:
    """To the optimum. The ridge has none, so there it is to the target, as a share of that."""
    target, optimum = runs.target.iloc[0], runs.optimum.iloc[0]
    if pd.isna(optimum):
        return (costs - target) / abs(target), 1e-3
    return costs - optimum, target - optimum or 1e-6


def as_printed(output: Drawing) -> None:
    runs = at_printed_populations(output.experiment("table3"), published("bosman2008_table3"))
    caption = (
        "The best cost so far above the optimum, down to the target, at the printed populations of"
        " Table 3. On the ridge it is the share of the way to the target that is left."
    )
    convergence(output, _panels(output, runs), output.algorithms(COMPARED), _gap, "Gap", caption)


def sweeps(output: Drawing) -> None:
    series = {name: [name] for name in output.algorithms(COMPARED)}
    caption = "The sweeps behind Table 3: the share of runs that reach the target of Table 2."
    success_rate(output, _panels(output, output.experiment("table3")), series, caption)
