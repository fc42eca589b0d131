"""The two figures that every paper has: convergence, and success against the population."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.curves import best_so_far, checkpoints, quartiles, success_rates
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.style import Look, band, log_axis, long_name, looks

OURS = "This figure is ours; the paper prints none like it."
MOST_POPULATIONS = 12  # of a line of success rates, beyond which neighbours are pooled
Panels = Mapping[str, pd.DataFrame]  # by title, the runs of each
Gap = Callable[[pd.DataFrame, Any], tuple[Any, float]]  # from runs and costs: gaps, and the least


def problem_title(problem: str) -> str:
    return problem.replace("_", " ").capitalize()


def name_populations(
    axes: Any, runs: pd.DataFrame, shown: Mapping[str, Look], corner: str = "lower left"
) -> None:
    """Each beside its algorithm's marker."""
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


def key(figure: Any, shown: Mapping[str, Look], is_papers: bool = True) -> None:
    figure.key([own.handle(long_name(n) if is_papers else n) for n, own in shown.items()])


def convergence(
    view: View, panels: Panels, shown: list[str], gap: Gap, label: str, caption: str
) -> Plot:
    """The median gap to the goal, within the quartiles."""
    panels = {t: own for t, runs in panels.items() if len(own := runs[runs.algorithm.isin(shown)])}
    figure, frames, style = view.sheet(), [], looks(shown)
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
    key(figure, style)
    caption += (
        " Lines are medians, and bands reach from quartile to quartile. A run that has ended keeps"
        f" its last value. n is the population. {OURS}"
    )
    return Plot(figure, pd.concat(frames), caption, pd.concat(panels.values()))


def _pooled(runs: pd.DataFrame) -> pd.DataFrame:
    """Ten runs at each of 200 populations would zigzag. There are two pools to a doubling."""
    if runs.population.nunique() <= MOST_POPULATIONS:
        return runs
    steps = np.floor(2 * np.log2(runs.population.astype(float)))
    return runs.assign(population=runs.population.groupby(steps).transform("median"))


def success_rate(
    view: View,
    panels: Panels,
    series: Mapping[str, list[str]],
    caption: str,
    is_papers: bool = True,
) -> Plot:
    """Each series pools the runs of its algorithms."""
    figure, frames, style = view.sheet(), [], looks(list(series))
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
    figure.label("Population", "Success rate")
    key(figure, style, is_papers)
    if any(runs.population.nunique() > MOST_POPULATIONS for runs in panels.values()):
        caption += " In long sweeps, a point pools neighbouring populations, at their median."
    caption += " Bands are exact 95% intervals." + (f" {OURS}" if is_papers else "")
    data = pd.concat(frames) if frames else pd.DataFrame(columns=["success_rate"])
    return Plot(figure, data, caption, pd.concat(panels.values()))


def above_optimum(lowest: float) -> Gap:
    return lambda runs, costs: (costs - runs.optimum.to_numpy(float)[:, None], lowest)
