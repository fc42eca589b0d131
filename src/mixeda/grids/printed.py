"""A study's `published` file: a printed table, as CSV that a spreadsheet may have saved."""

import csv
import io
import re
import unicodedata
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from mixeda.grids.yamlfile import read_text
from mixeda.runs.setting import Cell
from mixeda.support.errors import InputError, choice, unknown, whole

QUANTITIES = ("success", "evaluations", "best")
COLUMNS = ("algorithm", "problem", "dimension", "population", "runs", *QUANTITIES)
_BLANK = ("", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "nan", "null", "none", "#n/a")
_THOUSANDS = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})"


def _words(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def _lines(path: Path) -> list[tuple[int, dict[str, str]]]:
    """The rows below the header, which titles may precede, each with its line."""
    text = read_text(path)
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)
        rows = [(reader.line_num, list(map(_words, row))) for row in reader]
        for place, (line, row) in enumerate(rows):
            if {"algorithm", "problem"} <= set(header := [name.lower() for name in row]):
                _check_header(header, f"{path}, line {line}")
                below = [(n, own) for n, own in rows[place + 1 :] if any(own) and own != row]
                below = [(n, own) for n, own in below if not own[0].startswith("#")]
                for n, own in below:
                    if any(own[len(header) :]):
                        raise InputError(
                            f"{path}, line {n}: there are more values than columns; put a value"
                            f" with {delimiter!r} in quotes"
                        )
                return [(n, dict(zip(header, own, strict=False))) for n, own in below]
    raise InputError(f"{path}: no line names the columns `algorithm` and `problem`")


def _check_header(header: list[str], place: str) -> None:
    """Other columns, such as notes, are passed over, unless they look like one of ours."""
    for name in filter(None, header):
        if header.count(name) > 1:
            raise InputError(f"{place}: the column {name!r} occurs twice")
        like = get_close_matches(name, COLUMNS, cutoff=0.7) or [
            own for own in COLUMNS if own not in header and (own in name or own.startswith(name))
        ]
        if name not in COLUMNS and like:
            raise InputError(f"{place}: {unknown('column', name, COLUMNS)}")
    if not set(QUANTITIES) & set(header):
        raise InputError(f"{place}: give at least one of the columns {', '.join(QUANTITIES)}")


def _number(text: str, is_count: bool = False) -> Decimal:
    """It keeps its decimals. In a count, a comma before three digits parts the thousands."""
    plain = re.sub(r"[ '\N{RIGHT SINGLE QUOTATION MARK}_]", "", re.split(r"±|\+/?-", text)[0])
    plain = plain.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    if re.fullmatch(_THOUSANDS % (r"\." if is_count else ","), plain):
        raise InputError(f"{text} is ambiguous: write it with no thousands, or with an exponent")
    if re.fullmatch(_THOUSANDS % "," + r"+(\.\d*)?", plain):
        plain = plain.replace(",", "")
    elif re.fullmatch(_THOUSANDS % r"\." + r"(?:(?:\.\d{3})+(,\d*)?|,\d*)", plain):
        plain = plain.replace(".", "")
    if not re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?[0-2]?\d?\d)?", plain):
        raise InputError(f"{text!r:.40} is not a number")
    return Decimal(plain.replace(",", "."))


def _rate(text: str) -> float:
    """0.8, 80% or 8/10."""
    first, *others = re.split(r"/| of ", text.removesuffix("%").strip())
    whole_ = 100 if text.endswith("%") else float(_number(others[0], True)) if others else 1
    rate = float(_number(first.replace(",", "."))) / whole_ if whole_ else -1
    if not 0 <= rate <= 1:
        raise InputError(f"write a success such as 0.8, 80% or 8/10, not {text!r:.40}")
    return rate


def _count(name: str, text: str) -> int:
    value = _number(text, True)
    return whole(name, int(value) if value == int(value) else float(value), 1, 10**6)


def _cell_of(row: dict[str, str], cells: list[Cell]) -> Cell:
    for key in ("algorithm", "problem"):
        names = {_words(getattr(cell, key)): getattr(cell, key) for cell in cells}
        typed = row.get(key, "")
        name = names[typed if typed in names else choice(key, typed, names)]
        cells = [cell for cell in cells if getattr(cell, key) == name]
    for key in ("dimension", "population"):
        choices = {str(getattr(cell, key)) for cell in cells}
        if row.get(key, "").lower() not in _BLANK:
            value = _count(key, row[key])
            if not (cells := [cell for cell in cells if getattr(cell, key) == value]):
                raise unknown(key, str(value), choices - {"None"})
        elif len(choices) > 1:
            raise InputError(f"the study has this row at several values of `{key}`; give one")
    return cells[0]


def _printed(row: dict[str, str], cells: list[Cell]) -> dict[str, Any]:
    cell, given = _cell_of(row, cells), {k: v for k, v in row.items() if v.lower() not in _BLANK}
    out_of = re.split(r"/| of ", given.get("success", ""))[1:]
    runs = _count("runs", given.get("runs") or [*out_of, str(cell.runs)][0])
    numbers = {}
    if "success" in given:
        if cell.setting.goal.keys().isdisjoint({"target", "accuracy"}) and not (
            {"optima", "peaks"} & set(cell.record)
        ):
            raise InputError(f"`success` needs a target, and {cell.problem} has none")
        numbers["success"] = _rate(given["success"]), 0
    for name in (name for name in QUANTITIES[1:] if name in given):
        value = _number(given[name], name == "evaluations")
        if name == "evaluations" and value <= 0:
            raise InputError(f"evaluations must be positive, not {given[name]}")
        numbers[name] = float(value), -int(value.as_tuple().exponent)
    if not numbers:
        raise InputError("this row has no number")
    names = ("algorithm", "problem", "dimension", "population")
    return {name: getattr(cell, name) for name in names} | {"runs": runs, "numbers": numbers}


def read_printed(path: Path, cells: list[Cell]) -> list[dict[str, Any]]:
    """Each row with its cell's names, its runs, and each number with its decimals."""
    rows: dict[Any, dict[str, Any]] = {}
    try:
        lines = _lines(path)
    except csv.Error as error:
        raise InputError(f"{path}: {error}") from None
    for line, row in lines:
        try:
            own = _printed(row, cells)
            if rows.setdefault(tuple(own.values())[:4], own) is not own:
                raise InputError(f"{own['algorithm']} on {own['problem']} occurs twice")
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    if not rows:
        raise InputError(f"{path}: there is no row below the header")
    return list(rows.values())
