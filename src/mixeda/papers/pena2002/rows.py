"""Pair each published row of Tables 4.1 and 4.2 with our runs of it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import Number, PrintedRow
from mixeda.analysis.verdicts import OPTIMUM

PAPER_RUNS = 10
CELL = ["experiment", "problem", "algorithm"]


def table_runs(results: Results) -> pd.DataFrame:
    """Return the runs of all experiments but `dynamics`, with columns on the global optima found.

    `found` is the number of optima in a run's last population. `found_any` and `found_all` say
    whether that is at least one, and all of them.
    """
    runs = results.runs[results.runs.experiment != "dynamics"]
    found = runs.points_at_optima.map(np.count_nonzero)
    return runs.assign(
        found=found, found_any=found > 0, found_all=found == runs.points_at_optima.map(len)
    )


def printed_rows(results: Results, lines: pd.DataFrame) -> Iterator[PrintedRow]:
    """Yield a `PrintedRow` for each published line that we ran, with the numbers to judge.

    These are the success rate, the mean evaluations and, with over two optima, the rate of finding
    each. EMDA succeeds when it finds all the optima, and another algorithm when it finds any. The
    chapter gives those others one optimum in a run at most (section 5.2.2), so their published
    counts are added up.
    """
    cells = table_runs(results).groupby(CELL)
    for line in lines.itertuples():
        if (line.domain, line.problem, line.algorithm) not in cells.indices:
            continue  # this scale left it out
        runs = cells.get_group((line.domain, line.problem, line.algorithm)).sort_values("run")
        counts = [int(count) for count in line.runs_finding_each_optimum.split()]
        names = [f"{OPTIMUM} {number + 1}" for number in range(len(counts))]
        if line.algorithm == "emda":
            numbers = [Number("success", min(counts) / PAPER_RUNS, "found_all")]
        else:
            numbers = [Number("success", sum(counts) / PAPER_RUNS, "found", optima=len(counts))]
        numbers.append(Number("evaluations", line.mean_evaluations))
        if len(counts) > 2:
            numbers += [Number(name, n / PAPER_RUNS) for name, n in zip(names, counts, strict=True)]
        is_found = np.stack(runs.points_at_optima).T > 0  # a row for each optimum
        yield PrintedRow(
            item=f"{line.domain} {line.problem}: {line.algorithm}",
            problem=f"{line.domain} {line.problem}",
            runs=runs.assign(**dict(zip(names, is_found, strict=True))),
            population=runs.population.iloc[0],
            paper_runs=PAPER_RUNS,
            numbers=numbers,
            alike=("found_all", "found"),
            line=line,
        )
