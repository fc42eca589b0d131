"""A table gets its rows already judged, and lays them out as the paper does."""

from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow, verdicts_of
from mixeda.outputs.tables import Pair, Table


def table1(results: Results, rows: list[JudgedRow]) -> Table:
    data = verdicts_of(rows)
    cells = [
        [row.line.algorithm.title(), Pair(count.ours, count.published, "{:.0f}", count.verdict)]
        for row, count in zip(rows, data.itertuples(), strict=True)
    ]
    header = "Algorithm", "Evaluations"
    return Table(data, "Mean evaluations.", results.runs, header, cells, is_printed=True)
