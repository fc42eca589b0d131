"""Draw a table's 56 rows at a glance, and the runs' convergence and success rates."""

import numpy as np
import pandas as pd

from mixeda.analysis.results import Results
from mixeda.outputs.overview import mark, scatter, verdict_handles
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.standard_figures import (
    OURS,
    Panels,
    above_optimum,
    convergence,
    problem_title,
    success_rate,
)
from mixeda.outputs.style import INK, Look, log_axis, shade
from mixeda.papers.bosman2000.names import algorithm_name, looks_by_clustering

SOLVED = 5e-7
SHOWN = (
    "none, conditional bic",
    "none, mixture 10",
    "kmeans 10, conditional bic",
    "kmeans 10, mixture 10",
    "leader 3.5 euclidean, conditional bic",
)
CLUSTERINGS = ("none", "kmeans 10", "leader 3.5 euclidean", "leader 3.5 mahalanobis")
GAP = "Objective value above\nthe optimum"
CONVERGENCE = (
    "The curves show the best objective value so far, at the published population sizes. A run has"
    " solved the problem when it is within 5e-7 of the optimum."
)
SUCCESS = "The curves show the share of runs that end within 5e-7 of the optimum."
_SHORT = {
    "unconditional": "unc.",
    "conditional": "cond.",
    "Euclidean": "Eucl.",
    "Mahalanobis": "Mahal.",
    "mixture of": "mix",
}


def at_a_glance(results: Results, view: View) -> Plot:
    """Draw each algorithm's mean objective value and evaluations beside the published ones.

    The view's name selects the problem's table. Our values have 99% intervals, and are marked by
    their verdicts.
    """
    number = view.name.removeprefix("figure")
    rows = {row.line.algorithm: row for row in view.rows_of(f"table{number}")}
    shown = view.algorithms(rows)
    rows = {label: row for label, row in rows.items() if label in shown}
    first = next(iter(rows.values()))
    problem, optimum = first.line.problem, first.runs.optimum.iloc[0]
    data = pd.DataFrame(
        row.verdict(name) for row in rows.values() for name in ("best", "evaluations")
    )
    figure = view.sheet()
    is_narrow = figure.get_figwidth() < 4.5
    titles = [GAP, "Evaluations at the\npublished size"]
    if is_narrow:
        titles = ["Above\noptimum", "Evaluations"]
    grid = figure.panels(titles, 2, 0, 0.5, sharey=True)
    figure.grow(0.82 * len(rows) + 1)
    places, published = np.arange(len(rows)), Look(shade(INK), "|", "")
    for axes, (quantity, own) in zip(grid, data.groupby("quantity"), strict=True):
        values = own[["published", "ours", "low", "high"]]
        if quantity == "best":
            values = (values - optimum).clip(lower=SOLVED)
        shades = [mark(verdict)["color"] for verdict in own.verdict]
        axes.hlines(places, values.low, values.high, color=shades, linewidth=0.9, alpha=0.5)
        scatter(axes, values.ours, places, own.verdict)
        axes.plot(values.published, places, markersize=5, zorder=4, **published._asdict())
        log_axis(axes, "x")
    names = pd.Series(map(algorithm_name, rows))
    grid[1].tick_params(left=False)
    grid[0].set_yticks(places, names.replace(_SHORT, regex=True) if is_narrow else names)
    grid[0].set_ylim(len(places), -1)
    handles = [published.handle("published", markersize=5), *verdict_handles(data.verdict)]
    figure.key(handles, f"{problem_title(problem)}: the published means and ours")
    caption = (
        f"This draws the table that the paper gives as Figure {number}. Each bar is the 99% range"
        " in which our runs would put a mean of ten runs. For the objective value, it also allows"
        " for another population size coming out best. A row that solves the problem stands at"
        " 5e-7."
    )
    return Plot(figure, data, caption, results.experiment("tables").query("problem == @problem"))


def problem_panels(view: View, runs: pd.DataFrame) -> Panels:
    """Return the runs of each problem that the view shows, by the problem's title."""
    return {problem_title(p): runs[runs.problem == p] for p in view.panels(runs.problem)}


def mixed_convergence(results: Results, view: View) -> Plot:
    """Draw the median distance to the optimum against the evaluations, in a panel per problem.

    It shows five representative algorithms, unless the view selects others.
    """
    runs = results.traced().drop_duplicates("run_id")  # only the published sizes have traces
    shown = view.algorithms(runs.algorithm, SHOWN)
    return convergence(
        view,
        problem_panels(view, runs),
        shown,
        above_optimum(SOLVED),
        GAP,
        CONVERGENCE,
        style=looks_by_clustering(shown),
        name_of=algorithm_name,
    )


def success_by_clustering(results: Results, view: View) -> Plot:
    """Draw the success rate against the population size, by default for four kinds of clustering.

    Each problem has a panel for single Gaussians and one for mixtures. A line pools the algorithms
    that share a clustering.
    """
    runs = results.experiment("tables")
    algorithms = runs.algorithm.unique().tolist()
    kinds = [name.partition(",")[0] for name in algorithms]
    series = {
        name: [own for own, kind in zip(algorithms, kinds, strict=True) if name in (own, kind)]
        for name in view.algorithms([*kinds, *algorithms], CLUSTERINGS)
    }
    mixed, problems = runs.algorithm.str.contains("mixture"), view.panels(runs.problem)
    panels = {
        f"{problem_title(problem)}, {model}": runs[(runs.problem == problem) & rows]
        for model, rows in (("single Gaussians", ~mixed), ("mixtures", mixed))
        for problem in problems
    }
    caption = (
        f"{SUCCESS} A line pools the four variants of a single Gaussian, or the mixtures of 2, 5"
        f" and 10 Gaussians. {OURS}"
    )
    style = looks_by_clustering(list(series))
    return success_rate(view, panels, series, caption, style, algorithm_name)
