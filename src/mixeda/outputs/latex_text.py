"""Any text as LaTeX that needs no package, and the width that it takes."""

import re
import unicodedata
from functools import cache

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
    """Return the LaTeX for a character, or for its code point (U+...) if the fonts lack it."""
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
    """Return LaTeX that prints the text as it is, whatever characters it has."""
    return re.sub(r"\{-\}(?!\{-\})", "-", "".join(map(_character, text)))


def latex_number(text: str) -> str | None:
    """Typeset a number with a true minus and a power of ten. Return None for any other text."""
    number = r"(\(?)(-?)(inf|∞|[\d.,]+)(?:e\+?(-?)0*(\d+))?(\)?)( [+=\N{MINUS SIGN}])?"
    if not (found := re.fullmatch(number, text)):
        return None
    opening, sign, digits, below, power, closing, mark = found.groups("")
    value = r"\infty" if digits in ("inf", "∞") else digits.replace(",", "{,}")
    if power:
        factor = "" if digits == "1" else rf"{value}{{\cdot}}"
        value = rf"{factor}10^{{{below}{power}}}"
    return f"${opening}{sign}{value}{closing}$" + latex_text(mark)


# Upper bounds on the widths in Computer Modern at 7 pt. Times is narrower.
_WIDTHS = {
    "ijl.,:;'[]|!": 2.4,
    " ": 2.8,
    "frt()I": 3.3,
    "0123456789*acegosz?†°J": 4.0,
    "w": 5.8,
    "m%&+=<>@-": 6.7,  # a hyphen may become a minus
    "MW": 8.1,
}


@cache
def _width_of(character: str) -> float:
    """Return an upper bound on a character's typeset width at a font size of 7 pt, in points."""
    if "U+" in _character(character):
        return 46
    usual = 8.1 if not character.isascii() else 6.3 if character.isupper() else 4.5
    return next((points for own, points in _WIDTHS.items() if character in own), usual)


def points_of(line: str) -> float:
    """Return an upper bound on the width of a line of text at a font size of 7 pt, in points."""
    power = 6 if re.search(r"\de[-+]?\d", line) else 0  # `e` becomes a dot and a ten
    return sum(map(_width_of, line)) + power
