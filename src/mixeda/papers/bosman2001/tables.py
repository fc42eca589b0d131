"""The tables of Figures 2 to 4."""

import pandas as pd

from mixeda.analysis.results import Results, printed_numbers
from mixeda.analysis.rows import JudgedRow
from mixeda.outputs.tables import Table
from mixeda.papers.bosman2000.tables import MEASURES, NOTE, measured, title_of

NAMES = {"normal": "Normal", "em": "EM", "leader": "Leader", "kmeans": "k-Means"}
_SAME = ["problem", "population", "mean_best", "mean_evaluations"]


def algorithms_table(results: Results, rows: list[JudgedRow]) -> Table:
    """The CSV names each row's twin: that of Mixed IDEAs (2000) with the same printed numbers."""
    data, cells = measured(results, rows)
    twins = printed_numbers("bosman2000").set_index(_SAME).algorithm
    data["twin"] = [twins[tuple(getattr(row.line, key) for key in _SAME)] for row in rows]
    runs = pd.concat([results.experiment("tables"), results.experiment("printed")])
    return Table(
        data,
        f"{title_of(rows)} {NOTE}",
        runs[runs.problem == rows[0].line.problem].assign(borrowed=data.borrowed.any()),
        ["pdf", "n_min", *MEASURES[1:]],
        [[NAMES[name], *numbers] for name, numbers in zip(data.variant, cells, strict=True)],
        is_printed=True,
    )
