"""A table's 56 rows at a glance, and the figures that we add."""

import numpy as np
import pandas as pd

from mixeda.analysis.drawing import Drawing
from mixeda.analysis.findings import published
from mixeda.analysis.overview import mark, scatter, verdict_handles
from mixeda.analysis.standard_figures import above_optimum, convergence, problem_title, success_rate
from mixeda.analysis.style import INK, Look, log_axis, shade
from mixeda.papers.bosman2000.tables import comparisons

SOLVED = 5e-7
SHOWN = (
    *("none, conditional bic", "none, mixture 10", "kmeans 10, conditional bic"),
    *("leader 3.5 euclidean, conditional bic", "kmeans 10, mixture 10"),
)
CLUSTERINGS = ("none", "kmeans 10", "leader 3.5 euclidean", "leader 3.5 mahalanobis")
_SHORT = {"unconditional": "unc.", "conditional": "cond.", "euclidean": "E", "mahalanobis": "M"}


def at_a_glance(output: Drawing, number: int, problem: str) -> None:
    runs = output.experiment("tables").query("problem == @problem")
    printed = published("bosman2000_figures19-21").query("problem == @problem")
    printed = printed[printed.algorithm.isin(output.algorithms(printed.algorithm))]
    data = pd.DataFrame(e.verdict() for row in comparisons(runs, printed) for e in row.numbers[:2])
    figure = output.sheet()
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
    output.figure(f"figure{number}", figure, data, caption, runs)


def mixed_convergence(output: Drawing, usual: tuple[str, ...] | None = SHOWN) -> None:
    """For both papers on Mixed IDEAs. The cells with traces are the printed ones."""
    runs = output.traced().query("experiment != 'lower_threshold'").drop_duplicates("run_id")
    shown = output.algorithms(runs.algorithm, usual)
    panels = {problem_title(p): runs[runs.problem == p] for p in output.panels(runs.problem)}
    caption = "The best cost so far, at the printed populations. A run is solved within 5e-7."
    convergence(output, panels, shown, above_optimum(SOLVED), "Cost above optimum", caption)


def success_by_clustering(output: Drawing) -> None:
    runs = output.experiment("tables")
    variants = runs.algorithm.unique().tolist()
    kinds = [name.partition(",")[0] for name in variants]
    series = {
        name: [own for own, kind in zip(variants, kinds, strict=True) if name in (own, kind)]
        for name in output.algorithms([*kinds, *variants], CLUSTERINGS)
    }
    mixed, problems = runs.algorithm.str.contains("mixture"), output.panels(runs.problem)
    panels = {
        f"{problem_title(problem)}, {model}": runs[(runs.problem == problem) & rows]
        for model, rows in (("single normals", ~mixed), ("mixtures", mixed))
        for problem in problems
    }
    caption = (
        "The share of runs that end within 5e-7 of the optimum, by the kind of clustering. A line"
        " pools the four factorizations of a single normal, or the mixtures of 2, 5 and 10."
    )
    success_rate(output, panels, series, caption)
