"""Tables 4.1 and 4.2."""

import numpy as np
import pandas as pd

from mixeda.analysis.output import Findings, published
from mixeda.analysis.verdicts import Comparison, Judge, Source

PAPER_RUNS = 10
CELL = ["experiment", "problem", "algorithm"]


def table_runs(output: Findings) -> pd.DataFrame:
    runs = output.runs[output.runs.experiment != "dynamics"]
    found = runs.points_at_optima.map(np.count_nonzero)
    return runs.assign(
        found=found, found_any=found > 0, found_all=found == runs.points_at_optima.map(len)
    )


def table(output: Findings, name: str, domain: str) -> None:
    runs = table_runs(output)
    cells, printed = (
        runs.groupby(CELL),
        published("pena2002_tables4.1-4.2").query("domain == @domain"),
    )
    rows = []
    for row in printed.itertuples():
        own = cells.get_group((domain, row.problem, row.algorithm)).sort_values("run")
        judge = Judge(f"{domain} {row.problem}: {row.algorithm}", PAPER_RUNS)
        counts = [int(count) for count in row.runs_finding_each_optimum.split()]
        # Which optimum a baseline finds is a coin toss, so it is judged on finding any.
        count, found = (
            (min(counts), "found_all") if row.algorithm == "emda" else (sum(counts), "found_any")
        )
        names, size = (judge, f"{domain} {row.problem}"), own.population.iloc[0]
        success, evaluations = (
            output.compare(
                Comparison(
                    *names,
                    quantity,
                    value,
                    own[column].to_numpy(float),
                    source=Source.of(column, size, own, "found_all", "found_any"),
                )
            )
            for quantity, value, column in (
                ("success", count / PAPER_RUNS, found),
                ("evaluations", row.mean_evaluations, "evaluations"),
            )
        )
        each = np.count_nonzero(np.stack(own.points_at_optima), axis=0)
        rows.append(
            {
                "problem": row.problem,
                "algorithm": row.algorithm,
                "printed_evaluations": row.mean_evaluations,
                "evaluations": evaluations.ours,
                "evaluations_verdict": evaluations.verdict,
                "printed_found": f"{' '.join(map(str, counts))} / {PAPER_RUNS}",
                "found": f"{' '.join(map(str, each))} / {len(own)}",
                "success_verdict": success.verdict,
                "printed_seconds": row.seconds,
                "seconds": own.cpu_seconds.mean(),
            }
        )
    caption = (
        f"The {domain} problems: mean evaluations, and the runs that found each global optimum."
        " EMDA is judged on finding all of them, a baseline on finding any."
    )
    formats = {"printed_evaluations": ",", "evaluations": ",.0f", "seconds": ".2f"}
    shown = runs[runs.experiment == domain]
    output.table(name, pd.DataFrame(rows), caption, shown, formats)
