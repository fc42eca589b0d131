"""Draw Figures 6 and 8, which show the correlation trigger at work."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps

from mixeda.analysis.results import Results
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.standard_figures import problem_title
from mixeda.outputs.style import GREEN, GREY, band, look, shade
from mixeda.support.arrays import Floats


def with_threshold(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a copy of the runs with the column `threshold`, read from each algorithm's label."""
    thresholds = {label: float(label.split()[1]) for label in runs.algorithm.unique()}
    return runs.assign(threshold=runs.algorithm.map(thresholds))


def trigger_shares(results: Results) -> pd.DataFrame:
    """Return a table of the percentage of generations in which the variance is scaled.

    It has the mean (`percent`) and the quartiles (`low`, `high`) over runs on the sphere, for each
    dimension, population size and threshold of the correlation trigger.
    """
    runs = with_threshold(results.experiment("figure6"))
    cells = (100 * runs.scaled_share).groupby([runs.dimension, runs.population, runs.threshold])
    summary = {"percent": cells.mean(), "low": cells.quantile(0.25), "high": cells.quantile(0.75)}
    return pd.DataFrame(summary).reset_index()


def figure6(results: Results, view: View) -> Plot:
    """Draw the percentage of generations with variance scaling against the trigger's threshold.

    The runs are on the sphere, where scaling is needless, and each dimension has a curve. A † marks
    a population size that is not the smallest with which all our runs without scaling succeed.
    """
    rates = (
        results.experiment("least_population").groupby(["dimension", "population"]).success.mean()
    )
    least = rates[rates == 1].reset_index().groupby("dimension").population.min()
    data = trigger_shares(results)
    data["least_population"] = data.dimension.map(least)
    figure, handles = view.sheet(), []
    (axes,) = figure.panels([""], 1, 0.7)
    curves = data.groupby(["dimension", "population"])
    shades = colormaps["viridis"](np.linspace(0, 1, len(curves) + 3)[1:])
    for place, ((dimension, population), curve) in enumerate(curves):
        own, mark = look(place, shades[place]), "" if least.get(dimension) == population else "†"
        band(axes, curve, "threshold", "percent", own, markevery=(0.012 * place, 0.09))
        handles.append(own.handle(f"l = {dimension}, n = {population}{mark}"))
    axes.axvline(-0.55, color=shade(GREY), linewidth=0.8)
    figure.label("Threshold of the correlation trigger", "Generations triggered (%)")
    axes.locator_params(axis="x", nbins=5)
    figure.key(handles)
    caption = (
        "The curves show how often the trigger scales the variance on the sphere with l variables,"
        " where scaling is needless. Lines are means, bands reach from the lower to the upper"
        " quartile, and the vertical line is the recommended threshold of -0.55. Each population"
        " size n is the smallest with which the EDA without scaling succeeded in all 100 runs."
    )
    if (data.population != data.least_population).any():
        caption += " A † marks a size that the smaller sweep of this scale does not confirm."
    return Plot(figure, data, caption, results.experiment("figure6"))


def applied_multipliers(run: Any) -> Floats:
    """Return the factor on the variance in each generation of a run, or 1 where none is applied."""
    return np.where(run.history_scaled[1:], run.history_multiplier[:-1], 1.0)


def figure8(results: Results, view: View) -> Plot:
    """Draw the factor on the variance against the generation, for runs with the trigger.

    Each panel shows the first run of one problem and population size.
    """
    runs = results.experiment("figure8").query("run == 0")
    runs, figure, frames = runs[runs.problem.isin(view.panels(runs.problem))], view.sheet(), []
    titles = [f"{problem_title(run.problem)}, n = {run.population}" for run in runs.itertuples()]
    for axes, run in zip(
        figure.panels(titles, 3, 0.5, sharey=True), runs.itertuples(), strict=True
    ):
        applied = applied_multipliers(run)
        names = {"problem": run.problem, "population": run.population}
        generations = np.arange(1, len(applied) + 1)
        frames.append(pd.DataFrame(names | {"generation": generations, "multiplier": applied}))
        axes.plot(generations, applied, color=shade(GREEN), linewidth=0.7)
        axes.locator_params(axis="x", nbins=4)
    figure.label("Generation", "Variance factor")
    caption = (
        "Each panel shows the factor on the variance in one run with 5 variables and the population"
        " size n. The factor is 1 in a generation in which the trigger does not fire."
    )
    return Plot(figure, pd.concat(frames), caption, runs)
