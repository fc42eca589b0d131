"""A table as Markdown, LaTeX or HTML, in which any text stays text."""

import html
import re
from collections.abc import Sequence
from typing import NamedTuple

from mixeda.analysis.results import Results
from mixeda.outputs.latex import Caption, floats
from mixeda.outputs.tables import BOTH, PRINTED, Pair, Table

POINTS_PER_INCH = 72.27


class Wishes(NamedTuple):
    """How a user wants a table to be written."""

    show: str = BOTH
    width: float | None = None  # in inches
    stamp: bool = True  # the caption says which runs the table was made from
    caption: str | None = None  # in place of ours


DEFAULT = Wishes()


def title_of(name: str) -> str:
    """Turn the name of a table or a figure into a title, such as `table3` into "Table 3"."""
    spaced = re.sub(r"(?<=[a-z])(?=\d)", " ", name.replace("-", ", page "))
    return spaced.replace("_", " ").capitalize()


def caption_of(name: str, table: Table, results: Results, wishes: Wishes = DEFAULT) -> Caption:
    """Return a table's short title, its caption, the note below it and its LaTeX label.

    The caption ends by saying which runs were used, unless `wishes` turns that off or no runs are
    shown. A caption in `wishes` replaces ours, and moves those sentences to the note.
    """
    needs_stamp = table.runs is not None and not (wishes.show == PRINTED and table.pairs)
    stamp = results.stamp(table.runs) if wishes.stamp and needs_stamp else ""
    if not any(pair.is_borrowed for pair in table.pairs):
        stamp = stamp.replace(" (*)", "")
    title, notes = table.title or title_of(name), [table.note, table.legend(wishes.show)]
    text = f"{title}. {table.caption} {stamp}".rstrip()
    if wishes.caption is not None:
        text = " ".join(wishes.caption.split())
        title = text.partition(". ")[0]
        notes.append(stamp)
    label = re.sub(r"[^A-Za-z0-9.:-]", "-", f"tab:{results.name}-{name}")
    return Caption(short=title, text=text, note=" ".join(filter(None, notes)), label=label)


def markdown_text(text: str) -> str:
    """Escape the characters that Markdown would take for markup."""
    return re.sub(r"([\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", text)


def _is_numeric(column: Sequence[str]) -> bool:
    """Return whether every cell is empty or looks like a number, with any brackets and marks."""
    return all(
        re.fullmatch(r"([-\d][-+\d.,e%* /()†?°]*|-?inf|)( ?[+=\N{MINUS SIGN}])?", cell)
        for cell in column
    )


def numeric_columns(table: Table) -> list[bool]:
    """Return whether each column of a table holds numbers, which are aligned to the right."""
    if not table.rows:
        return [False] * len(table.header)
    if table.is_printed:
        columns = zip(*table.rows, strict=True)
        return [any(isinstance(cell, Pair) for cell in column) for column in columns]
    return list(map(_is_numeric, zip(*table.texts(), strict=True)))


def as_markdown(name: str, table: Table, results: Results, wishes: Wishes = DEFAULT) -> str:
    """Return a table as Markdown, below its caption."""
    table = table.view(wishes.show)
    cells = [list(map(markdown_text, row)) for row in [table.headings, *table.texts(wishes.show)]]
    for row, column in table.bold:
        cells[row + 1][column] = f"**{cells[row + 1][column]}**"
    lines = [f"| {' | '.join(row)} |" for row in cells]
    rule = "|" + "|".join("--:" if right else "---" for right in numeric_columns(table)) + "|"
    caption = caption_of(name, table, results, wishes)
    below = ["", markdown_text(caption.note)] if caption.note else []
    return "\n".join([markdown_text(caption.text), "", lines[0], rule, *lines[1:], *below, ""])


def as_latex(name: str, table: Table, results: Results, wishes: Wishes = DEFAULT) -> str:
    """Return a table as LaTeX floats that need no package."""
    table = table.view(wishes.show)
    caption = caption_of(name, table, results, wishes)
    width = wishes.width and wishes.width * POINTS_PER_INCH
    return floats(table, wishes.show, numeric_columns(table), caption, width)


def as_html(name: str, table: Table, results: Results, wishes: Wishes = DEFAULT) -> str:
    """Return a table as an HTML `<table>` with its caption, followed by any note as a paragraph."""
    table = table.view(wishes.show)
    sides = ["right" if is_numeric else "left" for is_numeric in numeric_columns(table)]

    def line(tag: str, texts: list[str], place: int = -1) -> str:
        cells = []
        for column, (text, side) in enumerate(zip(map(html.escape, texts), sides, strict=True)):
            text = f"<b>{text}</b>" if (place, column) in table.bold else text
            cells.append(f'<{tag} style="text-align: {side}">{text}</{tag}>')
        return f"<tr>{''.join(cells)}</tr>"

    caption = caption_of(name, table, results, wishes)
    body = (line("td", texts, place) for place, texts in enumerate(table.texts(wishes.show)))
    start = f'<table style="width: {wishes.width:.3g}in">' if wishes.width else "<table>"
    lines = [start, f"<caption>{html.escape(caption.text)}</caption>", line("th", table.headings)]
    lines += [*body, "</table>"]
    if caption.note:
        lines.append(f"<p>{html.escape(caption.note)}</p>")
    # Character references need no declaration of the encoding.
    return "\n".join([*lines, ""]).encode("ascii", "xmlcharrefreplace").decode()
