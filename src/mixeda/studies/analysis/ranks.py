"""The critical-difference diagram of Demšar, JMLR 7 (2006)."""

import math

import numpy as np
import pandas as pd

from mixeda.outputs.plots import Plot, View
from mixeda.outputs.style import INK, shade
from mixeda.studies.analysis.comparison import Overall

LABELS = 0.3  # the share of the figure's width for the labels on each side


def groups_of(test: Overall) -> list[tuple[int, int]]:
    """Return the first and last index of each group of algorithms that do not differ in rank.

    A group is a longest range of two or more in `test.ranks` within the critical difference. If the
    overall test is not significant, all the algorithms form one group.
    """
    ranks = test.ranks.to_numpy()
    if not test.rejects:
        return [(0, len(ranks) - 1)] if len(ranks) > 1 else []
    reach = np.searchsorted(ranks, ranks + test.critical_difference) - 1
    return [
        (first, last) for first, last in enumerate(reach) if last > max([first, *reach[:first]])
    ]


def critical_difference(view: View, test: Overall, runs: pd.DataFrame) -> Plot:
    """Draw the algorithms at their mean ranks, with bars joining those that are not told apart."""
    ranks, groups, figure, ink = test.ranks, groups_of(test), view.sheet(), shade(INK)
    (axes,) = figure.panels([""], 1, 0)
    labels = [figure.wrapped(f"{name} ({rank:.2f})", LABELS, 0.85) for name, rank in ranks.items()]
    count, half = max(len(ranks), 2), math.ceil(len(ranks) / 2)
    line = 1.2 + max((label.count("\n") for label in labels), default=0)  # in lines of text
    top = 0.5 * len(groups) + 1.2
    for place, (label, rank) in enumerate(zip(labels, ranks, strict=True)):
        is_left = place < half
        depth = top + line * (place if is_left else len(ranks) - 1 - place)
        edge = 1 - 0.03 * count if is_left else 1.03 * count
        axes.plot([rank, rank, edge], [0, depth, depth], color=ink, linewidth=0.7)
        side = {"ha": "right" if is_left else "left", "va": "center", "size": "small"}
        axes.annotate(
            label, (edge, depth), (-2 if is_left else 2, 0), textcoords="offset points", **side
        )
    for place, (first, last) in enumerate(groups):
        ends = ranks.iloc[first] - 0.01 * count, ranks.iloc[last] + 0.01 * count
        axes.hlines(0.5 * place + 0.6, *ends, color=ink, linewidth=2.5)
    depth = top + line * (half - 0.5)
    axes.set(xlim=(1 - 0.03 * count, 1.03 * count), ylim=(depth, 0), yticks=[])
    axes.set_xticks(np.unique(np.linspace(1, count, min(count, 6)).round()))
    axes.xaxis.tick_top()
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set(visible=True, bounds=(1, count))
    axes.grid(False)
    if test.rejects:
        said = f"Bars join those within the critical difference, {test.critical_difference:.2f}"
    elif len(ranks) > 1:
        said = "The test over all problems finds no difference"
    else:
        said = "There is nothing to compare"
    figure.suptitle(title := figure.wrapped(f"Mean rank; 1 is best. {said}.", 0.95), size="medium")
    figure.grow(depth + title.count("\n") + 2)
    data = pd.DataFrame({"algorithm": ranks.index, "mean_rank": ranks.to_numpy()})
    data = data.assign(critical_difference=test.critical_difference, p_value=test.p_value)
    return Plot(figure, data, test.caption, runs)
