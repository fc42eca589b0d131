"""What every paper's results open with: ours against printed, and the controls."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from mixeda.analysis.controls import CAPTION, COLUMNS, controls
from mixeda.analysis.output import Output
from mixeda.analysis.style import BLUE, GREY, INK, ORANGE, RED, log_axis, panels
from mixeda.analysis.verdicts import AGREES, DIFFERS, NOT_RUN, UNCLEAR, VERDICTS

MARKS = {AGREES: (BLUE, "o"), DIFFERS: (RED, "X"), UNCLEAR: (ORANGE, "D"), NOT_RUN: (GREY, ".")}
_TITLES = {
    "best": "Mean cost above the optimum",
    "evaluations": "Mean evaluations",
    "success": "Success rate",
    "population": "Best population",
}


def _scatter(axes: Any, x: Any, y: Any, verdicts: pd.Series) -> None:
    for verdict, (shade, marker) in MARKS.items():
        own = (verdicts == verdict).to_numpy()
        axes.scatter(
            np.asarray(x)[own],
            np.asarray(y)[own],
            20,
            shade,
            marker,
            alpha=0.75,
            linewidths=0,
            zorder=3,
        )


def _legend(figure: Any, verdicts: pd.Series, *more: Line2D) -> None:
    counts = verdicts.value_counts()
    handles = [
        Line2D(
            [], [], color=MARKS[v][0], marker=MARKS[v][1], linestyle="", label=f"{v}: {counts[v]}"
        )
        for v in VERDICTS
        if v in counts
    ]
    figure.legend(handles=[*handles, *more], loc="outside upper center", ncols=5, borderpad=0.9)


def _numbers(output: Output) -> None:
    data = pd.DataFrame(output.verdicts)[["item", "quantity", "published", "ours", "verdict"]]
    optima = {c.judge.item: c.optimum for c in output.comparisons if c.quantity == "best"}
    floors = [0.5 * 10.0**-c.decimals for c in output.comparisons if c.quantity == "best"]
    figure, [row] = panels(1, data.quantity.nunique(), (3.1, 2.9))
    for axes, (quantity, own) in zip(row, data.groupby("quantity", sort=False), strict=True):
        values = own[["published", "ours"]]
        if quantity == "best" and floors:
            values = values.sub(own.item.map(optima), axis=0).clip(lower=min(floors))
        limits = -0.05, 1.05
        if quantity != "success":
            limits = values.min(axis=None) / 3, values.max(axis=None) * 3
            log_axis(axes, "x")
            log_axis(axes, "y")
        axes.plot(limits, limits, color=INK, linewidth=0.6)
        _scatter(axes, values.published, values.ours, own.verdict)
        axes.set(xlim=limits, ylim=limits, title=_TITLES[quantity], xlabel="Printed", ylabel="Ours")
        axes.set_box_aspect(1)
    _legend(figure, data.verdict)
    caption = "Every printed number against ours; on the line they are equal."
    caption += " Costs at the optimum stand at the printed precision." * bool(floors)
    output.figure("overview", figure, data, caption, output.runs.iloc[:0])


def _stated(output: Output) -> None:
    """For a paper that prints only plots: the numbers in its sentences."""
    data = pd.DataFrame(output.stated, columns=["item", "published", "ours", "verdict"])
    figure, [[axes]] = panels(1, 1, (7.4, 0.25 * len(data) + 0.5))
    places = np.arange(len(data))
    axes.axvline(1, color=INK, linewidth=0.6)
    _scatter(axes, data.ours / data.published, places, data.verdict)
    labels = [f"{row.item}: {row.published:g}, ours {row.ours:.3g}" for row in data.itertuples()]
    axes.set_yticks(places, labels)
    axes.set(ylim=(len(data) - 0.5, -0.5), xlabel="Ours over the paper's")
    axes.set_xlim(-0.05, max(1.5, axes.get_xlim()[1]))
    _legend(figure, data.verdict)
    caption = (
        "The numbers in the paper's sentences against ours, coloured by their claim's verdict."
    )
    output.figure("overview", figure, data, caption, output.runs.iloc[:0])


def open_with_overview(output: Output) -> None:
    (_numbers if output.verdicts else _stated)(output)
    formats = dict.fromkeys(COLUMNS[1:], ".2f")
    table = controls(output.comparisons)
    output.table("controls", table, CAPTION, output.runs.iloc[:0], formats, plain_csv=True)
