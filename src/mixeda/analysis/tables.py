"""A table of text as Markdown and LaTeX, in which any text stays text."""

import re

Rows = list[list[str]]
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "*": "{*}",
}


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", text)


def is_numeric(column: list[str]) -> bool:
    return all(re.fullmatch(r"([-\d][-+\d.,e%* /]*|inf|)", cell) for cell in column)


def numeric_columns(rows: Rows) -> list[bool]:
    return [is_numeric(list(column)) for column in zip(*rows, strict=True)]


def markdown(caption: str, header: list[str], rows: Rows) -> str:
    lines = ["| " + " | ".join(map(markdown_text, row)) + " |" for row in [header, *rows]]
    rule = "|" + "|".join("--:" if right else "---" for right in numeric_columns(rows)) + "|"
    return "\n".join([markdown_text(caption), "", lines[0], rule, *lines[1:], ""])


def latex(caption: str, header: list[str], rows: Rows) -> str:
    """Needs no package."""
    lines = [" & ".join(map(latex_text, row)) + r" \\" for row in [header, *rows]]
    alignment = "".join("r" if right else "l" for right in numeric_columns(rows))
    opening = [r"\begin{table}", r"\centering\scriptsize", rf"\caption{{{latex_text(caption)}}}"]
    body = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", lines[0], r"\hline", *lines[1:]]
    return "\n".join([*opening, *body, r"\hline", r"\end{tabular}", r"\end{table}", ""])
