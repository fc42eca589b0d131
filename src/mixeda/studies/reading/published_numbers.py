"""Numbers as papers print them and spreadsheets save them."""

import re
from decimal import Decimal
from itertools import count

from mixeda.support.errors import InputError, whole

EXACT = 300  # the number of decimals that stands for a value that was not rounded
_PLAIN = str.maketrans(
    "\N{MINUS SIGN}\N{EN DASH}\N{RIGHT SINGLE QUOTATION MARK}\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}"
    "⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹",
    "--'xx-+0123456789",
)
_THOUSANDS = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})"


def _without_spread(text: str) -> str:
    """Return the text of the mean in `1.2 ± 0.4`, `(1.2 ± 0.4)e-3`, `1.2 (0.4)` or `1.2*`.

    Typographic signs become ASCII, and powers of ten become `e` notation. Raise `InputError` if it
    is unclear whether the spread's exponent also applies to the mean.
    """
    plain = (
        re.sub("10(?=[⁻⁺⁰¹²³⁴-⁹])", "10^", text)
        .translate(_PLAIN)
        .replace("+/-", "±")
        .replace("+-", "±")
    )
    plain = re.sub(r"(?<=[\d)]) ?[x*] ?10 ?(?:\^|\*\*) ?[{(]?([-+]?\d+)[})]?", r"e\1", plain)
    plain = re.sub(r"(?<=[\d)]) ?([eE]) ?(?=[-+]?\d)", r"\1", plain)
    plain = re.sub(r"(?<=[\d)%]) ?(?:[*†‡]+|\(?[-+=≈~]\)?)$", "", plain)  # of significance
    if shared := re.fullmatch(r"\(([^±()]+)±[^()]+\) ?([eE][-+]?\d+|%)", plain):
        return shared[1].strip() + shared[2]
    parts = re.fullmatch(r"([^±(]+)(?:±([^()]+)|\(([^()]+)\)([eE][-+]?\d+|%)?)", plain)
    if not parts:
        return plain
    value, spread = parts[1].strip(), (parts[2] or parts[3]).strip()
    if (
        parts[2]
        and "e" in spread.lower()
        and "e" not in value.lower()
        and re.search("[1-9]", value)
    ):
        raise InputError(f"in {text} the exponent may be the mean's too; give only the mean")
    return value + (parts[4] or ("%" if spread.endswith("%") and "%" not in value else ""))


def number_in(text: str, is_count: bool = False) -> Decimal:
    """Parse a published number into a `Decimal`, dropping any spread or mark of significance.

    Decimal commas and thousands separators are accepted. Raise `InputError` for text that is no
    number or is ambiguous: `1,234` is ambiguous unless `is_count`, and `1.234` is if `is_count`.
    """
    plain = re.sub(r"^([-+]) ", r"\1", _without_spread(text))
    if re.fullmatch(r"[-+]?\d{1,3}([ '_]\d{3})+([.,]\d*)?", plain):
        plain = re.sub("[ '_]", "", plain)
    if re.fullmatch(_THOUSANDS % (r"\." if is_count else ","), plain):
        raise InputError(f"{text} is ambiguous: write it with no thousands, or with an exponent")
    if re.fullmatch(_THOUSANDS % "," + r"+(\.\d*)?", plain):
        plain = plain.replace(",", "")
    elif re.fullmatch(_THOUSANDS % r"\." + r"(?:(?:\.\d{3})+(,\d*)?|,\d*)", plain):
        plain = plain.replace(".", "")
    if not re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?[0-2]?\d?\d)?", plain):
        raise InputError(f"{text!r:.40} is not a number")
    return Decimal(plain.replace(",", "."))


def decimals_of(value: Decimal, text: str) -> int:
    """Return the number of decimal places to which a published value was rounded.

    It is negative for a value such as 1.2e3. A zero whose `text` has an exponent, such as 0.00E+00,
    counts as exact and gives `EXACT`.
    """
    is_exact = not value and "e" in _without_spread(text).lower()
    return EXACT if is_exact else -int(value.as_tuple().exponent)


def rate_in(text: str) -> tuple[float, float, int | None]:
    """Parse 0.8, 80% or 8/10, and return the rate, its rounding margin and the number of runs.

    The margin is half a unit of the last digit. The number of runs is None unless the text gives
    it.
    """
    plain = _without_spread(text)
    first, *others = re.split(r"/| of ", plain.removesuffix("%").strip())
    runs = count_in("runs", others[0].strip()) if others else None
    number, unit = number_in(first.strip().replace(",", ".")), runs or (100 if "%" in plain else 1)
    if not 0 <= number <= unit:
        raise InputError(f"write a success such as 0.8, 80% or 8/10, not {text!r:.40}")
    return float(number / unit), 0.5 * 10.0 ** int(number.as_tuple().exponent) / unit, runs


def runs_behind(rate: float, margin: float, least: int) -> int:
    """Return the fewest runs, at least `least`, that can give a success rate within `margin`."""
    return next(n for n in count(least) if abs(round(rate * n) / n - rate) <= margin + 1e-6)


def count_in(name: str, text: str) -> int:
    """Parse a whole number from 1 to a million. `name` is for the error message."""
    value = number_in(text, True)
    return whole(name, int(value) if value == int(value) else float(value), 1, 10**6)
