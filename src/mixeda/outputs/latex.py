"""Tables that pdfLaTeX compiles with no package, in as many floats as fit a page each."""

import re
import textwrap
import unicodedata
from collections.abc import Collection
from functools import cache

Rows = list[list[str]]
WIDTH, HEIGHT = 345, 540  # points of the article class's page
LINE, PADDING = 8, 8  # points in \scriptsize, and between two columns
KEYS = (
    "problem",
    "dimension",
    "d",
    "algorithm",
    "measure",
)  # repeated in each part of a wide table
LONGEST = 24  # characters of a line in a cell
PROSE = 70, 245  # characters and points of a line of sentences, which are longer than any label
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma"
    " sigma tau upsilon varphi chi psi omega"
)
_CAPITALS = "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P - Sigma T Upsilon Phi X Psi Omega"
_SYMBOLS = (
    "±pm ×times ÷div ·cdot ≤leq ≥geq ≠neq ≈approx ∞infty →rightarrow √surd ∑Sigma ∂partial"  # noqa: RUF001
    " ∇nabla ℓell †dagger ∏Pi ∈in"  # noqa: RUF001
)
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvc", strict=True))
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]*-"},
    **{character: character for character in "ßæÆœŒøØłŁ§…‘’“”–—"},  # noqa: RUF001
    **{word[0]: f"$\\{word[1:]}$" for word in _SYMBOLS.split()},
    **{
        chr(first + place): f"$\\{name}$" if len(name) > 1 else name
        for first, names in ((0x3B1, _GREEK), (0x391, _CAPITALS))
        for place, name in enumerate(names.split())
    },
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\texttt{\char18}",
    "°": r"$^\circ$",
    "\N{MINUS SIGN}": "$-$",
}


def _character(character: str) -> str:
    """One that the standard fonts lack is shown by its number."""
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    kind, *parts = unicodedata.decomposition(character).split() or [""]
    if not kind.startswith("<"):
        kind, parts = "", [kind, *parts] if kind else []
    base, *marks = [chr(int(part, 16)) for part in parts] or [""]
    if kind in ("<super>", "<sub>"):
        return f"${'^' if kind == '<super>' else '_'}{{\\mbox{{\\tiny {_character(base)}}}}}$"
    if kind or (base and not marks):
        return "".join(map(_character, [base, *marks]))
    if marks and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{_character(base)}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def latex_text(text: str) -> str:
    return re.sub(r"\{-\}(?!\{-\})", "-", "".join(map(_character, text)))


def _number(text: str) -> str | None:
    """In mathematics, with any mark that follows it."""
    found = re.fullmatch(r"(-?)(inf|[\d.,]+)(?:e\+?(-?)0*(\d+))?( [+=\N{MINUS SIGN}])?", text)
    if not found:
        return None
    sign, digits, below, power, mark = found.groups("")
    value = r"\infty" if digits == "inf" else digits.replace(",", "{,}")
    value += rf"{{\cdot}}10^{{{below}{power}}}" if power else ""
    return f"${sign}{value}$" + latex_text(mark)


@cache
def _width_of(character: str) -> float:
    """At least its width."""
    if "U+" in _character(character):
        return 42
    widths = {"ijl.,:;'[]|! ": 2.3, "frt()-": 3.2, "0123456789": 4, "mw%&+=<>@": 6.7, "MW": 8.1}
    usual = 8.1 if not character.isascii() else 6.3 if character.isupper() else 4.5
    return next((points for own, points in widths.items() if character in own), usual)


def points_of(line: str) -> float:
    return sum(map(_width_of, line))


def _lines(text: str, longest: int, room: float) -> list[str]:
    lines = textwrap.wrap(text, longest, break_on_hyphens=False) or [""]
    return (
        _lines(text, longest - 1, room)
        if longest > 1 and max(map(points_of, lines)) > room
        else lines
    )


def _parts(sizes: list[float], room: float) -> list[range]:
    """Consecutive ones that fit together."""
    starts, used = [0], 0.0
    for place, size in enumerate(sizes):
        if used + size > room and place > starts[-1]:
            starts, used = [*starts, place], 0
        used += size
    return list(map(range, starts, [*starts[1:], len(sizes)]))


def floats(
    caption: str,
    header: list[str],
    rows: Rows,
    right: list[bool],
    bold: Collection[tuple[int, int]] = (),
    label: str = "",
) -> str:
    """`right` marks the columns of numbers, and `bold` has (row, column) pairs."""
    keys = next((k for k, name in enumerate(header) if k and name not in KEYS), 1)
    is_prose = [max(map(len, column)) > 80 for column in zip(header, *rows, strict=True)]
    limits = [PROSE if prose else (LONGEST, 90 if keys > 2 else 120) for prose in is_prose]
    body = [[_lines(text, *limit) for text, limit in zip(row, limits, strict=True)] for row in rows]
    longest = [
        max((len(line) for row in body for line in row[k]), default=0) for k in range(len(header))
    ]
    words = (min(max(map(len, name.split()), default=1), 14) for name in header)
    head = [
        _lines(name, max(n, word, 10), 90)
        for name, n, word in zip(header, longest, words, strict=True)
    ]

    def cell(lines: list[str], row: int, column: int) -> str:
        number = _number(lines[0]) if row >= 0 and column >= keys and len(lines) == 1 else None
        texts = [number] if number else list(map(latex_text, lines))
        if (row, column) in bold:
            texts = [rf"{{\bfseries\boldmath {text}}}" for text in texts]
        side, joined = "r" if right[column] else "l", r"\\".join(texts)
        start = rf"\begin{{tabular}}[{'b' if row < 0 else 't'}]{{@{{}}{side}@{{}}}}"
        return rf"{start}{joined}\end{{tabular}}" if len(texts) > 1 else joined

    widths = [max(map(points_of, lines)) for lines in head]
    for place, row in enumerate(body):
        for k, lines in enumerate(row):
            widths[k] = max(
                widths[k], max(map(points_of, lines)) * (1.2 if (place, k) in bold else 1)
            )
    widths = [width + PADDING for width in widths]
    above = 40 + 12 * (len(caption) // 60 + 1) + LINE * max(map(len, head))
    made: list[str] = []
    for across in _parts(widths[keys:], WIDTH - sum(widths[:keys])):
        shown = [*range(keys), *(keys + k for k in across)]
        heights: list[float] = [LINE * max(len(row[k]) for k in shown) for row in body]
        for down in _parts(heights, HEIGHT - above):
            lines = [
                " & ".join(cell(row[k], place, k) for k in shown) + r" \\"
                for place, row in [(-1, head), *((place, body[place]) for place in down)]
            ]
            is_first = not made
            made += [
                r"\begin{table}",
                r"\centering\scriptsize\setlength{\tabcolsep}{4pt}",
                rf"\caption{{{latex_text(caption) if is_first else 'Continued.'}}}",
                *([rf"\label{{{label}}}"] if label and is_first else []),
                rf"\begin{{tabular}}{{{''.join('r' if right[k] else 'l' for k in shown)}}}",
                *(r"\hline", lines[0], r"\hline", *lines[1:], r"\hline"),
                r"\end{tabular}",
                r"\end{table}",
            ]
            # LaTeX holds back only so many floats.
            made += [r"\clearpage"] if made.count(r"\end{table}") % 8 == 0 else []
    return "\n".join(["% Needs no package.", *made, ""])
