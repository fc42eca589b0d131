"""A figure as a value, and the choices that its reader has made."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow
from mixeda.outputs.markup import title_of
from mixeda.outputs.sheet import PAGE, Sheet
from mixeda.support.errors import InputError, unknown


class Plot(NamedTuple):
    """A figure with its plotted numbers and its caption."""

    figure: Sheet
    data: pd.DataFrame  # every number that it shows
    caption: str
    runs: pd.DataFrame | None  # the runs behind it, which the caption describes
    name: str = ""  # set for a further page; otherwise `View.finished` gives the figure's name


def _picked(kind: str, wishes: Sequence[str], choices: list[str]) -> list[str]:
    """Return the choices that `wishes` name, once each and in the order of the wishes.

    Commas separate names, unless a name has one. Case is ignored. Raise `InputError` for an unknown
    name or for no name at all; `kind` is the word for a choice in that message.
    """

    def words(text: str) -> tuple[str, ...]:
        return tuple(" ".join(part.lower().split()) for part in text.split(","))

    known, picked = {words(choice): choice for choice in choices}, []
    for wish in wishes:
        rest = () if wish in choices else words(wish)
        picked += [] if rest else [wish]
        while rest:
            count = next((n for n in range(len(rest), 0, -1) if rest[:n] in known), 0)
            if not count:
                raise unknown(kind, rest[0], (repr(c) if "," in c else c for c in choices))
            picked.append(known[rest[:count]])
            rest = rest[count:]
    if not picked:
        raise InputError(f"name at least one {kind}. Choices: {', '.join(choices)}")
    return list(dict.fromkeys(picked))


@dataclass
class View:
    """What a user wants to see of a figure: its algorithms, its panels and its width."""

    name: str  # of the figure
    only: Sequence[str] | None = None  # algorithms
    problems: Sequence[str] | None = None
    width: float | None = None  # inches
    stamp: bool = True
    page: str | None = None  # of a figure that has several, if not all are wanted
    rows_of: Callable[[str], list[JudgedRow]] = lambda table: []  # a table's judged rows
    _offered: set[str] = field(default_factory=set)

    def algorithms(self, choices: Iterable[str], usual: Sequence[str] | None = None) -> list[str]:
        """Return the algorithms to show, and record that this figure lets a user choose them.

        They are the user's pick of `choices`, or else `usual`, or else all. An unknown name raises
        `InputError`. Without this call, `finished` refuses a pick of algorithms.
        """
        self._offered.add("algorithms")
        offered = list(dict.fromkeys(choices))
        if self.only is None:
            return list(usual or offered)
        return _picked("algorithm", self.only, offered)

    def panels(self, choices: Iterable[str]) -> list[str]:
        """Return the panels to show, and record that this figure lets a user choose them.

        They are the user's pick of `choices`, or else all. An unknown name raises `InputError`.
        Without this call, `finished` refuses a pick of panels.
        """
        self._offered.add("panels")
        offered = list(dict.fromkeys(choices))
        return offered if self.problems is None else _picked("panel", self.problems, offered)

    def tasks(self, runs: pd.DataFrame, by: str = "dimension") -> list[tuple[str, Any]]:
        """Return the problem and the value in the column `by` of each panel to show.

        A user picks all of a problem's panels by its name, or one as `problem:value`. Like
        `panels`, this records that the figure lets a user choose them.
        """
        pairs = list(dict.fromkeys(zip(runs.problem, runs[by], strict=True)))
        problems = [problem for problem, _ in pairs]
        exact = [f"{p}:{kind}" for p, kind in pairs if problems.count(p) > 1]
        shown = self.panels([*problems, *exact])
        return [(p, kind) for p, kind in pairs if p in shown or f"{p}:{kind}" in shown]

    def sheet(self) -> Sheet:
        """Return an empty figure of the width that the user asked for, or else 17 cm wide."""
        return Sheet(self.width or PAGE)

    def finished(self, plot: Plot, results: Results, citation: str = "") -> Plot:
        """Return the plot with its name, and with its paper and runs named in the caption.

        If `stamp` is set, that text is also drawn at the foot of the plot's figure, in place. Raise
        `InputError` if the user picked algorithms or panels and the figure offered none.
        """
        for kind, wish in (("algorithms", self.only), ("panels", self.problems)):
            if wish is not None and kind not in self._offered:
                raise InputError(f"{results.name}/{self.name} has no {kind} to choose among")
        figure, stamp = plot.figure, results.stamp(plot.runs).replace(" (*)", "")
        if citation:
            is_published = self.name.startswith("figure")
            kind = f"Replication of {title_of(self.name)}" if is_published else "Our replication"
            stamp = f"{kind} of {citation}. {stamp}"
        if self.stamp:
            text = figure.wrapped(stamp, size=0.72)
            figure.grow(text.count("\n") + 1)
            figure.supxlabel(text, x=0.995, ha="right", size="x-small", color="0.4")
        return plot._replace(name=plot.name or self.name, caption=f"{plot.caption} {stamp}")


def nothing_run(view: View, reason: str = "The runs of this figure were not made.") -> Plot:
    """Return a placeholder plot that has no data and shows `reason` as its text and caption."""
    figure = view.sheet()
    (axes,) = figure.panels([figure.wrapped(reason, 0.9)], 1, 0)
    axes.set_axis_off()
    figure.grow(1)
    return Plot(figure, pd.DataFrame(columns=["algorithm"]), reason, pd.DataFrame())
