"""A paper's table in LaTeX: one float on one page, with no package."""

import re
import textwrap
from itertools import groupby
from typing import NamedTuple

from mixeda.outputs.latex import HEIGHT, WIDTH, latex_text, points_of

Lines = list[str]  # of a cell
PADDING, ROOMY = 4, 10  # points between two columns: at least, and where there is room
HEADING = 14  # characters of a line of a heading


class Setting(NamedTuple):
    font: str
    scale: float  # of the widths in \scriptsize
    line: float  # points
    is_stacked: bool  # the printed value stands below ours


SETTINGS = [
    Setting(font, scale, line, is_stacked)
    for font, scale, line in (("scriptsize", 1, 8), ("tiny", 0.85, 6))
    for is_stacked in (False, True)
]


def _text(text: str) -> str:
    """With subscripts and powers, as in `F_mix1` and `x_(i+1)^2`, and with a true minus."""
    text = re.sub(r"(?<![\w)])-(?=[\d∞])|(?<=\de)-", "\N{MINUS SIGN}", text)
    script = r"(\\_|\\textasciicircum\{\})(?:\(([^()]*)\)|(two-max\d?|[A-Za-z]+\d*|\d+))"

    def lowered(found: re.Match[str]) -> str:
        side = "_" if found[1] == r"\_" else "^"
        return rf"${side}{{\mbox{{\tiny {found[2] or found[3]}}}}}$"

    return re.sub(script, lowered, latex_text(text))


def _cell(lines: Lines, side: str, anchor: str = "t") -> str:
    if len(lines) == 1:
        return _text(lines[0])
    joined = r"\\".join(map(_text, lines))
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{joined}\end{{tabular}}"


def one_float(
    caption: str,
    label: str,
    groups: list[str],
    header: list[str],
    rows: list[list[Lines]],
    sides: str,
) -> str:
    """In the largest setting that fits the text. If none does, it reaches into both margins."""

    def body(setting: Setting) -> list[list[Lines]]:
        return [[c if setting.is_stacked else [" ".join(c)] for c in row] for row in rows]

    def wrapped(name: str) -> Lines:
        return textwrap.wrap(name, HEADING, break_long_words=False) or [""]

    def width(setting: Setting) -> float:
        columns = zip(map(wrapped, header), *body(setting), strict=True)
        widths = (max(points_of(line) for cell in column for line in cell) for column in columns)
        return sum(setting.scale * points + PADDING for points in widths)

    def height(setting: Setting) -> float:
        return setting.line * (4 + sum(max(map(len, row)) for row in body(setting)))

    low = [s for s in SETTINGS if height(s) + 12 * (len(caption) // 60 + 2) <= HEIGHT] or SETTINGS
    setting = next((s for s in low if width(s) <= WIDTH), min(low, key=width))
    padding = min(ROOMY, PADDING + max(WIDTH - width(setting), 0) // len(header))
    spans = [(name, len(list(same))) for name, same in groupby(groups)]
    above = [rf"\multicolumn{{{n}}}{{c}}{{{_cell(wrapped(name), 'c', 'b')}}}" for name, n in spans]
    head = [_cell(wrapped(name), side, "b") for name, side in zip(header, sides, strict=True)]
    lines = [list(map(_cell, row, sides)) for row in body(setting)]
    return "\n".join(
        [
            "% Needs no package.",
            r"\begin{table}",
            rf"\centering\{setting.font}\setlength{{\tabcolsep}}{{{padding / 2:g}pt}}",
            r"\setlength{\belowcaptionskip}{4pt}",
            rf"\caption{{{latex_text(caption)}}}\label{{{label}}}",
            rf"\makebox[\linewidth]{{\begin{{tabular}}{{{sides}}}",
            r"\hline",
            *(" & ".join(cells) + r" \\" for cells in (above, head) if cells),
            r"\hline",
            *(" & ".join(cells) + r" \\" for cells in lines),
            r"\hline",
            r"\end{tabular}}",
            r"\end{table}",
            "",
        ]
    )
