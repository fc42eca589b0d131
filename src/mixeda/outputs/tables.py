"""A table as a value: its numbers, and how they are laid out in rows and columns."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from mixeda.analysis.verdicts import AGREES, DIFFERS, NOT_RUN, UNCLEAR

BOTH, OURS, PRINTED = SHOWS = "both", "ours", "printed"
GIVEN = "given"  # in place of a verdict: the value is part of the setting, and is not a result
BORROWED, NOT_JUDGED = "*", "°"
MARKS = {AGREES: "", GIVEN: "", DIFFERS: "†", UNCLEAR: "?", NOT_RUN: NOT_JUDGED, "": NOT_JUDGED}
_MEANINGS = {
    "†": "† marks a value that differs",
    "?": "? marks one where our runs cannot tell",
    NOT_JUDGED: f"{NOT_JUDGED} marks one that is not judged",
}


class Formula(str):
    """Plain text with a typeset form for LaTeX. Only our own tables have any, never a user's."""

    latex: str
    points: float | None  # its width at 7 pt, where that of the plain text is a poor guide

    def __new__(cls, text: str, latex: str, points: float | None = None) -> "Formula":
        """Create a string equal to `text` that also carries its LaTeX form and optional width."""
        formula = super().__new__(cls, text)
        formula.latex = latex
        formula.points = points
        return formula


class Parts(NamedTuple):
    """The text of a cell, in the parts that LaTeX aligns with those of the other rows."""

    value: str
    star: str = ""
    published: str = ""  # in its brackets
    mark: str = ""

    def __str__(self) -> str:
        return f"{self.value}{self.star} {self.published}".rstrip() + self.mark


class Pair(NamedTuple):
    """A cell of a published table: our value, the published one, and the verdict."""

    ours: Any
    printed: Any  # None if it stands in another column
    form: str | Callable[[Any], str] = "{}"
    verdict: str = ""  # empty if the value is not judged
    is_borrowed: bool = False  # ours is the published population size, for lack of a sweep

    def text(self, value: Any) -> str:
        """Return a value as text, using this cell's format string or formatting function."""
        return self.form.format(value) if isinstance(self.form, str) else self.form(value)

    def parts(self, show: str) -> Parts:
        """Return the parts of the cell's text, for our value, the published one or both (`show`).

        With both, the published value follows in brackets, with the mark of the verdict, unless the
        two are equal by construction. A star marks a population size taken from the paper.
        """
        if show == PRINTED:
            return Parts(self.text(self.printed))
        ours, star = self.text(self.ours), BORROWED if self.is_borrowed else ""
        if show == OURS:
            return Parts(ours, star)
        printed = "" if self.printed is None else self.text(self.printed)
        if printed == ours and (self.verdict == GIVEN or self.is_borrowed):
            return Parts(ours, star)  # they are the same by construction
        return Parts(ours, star, printed and f"({printed})", MARKS[self.verdict])


Cell = str | Pair


class Layout(NamedTuple):
    """The header and rows that a table has when it shows our values beside the published ones."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""  # added to that of the table


@dataclass(frozen=True)
class Table:
    """A table that can be written as CSV, Markdown, LaTeX or HTML."""

    data: pd.DataFrame  # its CSV, at full precision
    caption: str
    runs: pd.DataFrame | None  # those that it shows, which the caption describes
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    groups: Sequence[str] = ()  # headings above the header, one for each column
    bold: Collection[tuple[int, int]] = ()  # (row, column)
    is_printed: bool = False  # it has the layout of a published table
    names_groups: bool = False  # the first column shows a name only where it changes
    csv_has_origin: bool = True  # its CSV has the scale and the reading as columns
    title: str = ""  # opens the caption, and stands for it in a list of tables
    note: str = ""  # explains the columns, below the table
    beside: Layout | None = None  # if the view `both` needs other rows or columns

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
        """Build a table whose cells are the values of `data` as text, with missing ones left blank.

        `formats` maps columns to format specifications, and `hidden` columns appear only in the
        CSV. Underscores in the headings become spaces, except in `users_columns`.
        """

        def text(value: Any, column: str) -> str:
            if isinstance(value, str) or pd.isna(value):
                return value if isinstance(value, str) else ""
            return format(value, (formats or {}).get(column, ""))

        columns = data.columns.drop(list(hidden))
        shown = [[text(value, column) for value in data[column]] for column in columns]
        header = [name if name in users_columns else name.replace("_", " ") for name in columns]
        rows = list(zip(*shown, strict=True))
        return cls(data, caption, runs, header, rows, csv_has_origin=csv_has_origin)

    def view(self, show: str) -> "Table":
        """Return the table in the layout for showing our values, the published ones or both.

        That is the table itself, unless `show` is `both` and the table has a `beside` layout. Then
        it is a copy with that layout's header and rows, and with its note appended.
        """
        if show != BOTH or self.beside is None:
            return self
        header, rows, note = self.beside
        note = f"{self.note} {note}".strip()
        return replace(self, header=header, rows=rows, note=note, beside=None)

    @property
    def pairs(self) -> list[Pair]:
        """The cells that hold both our value and a published one."""
        return [cell for row in self.rows for cell in row if isinstance(cell, Pair)]

    @property
    def headings(self) -> list[str]:
        """Each column's heading, prefixed with the name of its group."""
        groups = self.groups or [""] * len(self.header)
        return [f"{group} {name}".strip() for group, name in zip(groups, self.header, strict=True)]

    def parts(self, show: str = BOTH) -> list[list[Parts]]:
        """Return the rows, with each cell's text split into value, star, published value and mark.

        `show` selects our values, the published ones or both.
        """
        return [
            [cell.parts(show) if isinstance(cell, Pair) else Parts(cell) for cell in row]
            for row in self.rows
        ]

    def repeats_name(self, row: int) -> bool:
        """Return whether a row's first cell is left blank, because the row above has it too."""
        return self.names_groups and row > 0 and self.rows[row][0] == self.rows[row - 1][0]

    def texts(self, show: str = BOTH) -> list[list[str]]:
        """Return the rows as text, showing our values, the published ones or both (`show`).

        With `names_groups`, a first cell that repeats the one above it is left blank.
        """
        rows = [list(map(str, row)) for row in self.parts(show)]
        return [["", *row[1:]] if self.repeats_name(at) else row for at, row in enumerate(rows)]

    def legend(self, show: str) -> str:
        """Return sentences that say whose values the cells show, and what brackets and marks mean.

        Return an empty string if no cell pairs our value with a published one.
        """
        if not self.pairs:
            return ""
        if show != BOTH:
            return "The values are ours." if show == OURS else "These are the published values."
        parts = [pair.parts(show) for pair in self.pairs]
        if not any(each.published for each in parts):
            return "Our values equal the published ones."
        legend = "Each value is ours, followed by the published one in brackets"
        if all(pair.verdict == GIVEN for pair in self.pairs):
            return f"{legend} where they differ."
        marks = {each.mark for each in parts}
        meanings = [meaning for mark, meaning in _MEANINGS.items() if mark in marks]
        return f"{legend}. {'; '.join(['A result without a mark agrees', *meanings])}."

    def frame(self, show: str = BOTH) -> pd.DataFrame:
        """Return a published table as a frame in its own layout, and any other table's `data`.

        Values stay numbers, unless `show` is `both`, which makes them text.
        """
        if not self.is_printed:
            return self.data

        def value(cell: Cell) -> Any:
            if isinstance(cell, str):
                return str(cell)
            return str(cell.parts(show)) if show == BOTH else getattr(cell, show)

        table = self.view(show)
        header = list(map(str, table.header))
        columns = pd.MultiIndex.from_arrays([table.groups, header]) if table.groups else header
        return pd.DataFrame([list(map(value, row)) for row in table.rows], columns=columns)
