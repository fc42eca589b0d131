"""Figures 6 to 8, which show the experiments."""

import numpy as np
import pandas as pd
from matplotlib import colormaps

from mixeda.analysis.curves import best_so_far, checkpoints, quartiles
from mixeda.analysis.output import Output
from mixeda.analysis.style import GREY, algorithm_legend, band, colour, log_axis, panels
from mixeda.papers.bosman2008.tables import DEFINITIONS

COMPARED = ("normal", "avs", "avs_ct", "cmaes")


def trigger_shares(output: Output) -> pd.DataFrame:
    """Percent of generations with the variance scaled, by dimension and threshold."""
    runs = output.experiment("figure6")
    runs = runs.assign(threshold=runs.algorithm.str.split().str[1].astype(float))
    cells = (100 * runs.scaled_share).groupby([runs.dimension, runs.population, runs.threshold])
    summary = {"percent": cells.mean(), "low": cells.quantile(0.25), "high": cells.quantile(0.75)}
    return pd.DataFrame(summary).reset_index()


def figure6(output: Output) -> None:
    rates = (
        output.experiment("least_population").groupby(["dimension", "population"]).success.mean()
    )
    least = rates[rates == 1].reset_index().groupby("dimension").population.min()
    data = trigger_shares(output)
    data["least_population"] = data.dimension.map(least)
    figure, [[axes]] = panels(1, 1, (6, 3.2))
    curves = data.groupby(["dimension", "population"])
    shades = colormaps["viridis"](np.linspace(0, 0.9, len(curves)))
    for shade, ((dimension, population), curve) in zip(shades, curves, strict=True):
        mark = "" if least.get(dimension) == population else "†"
        band(
            axes,
            curve,
            "threshold",
            "percent",
            shade,
            label=f"l = {dimension}, n = {population}{mark}",
        )
    axes.axvline(-0.55, color=GREY, linestyle="--", linewidth=0.8)
    axes.set(xlabel="Threshold of the correlation trigger", ylabel="Generations triggered (%)")
    axes.legend()
    caption = (
        "Needless triggers on the sphere: the mean and the quartiles; the dashed line is -0.55."
        " Each n is the least with which the plain EDA always succeeded, but for † where this"
        " scale's sweep does not confirm that."
    )
    output.figure("figure6", figure, data, caption, output.experiment("figure6"))


def _shown(problem: str, runs: pd.DataFrame, costs: np.ndarray) -> tuple[np.ndarray, str]:
    """What the paper plots, levelled off at the target."""
    target = runs.target.iloc[0]
    costs = np.maximum(costs, target)
    if problem == "michalewicz":
        return np.maximum(costs - target, 1e-6), "Cost above optimum"
    if problem == "parabolic_ridge":
        return costs / 1e9, "Cost (billions)"
    return (-costs, "Fitness") if problem == "summation_cancellation" else (costs, "Cost")


def figure7(output: Output, chosen: pd.DataFrame) -> None:
    figure, grid = panels(4, 3, (2.9, 2))
    tasks = [(problem, dimension) for dimension in (5, 25) for problem in DEFINITIONS]
    cells, frames = chosen.groupby(["problem", "dimension", "algorithm"]), []
    for axes, (problem, dimension) in zip(grid.flat, tasks, strict=True):
        for algorithm in COMPARED:
            runs = cells.get_group((problem, dimension, algorithm))
            steps = checkpoints(runs)
            values, label = _shown(problem, runs, best_so_far(runs, steps))
            names = {"problem": problem, "dimension": dimension, "algorithm": algorithm}
            curve = {"evaluations": steps, "mean": values.mean(axis=0)} | quartiles(values)
            frames.append(pd.DataFrame(names | curve))
            band(axes, frames[-1], "evaluations", "mean", colour(algorithm))
        log_axis(axes, "x")
        if problem != "parabolic_ridge":
            log_axis(axes, "y")
        title = f"{problem.replace('_', ' ').capitalize()}, l = {dimension}"
        axes.set(title=title, xlabel="Evaluations", ylabel=label)
    algorithm_legend(figure, COMPARED)
    caption = (
        "Convergence at the populations of Table 3: the mean best value, and the quartiles as a"
        " band. A few failed runs lift a mean far above its band."
    )
    output.figure("figure7", figure, pd.concat(frames), caption, chosen)


def figure8(output: Output) -> None:
    runs = output.experiment("figure8")
    figure, grid = panels(
        runs.problem.nunique(), runs.population.nunique(), (2.6, 1.6), sharey=True
    )
    frames = []
    for axes, run in zip(grid.flat, runs.itertuples(), strict=True):
        applied = np.where(run.history_scaled[1:], run.history_multiplier[:-1], 1.0)
        names = {"problem": run.problem, "population": run.population}
        generations = np.arange(1, len(applied) + 1)
        frames.append(pd.DataFrame(names | {"generation": generations, "multiplier": applied}))
        axes.plot(generations, applied, color=colour("avs_ct"), linewidth=0.8)
        axes.set_title(f"{run.problem.replace('_', ' ').capitalize()}, n = {run.population}")
    figure.supxlabel("Generation", size="medium")
    figure.supylabel("Multiplier applied", size="medium")
    caption = "The multiplier in single runs at l = 5. It is 1 where the trigger does not fire."
    output.figure("figure8", figure, pd.concat(frames), caption, runs)
