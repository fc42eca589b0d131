"""The verdicts in a folder of results, read back."""

import csv
import json
import re
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from mixeda.analysis.verdicts import of_row
from mixeda.support.errors import InputError

CLAIM = "claim"


def is_claim(key: tuple[str, str, str]) -> bool:
    """Return whether a key of paper, item and quantity is that of a claim, such as `claim 3`."""
    return re.fullmatch(rf"{CLAIM} \d+", key[1]) is not None


class Judged(NamedTuple):
    """A verdict, with our value or the evidence, and any published value, as text."""

    verdict: str
    ours: str
    printed: str = ""


Filed = dict[tuple[str, str, str], Judged]  # by paper, item and quantity


def _rows(path: Path) -> list[dict[str, Any]]:
    """Return a CSV file's rows as dictionaries, or an empty list if the file does not exist."""
    if not path.is_file():
        return []
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def verdicts_in(folder: Path) -> Filed:
    """Read the verdicts on one paper's numbers and claims, keyed by paper, item and quantity.

    Without a verdicts.csv, those on the numbers come from whichever single tables have been made.
    Raise `InputError` if a file is malformed.
    """
    try:
        tables = sorted(folder.glob("parts/table*.json"))
        numbers = _rows(folder / "verdicts.csv") or [
            row for path in tables for row in json.loads(path.read_text("utf-8"))["verdicts"]
        ]
        name = folder.resolve().name
        return {
            (name, row["item"], row["quantity"]): Judged(
                row["verdict"], *(f"{float(row[key] or 0):,.7g}" for key in ("ours", "published"))
            )
            for row in numbers
        } | {
            (name, f"{CLAIM} {row[CLAIM]}", row["statement"]): Judged(
                row["verdict"], row["evidence"]
            )
            for row in _rows(folder / "claims.csv")
        }
    except (KeyError, TypeError, ValueError, csv.Error) as error:
        raise InputError(f"the verdicts in {folder} cannot be read: {error!r}") from None


def rows_of(filed: Filed) -> list[str]:
    """Return one verdict for each row of the published tables, leaving out the claims.

    A row gets the worst of the verdicts on its numbers, so it agrees only if they all do.
    """
    rows = defaultdict(set)
    for key, judged in filed.items():
        if not is_claim(key):
            rows[key[:2]].add(judged.verdict)
    return list(map(of_row, rows.values()))
