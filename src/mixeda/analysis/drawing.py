"""What a figure's function gets: the runs, the reader's wishes, and a place for its result."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd
import pyarrow as pa

from mixeda.analysis.findings import Findings, cell_sizes
from mixeda.support.errors import InputError, unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mixeda.analysis.sheet import Sheet


class View(NamedTuple):
    only: Sequence[str] | None = None  # algorithms
    panels: Sequence[str] | None = None  # problems
    width: float | None = None  # inches
    stamp: bool = True


class Drawn(NamedTuple):
    figure: "Figure"
    data: pd.DataFrame | None
    caption: str


def _picked(kind: str, wishes: Sequence[str], choices: list[str]) -> list[str]:
    """Commas part the wishes, but for those that belong to a name."""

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


class Drawing(Findings):
    """With `kept`, only the tables and figures of those names are wanted."""

    def __init__(
        self,
        name: str,
        runs: Path | pa.Table,
        kept: Iterable[str] | None = None,
        view: View | None = None,
    ) -> None:
        super().__init__(name, runs)
        self.kept, self.view = None if kept is None else set(kept), view or View()
        self.drawn: dict[str, Drawn] = {}
        self.warnings: list[str] = []
        self._offered: set[str] = set()
        self._counted: tuple[pd.DataFrame, pd.Series] | None = None

    def wants(self, name: str) -> bool:
        return self.kept is None or name in self.kept

    def algorithms(self, choices: Iterable[str], usual: Sequence[str] | None = None) -> list[str]:
        """Those to show, of the ones that a figure offers."""
        self._offered.add("algorithms")
        offered = list(dict.fromkeys(choices))
        if self.view.only is None:
            return list(usual or offered)
        return _picked("algorithm", self.view.only, offered)

    def panels(self, choices: Iterable[str]) -> list[str]:
        self._offered.add("panels")
        offered = list(dict.fromkeys(choices))
        return offered if self.view.panels is None else _picked("panel", self.view.panels, offered)

    def tasks(self, runs: pd.DataFrame, by: str = "dimension") -> list[tuple[str, Any]]:
        """The panels to show: each problem in each dimension. `problem:dimension` picks one."""
        pairs = list(dict.fromkeys(zip(runs.problem, runs[by], strict=True)))
        problems = [problem for problem, _ in pairs]
        exact = [f"{p}:{kind}" for p, kind in pairs if problems.count(p) > 1]
        shown = self.panels([*problems, *exact])
        return [(p, kind) for p, kind in pairs if p in shown or f"{p}:{kind}" in shown]

    def sheet(self) -> "Sheet":
        from mixeda.analysis.sheet import PAGE, Sheet

        return Sheet(self.view.width or PAGE)

    def stamp(self, runs: pd.DataFrame | None) -> str:
        """Says which scale and reading made a table or figure, and from how many runs.

        None stands for no runs, and an empty frame for many kinds of them.
        """
        origin = f"Scale {self.scale}" + (f", reading {self.reading}" if self.reading else "")
        if self.changes:
            origin += f", changed: {self.changes}"
        if runs is None:
            return f"{origin}; needs no runs."
        if runs.empty:
            return f"{origin}."
        if self._counted is None or self._counted[0] is not runs:  # as for each page of a figure
            self._counted = runs, cell_sizes(runs)
        sizes = self._counted[1]
        count = " to ".join(map(str, sorted({sizes.min(), sizes.max()})))
        said = f"{origin}; {count} run{'' if count == '1' else 's'} a cell."
        borrowed = " Populations (*) are the paper's, not found by a sweep."
        return said + borrowed if runs.borrowed.any() else said

    def figure(
        self,
        name: str,
        figure: "Figure",
        data: pd.DataFrame | None,
        caption: str,
        runs: pd.DataFrame | None,
    ) -> None:
        """Take a finished figure. A further page has no `data` of its own."""
        from mixeda.analysis.sheet import Sheet

        for kind, wish in (("algorithms", self.view.only), ("panels", self.view.panels)):
            if wish is not None and kind not in self._offered:
                raise InputError(f"{self.name}/{name} has no {kind} to choose among")
        if self.view.stamp:
            text = self.stamp(runs).replace(" (*)", "")
            if isinstance(figure, Sheet):
                figure.grow((text := figure.wrapped(text, size=0.72)).count("\n") + 1)
            figure.supxlabel(text, x=0.995, ha="right", size="x-small", color="0.4")
        if self.wants(name):
            self.keep(name, Drawn(figure, data, f"{caption} {self.stamp(runs)}"))

    def keep(self, name: str, drawn: Drawn) -> None:
        self.drawn[name] = drawn


def everything(
    judge: Callable[[Findings], None], parts: Mapping[str, Any]
) -> Callable[[Drawing], None]:
    """A paper's `analyse`, which makes its verdicts and tables, and then its figures."""

    def analyse(output: Drawing) -> None:
        judge(output)
        for name in (name for name in parts if not name.startswith("table")):
            parts[name](output)

    return analyse
