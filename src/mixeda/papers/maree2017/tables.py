"""Table 1."""

import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow
from mixeda.outputs.tables import Cell, Pair, Table
from mixeda.problems.cec2013 import ENTRIES


def table1(results: Results, _: list[JudgedRow]) -> Table:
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
            *(Pair(row[key], row[f"printed_{key}"]) for key in ("d", "optima", "budget")),
        ]
        for row in rows
    ]
    caption, header = (
        "The CEC'2013 niching problems.",
        ["PID", "Function", "d", "#gopt", "MaxEvals"],
    )
    return Table(pd.DataFrame(rows), caption, None, header, laid_out, is_printed=True)
