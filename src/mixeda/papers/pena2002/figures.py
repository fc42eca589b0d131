"""Figures 4.2 to 4.4."""

import numpy as np
import pandas as pd

from mixeda.analysis.output import Output
from mixeda.analysis.style import BLUE, GREY, INK, ORANGE, colour, panels
from mixeda.problems.bisection import STAR, caterpillar_edges, grid_edges
from mixeda.support.arrays import Floats


def _caterpillar_places(nodes: int) -> Floats:
    hubs, legs = np.divmod(np.arange(nodes), STAR)
    above = np.where(legs <= 3, 1, -1)
    return np.column_stack(
        [3 * hubs + (legs > 0) * 0.9 * ((legs - 1) % 3 - 1), (legs > 0) * 1.5 * above]
    )


def graphs(output: Output) -> None:
    drawings = {
        "grid16": (grid_edges(4), np.column_stack(np.divmod(np.arange(16), 4))),
        "cat28": (caterpillar_edges(28), _caterpillar_places(28)),
    }
    figure, [row] = panels(1, 2, (3.4, 1.7), width_ratios=[1, 3])
    frames = []
    for axes, (name, (edges, places)) in zip(row, drawings.items(), strict=True):
        sides = np.arange(len(places)) >= len(places) // 2
        for edge in edges:
            axes.plot(*places[list(edge)].T, color=GREY, zorder=1)
        axes.scatter(*places.T, 40, np.where(sides, ORANGE, BLUE), zorder=2)
        axes.axvline(places[:, 0].mean(), color=INK, linestyle="--", linewidth=0.9)
        axes.set(title=name, aspect="equal")
        axes.axis("off")
        frames.append(pd.DataFrame(edges, columns=["node", "other_node"]).assign(graph=name))
    caption = "Two of the graphs as we read them, with the optimal cut dashed."
    output.figure("figure4.2", figure, pd.concat(frames), caption, None)


def dynamics(
    output: Output, name: str, dimension: int, bins: Floats, middle: int, label: str
) -> None:
    runs = output.experiment("dynamics").query("dimension == @dimension")
    populations = runs.population_sums.iloc[0]
    last = len(populations) - 1
    figure, [row] = panels(1, 3)
    frames = []
    for axes, generation in zip(row, (0, min(middle, last), last), strict=True):
        counts = np.histogram(populations[generation], bins)[0]
        axes.stairs(counts, bins, fill=True, color=colour("emda"))
        axes.set(title=f"Generation {generation}", xlabel=label)
        centres = (bins[1:] + bins[:-1]) / 2
        frames.append(pd.DataFrame({"generation": generation, "sum": centres, "points": counts}))
    row[0].set_ylabel("Individuals")
    caption = f"EMDA's population on two-max in {dimension} variables, first to last generation."
    output.figure(name, figure, pd.concat(frames), caption, runs)
