"""A table's 56 rows at a glance, and the figures that we add."""

import numpy as np
import pandas as pd

from mixeda.analysis.results import Results
from mixeda.outputs.overview import mark, scatter, verdict_handles
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.standard_figures import above_optimum, convergence, problem_title, success_rate
from mixeda.outputs.style import INK, Look, log_axis, shade

SOLVED = 5e-7
SHOWN = (
    *("none, conditional bic", "none, mixture 10", "kmeans 10, conditional bic"),
    *("leader 3.5 euclidean, conditional bic", "kmeans 10, mixture 10"),
)
CLUSTERINGS = ("none", "kmeans 10", "leader 3.5 euclidean", "leader 3.5 mahalanobis")
_SHORT = {"unconditional": "unc.", "conditional": "cond.", "euclidean": "E", "mahalanobis": "M"}


def at_a_glance(results: Results, view: View) -> Plot:
    number, printed = view.name.removeprefix("figure"), results.printed()
    printed = printed[printed.table == f"table{number}"]
    problem = printed.problem.iloc[0]
    runs = results.experiment("tables").query("problem == @problem")
    printed = printed[printed.algorithm.isin(view.algorithms(printed.algorithm))]
    shown = set(printed.algorithm)
    rows = (row for row in view.rows_of(f"table{number}") if row.line.algorithm in shown)
    data = pd.DataFrame(row.verdict(name) for row in rows for name in ("best", "evaluations"))
    figure = view.sheet()
    grid = figure.panels(["Cost above optimum", "Evaluations"], 2, 0, 0.5, sharey=True)
    figure.grow(0.82 * len(printed) + 1)
    places, cross = np.arange(len(printed)), Look(shade(INK), "|", "")
    for axes, (quantity, own) in zip(grid, data.groupby("quantity"), strict=True):
        values = own[["published", "ours", "low", "high"]]
        if quantity == "best":
            values = (values - runs.optimum.iloc[0]).clip(lower=SOLVED)
        shades = [mark(verdict)["color"] for verdict in own.verdict]
        axes.hlines(places, values.low, values.high, color=shades, linewidth=0.9, alpha=0.5)
        scatter(axes, values.ours, places, own.verdict)
        axes.plot(values.published, places, markersize=5, zorder=4, **cross._asdict())
        log_axis(axes, "x")
    names = printed.algorithm
    if figure.get_figwidth() < 4.5:
        names = names.replace(_SHORT, regex=True)
        grid[0].set_title("Cost above\noptimum")
    grid[1].tick_params(left=False)
    grid[0].set_yticks(places, names)
    grid[0].set_ylim(len(places), -1)
    handles = [cross.handle("printed", markersize=5), *verdict_handles(data.verdict)]
    figure.key(handles, f"{problem_title(problem)}: the printed means, and ours")
    caption = (
        f"Table {number} at a glance. Bars are our 99% prediction intervals for a mean of ten runs;"
        " with a sweep, a cost's bar starts where its winner's does. Solved rows stand at 5e-7."
    )
    return Plot(figure, data, caption, runs)


def mixed_convergence(results: Results, view: View, usual: tuple[str, ...] | None = SHOWN) -> Plot:
    """For both papers on Mixed IDEAs. The cells with traces are the printed ones."""
    runs = results.traced().query("experiment != 'lower_threshold'").drop_duplicates("run_id")
    shown = view.algorithms(runs.algorithm, usual)
    panels = {problem_title(p): runs[runs.problem == p] for p in view.panels(runs.problem)}
    caption = "The best cost so far, at the printed populations. A run is solved within 5e-7."
    return convergence(view, panels, shown, above_optimum(SOLVED), "Cost above optimum", caption)


def success_by_clustering(results: Results, view: View) -> Plot:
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
        for model, rows in (("single normals", ~mixed), ("mixtures", mixed))
        for problem in problems
    }
    caption = (
        "The share of runs that end within 5e-7 of the optimum, by the kind of clustering. A line"
        " pools the four factorizations of a single normal, or the mixtures of 2, 5 and 10."
    )
    return success_rate(view, panels, series, caption)
