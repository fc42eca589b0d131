"""What every paper's results open with: ours against printed, and the controls."""

from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.controls import CAPTION, COLUMNS, controls
from mixeda.analysis.drawing import Drawing
from mixeda.analysis.style import BLUE, GREY, INK, RED, Look, log_axis, shade
from mixeda.analysis.verdicts import AGREES, DIFFERS, NOT_RUN, OPTIMUM, UNCLEAR

_MARKS = {AGREES: (BLUE, "o"), DIFFERS: (RED, "x"), UNCLEAR: (INK, "D"), NOT_RUN: (GREY, ".")}
_TITLES = {
    "best": "Cost above the optimum",
    "evaluations": "Evaluations",
    "success": "Success rate",
    OPTIMUM: "Finding a given optimum",
    "population": "Best population",
}


def mark(verdict: str) -> dict[str, Any]:
    colour, marker = _MARKS[verdict]
    hollow = {"markerfacecolor": "none", "markeredgewidth": 0.6} if verdict == UNCLEAR else {}
    edge = {"markeredgewidth": 1.1, "markersize": 4} if verdict == DIFFERS else {}
    see_through = {"alpha": 0.7, "markeredgewidth": 0} if verdict == AGREES else {}
    return Look(shade(colour), marker, "")._asdict() | hollow | edge | see_through


def scatter(axes: Any, x: Any, y: Any, verdicts: pd.Series) -> None:
    for verdict in _MARKS:
        own = (verdicts == verdict).to_numpy()
        axes.plot(np.asarray(x)[own], np.asarray(y)[own], zorder=3, **mark(verdict))


def verdict_handles(verdicts: pd.Series) -> list[Any]:
    counts, blank = verdicts.value_counts(), Look(None, "", "")
    return [blank.handle(f"{v}: {counts[v]}", **mark(v)) for v in _MARKS if v in counts]


def _numbers(output: Drawing, with_numbers: bool) -> None:
    data = pd.DataFrame(output.verdicts)[["item", "quantity", "published", "ours", "verdict"]]
    costs = [each for each in output.comparisons if each.quantity == "best"]
    optima = data.item.map({each.judge.item: each.optimum for each in costs})
    floor = min((0.5 * 10.0**-each.decimals for each in costs), default=0)
    above = not np.isnan([each.optimum for each in costs]).any()  # else costs are shown as they are
    values = data[["published", "ours"]].sub(
        optima.where(above & (data.quantity == "best"), 0), axis=0
    )
    values = values.where(np.isfinite(values))
    # A gap of 0 has no place on a logarithmic axis, so those rows are counted instead.
    solved = above & (data.quantity == "best") & (values.published < floor)
    figure, quantities = output.sheet(), data.quantity.str.split().str[0]
    titles = _TITLES if above else _TITLES | {"best": "Best value"}
    grid = figure.panels([titles[name] for name in quantities.unique()], 3, 0.85)
    title = "Each mark is a number that the paper prints. On the line, our rerun gives the same."
    for axes, quantity in zip(grid, quantities.unique(), strict=True):
        own = values[(quantities == quantity) & ~solved].dropna()
        own, limits = own.clip(lower=floor) if above and quantity == "best" else own, (-0.05, 1.05)
        if quantity == "best" and own.min(axis=None) <= 0:
            margin = 0.05 * np.ptp(own.to_numpy()) or 1
            limits = own.min(axis=None) - margin, own.max(axis=None) + margin
        elif quantity not in ("success", OPTIMUM) and len(own):
            limits = own.min(axis=None) / 2, own.max(axis=None) * 2
            log_axis(axes, "x")
            log_axis(axes, "y")
        axes.plot(limits, limits, color=shade(INK), linewidth=0.6)
        scatter(axes, own.published, own.ours, data.verdict[own.index])
        axes.set(xlim=limits, ylim=limits)
        if quantity == "best" and solved.any():
            agreeing = (data.verdict[solved] == AGREES).sum()
            title += f"\nNot drawn: {solved.sum()} costs printed as solved; {agreeing} agree."
    figure.label("In the paper", "In our rerun")
    figure.key(verdict_handles(data.verdict), title)
    caption = "Every printed number against ours. Costs and evaluations are means over the runs."
    output.figure("overview", figure, data if with_numbers else None, caption, output.runs.iloc[:0])


def _stated(output: Drawing) -> None:
    """For a paper that prints only plots: the numbers in its sentences, each in its own unit."""
    data = pd.DataFrame(output.stated, columns=["item", "published", "ours", "verdict"])
    figure = output.sheet()
    (axes,) = figure.panels([""], 1, 0)
    labels = [figure.wrapped(item, 0.58, 0.85) for item in data.item]
    heights = np.array([1.4, *(label.count("\n") + 1.5 for label in labels)])
    figure.grow(0.9 * heights.sum())
    places = heights.cumsum() - heights / 2
    rows = zip(
        labels, data.published.map("{:g}".format), data.ours.map("{:.3g}".format), strict=True
    )
    for place, row in zip(places, [("", "Paper", "Ours"), *rows], strict=True):
        for x, text, side in zip((0, 0.75, 0.9), row, ("left", "right", "right"), strict=True):
            axes.text(x, place, text, ha=side, va="center", size="small")
    axes.hlines(heights.cumsum(), 0, 1, color="0.85", linewidth=0.6)
    scatter(axes, np.full(len(data), 0.96), places[1:], data.verdict)
    axes.set(xlim=(0, 1), ylim=(heights.sum() + 0.1, 0))
    axes.axis("off")
    figure.key(verdict_handles(data.verdict))
    caption = "The numbers in the paper's sentences beside ours, marked by their claim's verdict."
    output.figure("overview", figure, data, caption, output.runs.iloc[:0])


def overview(output: Drawing, with_numbers: bool = True) -> None:
    """Of a paper that has been judged. A study's `overview.csv` is a table of its own."""
    if output.verdicts:
        _numbers(output, with_numbers)
    else:
        _stated(output)


def open_with_overview(output: Drawing, with_numbers: bool = True) -> None:
    overview(output, with_numbers)
    formats = dict.fromkeys(COLUMNS[1:], ".2f")
    table = controls(output.comparisons)
    output.table("controls", table, CAPTION, output.runs.iloc[:0], formats, plain_csv=True)
