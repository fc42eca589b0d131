"""The tables in Figures 2 to 4."""

from mixeda.analysis.results import Results, printed_numbers
from mixeda.analysis.rows import JudgedRow
from mixeda.outputs.tables import Formula, Table
from mixeda.papers.bosman2000.tables import results_table

NAMES = {"normal": "Normal", "em": "EM", "leader": "Leader", "kmeans": "k-Means"}
_SAME = ["problem", "population", "mean_best", "mean_evaluations"]


def algorithms_table(results: Results, rows: list[JudgedRow]) -> Table:
    """Return the table of the four algorithms' published results and ours on one function.

    The added column `twin` of its CSV names the algorithm that has the same published numbers in
    Bosman and Thierens (2000).
    """
    header = "pdf", Formula("n_min", r"$n_{\min}$")
    table = results_table(results, rows, header, [[NAMES[row.line.algorithm]] for row in rows])
    twins = printed_numbers("bosman2000").set_index(_SAME).algorithm
    table.data["twin"] = [twins[tuple(getattr(row.line, key) for key in _SAME)] for row in rows]
    return table
