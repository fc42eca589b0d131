"""Draw Figures 4.2 to 4.4 of the chapter, and two figures of ours that compare its algorithms."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.patches import Patch

from mixeda.analysis.results import Results
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.standard_figures import OURS, convergence
from mixeda.outputs.style import BLUE, GREY, INK, ORANGE, SKY, Look, colour, long_name, shade
from mixeda.papers.pena2002.names import problem_name
from mixeda.papers.pena2002.rows import table_runs
from mixeda.problems.bisection import STAR, caterpillar_edges, grid_edges
from mixeda.support.arrays import Floats

# Each family has an algorithm for binary variables and its counterpart for continuous ones.
FAMILIES = (("umda", "umdac"), ("ebna", "egna"), ("emda",))
SMALLEST_GAP = 1e-3  # that the figure of convergence shows


class Histograms(NamedTuple):
    """What one of the chapter's figures of EMDA's population on two-max shows."""

    domain: str
    dimension: int
    bins: Floats
    middle_generation: int
    label: str  # of the horizontal axis


DYNAMICS = {
    "figure4.3": Histograms("binary", 50, np.arange(-0.5, 51), 6, "Number of ones"),
    "figure4.4": Histograms("continuous", 10, np.arange(-51.0, 52, 2), 10, "Sum of the variables"),
}


def _caterpillar_places(nodes: int) -> Floats:
    """Return the x and y at which to draw each node of a caterpillar graph.

    The hubs lie in a line, each with three legs above and three below.
    """
    hub, leg = np.divmod(np.arange(nodes), STAR)
    x = 3 * hub + np.where(leg == 0, 0, 0.9 * ((leg - 1) % 3 - 1))
    y = np.select([leg == 0, leg <= 3], [0, 1.5], -1.5)
    return np.column_stack([x, y])


def graphs(results: Results, view: View) -> Plot:
    """Draw Figure 4.2: a grid and a caterpillar graph, each with its optimal cut."""
    drawings = {
        "grid16": (grid_edges(4), np.column_stack(np.divmod(np.arange(16), 4))),
        "cat28": (caterpillar_edges(28), _caterpillar_places(28)),
    }
    first, second = Look(shade(BLUE), "o", ""), Look(shade(ORANGE), "s", "")
    cut = Look(shade(INK), "", "--")
    figure, frames, margin = view.sheet(), [], 0.3
    widths = [np.ptp(places[:, 0]) + 2 * margin for _, places in drawings.values()]
    row = figure.panels(list(drawings), 2, 0.45, 0.5, width_ratios=widths)
    for axes, (name, (edges, places)) in zip(row, drawings.items(), strict=True):
        for edge in edges:
            axes.plot(*places[list(edge)].T, color=shade(GREY), zorder=1)
        for half, look in zip(np.split(places, 2), (first, second), strict=True):
            axes.plot(*half.T, markersize=2 + figure.get_figwidth() / 2, **look._asdict())
        axes.axvline(places[:, 0].mean(), linewidth=0.9, **cut._asdict())
        xlim, ylim = zip(places.min(axis=0) - margin, places.max(axis=0) + margin, strict=True)
        axes.set(aspect="equal", xlim=xlim, ylim=ylim)
        axes.axis("off")
        frames.append(pd.DataFrame(edges, columns=["node", "other_node"]).assign(graph=name))
    figure.key([first.handle("One half"), second.handle("Other half"), cut.handle("Optimal cut")])
    caption = (
        "These are two of the five graphs that are to be split into equal halves by cutting as few"
        " edges as possible. We reconstructed them from the chapter's description."
    )
    return Plot(figure, pd.concat(frames), caption, None)


def dynamics(results: Results, view: View) -> Plot:
    """Draw histograms of EMDA's population on two-max, at the start, middle and end of one run.

    They show each individual's sum of variables. The view's name selects the binary problem (Figure
    4.3) or the continuous one (Figure 4.4).
    """
    shown = DYNAMICS[view.name]
    runs = results.experiment("dynamics")
    runs = runs[runs.dimension == shown.dimension]
    populations = runs.population_sums.iloc[0]
    last = len(populations) - 1
    generations = sorted({0, min(shown.middle_generation, last), last})
    figure, frames = view.sheet(), []
    row = figure.panels([f"Generation {generation}" for generation in generations], 3, sharex=True)
    centres = (shown.bins[1:] + shown.bins[:-1]) / 2
    for axes, generation in zip(row, generations, strict=True):
        counts, _ = np.histogram(populations[generation], shown.bins)
        axes.stairs(counts, shown.bins, fill=True, color=colour("emda"))
        frames.append(pd.DataFrame({"generation": generation, "sum": centres, "points": counts}))
    figure.label(shown.label, "Individuals")
    subject = f"EMDA's population on {shown.domain} two-max"
    figure.key([Patch(color=colour("emda"), label=subject)])
    caption = (
        f"The histograms show {subject} with {shown.dimension} variables, from the first to the"
        " last generation of one run. The two global optima are at the two ends of the axis."
    )
    return Plot(figure, pd.concat(frames), caption, runs)


def _chosen_runs(results: Results, view: View) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Return the runs that the view selects, by problem title, and the algorithms to show."""
    runs = table_runs(results)
    were_run = set(runs.algorithm)
    shown = view.algorithms(name for family in FAMILIES for name in family if name in were_run)
    runs = runs[runs.algorithm.isin(shown)]
    groups = runs.groupby(["problem", "experiment"])
    by_title = {
        f"{problem_name(problem)}, {domain}": groups.get_group((problem, domain))
        for problem, domain in view.tasks(runs, by="experiment")
    }
    return by_title, shown


def _relative_gap(runs: pd.DataFrame, values: Floats) -> tuple[Floats, float]:
    """Return the gaps of `values` to the runs' optimum, divided by its magnitude.

    The second value returned is the smallest gap to draw.
    """
    optimum = runs.optimum.iloc[0]
    return (values - optimum) / abs(optimum), SMALLEST_GAP


def against_baselines(results: Results, view: View) -> Plot:
    """Draw how fast each algorithm's best objective value approaches the optimum."""
    results.traced()  # refuses runs without traces
    by_title, shown = _chosen_runs(results, view)
    panels = {f"{title}\nn = {runs.population.iloc[0]}": runs for title, runs in by_title.items()}
    caption = (
        "Each panel shows the gap between the best objective value so far and the optimum, as a"
        f" share of the optimum, down to {SMALLEST_GAP:g}. Any one global optimum closes the gap."
    )
    plot = convergence(view, panels, shown, _relative_gap, "Relative gap", caption)
    for axes in plot.figure.axes:
        if legend := axes.get_legend():
            legend.remove()  # it would cover curves, and the title has the population size
        first, last = axes.get_xlim()
        axes.set_xlim(first, max(last, 10 * first))  # on a shorter axis, the labels would collide
    return plot


def _shares_kept(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the share of each configuration's runs that end with all, some and no optima."""
    kept = {
        "all": runs.found_all,
        "some": runs.found_any & ~runs.found_all,
        "none": ~runs.found_any,
    }
    keys = ["panel", "problem", "algorithm", "population"]
    groups = runs.assign(**kept).groupby(keys, sort=False)
    return groups[list(kept)].mean().assign(runs=groups.size()).reset_index()


def _draw_shares(axes: Any, shares: pd.DataFrame, titles: list[str], fills: dict[str, Any]) -> None:
    """Draw on `axes` a horizontal stacked bar for each problem in `titles`, or the text "not run".

    `fills` maps each column of `shares` that is stacked to its colour.
    """
    places, left = shares.panel.map(titles.index), 0.0
    for column, fill in fills.items():
        axes.barh(places, shares[column], 0.75, left, color=fill)
        left = left + shares[column]
    for place in sorted(set(range(len(titles))) - set(places)):
        axes.text(0.03, place, "not run", va="center", size="small", color="0.4")
    axes.set(xlim=(0, 1.04))
    axes.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
    axes.grid(False)


def optima_kept(results: Results, view: View) -> Plot:
    """Draw how often each algorithm ends with all, some or none of a problem's global optima."""
    by_title, shown = _chosen_runs(results, view)
    runs = pd.concat(own.assign(panel=title) for title, own in by_title.items())
    shares, titles = _shares_kept(runs), list(by_title)
    drawn = [name for name in shown if name in set(runs.algorithm)]
    families = [[name for name in family if name in drawn] for family in FAMILIES]
    families = [family for family in families if family]

    figure = view.sheet()
    headings = [" and\n".join(map(long_name, family)) for family in families]
    row = figure.panels(headings, 3, 0, 0.3, sharey=True)
    figure.grow(1.15 * len(titles) + 2)
    fills = {"all": shade(BLUE), "some": (shade(SKY), 0.6), "none": "0.85"}
    for axes, family in zip(row, families, strict=True):
        _draw_shares(axes, shares[shares.algorithm.isin(family)], titles, fills)
    row[0].set_yticks(range(len(titles)), titles)
    row[0].set_ylim(len(titles) - 0.4, -0.6)
    row[len(row) // 2].set_xlabel("Share of runs")
    handles = [Patch(facecolor=fill, label=name) for name, fill in fills.items()]
    figure.key(handles, "Global optima in a run's last population")
    caption = (
        "The bars show how often an algorithm ends with all, some or none of a problem's global"
        " optima. Shekel2 has three, and the other problems have two. UMDA and EBNA run on the"
        f" binary problems, and UMDAc and EGNA on the continuous ones. {OURS}"
    )
    return Plot(figure, shares, caption, runs)
