"""A table as LaTeX floats that need no package and fit a given width.

The widths of the columns are estimated here, so the LaTeX is plain and an editor can change it.
A table that is too wide is cut into bands, one below the other. One that is too long goes on in
further floats.
"""

import re
import textwrap
from itertools import groupby
from typing import NamedTuple

from mixeda.outputs.latex_text import latex_number, latex_text, points_of
from mixeda.outputs.tables import Formula, Parts, Table
from mixeda.support.errors import InputError

# In points. The page is that of LaTeX's `article`, and the column that of its two-column layout.
PAGE_WIDTH, COLUMN_WIDTH = 345, 229
PAGE_HEIGHT = 550 - 6  # a little is kept spare, because a caption's height is only estimated
POINTS_PER_CM = 28.45
WIDEST_COLUMN = 270  # a given width up to this is taken for a column of a two-column page
ROOMY, THIN = 12, 2  # the most between two columns, and between a value and its brackets
KEYS = "problem", "dimension", "d", "algorithm", "measure"  # they label the rows of any table
EXPONENT = 1.2  # the points by which a power of ten makes its row taller
CONTINUED = 24  # the height of a further float's caption
MOST_WAITING = 8  # floats before a page break, since LaTeX can queue only so many
RULE = r"\hline\noalign{\vskip 2pt}"  # the space keeps it clear of the next row
Lines = list[str]


class Font(NamedTuple):
    """A font size, in points."""

    size: int
    line: float
    scale: float  # of its widths, relative to those at 7 pt
    gap: int  # the least between two columns


FONTS = Font(9, 11, 1.17, 8), Font(8, 9.5, 1.07, 6), Font(7, 7.8, 1.0, 4)
NOTE_FONT = FONTS[-1]


class Caption(NamedTuple):
    """The text above and below a table."""

    short: str  # for the list of tables
    text: str
    note: str  # below the table
    label: str


def _points(line: str) -> float:
    """Return a line's width in points at 7 pt: the one that a `Formula` states, or an estimate."""
    return (line.points if isinstance(line, Formula) else None) or points_of(line)


def _wrapped(text: str, room: float) -> Lines:
    """Break text into lines at most `room` points wide at 7 pt. A `Formula` is never broken."""
    if isinstance(text, Formula) or points_of(text) <= room:
        return [text]
    longest = len(text)
    while True:
        longest = min(longest - 1, int(room / 2.4))
        lines = textwrap.wrap(text, longest, break_on_hyphens=False) or [""]
        if longest <= 1 or max(map(points_of, lines)) <= room:
            return lines


def _typeset(text: str, may_be_number: bool = False) -> str:
    """Return text as LaTeX. A `Formula` gives its own LaTeX, and any other text is escaped.

    With `may_be_number`, numbers get true minus signs, and a lone number is set as mathematics.
    """
    if isinstance(text, Formula):
        return text.latex
    if may_be_number:
        with_minus = re.sub(r"(?<!\w)-(?=\d)", "\N{MINUS SIGN}", text)
        return latex_number(text) or latex_text(with_minus)
    return latex_text(text)


def _stacked(lines: Lines, side: str, anchor: str) -> str:
    """Return LaTeX that stacks lines in one table cell, as a nested `tabular` if there are several.

    `side` is the horizontal alignment (l, c or r), and `anchor` the vertical one (t or b).
    """
    if len(lines) == 1:
        return lines[0]
    joined = r"\\".join(lines)
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{joined}\end{{tabular}}"


def _heading(text: str, room: float) -> Lines:
    """Break a heading into lines at most `room` points wide, and return them.

    The limit is raised to at least 40 points, and to as much as 80 to keep a word whole.
    """
    longest_word = max(map(points_of, text.split()), default=0)
    return _wrapped(text, max(room, min(longest_word, 80), 40))


class Column:
    """One column of a table. The parts of its cells get LaTeX columns of their own, to align."""

    def __init__(
        self, table: Table, place: int, cells: list[Parts], is_numeric: bool, room: float
    ) -> None:
        self.group = table.groups[place] if table.groups else ""
        self.side = "r" if is_numeric else "l"
        self._cells, self._bold = cells, {row for row, column in table.bold if column == place}
        self._used = [0, *(part for part in (1, 2, 3) if any(cell[part] for cell in cells))]
        self.lines = [_wrapped(cell.value, room) for cell in cells]
        values = (
            max(map(_points, lines)) * (1.2 if row in self._bold else 1)
            for row, lines in enumerate(self.lines)
        )
        body = max(values, default=0) + (THIN if 2 in self._used else 0)
        body += sum(max(points_of(cell[part]) for cell in cells) for part in self._used[1:])
        self.heading = _heading(table.header[place], body)
        self.width = max(body, *map(points_of, self.heading))

    @property
    def span(self) -> int:
        """The number of LaTeX columns that this column takes: one for each part of its cells."""
        return len(self._used)

    @property
    def alignment(self) -> str:
        """The LaTeX column specifiers for this column, such as `r@{}l`, for use in `tabular`."""
        sides = self.side, "@{}l", r"@{\,}r", "@{}l"
        return "".join(sides[part] for part in self._used)

    def height(self, row: int, font: Font) -> float:
        """Return the estimated height of this column's cell in a row, in points."""
        has_exponent = re.search(r"\de[-+]?\d", self._cells[row].value)
        return font.line * len(self.lines[row]) + (EXPONENT if has_exponent else 0)

    def head(self) -> str:
        """Return the column's heading as LaTeX, centred if it spans several LaTeX columns."""
        side = self.side if self.span == 1 else "c"
        text = _stacked([_typeset(line) for line in self.heading], side, "b")
        return text if self.span == 1 else rf"\multicolumn{{{self.span}}}{{c}}{{{text}}}"

    def cell(self, row: int) -> str:
        """Return this column's cell in a row as LaTeX, with `&` between its aligned parts.

        The value is set in bold if the table marks it so.
        """
        is_numeric = self.side == "r"
        lines = [_typeset(line, is_numeric) for line in self.lines[row]]
        if row in self._bold:
            lines = [rf"{{\bfseries\boldmath {line}}}" for line in lines]
        others = (_typeset(self._cells[row][part], is_numeric) for part in self._used[1:])
        return " & ".join([_stacked(lines, self.side, "t"), *others])


Band = list[Column]


class Piece(NamedTuple):
    """Some rows of a band, which make one `tabular`."""

    band: Band
    rows: range


def _groups(band: Band) -> list[tuple[Lines, Band]]:
    """Split columns into runs of neighbours that share a group heading.

    Return each run's heading, broken into lines, and its columns. A column without a group stands
    alone, under an empty heading.
    """
    groups: list[tuple[Lines, Band]] = []
    for name, same in groupby(band, lambda column: column.group):
        columns = list(same)
        if name:
            groups.append((_heading(name, sum(column.width for column in columns)), columns))
        else:
            groups += [([""], [column]) for column in columns]
    return groups


def _has_groups(band: Band) -> bool:
    """Return whether any of these columns stands under a group heading."""
    return any(column.group for column in band)


def _width(band: Band, font: Font) -> float:
    """Return the width in points of some columns side by side, with the font's narrowest gaps."""
    widths = (
        max(sum(column.width for column in columns), *map(points_of, heading))
        for heading, columns in _groups(band)
    )
    return font.scale * sum(widths) + font.gap * len(band)


def _bands(columns: Band, keys: int, font: Font, width: float) -> list[Band]:
    """Split the columns into the fewest bands, or tables set one below another, that fit `width`.

    Each band repeats the first `keys` columns, which label the rows. A group of columns is never
    split, so a band may still be too wide.
    """

    def cut(room: float) -> list[Band]:
        bands = [columns[:keys]]
        for _, group in _groups(columns[keys:]):
            if len(bands[-1]) > keys and _width(bands[-1] + group, font) > room:
                bands.append(columns[:keys])
            bands[-1] += group
        return bands

    bands = cut(width)
    while width > 0 and len(narrower := cut(width := width - 5)) == len(bands):
        bands = narrower  # so that the last band is not much emptier than the first
    return bands


def _floats(bands: list[Band], font: Font, above: float, below: float) -> list[list[Piece]]:
    """Split a table's rows among LaTeX floats that each fit a page, and return each float's pieces.

    A band is a set of columns, and a piece is some rows of one band. `above` and `below` are the
    heights in points of the caption and of the note that ends the last float.
    """
    floats: list[list[Piece]] = [[]]
    room = PAGE_HEIGHT - above
    for band in bands:
        head = max(len(column.heading) for column in band)
        head += max(len(heading) for heading, _ in _groups(band)) if _has_groups(band) else 0
        head_height = font.line * head + 12
        rows = range(len(band[0].lines))
        heights = [max(column.height(row, font) for column in band) for row in rows]
        if heights and band is bands[-1]:
            heights[-1] += below
        fresh_room = PAGE_HEIGHT - CONTINUED
        if floats[-1] and head_height + sum(heights) > room:
            floats.append([])
            room = fresh_room
        start, room = 0, room - head_height
        for row, height in enumerate(heights):
            if height > room and row > start:
                floats[-1].append(Piece(band, range(start, row)))
                floats.append([])
                start, room = row, fresh_room - head_height
            room -= height
        floats[-1].append(Piece(band, range(start, len(heights))))
    return floats


def _tabular(table: Table, piece: Piece) -> Lines:
    """Return the lines of a LaTeX `tabular` with a piece's headings and rows."""
    band, lines = piece.band, []
    if _has_groups(band):
        above = (
            rf"\multicolumn{{{sum(column.span for column in columns)}}}{{c}}"
            f"{{{_stacked([_typeset(line) for line in heading], 'c', 'b')}}}"
            for heading, columns in _groups(band)
        )
        lines.append(" & ".join(above) + r" \\")
    lines += [" & ".join(column.head() for column in band) + r" \\", RULE]
    for row in piece.rows:
        cells = [column.cell(row) for column in band]
        if row > piece.rows.start and table.repeats_name(row):
            cells[0] = ""
        lines.append(" & ".join(cells) + r" \\")
    start = rf"\begin{{tabular}}{{{''.join(column.alignment for column in band)}}}"
    return [start, RULE, *lines, r"\hline", r"\end{tabular}"]


def _columns(table: Table, show: str, numeric: list[bool], widest: float, room: float) -> Band:
    """Return a table's columns, with their text broken into lines of about `widest` points.

    A column with a cell of over 80 characters gets 60% of `room` instead. The limit for any other
    is at least 70 points if it holds numbers, and 45 if it does not.
    """
    cells, columns = table.parts(show), []
    for place, is_numeric in enumerate(numeric):
        own = [row[place] for row in cells]
        is_prose = any(len(cell.value) > 80 for cell in own)
        line = 0.6 * room if is_prose else max(widest, 70 if is_numeric else 45)
        columns.append(Column(table, place, own, is_numeric, line))
    return columns


def _label_columns(table: Table, numeric: list[bool]) -> int:
    """Return how many leading columns label the rows, which is at least 1.

    In a published table they are those before the first numeric column. In any other they are the
    first column and those right after it whose headings are in `KEYS`.
    """
    if table.is_printed:
        return max(numeric.index(True), 1) if any(numeric) else 1
    return next((at for at, name in enumerate(table.header) if at and name not in KEYS), 1)


class Arrangement(NamedTuple):
    """One way to set a table."""

    font: Font
    bands: list[Band]
    floats: list[list[Piece]]

    @property
    def width(self) -> float:
        """The width of the widest of the stacked sub-tables (bands), in points."""
        return max(_width(band, self.font) for band in self.bands)


def _arranged(
    table: Table, show: str, numeric: list[bool], caption: Caption, room: float
) -> Arrangement:
    """Return the layout of a table that fits `room` points best, or the narrowest if none fits.

    It prefers the fewest floats, then the fewest bands of columns, then the fewest broken lines,
    and then the largest font.
    """
    keys, candidates = _label_columns(table, numeric), []
    for widest in (0.5 * room, 0.25 * room):
        columns = _columns(table, show, numeric, widest, room)
        for font in FONTS:
            bands = _bands(columns, keys, font, room)
            is_narrow = max(_width(band, font) for band in bands) <= COLUMN_WIDTH
            line = min(room, COLUMN_WIDTH) if is_narrow else room
            above = 12 * (4.7 * len(caption.text) // line + 2)
            below = NOTE_FONT.line * (3.7 * len(caption.note) // line + 2) if caption.note else 0
            candidates.append(Arrangement(font, bands, _floats(bands, font, above, below)))
    return min(candidates, key=lambda own: (max(own.width, room), len(own.floats), len(own.bands)))


def _selected(font: Font) -> str:
    """Return the LaTeX commands that switch to a font's size and line spacing."""
    return rf"\fontsize{{{font.size}}}{{{font.line:g}}}\selectfont"


def floats(
    table: Table, show: str, numeric: list[bool], caption: Caption, width: float | None = None
) -> str:
    """Return a table as LaTeX floats, split as little as possible and then in the largest font.

    `show` selects our values, the published ones or both, and `numeric` marks the columns of
    numbers. `width` is the room in points, and a table that cannot fit it raises `InputError`.
    Without it, the table fits the text of an `article`, and spans both columns of a journal if one
    is too narrow.
    """
    font, bands, made = arrangement = _arranged(table, show, numeric, caption, width or PAGE_WIDTH)
    if width and arrangement.width > width:
        least = arrangement.width / POINTS_PER_CM + 0.05
        raise InputError(f"this table does not fit that width; try {least:.1f}cm or more")
    room = width or (PAGE_WIDTH if arrangement.width > COLUMN_WIDTH else COLUMN_WIDTH)
    spare = min((room - _width(band, font)) / len(band) for band in bands)
    gap = int(min(font.gap + max(spare, 0), ROOMY))
    name, lines = "table*" if room > WIDEST_COLUMN else "table", ["% Needs no package."]
    short = latex_text(caption.short)
    for number, pieces in enumerate(made, start=1):
        if number == 1:
            above = rf"\caption[{short}]{{{latex_text(caption.text)}}}\label{{{caption.label}}}"
        else:
            above = rf"\addtocounter{{table}}{{-1}}\caption[{short}, continued]{{Continued.}}"
        lines += [rf"\begin{{{name}}}", r"\setlength{\belowcaptionskip}{4pt}", above]
        lines.append(rf"\centering{_selected(font)}\setlength{{\tabcolsep}}{{{gap / 2:g}pt}}")
        for piece in pieces:
            lines += [] if piece is pieces[0] else [r"\par\medskip"]
            lines += _tabular(table, piece)
        if caption.note and number == len(made):
            note = latex_text(caption.note)
            box = rf"\parbox{{{int(room)}pt}}{{\raggedright{_selected(NOTE_FONT)} {note}}}"
            lines.append(rf"\par\smallskip{box}")
        lines.append(rf"\end{{{name}}}")
        if number % MOST_WAITING == 0:
            lines.append(r"\clearpage")
    return "\n".join([*lines, ""])
