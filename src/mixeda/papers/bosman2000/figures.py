"""A table's 56 rows at a glance."""

import numpy as np
import pandas as pd

from mixeda.analysis.output import Output, published
from mixeda.analysis.overview import MARKS
from mixeda.analysis.style import INK, legend, log_axis, panels
from mixeda.papers.bosman2000.tables import comparisons

SHADES = {verdict: shade for verdict, (shade, _) in MARKS.items()}
SOLVED = 5e-7


def at_a_glance(output: Output, number: int, problem: str) -> None:
    runs = output.experiment("tables").query("problem == @problem")
    printed = published("bosman2000_figures19-21").query("problem == @problem")
    rows = comparisons(runs, printed)
    data = pd.DataFrame(each.verdict() for row in rows for each in row.numbers[:2])
    figure, [row] = panels(1, 2, (4.2, 7.4), sharey=True)
    for axes, (quantity, own) in zip(row, data.groupby("quantity"), strict=True):
        values = own[["published", "ours", "low", "high"]]
        if quantity == "best":
            values = (values - runs.optimum.iloc[0]).clip(lower=SOLVED)
        places, shades = np.arange(len(own)), own.verdict.map(SHADES).tolist()
        axes.hlines(places, values.low, values.high, color=shades, linewidth=1.2, alpha=0.6)
        axes.scatter(values.ours, places, 12, shades, linewidths=0, zorder=3)
        axes.plot(values.published, places, "x", color=INK, markersize=4, zorder=4)
        log_axis(axes, "x")
        axes.set_xlabel("Mean cost above optimum" if quantity == "best" else "Mean evaluations")
    row[1].tick_params(left=False)
    row[0].set_yticks(places, own.item.str.removeprefix(f"{problem}: "), size=6.5)
    row[0].set_ylim(len(places), -1)
    legend(figure, {f"ours, {name}": SHADES[name] for name in data.verdict.unique()}, marker="o")
    figure.supxlabel(f"{problem.capitalize()}; crosses are the printed values", size="medium")
    caption = (
        f"Table {number} at a glance. Bars are our 99% prediction intervals for a mean of ten runs;"
        " with a sweep, a cost's bar starts where its winner's does. Solved rows stand at 5e-7."
    )
    output.figure(f"figure{number}", figure, data, caption, runs)
