"""The two figures that every paper has: convergence, and success against the population size."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.curves import best_so_far, checkpoints, quartiles, success_rates
from mixeda.outputs.plots import Plot, View, nothing_run
from mixeda.outputs.style import Look, band, log_axis, long_name, looks

OURS = "The paper has no figure like this one."
MOST_POPULATIONS = 12  # on a line of success rates; beyond that, neighbouring sizes are pooled
Panels = Mapping[str, pd.DataFrame]  # the runs of each panel, by its title
# Takes runs and their objective values. Returns the gaps to plot, and the smallest gap to show.
Gap = Callable[[pd.DataFrame, Any], tuple[Any, float]]


def problem_title(problem: str) -> str:
    """Return a problem's name as the title of a panel."""
    return problem.replace("_", " ").capitalize()


def name_populations(
    axes: Any, runs: pd.DataFrame, shown: Mapping[str, Look], corner: str = "lower left"
) -> None:
    """Add a small legend that gives each algorithm's population size beside its marker.

    If all have the same size, the legend has a single entry without a marker.
    """
    sizes = runs.groupby("algorithm").population.first()
    handles = [
        own.handle(f"n = {sizes[name]}", linestyle="")
        for name, own in shown.items()
        if name in sizes
    ]
    if sizes.nunique() == 1:
        handles = [Look(None, "", "").handle(f"n = {sizes.iloc[0]}")]
    tight = {"handlelength": 0.6, "handletextpad": 0.1, "labelspacing": 0.1, "borderaxespad": 0.2}
    backing = {"frameon": True, "framealpha": 0.6, "edgecolor": "none", "borderpad": 0.1}
    axes.legend(handles=handles, loc=corner, fontsize="x-small", **tight, **backing)


def key(figure: Any, shown: Mapping[str, Look], name_of: Callable[[str], str] = long_name) -> None:
    """Add the legend of the algorithms above a figure's panels."""
    figure.key([own.handle(name_of(label)) for label, own in shown.items()])


def convergence(
    view: View,
    panels: Panels,
    shown: list[str],
    gap: Gap,
    label: str,
    caption: str,
    style: Mapping[str, Look] | None = None,
    name_of: Callable[[str], str] = long_name,
) -> Plot:
    """Return a log-log plot of each algorithm's median gap to the goal against the evaluations.

    `panels` maps titles to runs, `shown` names the algorithms, and `gap` turns best-so-far values
    into gaps. Bands span the quartiles, and sentences that say so are appended to `caption`. If
    those algorithms have no runs, the returned figure only says so.
    """
    panels = {t: own for t, runs in panels.items() if len(own := runs[runs.algorithm.isin(shown)])}
    if not panels:
        return nothing_run(view)
    all_runs, style = pd.concat(panels.values()), style or looks(shown)
    figure, frames = view.sheet(), []
    grid = figure.panels(list(panels), 3 if len(panels) % 3 == 0 else 4, 0.76)
    for axes, runs in zip(grid, panels.values(), strict=True):
        for name in [name for name in shown if (runs.algorithm == name).any()]:
            own = runs[runs.algorithm == name]
            steps = checkpoints(own, first=min(own.population.iloc[0], own.evaluations.max()))
            gaps, lowest = gap(own, best_so_far(own, steps))
            cell = own.iloc[0][["problem", "dimension", "algorithm", "population"]].to_dict()
            curve = pd.DataFrame(cell | {"evaluations": steps} | quartiles(gaps.clip(lowest)))
            frames.append(curve[(curve.high > lowest).shift(fill_value=True)])  # until it is solved
            band(axes, frames[-1], "evaluations", "median", style[name])
        log_axis(axes, "x")
        log_axis(axes, "y")
        name_populations(axes, runs, style)
    figure.label("Evaluations", label)
    key(figure, {name: style[name] for name in shown if name in set(all_runs.algorithm)}, name_of)
    caption += (
        " Lines are medians, and bands reach from the lower to the upper quartile. A run that has"
        f" ended keeps its last value, and n is the population size. {OURS}"
    )
    return Plot(figure, pd.concat(frames), caption, all_runs)


def _pooled(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the runs with neighbouring population sizes merged, if there are over 12 sizes.

    Each size is replaced by the median in its half of a doubling, so that no line zigzags.
    """
    if runs.population.nunique() <= MOST_POPULATIONS:
        return runs
    steps = np.floor(2 * np.log2(runs.population.astype(float)))
    return runs.assign(population=runs.population.groupby(steps).transform("median"))


def success_rate(
    view: View,
    panels: Panels,
    series: Mapping[str, list[str]],
    caption: str,
    style: Mapping[str, Look] | None = None,
    name_of: Callable[[str], str] = long_name,
) -> Plot:
    """Draw the success rate against the population size. A series pools its algorithms' runs.

    Sentences on the bands and on any pooling of sizes are appended to `caption`. If no algorithm
    was run at two population sizes, the returned figure only says so.
    """
    sizes = [runs.groupby("algorithm").population.nunique().max() for runs in panels.values()]
    if not any(count > 1 for count in sizes):
        return nothing_run(view, "This scale has no sweep over population sizes.")
    figure, frames, style = view.sheet(), [], style or looks(list(series))
    grid = figure.panels(list(panels), 3, 0.6, sharex=True, sharey=True)
    for axes, (title, runs) in zip(grid, panels.items(), strict=True):
        for name, algorithms in series.items():
            own = runs[runs.algorithm.isin(algorithms)].drop_duplicates("run_id")
            if len(own):
                rates = success_rates(_pooled(own), ["problem", "dimension", "population"])
                frames.append(rates.sort_values("population").assign(panel=title, algorithm=name))
                band(axes, frames[-1], "population", "success_rate", style[name])
        log_axis(axes, "x")
    grid[0].set(ylim=(-0.05, 1.05), yticks=[0, 0.5, 1])
    figure.label("Population size", "Success rate")
    key(figure, style, name_of)
    if any(runs.population.nunique() > MOST_POPULATIONS for runs in panels.values()):
        caption += " In a long sweep, each point pools neighbouring population sizes."
    caption += " Bands are exact 95% confidence intervals."
    data = pd.concat(frames) if frames else pd.DataFrame(columns=["success_rate"])
    return Plot(figure, data, caption, pd.concat(panels.values()))


def above_optimum(lowest: float) -> Gap:
    """Return a function that gives runs' objective values above the optimum, and `lowest`.

    `lowest` is the smallest gap that a figure shows.
    """
    return lambda runs, costs: (costs - runs.optimum.to_numpy(float)[:, None], lowest)
