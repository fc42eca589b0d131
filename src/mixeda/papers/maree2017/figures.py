"""Figures 1 to 4, and those that we add."""

import numpy as np
import pandas as pd
from matplotlib import colormaps

from mixeda.algorithms.amalgam_step import recommended_population
from mixeda.analysis.results import Results
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.standard_figures import above_optimum, convergence, key, success_rate
from mixeda.outputs.style import BLUE, GREY, INK, ORANGE, band, long_name, look, looks, shade
from mixeda.papers.maree2017.measures import by_generation, peak_ratios, rates

COMPARED = ("global", "local", "amalgam")
PEAKS = ("2 peaks", "10 peaks", "40 peaks")
POWER = "p, in N = 2ᵖ(d + 1)"


def figure1(results: Results, view: View) -> Plot:
    shown, problems = view.algorithms(COMPARED), view.panels(PEAKS)
    data = rates(results, "figure1").query("algorithm in @shown and problem in @problems")
    dimensions = sorted(data.dimension.unique())
    shades = colormaps["viridis"](np.linspace(0, 0.85, len(dimensions)))
    style = {dimension: look(k, shades[k]) for k, dimension in enumerate(dimensions)}
    figure, cells = view.sheet(), [(peaks, name) for peaks in problems for name in shown]
    titles = [f"{long_name(name).removesuffix(' selection')}\n{peaks}" for peaks, name in cells]
    grid = figure.panels(titles, max(len(shown), 2), 0.62, sharex=True, sharey=True)
    for axes, (peaks, algorithm) in zip(grid, cells, strict=True):
        own = data[(data.problem == peaks) & (data.algorithm == algorithm)]
        for dimension, curve in own.groupby("dimension"):
            band(axes, curve, "p", "success_rate", style[dimension], markersize=2.5)
            if algorithm == "amalgam":
                power = np.log2(recommended_population(dimension) / (dimension + 1))
                axes.axvline(power, color=style[dimension].color, linewidth=0.4)
    grid[0].set(xticks=range(1, 12, 2), yticks=[0, 0.5, 1])
    figure.label(POWER, "Success rate")
    figure.key([own.handle(f"d = {dimension}") for dimension, own in style.items()])
    caption = (
        "Finding the global optimum of random sums of Gaussians, with exact 95% intervals. Upright"
        " lines are AMaLGaM's recommended populations."
    )
    return Plot(figure, data, caption, results.experiment("figure1"))


def figure2(results: Results, view: View) -> Plot:
    style, figure = looks(view.algorithms(COMPARED)), view.sheet()
    data = by_generation(results).query("algorithm in @style")
    labels = {"clusters": "Clusters", "fitness": "Best fitness / optimum"}
    grid = figure.panels(["", ""], 2, 0.62, 2.2, sharex=True)
    for axes, (quantity, label) in zip(grid, labels.items(), strict=True):
        own = data[(data.quantity == quantity) & (data.generation <= 60)]
        for algorithm, curve in own.groupby("algorithm"):
            band(axes, curve, "generation", "mean", style[algorithm])
        axes.set(ylabel=label, xlim=(0, 60))
    figure.label("Generation")
    key(figure, style)
    caption = (
        "Ten peaks in five variables, from a start in [-10, 10]: means and quartiles. A run ends"
        " at the global optimum or when it has converged, and then keeps its last values."
    )
    return Plot(figure, data, caption, results.experiment("figure2"))


def figure3(results: Results, view: View) -> Plot:
    style, figure = looks(view.algorithms(COMPARED)), view.sheet()
    data = rates(results, "figure3").query("algorithm in @style")
    data = data[data.problem.isin(view.panels(sorted(data.problem.unique())))]
    cells = data.groupby(["problem", "dimension"])
    titles = [f"Problem {problem}, d = {dimension}" for (problem, dimension), _ in cells]
    for axes, (_, own) in zip(figure.panels(titles, 3, sharey=True), cells, strict=True):
        for algorithm, curve in own.groupby("algorithm"):
            band(axes, curve, "p", "success_rate", style[algorithm])
        axes.set(xticks=own.p.unique())
    figure.label(POWER, "Success rate")
    key(figure, style)
    caption = "Finding at least one global optimum, to 1e-5, with exact 95% intervals."
    return Plot(figure, data, caption, results.experiment("figure3"))


def figure4(results: Results, view: View) -> Plot:
    data, figure, handles = peak_ratios(results), view.sheet(), []
    shown = view.algorithms(data.algorithm.unique())
    numbers = sorted(map(int, view.panels(map(str, range(1, 21)))))
    data = data.query("algorithm in @shown and pid in @numbers")
    (axes,) = figure.panels([""], 1, 0.55)
    bars = {"one run": (-0.2, ORANGE), "restarts": (0.2, BLUE)}  # light and dark
    for name in shown:
        own = data[data.algorithm == name]
        places = np.searchsorted(numbers, own.pid)
        if name in bars:
            offset, colour = bars[name]
            style = {
                "color": shade(colour),
                "error_kw": {"linewidth": 0.6},
                "yerr": own.error.fillna(0),
            }
            label = f"CAMaLGaM, {name}"
            handles.append(axes.bar(places + offset, own.peak_ratio, 0.4, label=label, **style))
        else:
            marker, colour = ("_", INK) if name.startswith("RS") else ("x", GREY)
            handles += axes.plot(
                places, own.peak_ratio, marker, color=shade(colour), label=name, ms=4.5
            )
    narrow = len(numbers) > 5 * figure.get_figwidth()
    axes.set_xticks(range(len(numbers)), numbers, **{"size": "x-small"} if narrow else {})
    axes.set(xlabel="Problem", ylabel="Peak ratio", xlim=(-0.6, len(numbers) - 0.4))
    figure.key(handles)
    caption = (
        "Peak ratios over the accuracies 1e-2 to 1e-5 at each problem's best p, with standard"
        " errors. RS-CMSA and NEA2 are published figures, not our runs."
    )
    return Plot(figure, data, caption, results.experiment("figure4"))


def in_figure2s_setting(results: Results, view: View) -> Plot:
    runs = results.experiment("figure2")
    # Each generation but the first spends the same, to within the number of clusters.
    steps = [
        np.linspace(run.population, run.evaluations, run.generations)[
            : len(run.history_best)
        ].round()
        for run in runs.itertuples()
    ]
    runs = runs.assign(trace_evaluations=pd.Series(steps, runs.index), trace_best=runs.history_best)
    panels = {f"{name}, d = 5": runs for name in view.panels(runs.problem)}
    caption = "The runs of Figure 2, by how far their best fitness is from the global optimum."
    return convergence(
        view, panels, view.algorithms(COMPARED), above_optimum(1e-10), "Gap", caption
    )


def side_by_side(results: Results, view: View) -> Plot:
    runs = results.experiment("figure1")
    tasks = sorted(view.tasks(runs), key=lambda task: (task[1], PEAKS.index(task[0])))
    cells = runs.groupby(["problem", "dimension"])
    panels = {f"{peaks}, d = {d}": cells.get_group((peaks, d)) for peaks, d in tasks}
    series = {name: [name] for name in view.algorithms(COMPARED)}
    caption = "The runs of Figure 1, with the three algorithms side by side on each problem."
    return success_rate(view, panels, series, caption)
