"""The verdicts of a paper or a study, as tables."""

import pandas as pd

from mixeda.analysis.claims import Claim
from mixeda.analysis.controls import CAPTION, COLUMNS, controls
from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow, comparisons_of, verdicts_of
from mixeda.analysis.verdicts import by_row
from mixeda.outputs.tables import Table


def verdicts_table(results: Results, rows: list[JudgedRow]) -> Table:
    caption = "Each printed number beside ours, with our 99% interval. A verdict takes ten runs."
    formats = dict.fromkeys(("published", "ours", "low", "high"), ".6g")
    return Table.of(verdicts_of(rows), caption, results.runs, formats, csv_has_origin=False)


def rows_table(results: Results, rows: list[JudgedRow]) -> Table:
    caption = "A printed row agrees if all its numbers do, and differs if any does."
    return Table.of(by_row(verdicts_of(rows)), caption, results.runs[:0], csv_has_origin=False)


def controls_table(results: Results, rows: list[JudgedRow]) -> Table:
    table, formats = controls(comparisons_of(rows)), dict.fromkeys(COLUMNS[1:], ".2f")
    return Table.of(table, CAPTION, results.runs[:0], formats, csv_has_origin=False)


def claims_table(results: Results, claims: list[Claim]) -> Table:
    data = pd.DataFrame(claims, columns=Claim._fields).drop(columns="stated")
    rows = [
        (
            str(claim.claim),
            claim.statement
            + (f" Fitted: {claim.fitted.replace('`', '')}." if claim.fitted else ""),
            claim.verdict,
        )
        for claim in claims
    ]
    caption = "The paper's claims. Fitted is a choice of ours that was made with them in view."
    header = "Claim", "Statement", "Verdict"
    return Table(data, caption, results.runs[:0], header, rows, csv_has_origin=False)


def readings_table(counts: pd.DataFrame) -> Table:
    kinds = "rows", "numbers", "claims"
    rows = [
        (line["reading"], *(f"{line[f'{k}_agree']} of {line[f'{k}_judged']}" for k in kinds))
        for line in counts.to_dict("records")
    ]
    caption = "What agrees under each reading of the paper."
    return Table(counts, caption, counts[:0], ["Reading", *map(str.capitalize, kinds)], rows)
