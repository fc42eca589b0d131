"""Tables 4.1 and 4.2: three lines for each problem, and a column for each algorithm."""

from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow
from mixeda.analysis.verdicts import OPTIMUM, of_row
from mixeda.outputs.tables import Cell, Pair, Table
from mixeda.papers.pena2002.rows import PAPER_RUNS

NAMES = {"umda": "UMDA", "ebna": "EBNA_BIC", "umdac": "UMDA_c", "egna": "EGNA_BGe", "emda": "EMDA"}


def _counts(found: tuple[float, ...]) -> str:
    return f"({', '.join(f'{count:.3g}' for count in found)})"


def _entry(row: JudgedRow) -> tuple[dict[str, Any], list[Pair]]:
    """Its numbers, and its three lines."""
    line, success, evaluations = row.line, row.verdict("success"), row.verdict("evaluations")
    optima = [row.verdict(name).verdict for name in row.comparisons if name.startswith(OPTIMUM)]
    found, seconds = (
        np.count_nonzero(np.stack(row.runs.points_at_optima), 0),
        row.runs.cpu_seconds.mean(),
    )
    numbers = {
        "problem": line.problem,
        "algorithm": line.algorithm,
        "printed_evaluations": line.mean_evaluations,
        "evaluations": evaluations.ours,
        "evaluations_verdict": evaluations.verdict,
        "printed_found": f"{line.runs_finding_each_optimum} / {PAPER_RUNS}",
        "found": f"{' '.join(map(str, found))} / {len(row.runs)}",
        "success_verdict": success.verdict,
        "optima_verdict": of_row(optima) if optima else "",
        "printed_seconds": line.seconds,
        "seconds": seconds,
    }
    in_ten = tuple((found * PAPER_RUNS / len(row.runs)).round(1).tolist())
    printed = tuple(map(int, line.runs_finding_each_optimum.split()))
    return numbers, [
        Pair(evaluations.ours, line.mean_evaluations, "{:.0f} eval.", evaluations.verdict),
        Pair(seconds, line.seconds, lambda value: f"{round(value, 2):g} sec."),
        Pair(in_ten, printed, _counts, of_row([success.verdict, *optima])),
    ]


def performance(results: Results, rows: list[JudgedRow]) -> Table:
    entries, domain, laid_out = list(map(_entry, rows)), rows[0].line.domain, list[list[Cell]]()
    for problem, of_problem in groupby(entries, lambda entry: entry[0]["problem"]):
        name = "F_" + problem.replace("twomax", "two-max").replace("shekel", "Shekel")
        laid_out += [
            [name, *line] for line in zip(*(cells for _, cells in of_problem), strict=True)
        ]
    caption = (
        f"Performance in the {'discrete' if domain == 'binary' else domain} domains: the mean"
        " evaluations, the mean time, which is not judged, and how often in ten runs each optimum"
        " is reached."
    )
    header = ["Problem", *dict.fromkeys(NAMES[row.line.algorithm] for row in rows)]
    data = pd.DataFrame([numbers for numbers, _ in entries])
    runs = results.experiment(domain)
    return Table(data, caption, runs, header, laid_out, is_printed=True, names_groups=True)
