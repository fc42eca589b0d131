"""What every paper's results open with: ours against printed."""

from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.claims import Claim
from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow, comparisons_of, verdicts_of
from mixeda.analysis.verdicts import AGREES, DIFFERS, NOT_RUN, OPTIMUM, UNCLEAR
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.style import BLUE, GREY, INK, RED, Look, log_axis, shade

GOLDEN_ANGLE, SPIRAL_STEP, MARGIN = np.pi * (3 - np.sqrt(5)), 0.014, 0.11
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


def scatter(axes: Any, x: Any, y: Any, verdicts: pd.Series, **options: Any) -> None:
    for verdict in _MARKS:
        own = (verdicts == verdict).to_numpy()
        axes.plot(np.asarray(x)[own], np.asarray(y)[own], zorder=3, **mark(verdict), **options)


def verdict_handles(verdicts: pd.Series) -> list[Any]:
    counts, blank = verdicts.value_counts(), Look(None, "", "")
    return [blank.handle(f"{v}: {counts[v]}", **mark(v)) for v in _MARKS if v in counts]


def _spread(places: pd.DataFrame) -> pd.DataFrame:
    """Marks that would cover each other form a spiral. The places are shares of the axes."""
    turn = places.groupby([places[side].round(2) for side in places]).cumcount()
    angle, radius = GOLDEN_ANGLE * turn, SPIRAL_STEP * np.sqrt(turn)
    return places + np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def _against_printed(axes: Any, values: pd.DataFrame, verdicts: pd.Series, is_log: bool) -> None:
    """An infinite value stands at the edge."""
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
    places = _spread(((scaled - ends[0]) / np.ptp(ends)).clip(0.02, 0.98))
    scatter(axes, places.published, places.ours, verdicts, transform=axes.transAxes)
    axes.set(xlim=limits, ylim=limits)


def of_numbers(results: Results, view: View, rows: list[JudgedRow]) -> Plot:
    data = verdicts_of(rows)[["item", "quantity", "published", "ours", "verdict"]]
    costs = [each for each in comparisons_of(rows) if each.quantity == "best"]
    optima = data.item.map({each.judge.item: each.optimum for each in costs})
    lowest = min((0.5 * 10.0**-each.decimals for each in costs), default=0)
    above = not np.isnan([each.optimum for each in costs]).any()  # else costs are shown as they are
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
    figure.label("In the paper", "In our rerun")
    title = "Each mark is a number that the paper prints. On the line, our rerun gives the same."
    if not is_judged.all():
        title += f" {(~is_judged).sum()} that this scale does not judge are left out."
    figure.key(verdict_handles(data.verdict[is_judged]), title)
    caption = (
        "Every printed number against ours. Costs and evaluations are means over the runs. Marks"
        " that would cover each other are spread around their place."
    )
    if costs and above:
        caption += f" A cost within {lowest:g} of the optimum stands at that value."
    return Plot(figure, data, caption, results.runs[:0])


def of_sentences(results: Results, view: View, claims: list[Claim]) -> Plot:
    """For a paper that prints only plots: the numbers in its sentences, each in its own unit."""
    judged = (claim for claim in claims if claim.verdict != NOT_RUN)
    stated = [(item, *pair, c.verdict) for c in judged for item, pair in c.stated.items()]
    data = pd.DataFrame(stated, columns=["item", "published", "ours", "verdict"])
    data["ratio"] = data.ours / data.published
    figure = view.sheet()
    (axes,) = figure.panels([""], 1, 0)
    labels = [
        figure.wrapped(f"{row.item}: {row.ours:.3g} against {row.published:g}", 0.55, 0.85)
        for row in data.itertuples()
    ]
    heights = np.array([label.count("\n") + 1.5 for label in labels])
    figure.grow(0.9 * heights.sum() + 2)
    places = heights.cumsum() - heights / 2
    axes.axvline(1, color=shade(INK), linewidth=0.6)
    axes.hlines(places, 1, data.ratio, color=shade(GREY), linewidth=0.8)
    scatter(axes, data.ratio, places, data.verdict)
    axes.set_yticks(places, labels)
    axes.set(ylim=(max(heights.sum(), 1), 0), xlabel="Ours over the paper's")
    axes.margins(x=0.15)
    if data.empty:
        axes.set_title("This scale judges none of the paper's numbers")
    figure.key(verdict_handles(data.verdict))
    caption = "Ours against the numbers in the paper's sentences, marked by their claim's verdict."
    return Plot(figure, data, caption, results.runs[:0])
