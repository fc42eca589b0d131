"""Build Tables 4.1 and 4.2, with some lines for each problem and a column for each algorithm."""

from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow, shown_runs
from mixeda.analysis.verdicts import OPTIMUM, of_row
from mixeda.outputs.tables import Cell, Formula, Layout, Pair, Table
from mixeda.papers.pena2002.names import problem_name
from mixeda.papers.pena2002.rows import PAPER_RUNS

NAMES = {
    "umda": "UMDA",
    "ebna": Formula("EBNA_BIC", r"EBNA$_{\mathrm{BIC}}$"),
    "umdac": Formula("UMDA_c", "UMDA$_c$"),
    "egna": Formula("EGNA_BGe", r"EGNA$_{\mathrm{BGe}}$"),
    "emda": "EMDA",
}
_NOTE = (
    "Optima that are mirror images are judged together, since it is chance which of them a run"
    " finds."
)


def _problem_name(problem: str) -> Formula:
    """Return the chapter's symbol for a problem: an F with its name as the subscript."""
    name = problem_name(problem)
    return Formula(f"F_{name}", rf"$F_{{\mbox{{\fontsize{{6}}{{6}}\selectfont {name}}}}}$")


def _found(row: JudgedRow) -> list[int]:
    """Return how many of our runs found each optimum."""
    return list(np.count_nonzero(np.stack(row.runs.points_at_optima), axis=0))


def _in_ten(row: JudgedRow) -> tuple[float, ...]:
    """Return how many of our runs found each optimum, scaled to the chapter's ten runs."""
    return tuple(round(float(count) * PAPER_RUNS / len(row.runs), 1) for count in _found(row))


def _published(row: JudgedRow) -> tuple[int, ...]:
    """Return how many of the chapter's runs found each optimum."""
    return tuple(map(int, row.line.runs_finding_each_optimum.split()))


def _optima_verdicts(row: JudgedRow) -> list[str]:
    """Return the verdict on how often a row's algorithm finds each global optimum.

    The list is empty unless the problem has more than two optima.
    """
    return [row.outcome(name) for name in row.comparisons if name.startswith(OPTIMUM)]


def _numbers(row: JudgedRow) -> dict[str, Any]:
    """Return the CSV record of one algorithm on one problem, as a dictionary of columns.

    It has our evaluations, run time and counts of optima found, the published ones, and the
    verdicts.
    """
    line, success, optima = row.line, row.verdict("success"), _optima_verdicts(row)
    return {
        "problem": line.problem,
        "algorithm": line.algorithm,
        **row.means(),
        "success": success.ours,  # of EMDA at all the optima, and of a baseline at any
        "success_at_printed": success.ours,
        "found": f"{' '.join(map(str, _found(row)))} / {len(row.runs)}",
        "seconds": row.runs.cpu_seconds.mean(),
        "printed_evaluations": line.mean_evaluations,
        "printed_found": f"{line.runs_finding_each_optimum} / {PAPER_RUNS}",
        "printed_seconds": line.seconds,
        "evaluations_verdict": row.outcome("evaluations"),
        "success_verdict": success.verdict,
        "optima_verdict": of_row(optima) if optima else "",
    }


def _seconds(value: float) -> str:
    return f"{round(value, 2):g}"


def _counts(found: tuple[float, ...]) -> str:
    return f"({', '.join(f'{count:g}' for count in found)})"


def _published_lines(row: JudgedRow) -> dict[str, Pair]:
    """Return our mean evaluations, run time and counts of optima, each with the published value.

    These are the three cells, without verdicts, that the chapter's layout has for one algorithm on
    one problem. Our counts are scaled to ten runs.
    """
    seconds = row.runs.cpu_seconds.mean()
    return {
        "evaluations": Pair(row.runs.evaluations.mean(), row.line.mean_evaluations, "{:.0f} eval."),
        "seconds": Pair(seconds, row.line.seconds, lambda value: f"{_seconds(value)} sec."),
        "optima": Pair(_in_ten(row), _published(row), _counts),
    }


def _judged_lines(row: JudgedRow) -> dict[str, Pair]:
    """Return the table cells of one algorithm on one problem, by the labels of their lines.

    Each pairs our value with the published one: the evaluations, the seconds, and how often in ten
    runs each optimum is found. All but the seconds carry a verdict.
    """
    evaluations, success = row.verdict("evaluations"), row.outcome("success")
    lines = {
        "Evaluations": Pair(evaluations.ours, evaluations.published, "{:.0f}", evaluations.verdict),
        "Seconds": Pair(row.runs.cpu_seconds.mean(), row.line.seconds, _seconds),
    }
    own_verdicts = _optima_verdicts(row) or [success] * len(_published(row))
    counts = zip(_in_ten(row), _published(row), own_verdicts, strict=True)
    for number, (ours, published, verdict) in enumerate(counts, start=1):
        lines[f"Optimum {number}"] = Pair(ours, published, "{:g}", of_row([verdict, success]))
    return lines


def performance(results: Results, rows: list[JudgedRow]) -> Table:
    """Return the table of our results and the published ones on the binary or continuous problems.

    It gives each algorithm's mean evaluations, run time and counts of the optima found. It has the
    chapter's layout, and a second one with verdicts.
    """
    domain, lines = rows[0].line.domain, results.printed()
    algorithms = list(lines.algorithm[lines.domain == domain].unique())
    published: list[list[Cell]] = []
    judged: list[list[Cell]] = []
    for problem, own in groupby(rows, lambda row: row.line.problem):
        name, by_algorithm = _problem_name(problem), {row.line.algorithm: row for row in own}
        for laid_out, lines_of in ((published, _published_lines), (judged, _judged_lines)):
            cells = {algorithm: lines_of(row) for algorithm, row in by_algorithm.items()}
            for measure in next(iter(cells.values())):
                labels = [name, measure] if laid_out is judged else [name]
                values = (cells[each][measure] if each in cells else "" for each in algorithms)
                laid_out.append([*labels, *values])
    caption = (
        f"Performance on the {domain} problems: the mean evaluations, the mean run time, and how"
        " often in ten runs each global optimum is found."
    )
    names = [NAMES[algorithm] for algorithm in algorithms]
    return Table(
        data=pd.DataFrame(map(_numbers, rows)),
        caption=caption,
        runs=shown_runs(rows),
        header=["Problem", *names],
        rows=published,
        is_printed=True,
        names_groups=True,
        beside=Layout(["Problem", "Measure", *names], judged, _NOTE),
    )
