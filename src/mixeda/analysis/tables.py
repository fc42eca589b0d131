"""A table of text as Markdown and LaTeX, in which any text stays text."""

import re
from collections.abc import Collection

from mixeda.analysis.latex import Rows, floats, latex_text

__all__ = ["Rows", "latex", "latex_text", "markdown", "markdown_text", "numeric_columns"]
Bold = Collection[tuple[int, int]]  # (row, column)


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", text)


def is_numeric(column: list[str]) -> bool:
    return all(
        re.fullmatch(r"([-\d][-+\d.,e%* /]*|-?inf|)( ?[+=\N{MINUS SIGN}])?", cell)
        for cell in column
    )


def numeric_columns(rows: Rows) -> list[bool]:
    return [is_numeric(list(column)) for column in zip(*rows, strict=True)]


def markdown(caption: str, header: list[str], rows: Rows, bold: Bold = ()) -> str:
    cells = [list(map(markdown_text, row)) for row in [header, *rows]]
    for row, column in bold:
        cells[row + 1][column] = f"**{cells[row + 1][column]}**"
    lines = [f"| {' | '.join(row)} |" for row in cells]
    rule = "|" + "|".join("--:" if right else "---" for right in _right(header, rows)) + "|"
    return "\n".join([markdown_text(caption), "", lines[0], rule, *lines[1:], ""])


def _right(header: list[str], rows: Rows) -> list[bool]:
    return numeric_columns(rows) or [False] * len(header)


def latex(caption: str, header: list[str], rows: Rows, bold: Bold = ()) -> str:
    """Needs no package."""
    return floats(caption, header, rows, _right(header, rows), set(bold))
