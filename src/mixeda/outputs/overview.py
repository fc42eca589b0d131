"""The figure that opens a paper's results: our values against the published ones."""

from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.claims import Claim
from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow, brief_verdicts_of, comparisons_of
from mixeda.analysis.verdicts import AGREES, DIFFERS, NOT_RUN, OPTIMUM, UNCLEAR
from mixeda.outputs.plots import Plot, View, nothing_run
from mixeda.outputs.style import BLUE, GREY, INK, RED, Look, log_axis, shade

MARGIN = 0.11  # of the range of the values, at each end of an axis
SAME_PLACE = 2  # decimals of the share of an axis, within which marks are drawn as one
_MARKS = {AGREES: (BLUE, "o"), DIFFERS: (RED, "x"), UNCLEAR: (INK, "D"), NOT_RUN: (GREY, ".")}
_TITLES = {
    "best": "Objective value above the optimum",
    "evaluations": "Evaluations",
    "success": "Success rate",
    OPTIMUM: "Finding a given optimum",
    "population": "Best population size",
}


def mark(verdict: str) -> dict[str, Any]:
    """Return the Matplotlib style of a verdict's marks."""
    colour, marker = _MARKS[verdict]
    hollow = {"markerfacecolor": "none", "markeredgewidth": 0.6} if verdict == UNCLEAR else {}
    edge = {"markeredgewidth": 1.1, "markersize": 4} if verdict == DIFFERS else {}
    see_through = {"alpha": 0.7, "markeredgewidth": 0} if verdict == AGREES else {}
    return Look(shade(colour), marker, "")._asdict() | hollow | edge | see_through


def scatter(axes: Any, x: Any, y: Any, verdicts: pd.Series, **options: Any) -> None:
    """Draw points, each with the mark of its verdict."""
    for verdict in _MARKS:
        own = (verdicts == verdict).to_numpy()
        axes.plot(np.asarray(x)[own], np.asarray(y)[own], zorder=3, **mark(verdict), **options)


def verdict_handles(verdicts: pd.Series) -> list[Any]:
    """Return a legend entry for each verdict that occurs, with its mark and its count."""
    counts, blank = verdicts.value_counts(), Look(None, "", "")
    return [blank.handle(f"{v}: {counts[v]}", **mark(v)) for v in _MARKS if v in counts]


def _draw_counted(axes: Any, places: pd.DataFrame, verdicts: pd.Series) -> None:
    """Draw each verdict's mark at its place, given as fractions of the axes' width and height.

    Marks of one verdict that coincide become one, with an area proportional to their count.
    """
    same = places.groupby([verdicts, *(places[side].round(SAME_PLACE) for side in places)])
    marks = same.mean().assign(count=same.size()).droplevel([1, 2])
    kinds = set(zip(marks.index, marks["count"], strict=True))
    for verdict, count in sorted(kinds, key=lambda kind: (kind[0] != AGREES, -kind[1], kind[0])):
        own, style = marks[(marks.index == verdict) & (marks["count"] == count)], mark(verdict)
        style["markersize"] = 3.6 * np.sqrt(count)
        if count > 1 and verdict == AGREES:
            style["alpha"] = 0.4
        axes.plot(own.published, own.ours, transform=axes.transAxes, zorder=3, **style)


def _against_printed(axes: Any, values: pd.DataFrame, verdicts: pd.Series, is_log: bool) -> None:
    """Draw our values against the published ones, marked by verdict, with the line of equality.

    Both axes get the same limits, and are logarithmic with `is_log`. An infinite value is drawn at
    the edge.
    """
    if is_log:
        log_axis(axes, "x")
        log_axis(axes, "y")
    scaled = np.log10(values) if is_log else values
    finite = scaled.to_numpy()[np.isfinite(scaled)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 1)
    margin = MARGIN * (high - low) or 1
    ends = np.array([low - margin, high + margin])
    limits = 10**ends if is_log else ends
    axes.plot(limits, limits, color=shade(INK), linewidth=0.6)
    _draw_counted(axes, ((scaled - ends[0]) / np.ptp(ends)).clip(0.02, 0.98), verdicts)
    axes.set(xlim=limits, ylim=limits)


def of_numbers(results: Results, view: View, rows: list[JudgedRow]) -> Plot:
    """Return a scatter plot of our values against the published ones, with a panel per quantity.

    Each mark shows its verdict, and numbers without one are left out. Objective values are drawn as
    distances above the optimum if every optimum is known.
    """
    data = brief_verdicts_of(rows)
    costs = [each for each in comparisons_of(rows) if each.quantity == "best"]
    optima = data.item.map({each.judge.item: each.optimum for each in costs})
    lowest = min((10.0**-each.decimals for each in costs), default=0)
    above = not np.isnan([each.optimum for each in costs]).any()  # else raw values are shown
    figure, quantities = view.sheet(), data.quantity.str.split().str[0]
    is_judged = data.verdict != NOT_RUN  # a run that a small budget has cut says nothing
    titles = _TITLES if above else _TITLES | {"best": "Best value"}
    grid = figure.panels([titles[name] for name in quantities.unique()], 3, 0.9)
    for axes, quantity in zip(grid, quantities.unique(), strict=True):
        values = data.loc[is_judged & (quantities == quantity), ["published", "ours"]].astype(float)
        if above and quantity == "best":
            values = values.sub(optima[values.index], axis=0).clip(lower=lowest)
        is_log = (
            len(values) > 0
            and quantity not in ("success", OPTIMUM)
            and bool((values > 0).all(axis=None))
        )
        _against_printed(axes, values, data.verdict[values.index], is_log)
    figure.label("Published", "Ours")
    title = "Each mark is a published number. On the line, ours is the same."
    if not is_judged.all():
        title += f" The {(~is_judged).sum()} numbers that this scale does not judge are left out."
    figure.key(verdict_handles(data.verdict[is_judged]), title)
    caption = (
        "Every published number is drawn against ours. Where several coincide, the area of the"
        " mark is proportional to their count."
    )
    if any(row.sweep for row in rows):
        caption += (
            " Our values are at the population size that the paper's rule picks from our runs"
        )
        has_evaluations = (quantities == "evaluations").any()
        caption += ", but evaluations are at the published size." if has_evaluations else "."
    if costs and above:
        caption += (
            f" An objective value within {lowest:g} of the optimum is drawn at that distance."
        )
    return Plot(figure, data, caption, results.runs[:0])


def of_sentences(results: Results, view: View, claims: list[Claim]) -> Plot:
    """Return a plot of the ratio of our value to each number that a paper states in its text.

    Each mark shows the verdict on the claim with that number. Claims that were not judged are left
    out, and if no number remains, the figure only says so.
    """
    stated = [
        (item, published, ours, claim.verdict)
        for claim in claims
        if claim.verdict != NOT_RUN
        for item, (published, ours) in claim.stated.items()
    ]
    data = pd.DataFrame(stated, columns=["item", "published", "ours", "verdict"])
    data["ratio"] = data.ours / data.published
    if data.empty:
        return nothing_run(
            view, "No number in the paper's text is compared with ours at this scale."
        )

    figure = view.sheet()
    (axes,) = figure.panels([""], 1, 0)
    labels = [
        figure.wrapped(
            f"{row.item}\nPublished: {row.published:g}. Ours: {row.ours:.3g}.", 0.6, 0.85
        )
        for row in data.itertuples()
    ]
    heights = np.array([label.count("\n") + 1.8 for label in labels])
    figure.grow(0.85 * heights.sum() + 2)
    places = heights.cumsum() - heights / 2
    axes.axvline(1, color=shade(INK), linewidth=0.6)
    axes.hlines(places, 1, data.ratio, color=shade(GREY), linewidth=0.8)
    scatter(axes, data.ratio, places, data.verdict)
    axes.set_yticks(places, labels)
    reach = 1.1 * max((data.ratio - 1).abs().max(), 1)  # so that small gaps look small
    axes.set(xlim=(max(1 - reach, -0.1), 1 + reach), ylim=(heights.sum(), 0))
    axes.set_xlabel("Ours / published")
    title = "Each mark is a number in the paper's text. On the vertical line, ours is the same."
    figure.key(verdict_handles(data.verdict), title)
    caption = (
        "Each row divides our value by a number that the paper states in its text, and d is the"
        " dimension of a problem. The mark shows the verdict on the claim that contains the number."
    )
    return Plot(figure, data, caption, results.runs[:0])
