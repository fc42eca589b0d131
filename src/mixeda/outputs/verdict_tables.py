"""The verdicts on a paper or a study, as tables."""

import json
from dataclasses import replace

import pandas as pd

from mixeda.analysis.claims import Claim
from mixeda.analysis.controls import CAPTION, COLUMNS, controls
from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow, comparisons_of, verdicts_of
from mixeda.analysis.verdicts import by_row
from mixeda.outputs.tables import Table


def verdicts_table(results: Results, rows: list[JudgedRow]) -> Table:
    """Return a table with the verdict on each published number."""
    caption = (
        "Each published number stands beside ours, with our 99% interval from low to high."
        " A verdict needs at least ten runs."
    )
    formats = dict.fromkeys(("published", "ours", "low", "high"), ".6g")
    table = Table.of(verdicts_of(rows), caption, results.runs[:0], formats, csv_has_origin=False)
    return replace(table, title="Verdicts on the numbers")


def rows_table(results: Results, rows: list[JudgedRow]) -> Table:
    """Return a table with the verdict on each published row."""
    caption = "A published row agrees if all its numbers do, and differs if any does."
    table = Table.of(by_row(verdicts_of(rows)), caption, results.runs[:0], csv_has_origin=False)
    return replace(table, title="Verdicts on the rows")


def controls_table(results: Results, rows: list[JudgedRow]) -> Table:
    """Return a calibration table of how often right and wrong results get the verdict `agrees`.

    For each quantity, it sets the share of published numbers that agree beside the shares for
    reruns of our own code and for a wrong algorithm.
    """
    data, formats = controls(comparisons_of(rows)), dict.fromkeys(COLUMNS[1:], ".2f")
    table = Table.of(data, CAPTION, results.runs[:0], formats, csv_has_origin=False)
    return replace(table, title="Calibration of the verdicts")


def claims_table(results: Results, claims: list[Claim]) -> Table:
    """Return a table with the verdict on each claim. Its CSV has the evidence too."""
    data = pd.DataFrame(claims, columns=Claim._fields).drop(columns="stated")
    data["cases"] = [json.dumps(cases, ensure_ascii=False) if cases else "" for cases in data.cases]
    rows = []
    for claim in claims:
        fitted = f" Fitted: {claim.fitted.replace('`', '')}." if claim.fitted else ""
        rows.append((str(claim.claim), claim.statement + fitted, claim.verdict))
    caption = "Fitted names a choice that we made after seeing this result, which weakens the test."
    if results.is_partial:
        caption = "No claim is judged at this scale, since the claims need the slow runs too."
    return Table(
        data=data,
        caption=caption,
        runs=results.runs[:0],
        header=("Claim", "Statement", "Verdict"),
        rows=rows,
        csv_has_origin=False,
        title="Verdicts on the claims",
    )


def readings_table(counts: pd.DataFrame) -> Table:
    """Return a table of how much agrees under each interpretation of a paper."""
    kinds = "rows", "numbers", "claims"
    rows = [
        (line["reading"], *(f"{line[f'{k}_agree']} of {line[f'{k}_judged']}" for k in kinds))
        for line in counts.to_dict("records")
    ]
    caption = "How many published rows, numbers and claims agree under each reading of the paper."
    return Table(counts, caption, counts[:0], ["Reading", *map(str.capitalize, kinds)], rows)
