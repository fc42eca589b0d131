"""What the recorded runs found, as one table. The README and the report both open with it."""

import json
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any

import pandas as pd

from mixeda.analysis.verdicts import AGREES, NOT_RUN
from mixeda.grids.papers import CORRECTED, TEXT, paper
from mixeda.support.locations import RECORDED

COPIES = {"bosman2001": "bosman2000"}  # a paper whose published rows are rows of another
TOTAL = "all"
HEADINGS = {
    "rows": "Table rows that agree",
    "literal_rows": "Rows, paper taken literally",
    "claims": "Claims that agree",
    "literal_claims": "Claims, paper taken literally",
    "robust_claims": "Agreeing claims that are robust",
}


@cache
def recorded(name: str, table: str) -> pd.DataFrame:
    """Read one of the CSVs that were made from a paper's recorded runs."""
    return pd.read_csv(RECORDED / name / f"{table}.csv")


def has_other_seeds(name: str) -> bool:
    """Return whether a paper's verdicts have been recorded for several base seeds."""
    return (RECORDED / name / "stability.csv").is_file()


def _verdicts_of_seeds(name: str) -> dict[int, set[str]]:
    """Return the verdicts that the base seeds give each claim of a paper, by the claim's number.

    A claim is left out if no seed has judged it.
    """
    if not has_other_seeds(name):
        return {}
    judged = recorded(name, "stability").query("quantity == 'claim' and verdict != @NOT_RUN")
    return {int(str(item).split()[-1]): set(own.verdict) for item, own in judged.groupby("item")}


def described_claims(name: str, claims: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return copies of the lines of a `claims.csv`, with `cases` parsed.

    Each also gets the keys `depends_on_seed` and `agrees_with_every_seed`.
    """
    verdicts = defaultdict(set, _verdicts_of_seeds(name))
    return [
        claim
        | {
            "cases": json.loads(claim["cases"] or "[]"),
            "depends_on_seed": len(verdicts[claim["claim"]]) > 1,
            "agrees_with_every_seed": verdicts[claim["claim"]] == {AGREES},
        }
        for claim in claims
    ]


def recorded_claims(name: str) -> list[dict[str, Any]]:
    """Return a paper's claims as they were judged on the recorded runs."""
    return described_claims(
        name, recorded(name, "claims").astype(object).fillna("").to_dict("records")
    )


def agreeing(verdicts: Sequence[str]) -> str:
    """Return how many verdicts are `agrees`, as "3 of 4", without counting any `not run`.

    Return a dash if no verdict is left to count.
    """
    judged = [verdict for verdict in verdicts if verdict != NOT_RUN]
    return f"{judged.count(AGREES)} of {len(judged)}" if judged else "\N{EN DASH}"


def _without_repeats(claims: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Leave out the claims that repeat a claim of another of these papers."""
    return claims[~claims.repeats.map(str).str.startswith(tuple(names))]


def _literal_rows(names: Sequence[str]) -> str:
    counts = pd.concat(recorded(name, "readings") for name in names).query("rows_judged > 0")
    if counts.empty:
        return agreeing([])
    sums = counts.groupby("reading")[["rows_agree", "rows_judged"]].sum()
    literal = f"{sums.rows_agree[TEXT]} of {sums.rows_judged[TEXT]}"
    return _labelled(literal, sums.rows_agree[CORRECTED], counts.scale)


def _literal_claims(names: Sequence[str]) -> str:
    claims = _without_repeats(pd.concat(recorded(n, "claims_by_reading") for n in names), names)
    default, literal = (list(claims.verdict[claims.reading == own]) for own in (CORRECTED, TEXT))
    scales = pd.concat(recorded(name, "readings") for name in names).scale
    return _labelled(agreeing(literal), default.count(AGREES), scales)


def _labelled(literal: str, default: int, scales: pd.Series) -> str:
    """Return the text `literal`, with a note in brackets unless all `scales` are `full`.

    The note says that the runs are a subset, and gives `default`, which is how many agree on that
    subset under the default reading of the paper.
    """
    if (scales == "full").all():
        return literal
    extent = "partly on a subset" if (scales == "full").any() else "on a subset"
    return f"{literal} ({extent} of the runs; on the same runs, {default} agree by default)"


def _robust_claims(claims: pd.DataFrame, names: Sequence[str]) -> str:
    """Return how many of these papers' claims are robust, if all were judged with other seeds."""
    if not all(map(has_other_seeds, names)):
        return "not yet tested"
    is_robust = (claims.verdict == AGREES) & (claims.fitted == "") & claims.agrees_with_every_seed
    return str(is_robust.sum())


def _line(names: Sequence[str]) -> dict[str, str]:
    with_rows = [name for name in names if COPIES.get(name) not in names]
    rows = pd.concat(recorded(name, "rows") for name in with_rows)
    claims = pd.DataFrame([claim for name in names for claim in recorded_claims(name)])
    claims = _without_repeats(claims, names)
    return {
        "rows": agreeing(list(rows.verdict)),
        "literal_rows": _literal_rows(with_rows),
        "claims": agreeing(list(claims.verdict)),
        "literal_claims": _literal_claims(names),
        "robust_claims": _robust_claims(claims, names),
    }


def headline(names: Sequence[str]) -> pd.DataFrame:
    """Return a line for each of these papers that is recorded, and one for all of them.

    A claim is robust if it agrees, no choice of ours was fitted to it, and every seed confirms it.
    The total counts the rows and claims that two papers share once.
    """
    names = [name for name in names if (RECORDED / name / "readings.csv").is_file()]
    lines = {name: {"paper": paper(name).citation} | _line([name]) for name in names}
    if len(names) > 1:
        lines[TOTAL] = {"paper": "All"} | _line(names)
    return pd.DataFrame.from_dict(lines, orient="index", columns=["paper", *HEADINGS])
