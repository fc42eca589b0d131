"""A table as a value: its numbers, and how it is laid out."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from mixeda.analysis.verdicts import DIFFERS, UNCLEAR

BOTH, OURS, PRINTED = SHOWS = "both", "ours", "printed"
MARKS = {DIFFERS: "†", UNCLEAR: "?"}
BORROWED = "*"


class Pair(NamedTuple):
    """A cell of a paper's table."""

    ours: Any
    printed: Any
    form: str | Callable[[Any], str] = "{}"
    verdict: str = ""
    is_borrowed: bool = False  # ours is the paper's population, and was not found by a sweep

    def text(self, value: Any) -> str:
        return self.form.format(value) if isinstance(self.form, str) else self.form(value)

    def lines(self, show: str) -> list[str]:
        ours = self.text(self.ours) + (BORROWED if self.is_borrowed else "")
        if show != BOTH:
            return [ours if show == OURS else self.text(self.printed)]
        printed = self.text(self.printed)
        bracketed = f"[{printed}]" if printed.startswith("(") else f"({printed})"
        return [ours, bracketed + MARKS.get(self.verdict, "")]


Cell = str | Pair


@dataclass(frozen=True)
class Table:
    data: pd.DataFrame  # its CSV, at full precision
    caption: str
    runs: pd.DataFrame | None  # for its stamp
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    groups: Sequence[str] = ()  # headings above the header, one for each column
    bold: Collection[tuple[int, int]] = ()  # (row, column)
    is_printed: bool = False  # it has a paper's layout, and stays on one page
    names_groups: bool = False  # the first column shows a name only where it changes
    csv_has_origin: bool = True  # its scale and reading, as columns

    @classmethod
    def of(
        cls,
        data: pd.DataFrame,
        caption: str,
        runs: pd.DataFrame | None,
        formats: Mapping[str, str] | None = None,
        users_columns: Iterable[str] = (),
        hidden: Iterable[str] = (),
        csv_has_origin: bool = True,
    ) -> "Table":
        """One that shows the columns of its CSV."""

        def text(value: Any, column: str) -> str:
            if isinstance(value, str) or pd.isna(value):
                return value if isinstance(value, str) else ""
            return format(value, (formats or {}).get(column, ""))

        columns = data.columns.drop(list(hidden))
        shown = [[text(value, column) for value in data[column]] for column in columns]
        header = [name if name in users_columns else name.replace("_", " ") for name in columns]
        rows = list(zip(*shown, strict=True))
        return cls(data, caption, runs, header, rows, csv_has_origin=csv_has_origin)

    @property
    def pairs(self) -> list[Pair]:
        return [cell for row in self.rows for cell in row if isinstance(cell, Pair)]

    @property
    def headings(self) -> list[str]:
        """In one line."""
        groups = self.groups or [""] * len(self.header)
        return [f"{group} {name}".strip() for group, name in zip(groups, self.header, strict=True)]

    def lines(self, show: str = BOTH) -> list[list[list[str]]]:
        """Each cell in the parts that may stand below each other."""
        rows = [[c.lines(show) if isinstance(c, Pair) else [c] for c in row] for row in self.rows]
        for place in range(1, len(rows)) if self.names_groups else ():
            if self.rows[place][0] == self.rows[place - 1][0]:
                rows[place][0] = [""]
        return rows

    def texts(self, show: str = BOTH) -> list[list[str]]:
        return [[" ".join(parts) for parts in row] for row in self.lines(show)]

    def legend(self, show: str) -> str:
        """What its cells hold."""
        if not self.pairs:
            return ""
        if show != BOTH:
            return "The values are ours." if show == OURS else "The values are the paper's."
        verdicts = {pair.verdict for pair in self.pairs}
        marks = [f"; {MARKS[v]} {'is ' if v == UNCLEAR else ''}{v}" for v in MARKS if v in verdicts]
        return f"Ours, with the printed value in brackets{''.join(marks)}."

    def frame(self, show: str = BOTH) -> pd.DataFrame:
        """A paper's table in its layout, as numbers unless it shows both. Others as their CSV."""
        if not self.is_printed:
            return self.data

        def value(cell: Cell) -> Any:
            if isinstance(cell, str):
                return cell
            return " ".join(cell.lines(show)) if show == BOTH else getattr(cell, show)

        names = [self.groups, self.header]
        columns = pd.MultiIndex.from_arrays(names) if self.groups else self.header
        return pd.DataFrame([list(map(value, row)) for row in self.rows], columns=columns)
