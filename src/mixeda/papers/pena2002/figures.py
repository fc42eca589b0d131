"""Figures 4.2 to 4.4, and those that we add."""

import numpy as np
import pandas as pd
from matplotlib.patches import Patch

from mixeda.analysis.results import Results
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.standard_figures import OURS, convergence
from mixeda.outputs.style import BLUE, GREY, INK, ORANGE, SKY, long_name, shade
from mixeda.papers.pena2002.rows import table_runs
from mixeda.problems.bisection import STAR, caterpillar_edges, grid_edges
from mixeda.support.arrays import Floats

FAMILIES = (("umda", "umdac"), ("ebna", "egna"), ("emda",))  # on bits, and on reals
DYNAMICS = {  # the dimension, the bins, the generation in the middle, and the axis
    "figure4.3": (50, np.arange(-0.5, 51), 6, "Number of ones"),
    "figure4.4": (10, np.arange(-51.0, 52, 2), 10, "Sum of the variables"),
}
DOMAINS = {"binary": "bits", "continuous": "reals"}


def _caterpillar_places(nodes: int) -> Floats:
    hubs, legs = np.divmod(np.arange(nodes), STAR)
    above = np.where(legs <= 3, 1, -1)
    return np.column_stack(
        [3 * hubs + (legs > 0) * 0.9 * ((legs - 1) % 3 - 1), (legs > 0) * 1.5 * above]
    )


def graphs(results: Results, view: View) -> Plot:
    drawings = {
        "grid16": (grid_edges(4), np.column_stack(np.divmod(np.arange(16), 4))),
        "cat28": (caterpillar_edges(28), _caterpillar_places(28)),
    }
    figure, frames = view.sheet(), []
    row = figure.panels(list(drawings), 2, 0.45, 0.5, width_ratios=[1, 3])
    for axes, (name, (edges, places)) in zip(row, drawings.items(), strict=True):
        sides = np.arange(len(places)) >= len(places) // 2
        for edge in edges:
            axes.plot(*places[list(edge)].T, color=shade(GREY), zorder=1)
        for side, marker, colour in ((~sides, "o", BLUE), (sides, "s", ORANGE)):
            size = 2 + figure.get_figwidth() / 2
            axes.plot(*places[side].T, marker, color=shade(colour), markersize=size)
        axes.axvline(places[:, 0].mean(), color=shade(INK), linestyle="--", linewidth=0.9)
        axes.set(aspect="equal")
        axes.axis("off")
        frames.append(pd.DataFrame(edges, columns=["node", "other_node"]).assign(graph=name))
    caption = "Two of the graphs as we read them, with the optimal cut dashed."
    return Plot(figure, pd.concat(frames), caption, None)


def dynamics(results: Results, view: View) -> Plot:
    dimension, bins, middle, label = DYNAMICS[view.name]
    runs = results.experiment("dynamics").query("dimension == @dimension")
    populations = runs.population_sums.iloc[0]
    last = len(populations) - 1
    figure, frames, generations = view.sheet(), [], (0, min(middle, last), last)
    row = figure.panels([f"Generation {generation}" for generation in generations], 3, sharex=True)
    for axes, generation in zip(row, generations, strict=True):
        counts = np.histogram(populations[generation], bins)[0]
        axes.stairs(counts, bins, fill=True, color=shade(BLUE))
        centres = (bins[1:] + bins[:-1]) / 2
        frames.append(pd.DataFrame({"generation": generation, "sum": centres, "points": counts}))
    figure.label(label, "Individuals")
    caption = f"EMDA's population on two-max in {dimension} variables, first to last generation."
    return Plot(figure, pd.concat(frames), caption, runs)


def _panels(results: Results, view: View) -> tuple[dict[str, pd.DataFrame], list[str]]:
    runs = table_runs(results)
    shown = view.algorithms(name for names in FAMILIES for name in names)
    tasks = view.tasks(runs[runs.algorithm.isin(shown)], by="experiment")
    cells = runs.groupby(["problem", "experiment"])
    return {f"{p}, {DOMAINS[kind]}": cells.get_group((p, kind)) for p, kind in tasks}, shown


def _gap(runs: pd.DataFrame, costs: Floats) -> tuple[Floats, float]:
    optimum = runs.optimum.iloc[0]
    return (costs - optimum) / abs(optimum), 1e-3


def against_baselines(results: Results, view: View) -> Plot:
    results.traced()  # refuses runs without traces
    caption = (
        "The gap between the best point and the optimum, as a share of the optimum, down to 0.001."
        " One optimum is enough here; the success rates show who keeps them all."
    )
    return convergence(view, *_panels(results, view), _gap, "Relative gap", caption)


def optima_kept(results: Results, view: View) -> Plot:
    panels, shown = _panels(results, view)
    runs = pd.concat(own.assign(panel=title) for title, own in panels.items())
    runs = runs[runs.algorithm.isin(shown)]
    kept = {
        "all": runs.found_all,
        "some": (runs.found > 0) & ~runs.found_all,
        "none": runs.found == 0,
    }
    cells = runs.assign(**kept).groupby(["panel", "problem", "algorithm", "population"], sort=False)
    data = cells[list(kept)].mean().assign(runs=cells.size()).reset_index()
    families = [own for names in FAMILIES if (own := [name for name in names if name in shown])]
    figure, colours = view.sheet(), {"all": shade(BLUE), "some": shade(SKY), "none": "0.92"}
    grid = figure.panels(
        ["\n".join(map(long_name, own)) for own in families], 3, 0, 0.3, sharey=True
    )
    figure.grow(1.15 * len(panels) + 2)
    for axes, names in zip(grid, families, strict=True):
        own, left = data[data.algorithm.isin(names)], 0.0
        places = own.panel.map(list(panels).index)
        for column, colour in colours.items():
            axes.barh(
                places, own[column], 0.75, left, color=colour, alpha=0.6 if column == "some" else 1
            )
            left = left + own[column]
        axes.set(xlim=(0, 1.04))
        axes.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
        axes.grid(False)
    sizes = data.groupby("panel").population.first()
    grid[0].set_yticks(range(len(panels)), [f"{title}, n = {sizes[title]}" for title in panels])
    grid[0].set_ylim(len(panels) - 0.4, -0.6)
    grid[len(grid) // 2].set_xlabel("Share of runs")
    handles = [Patch(color=c, label=k, alpha=0.6 if k == "some" else 1) for k, c in colours.items()]
    figure.key(handles, "Global optima in a run's last population")
    caption = f"Which of a problem's two or three global optima each algorithm keeps. {OURS}"
    return Plot(figure, data, caption, runs)
