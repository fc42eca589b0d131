"""Draws the paper's Figures 1 to 4, and two further views of the same runs."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps

from mixeda.algorithms.amalgam_step import recommended_population
from mixeda.analysis.results import Results
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.standard_figures import OURS, above_optimum, convergence, key, success_rate
from mixeda.outputs.style import (
    GREY,
    INK,
    PURPLE,
    Look,
    band,
    colour,
    long_name,
    look,
    looks,
    shade,
)
from mixeda.papers.maree2017.measures import (
    ALGORITHMS,
    PEAKS,
    benchmark_name,
    by_generation,
    out_of_budget,
    peak_ratios,
    rates,
)
from mixeda.problems.cec2013 import ENTRIES

POWER = "p, for a population size of 2ᵖ(d + 1)"
LAST_GENERATION = 60  # that Figure 2 shows
MANY_RUNS = 0.1  # Figure 3 marks a point if the budget ended more than this share of its runs
_RING = {"marker": "o", "markersize": 8, "markerfacecolor": "none", "markeredgewidth": 0.7}


def _rate_curve(axes: Any, curve: pd.DataFrame, style: Look, **line: Any) -> None:
    """Draw on `axes` the success rate against p, the exponent in the population size 2^p (d + 1).

    The curve is a line with a confidence band, or only marks if any rate comes from a single run.
    """
    if curve.runs.min() > 1:
        band(axes, curve, "p", "success_rate", style, **line)
    else:
        axes.plot(curve.p, curve.success_rate, **style._asdict() | {"linestyle": ""} | line)


def _on_intervals(data: pd.DataFrame) -> str:
    """Return a caption's sentences on the confidence bands and the marks of single runs, if any."""
    said = []
    if (data.runs > 1).any():
        said.append("Bands are exact 95% confidence intervals.")
    if (data.runs == 1).any():
        said.append("A mark without a line is the outcome of a single run.")
    return " ".join(said)


def figure1(results: Results, view: View) -> Plot:
    """Draw the success rate on the sums of Gaussians against the population size.

    There is a panel for each algorithm and number of peaks, and a curve for each dimension.
    Vertical lines mark AMaLGaM's recommended sizes.
    """
    shown, problems = view.algorithms(ALGORITHMS), view.panels(PEAKS)
    data = rates(results, "figure1")
    data = data[data.algorithm.isin(shown) & data.problem.isin(problems)]
    dimensions = sorted(data.dimension.unique())
    shades = colormaps["viridis"](np.linspace(0, 0.85, len(dimensions)))
    style = {dimension: look(k, shades[k]) for k, dimension in enumerate(dimensions)}
    figure, cells = view.sheet(), [(peaks, name) for peaks in problems for name in shown]
    titles = [f"{long_name(name)}\n{peaks}" for peaks, name in cells]
    grid = figure.panels(titles, max(len(shown), 2), 0.62, sharex=True, sharey=True)
    recommended = Look(shade(GREY), "|", "").handle("Recommended size", markersize=9)
    for axes, (peaks, algorithm) in zip(grid, cells, strict=True):
        own = data[(data.problem == peaks) & (data.algorithm == algorithm)]
        for dimension, curve in own.groupby("dimension"):
            _rate_curve(axes, curve, style[dimension], markersize=2.5)
            if algorithm == "amalgam":
                power = np.log2(recommended_population(dimension) / (dimension + 1))
                axes.axvline(power, color=style[dimension].color, linewidth=0.4)
    grid[0].set(xticks=range(data.p.min(), data.p.max() + 1, 2), yticks=[0, 0.5, 1])
    figure.label(POWER, "Success rate")
    handles = [own.handle(f"d = {dimension}") for dimension, own in style.items()]
    caption = (
        "The curves show how often a run finds the global optimum of a random sum of Gaussians in d"
        f" dimensions, to within 1e-10. {_on_intervals(data)}"
    )
    if "amalgam" in shown:
        handles.append(recommended)
        caption += " Vertical lines mark AMaLGaM's recommended population size in each dimension."
    figure.key(handles, "Sums of Gaussians in d dimensions")
    return Plot(figure, data, caption, results.experiment("figure1"))


def figure2(results: Results, view: View) -> Plot:
    """Draw the number of clusters and the best fitness in each generation."""
    style, figure = looks(view.algorithms(ALGORITHMS)), view.sheet()
    data = by_generation(results)
    data = data[data.algorithm.isin(list(style))]
    labels = {"clusters": "Number of clusters", "fitness": "Best fitness / global optimum"}
    grid = figure.panels(["Sum of 10 Gaussians, d = 5"] * 2, 2, 0.62, 2.2, sharex=True)
    for axes, (quantity, label) in zip(grid, labels.items(), strict=True):
        own = data[(data.quantity == quantity) & (data.generation <= LAST_GENERATION)]
        for algorithm, curve in own.groupby("algorithm"):
            band(axes, curve, "generation", "mean", style[algorithm])
        axes.set(ylabel=label, xlim=(0, LAST_GENERATION))
    figure.label("Generation")
    key(figure, style)
    caption = (
        "The runs maximise a sum of 10 Gaussians in 5 dimensions, whose peaks lie in [-1, 1], from"
        " a start in [-10, 10]. Lines are means, and bands reach from the lower to the upper"
        " quartile. A run that has ended keeps its last values, and a line stops when all its runs"
        " have ended."
    )
    return Plot(figure, data, caption, results.experiment("figure2"))


def figure3(results: Results, view: View) -> Plot:
    """Draw the success rate against the population size on three niching benchmark problems.

    A ring marks a point at which over 10% of the runs failed after using up their evaluations.
    """
    style, figure = looks(view.algorithms(ALGORITHMS)), view.sheet()
    data = rates(results, "figure3").merge(out_of_budget(results, "figure3"))
    problems = view.panels(sorted(data.problem.unique()))
    data = data[data.algorithm.isin(list(style)) & data.problem.isin(problems)]
    marked = data[data.out_of_budget > MANY_RUNS * data.runs]
    titles = [f"Problem {problem}\n{benchmark_name(problem)}" for problem in problems]
    for axes, problem in zip(figure.panels(titles, 3, sharey=True), problems, strict=True):
        own = data[data.problem == problem]
        for algorithm, curve in own.groupby("algorithm"):
            _rate_curve(axes, curve, style[algorithm])
            rings = marked[(marked.problem == problem) & (marked.algorithm == algorithm)]
            axes.plot(rings.p, rings.success_rate, ls="", color=style[algorithm].color, **_RING)
        axes.set(xticks=own.p.unique(), ylim=(-0.07, 1.07))
    figure.label(POWER, "Success rate")
    handles = [own.handle(long_name(name)) for name, own in style.items()]
    caption = (
        "The curves show how often a run finds at least one global optimum, to within 1e-5, of a"
        f" problem of the CEC'2013 niching benchmark in d dimensions. {_on_intervals(data)}"
    )
    if len(marked):
        ran_out = f"over {MANY_RUNS:.0%} of the runs ran out of evaluations"
        handles.append(Look(shade(GREY), "", "").handle(ran_out.capitalize(), **_RING))
        caption += f" A ring marks a point at which {ran_out}."
    figure.key(handles)
    return Plot(figure, data, caption, results.experiment("figure3"))


def figure4(results: Results, view: View) -> Plot:
    """Draw the share of the global optima found on each problem, beside RS-CMSA and NEA2."""
    data, figure, handles = peak_ratios(results), view.sheet(), []
    shown = view.algorithms(data.algorithm.unique())
    run = data.pid[data.p.notna()]  # the published ratios have no p
    numbers = sorted(map(int, view.panels(map(str, sorted(set(run))))))
    data = data[data.algorithm.isin(shown) & data.pid.isin(numbers)]
    (axes,) = figure.panels([""], 1, 0.62)
    # One run is CAMaLGaM with local selection, so it has that colour.
    bars = {"one run": (-0.2, colour("local")), "restarts": (0.2, shade(PURPLE))}
    for name in shown:
        own = data[data.algorithm == name]
        places = np.searchsorted(numbers, own.pid)
        if name in bars:
            offset, fill = bars[name]
            drawn = axes.bar(
                places + offset,
                own.peak_ratio,
                width=0.4,
                label=f"CAMaLGaM, {name}",
                color=fill,
                yerr=own.error.fillna(0),
                error_kw={"linewidth": 0.6},
            )
            handles.append(drawn)
        else:
            marker = "_" if name.startswith("RS-CMSA") else "x"
            handles += axes.plot(
                places, own.peak_ratio, marker, color=shade(INK), label=name, ms=4.5
            )
    is_narrow = len(numbers) > 5 * figure.get_figwidth()
    size = "x-small" if is_narrow else "small"
    axes.set_xticks(range(len(numbers)), numbers, size=size)
    top = axes.secondary_xaxis("top")
    top.set_xticks(range(len(numbers)), [len(ENTRIES[n - 1].lower) for n in numbers], size=size)
    top.set_xlabel("Dimension")
    axes.set(
        xlabel="Problem of the CEC'2013 niching benchmark",
        ylabel="Share of the global optima\nfound (peak ratio)",
        xlim=(-0.6, len(numbers) - 0.4),
    )
    figure.key(handles)
    caption = (
        "The peak ratio is the share of a problem's global optima that a run finds, averaged over"
        " the accuracies 1e-2 to 1e-5. Each bar shows CAMaLGaM with local selection, at the best of"
        " the population sizes that were run."
    )
    if data.error.notna().any():
        caption += " Error bars are standard errors."
    caption += " The values of RS-CMSA and NEA2 are published results, not our runs."
    return Plot(figure, data, caption, results.experiment("figure4"))


def in_figure2s_setting(results: Results, view: View) -> Plot:
    """Draw the median gap to the optimum against the evaluations, on a sum of ten Gaussians.

    The runs are those of the experiment `figure2`. They record only generations, so their
    evaluations are interpolated.
    """
    runs = results.experiment("figure2")
    # These runs record generations, not evaluations. Each generation after the first costs the
    # same, to within the number of clusters.
    steps = []
    for run in runs.itertuples():
        evaluations = np.linspace(run.population, run.evaluations, run.generations).round()
        steps.append(evaluations[: len(run.history_best)])
    runs = runs.assign(trace_evaluations=pd.Series(steps, runs.index), trace_best=runs.history_best)
    view.panels(runs.problem)  # there is one panel, and this checks a user's choice of it
    panels = {"Sum of 10 Gaussians, d = 5": runs}
    label = "Global optimum minus best fitness"
    caption = (
        "The curves show how far the best fitness is below the global optimum in the runs of Figure"
        " 2, on a sum of 10 Gaussians in 5 dimensions. A run succeeds at a gap of 1e-10."
    )
    shown = view.algorithms(ALGORITHMS)
    return convergence(view, panels, shown, above_optimum(1e-10), label, caption)


def side_by_side(results: Results, view: View) -> Plot:
    """Draw the algorithms' success rates against the population size, on the sums of Gaussians.

    Each number of peaks and dimension has one panel, which shows the algorithms together.
    """
    runs = results.experiment("figure1")
    tasks = sorted(view.tasks(runs), key=lambda task: (task[1], PEAKS.index(task[0])))
    cells = runs.groupby(["problem", "dimension"])
    panels = {f"{peaks}, d = {d}": cells.get_group((peaks, d)) for peaks, d in tasks}
    series = {name: [name] for name in view.algorithms(ALGORITHMS)}
    caption = (
        "Each panel shows how often the algorithms find the global optimum of a sum of Gaussians in"
        f" d dimensions. The runs are those of Figure 1. {OURS}"
    )
    return success_rate(view, panels, series, caption)
