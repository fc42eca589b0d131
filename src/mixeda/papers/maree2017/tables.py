"""Builds Table 1, which defines the problems of the niching benchmark."""

import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow
from mixeda.outputs.tables import GIVEN, Cell, Pair, Table
from mixeda.problems.cec2013 import ENTRIES

_DEFINED = "d", "optima", "budget"


def table1(results: Results, _: list[JudgedRow]) -> Table:
    """Return the table of each benchmark problem's dimension, number of global optima and budget.

    The values of our implementation stand beside the published ones.
    """
    rows = [
        {
            "problem": printed.pid,
            "function": entry.name,
            "printed_d": printed.d,
            "d": len(entry.lower),
            "printed_optima": printed.n_optima,
            "optima": entry.optima,
            "printed_budget": printed.max_evals,
            "budget": entry.budget,
        }
        for entry, printed in zip(ENTRIES, results.printed("problems").itertuples(), strict=True)
    ]
    laid_out: list[list[Cell]] = [
        [
            str(row["problem"]),
            row["function"],
            *(Pair(row[key], row[f"printed_{key}"], verdict=GIVEN) for key in _DEFINED),
        ]
        for row in rows
    ]
    caption = (
        "The problems of the CEC'2013 niching benchmark, each with its dimension d, its number of"
        " global optima and its budget of evaluations."
    )
    header = "PID", "Function", "d", "#gopt", "MaxEvals"
    return Table(pd.DataFrame(rows), caption, None, header, laid_out, is_printed=True)
