"""Draw the paper's Figure 7, and two further views of the runs of Table 3."""

from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.curves import best_so_far, checkpoints, quartiles
from mixeda.analysis.results import Results
from mixeda.analysis.sweeps import at_printed_populations
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.standard_figures import (
    OURS,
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
RISING = ("parabolic_ridge", "summation_cancellation")  # their curves leave the upper left free


def _panels(view: View, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the runs of each problem and dimension that the view shows, by the panel's title."""
    tasks = sorted(view.tasks(runs), key=lambda task: (task[1], [*DEFINITIONS].index(task[0])))
    cells = runs.groupby(["problem", "dimension"])
    return {f"{problem_title(p)}, l = {d}": cells.get_group((p, d)) for p, d in tasks}


def _plotted(problem: str, runs: pd.DataFrame, costs: Floats) -> tuple[Floats, str]:
    """Return objective values transformed for a logarithmic axis, and the label of that axis.

    The values level off at the runs' target. Michalewicz's become distances above the target, and
    those of the parabolic ridge and summation cancellation are negated.
    """
    target = runs.target.iloc[0]
    costs = np.maximum(costs, target)
    if problem == "michalewicz":
        return np.maximum(costs - target, 1e-6), "Above the optimum"
    if problem == "parabolic_ridge":
        return np.maximum(-costs, 1), "Negated value"
    return (-costs if problem == "summation_cancellation" else costs), "Objective value"


def _panel(axes: Any, own: pd.DataFrame, shown: list[str]) -> list[pd.DataFrame]:
    """Draw on `axes` each algorithm's median best value against the evaluations, with quartiles.

    `own` has the runs on one problem, and `shown` names the algorithms. Return the plotted numbers,
    as a frame for each algorithm that has runs.
    """
    problem, frames = own.problem.iloc[0], []
    for name, look in looks(shown).items():
        runs = own[own.algorithm == name]
        if runs.empty:
            continue
        steps = checkpoints(runs, first=min(runs.population.iloc[0], runs.evaluations.max()))
        last = max(runs.evaluations.quantile(0.75, "higher"), steps[0])
        steps = np.geomspace(steps[0], last, len(steps)).round()
        values, label = _plotted(problem, runs, best_so_far(runs, steps))
        cell = runs.iloc[0][["problem", "dimension", "algorithm", "population"]].to_dict()
        frames.append(pd.DataFrame(cell | {"evaluations": steps} | quartiles(values)))
        band(axes, frames[-1], "evaluations", "median", look)
        axes.set_ylabel(label)
    log_axis(axes, "x")
    log_axis(axes, "y")
    name_populations(axes, own, looks(shown), "upper left" if problem in RISING else "lower left")
    return frames


def figure7(results: Results, view: View) -> Plot:
    """Draw the median best objective value against the evaluations, for the four algorithms.

    Each problem and dimension has a panel. The runs are at the population sizes that our sweeps
    chose.
    """
    shown = view.algorithms(COMPARED)
    chosen = chosen_runs(results.experiment("table3").query("algorithm in @shown"))
    panels, figure = _panels(view, chosen), view.sheet()
    grid = zip(figure.panels(list(panels), 3, 0.76), panels.values(), strict=True)
    data = pd.concat(frame for axes, runs in grid for frame in _panel(axes, runs, shown))
    figure.label("Evaluations")
    key(figure, looks(shown))
    caption = (
        "The curves show the best objective value so far with l variables, at the population sizes"
        " n of our Table 3. The paper draws means, but one failed run in 100 levels a mean off, so"
        " we draw medians within their quartiles. A line ends when three quarters of its runs have"
        " ended. All axes are logarithmic, so the values of the parabolic ridge are negated."
    )
    return Plot(figure, data, caption, chosen)


def _gap(runs: pd.DataFrame, costs: Floats) -> tuple[Floats, float]:
    """Return how far the objective values `costs` are above the optimum, and the least gap to draw.

    The parabolic ridge has no optimum, so its gap is the factor by which the value must still grow
    to reach the target.
    """
    target, optimum = runs.target.iloc[0], runs.optimum.iloc[0]
    if pd.isna(optimum):
        return target / np.minimum(costs, -1), 1
    return costs - optimum, target - optimum or 1e-6


def as_printed(results: Results, view: View) -> Plot:
    """Draw the convergence of the four algorithms at the published population sizes."""
    runs = at_printed_populations(results.experiment("table3"), results.printed())
    caption = (
        "The curves show the best objective value so far with l variables, at the published"
        " population sizes of Table 3. The parabolic ridge has no optimum, so its panels show the"
        " factor by which the value must still grow to reach the target."
    )
    shown, label = view.algorithms(COMPARED), "Above the optimum"
    return convergence(view, _panels(view, runs), shown, _gap, label, caption)


def sweeps(results: Results, view: View) -> Plot:
    """Draw the success rate against the population size, in the sweeps behind Table 3."""
    series = {name: [name] for name in view.algorithms(COMPARED)}
    caption = (
        "The curves show the share of runs that reach the target of Table 2 with l variables. These"
        f" are the sweeps from which Table 3 chooses. {OURS}"
    )
    return success_rate(view, _panels(view, results.experiment("table3")), series, caption)
