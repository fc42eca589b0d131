"""Each line of printed.csv, with the runs that it is to be compared with."""

from collections.abc import Iterator

import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import Number, PrintedRow


def printed_rows(results: Results, lines: pd.DataFrame) -> Iterator[PrintedRow]:
    runs = results.experiment("main")
    for line in lines.itertuples():
        yield PrintedRow(
            item=f"{line.problem}: {line.algorithm}",
            problem=line.problem,
            runs=runs[runs.algorithm == line.algorithm],
            population=line.population,
            paper_runs=10,
            numbers=[Number("evaluations", line.evaluations)],
            line=line,
        )
