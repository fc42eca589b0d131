"""A table as Markdown, LaTeX and HTML, in which any text stays text."""

import html
import re

from mixeda.analysis.results import Results
from mixeda.outputs.latex import Rows, floats
from mixeda.outputs.one_float import one_float
from mixeda.outputs.tables import BOTH, PRINTED, Pair, Table


def title_of(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=\d)", " ", name.replace("-", ", page "))
    return spaced.replace("_", " ").capitalize()


def caption_of(table: Table, results: Results, show: str) -> str:
    stamp = "" if show == PRINTED and table.pairs else results.stamp(table.runs)
    if not any(pair.is_borrowed for pair in table.pairs):
        stamp = stamp.replace(" (*)", "")
    return " ".join(filter(None, [table.caption, table.legend(show), stamp]))


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", text)


def is_numeric(column: list[str]) -> bool:
    return all(
        re.fullmatch(r"([-\d][-+\d.,e%* /()†?]*|-?inf|)( ?[+=\N{MINUS SIGN}])?", cell)
        for cell in column
    )


def numeric_columns(rows: Rows) -> list[bool]:
    return [is_numeric(list(column)) for column in zip(*rows, strict=True)]


def _right(table: Table) -> list[bool]:
    """Whether each column holds numbers."""
    if not table.is_printed:
        return numeric_columns(table.texts()) or [False] * len(table.header)
    return [
        any(isinstance(cell, Pair) for cell in column) for column in zip(*table.rows, strict=True)
    ]


def as_markdown(name: str, table: Table, results: Results, show: str = BOTH) -> str:
    cells = [list(map(markdown_text, row)) for row in [table.headings, *table.texts(show)]]
    for row, column in table.bold:
        cells[row + 1][column] = f"**{cells[row + 1][column]}**"
    lines = [f"| {' | '.join(row)} |" for row in cells]
    rule = "|" + "|".join("--:" if right else "---" for right in _right(table)) + "|"
    caption = markdown_text(f"{title_of(name)}. {caption_of(table, results, show)}")
    return "\n".join([caption, "", lines[0], rule, *lines[1:], ""])


def as_latex(name: str, table: Table, results: Results, show: str = BOTH) -> str:
    """Needs no package."""
    caption, right = caption_of(table, results, show), _right(table)
    label = re.sub(r"[^A-Za-z0-9.:-]", "-", f"tab:{results.name}-{name}")
    if not table.is_printed:
        return floats(caption, table.headings, table.texts(show), right, set(table.bold), label)
    sides = "".join("r" if is_right else "l" for is_right in right)
    return one_float(caption, label, [*table.groups], [*table.header], table.lines(show), sides)


def as_html(name: str, table: Table, results: Results, show: str = BOTH) -> str:
    def line(tag: str, texts: list[str], place: int = -1) -> str:
        cells = []
        for column, (text, right) in enumerate(zip(map(html.escape, texts), sides, strict=True)):
            text = f"<b>{text}</b>" if (place, column) in table.bold else text
            cells.append(
                f'<{tag} style="text-align: {"right" if right else "left"}">{text}</{tag}>'
            )
        return f"<tr>{''.join(cells)}</tr>"

    caption, sides = f"{title_of(name)}. {caption_of(table, results, show)}", _right(table)
    body = (line("td", texts, place) for place, texts in enumerate(table.texts(show)))
    start = f"<table>\n<caption>{html.escape(caption)}</caption>"
    text = "\n".join([start, line("th", table.headings), *body, "</table>", ""])
    return text.encode("ascii", "xmlcharrefreplace").decode()  # so that it needs no declaration
