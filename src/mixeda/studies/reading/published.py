"""A study's `published` file: a published table, as CSV that a spreadsheet may have saved."""

import csv
import io
import re
import unicodedata
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from mixeda.grids.yamlfile import Node, read_text
from mixeda.runs.setting import Cell
from mixeda.studies.reading.published_numbers import (
    count_in,
    decimals_of,
    number_in,
    rate_in,
    runs_behind,
)
from mixeda.support.errors import InputError, choice, unknown

QUANTITIES = ("success", "evaluations", "best")
COLUMNS = ("algorithm", "problem", "dimension", "population", "runs", *QUANTITIES)
_BLANK = ("", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "nan", "null", "none", "#n/a")
_OTHER_STATISTICS = r"(mean|average|avg|ave|median|worst)\.?( ?(value|cost|fitness|error))?"


def _words(text: str) -> str:
    """Return the text in Unicode's composed form, trimmed, with single spaces between words."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def _is_comment(row: list[str], header: list[str], labels: set[str]) -> bool:
    """Return whether a CSV row is a comment, which starts with "# " or is a lone "#text".

    A row is no comment if its first column holds one of the algorithm or problem `labels`.
    """
    first = row[0].lower()
    names_a_row = header[0] in ("algorithm", "problem") and first in labels
    return (
        first.startswith("#") and not names_a_row and (first[1:2] in ("", " ") or not any(row[1:]))
    )


def _check_commas(row: list[str], header: list[str], delimiter: str) -> None:
    """Raise an error if an unquoted delimiter in a number may have shifted a row's values.

    The signs are more values than columns, or evaluations such as 12,345 that span two columns.
    """
    remedy = f"put a value with {delimiter!r} in quotes"
    if any(row[len(header) :]):
        raise InputError(f"there are more values than columns; {remedy}")
    if delimiter != "," or "evaluations" not in header:
        return
    place = header.index("evaluations")
    pair, following = ",".join(row[place : place + 2]), "".join(header[place + 1 : place + 2])
    is_checked = following in ("algorithm", "problem", "dimension", "population")
    if re.fullmatch(r"\d{1,3},\d{3}", pair) and not is_checked and not pair.endswith(",100"):
        raise InputError(
            f"{pair} can be one number or two; {remedy}, or write the evaluations as {row[place]}.0"
        )


def _lines(path: Path, labels: set[str]) -> list[tuple[int, dict[str, str]]]:
    """Read a CSV table, and return each data row's line number and its values by column name.

    The delimiter is detected, and the header is the first line that names `algorithm` and
    `problem`. Blank rows, comments and repeated headers are skipped. Raise `InputError` if the
    header is missing or invalid, or if a row's values seem to be shifted.
    """
    text = read_text(path)
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)
        rows = [(reader.line_num, list(map(_words, row))) for row in reader]
        for place, (line, names) in enumerate(rows):
            if {"algorithm", "problem"} <= set(header := [name.lower() for name in names]):
                _check_header(header, f"{path}, line {line}")
                below = [(n, row) for n, row in rows[place + 1 :] if any(row) and row != names]
                below = [(n, row) for n, row in below if not _is_comment(row, header, labels)]
                for n, row in below:
                    with Node("", f"{path}, line {n}").blamed():
                        _check_commas(row, header, delimiter)
                return [(n, dict(zip(header, row, strict=False))) for n, row in below]
    raise InputError(f"{path}: no line names the columns `algorithm` and `problem`")


def _check_header(header: list[str], place: str) -> None:
    """Raise an error if a header has a repeated, misspelt or ambiguous column, or none of results.

    Other columns, such as notes, are allowed unless their names resemble one of `COLUMNS`.
    """
    others = [name for name in header if re.fullmatch(_OTHER_STATISTICS, name)]
    if others:
        raise InputError(
            f"{place}: beside the column {others[0]!r} it is unclear which is the mean best value"
            " of the runs; name that one `best`, and leave out the other statistics"
        )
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


def _cell_of(row: dict[str, str], cells: list[Cell]) -> Cell:
    """Return the configuration that a row of a published table names.

    Raise `InputError` if none matches, or if the row omits a dimension or population size that is
    needed to choose one.
    """
    for key in ("algorithm", "problem"):
        names = {_words(getattr(cell, key)): getattr(cell, key) for cell in cells}
        typed = row.get(key, "")
        name = names[typed if typed in names else choice(key, typed, names)]
        cells = [cell for cell in cells if getattr(cell, key) == name]
    for key in ("dimension", "population"):
        choices = {str(getattr(cell, key)) for cell in cells}
        if row.get(key, "").lower() not in _BLANK:
            value = count_in(key, row[key])
            if not (cells := [cell for cell in cells if getattr(cell, key) == value]):
                raise unknown(key, str(value), choices - {"None"})
        elif len(choices) > 1:
            raise InputError(f"the study has this row at several values of `{key}`; give one")
    return cells[0]


def _printed(row: dict[str, str], cells: list[Cell]) -> dict[str, Any]:
    """Parse one row of a published table into its configuration's labels, `runs` and `numbers`.

    `numbers` maps each quantity to its value and its decimals. Unless the row states `runs`, it is
    inferred from the success rate or taken from the study. Raise `InputError` for a bad row.
    """
    cell, given = _cell_of(row, cells), {k: v for k, v in row.items() if v.lower() not in _BLANK}
    runs = count_in("runs", given["runs"]) if "runs" in given else None
    numbers = {}
    if "success" in given:
        if cell.setting.goal.keys().isdisjoint({"target", "accuracy"}) and not (
            {"optima", "peaks"} & set(cell.record)
        ):
            raise InputError(f"`success` needs a target, and {cell.problem} has none")
        rate, margin, out_of = rate_in(given["success"])
        runs = runs or out_of or runs_behind(rate, margin, cell.runs)
        numbers["success"] = rate, 0
    for name in (name for name in QUANTITIES[1:] if name in given):
        value = number_in(given[name], name == "evaluations")
        if name == "evaluations" and value <= 0:
            raise InputError(f"evaluations must be positive, not {given[name]}")
        numbers[name] = float(value), decimals_of(value, given[name])
    if not numbers:
        raise InputError("this row has no number")
    names = ("algorithm", "problem", "dimension", "population")
    return {name: getattr(cell, name) for name in names} | {
        "runs": runs or cell.runs,
        "numbers": numbers,
    }


def read_printed(path: Path, cells: list[Cell]) -> list[dict[str, Any]]:
    """Read a CSV file of published results, and match each row to one of the configurations.

    Return a dict for each row, with its algorithm, problem, dimension, population size, `runs` and
    `numbers`. Raise `InputError` if a row is invalid or repeated, or if there is none.
    """
    rows: dict[Any, dict[str, Any]] = {}
    try:
        lines = _lines(
            path, {_words(name).lower() for c in cells for name in (c.algorithm, c.problem)}
        )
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
