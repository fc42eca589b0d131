"""Tables 4.1 and 4.2."""

from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.output import Findings, published
from mixeda.analysis.verdicts import OPTIMUM, Comparison, Judge, Source, Verdict, of_row

PAPER_RUNS = 10
CELL = ["experiment", "problem", "algorithm"]


def table_runs(output: Findings) -> pd.DataFrame:
    runs = output.runs[output.runs.experiment != "dynamics"]
    found = runs.points_at_optima.map(np.count_nonzero)
    return runs.assign(
        found=found, found_any=found > 0, found_all=found == runs.points_at_optima.map(len)
    )


def _numbers(output: Findings, row: Any, runs: pd.DataFrame) -> list[Verdict]:
    """A printed row's success and its evaluations, and where optima are unlike, each one's count.

    Two optima are mirror images. Which of them a baseline finds is a coin toss, so only the sum
    says anything, and that is its success.
    """
    counts = [int(count) for count in row.runs_finding_each_optimum.split()]
    names = [f"{OPTIMUM} {number + 1}" for number in range(len(counts))]
    runs = runs.assign(**dict(zip(names, np.stack(runs.points_at_optima).T > 0, strict=True)))
    count, found = (
        (min(counts), "found_all") if row.algorithm == "emda" else (sum(counts), "found_any")
    )
    numbers = [
        ("success", count / PAPER_RUNS, found),
        ("evaluations", row.mean_evaluations, "evaluations"),
    ]
    if len(counts) > 2:
        numbers += [(name, n / PAPER_RUNS, name) for name, n in zip(names, counts, strict=True)]
    problem = f"{row.domain} {row.problem}"
    judge, verdicts = Judge(f"{problem}: {row.algorithm}", PAPER_RUNS), []
    for quantity, printed, column in numbers:
        source = Source.of(column, runs.population.iloc[0], runs, "found_all", "found_any")
        values = runs[column].to_numpy(float)
        verdicts.append(
            output.compare(Comparison(judge, problem, quantity, printed, values, source=source))
        )
    return verdicts


def table(output: Findings, name: str, domain: str) -> None:
    runs = table_runs(output)
    cells, printed = (
        runs.groupby(CELL),
        published("pena2002_tables4.1-4.2").query("domain == @domain"),
    )
    rows = []
    for row in printed.itertuples():
        own = cells.get_group((domain, row.problem, row.algorithm)).sort_values("run")
        success, evaluations, *optima = _numbers(output, row, own)
        each = np.count_nonzero(np.stack(own.points_at_optima), axis=0)
        rows.append(
            {
                "problem": row.problem,
                "algorithm": row.algorithm,
                "printed_evaluations": row.mean_evaluations,
                "evaluations": evaluations.ours,
                "evaluations_verdict": evaluations.verdict,
                "printed_found": f"{row.runs_finding_each_optimum} / {PAPER_RUNS}",
                "found": f"{' '.join(map(str, each))} / {len(own)}",
                "success_verdict": success.verdict,
                "optima_verdict": of_row([each.verdict for each in optima]) if optima else "",
                "printed_seconds": row.seconds,
                "seconds": own.cpu_seconds.mean(),
            }
        )
    caption = (
        f"The {domain} problems: mean evaluations, and the runs that found each global optimum."
        " Success is finding all of them for EMDA, and any for a baseline. Where the optima are not"
        " mirror images, the verdict on the optima judges each count by itself."
    )
    formats = {"printed_evaluations": ",", "evaluations": ",.0f", "seconds": ".2f"}
    shown = runs[runs.experiment == domain]
    output.table(name, pd.DataFrame(rows), caption, shown, formats)
