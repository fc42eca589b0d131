"""Tables 1 to 3. They have the paper's signs, but in their CSVs every problem is minimised."""

import math
from itertools import product
from typing import Any

import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow, shown_runs
from mixeda.outputs.tables import GIVEN, Cell, Formula, Pair, Table
from mixeda.papers.bosman2008.rows import BUDGETS, CELL, DEFINITIONS, TITLES

NAMES = {"normal": "Normal", "avs": "Normal + AVS", "avs_ct": "Normal + AVS+CT", "cmaes": "CMA-ES"}
MAXIMISED = "summation_cancellation"

_FORMULAS = {
    "sphere": Formula("Minimize ∑ x_i²", r"Minimize $\sum_i x_i^2$"),
    "parabolic_ridge": Formula(
        "Minimize -x_0 + 100 ∑_(i>0) x_i²", r"Minimize $-x_0 + 100 \sum_{i>0} x_i^2$"
    ),
    "griewank": Formula(
        "Minimize ∑ (x_i - 100)²/4000 - ∏ cos((x_i - 100)/√(i+1)) + 1",
        r"Minimize $\sum_i \frac{(x_i - 100)^2}{4000}"
        r" - \prod_i \cos\frac{x_i - 100}{\sqrt{i+1}} + 1$",
        points=165,
    ),
    "michalewicz": Formula(
        "Minimize -∑ sin(x_i) sin²⁰((i+1) x_i²/π)",
        r"Minimize $-\sum_i \sin(x_i) \sin^{20}((i+1) x_i^2 / \pi)$",
        points=160,
    ),
    "rosenbrock": Formula(
        "Minimize ∑ (100 (x_(i+1) - x_i²)² + (1 - x_i)²)",
        r"Minimize $\sum_i (100 (x_{i+1} - x_i^2)^2 + (1 - x_i)^2)$",
        points=165,
    ),
    MAXIMISED: Formula(
        "Maximize 100 / (10⁻⁵ + ∑ |x_0 + … + x_i|)",
        r"Maximize $100 / (10^{-5} + \sum_i |x_0 + \dots + x_i|)$",
        points=165,
    ),
}


def _value(number: float) -> str:
    """Format a number to seven significant digits, with a short exponent and ∞ for infinity."""
    return f"{number:.7g}".replace("e+0", "e").replace("e+", "e").replace("inf", "∞")


def _dimension(size: int) -> Formula:
    return Formula(f"l = {size}", f"$l = {size}$")


def _signed(problem: str, *costs: float) -> list[float]:
    """Return minimised objective values with the paper's sign: negated for a maximised problem."""
    return [-cost if problem == MAXIMISED else cost for cost in costs]


def table1(results: Results, _: list[JudgedRow]) -> Table:
    """Return the table of the test problems, with their formulas, initial ranges and optima.

    The ranges and optima of our implementation stand beside the published ones.
    """
    from mixeda.problems.registry import problem

    records, rows = [], list[list[Cell]]()
    for line in results.printed("problems").itertuples():
        name, formula = line.problem, DEFINITIONS[line.problem]
        small, large = (problem(name, dimension=dimension) for dimension in BUDGETS)
        box: Any = small.space
        start = f"[{box.lower[0]:g}, {box.upper[0]:g}]"
        records.append((name, f"f = {formula}", start, small.optimum, large.optimum))
        ours = [-math.inf if each.optimum is None else each.optimum for each in (small, large)]
        found, printed = (
            " and ".join(dict.fromkeys(map(_value, _signed(name, *costs))))
            for costs in (ours, (line.optimum_l5, line.optimum_l25))
        )
        region = Pair(start, f"[{line.low:g}, {line.high:g}]", verdict=GIVEN)
        rows.append([TITLES[name], _FORMULAS[name], region, Pair(found, printed, verdict=GIVEN)])
    data = pd.DataFrame(records, columns=["problem", "cost", "start", "optimum_l5", "optimum_l25"])
    caption = "The test problems. Where two optima are given, they are for 5 and 25 variables."
    header = "Name", "Definition", "Initial range", "Optimal value"
    return Table(data, caption, None, header, rows, is_printed=True)


def table2(results: Results, _: list[JudgedRow]) -> Table:
    """Return the table of the objective value to reach on each problem, ours and the published."""
    runs = results.experiment("table3")
    ours = runs.groupby(["problem", "dimension"], as_index=False)[["target", "budget"]].first()
    data = results.printed("targets").merge(ours)
    cells = {}
    for line in data.itertuples():
        used, printed = _signed(line.problem, line.target, line.printed_target)
        cells[line.dimension, line.problem] = Pair(used, printed, _target, GIVEN)
    rows: list[list[Cell]] = [
        [_dimension(size), *(cells.get((size, name), "") for name in TITLES)] for size in BUDGETS
    ]
    caption = (
        "The values to reach with l variables. The published value for summation cancellation is"
        " the function's upper bound, so we ask for it to seven digits only."
    )
    return Table(data, caption, None, ["Dimensionality", *TITLES.values()], rows, is_printed=True)


def _target(number: float) -> str:
    """Format a target value to seven significant digits, or to eight if seven would round it."""
    return _value(number) if float(f"{number:.7g}") == number else f"{number:.8g}"


def _numbers(row: JudgedRow) -> dict[str, Any]:
    """Return the CSV record of one algorithm on one problem, as a dictionary of columns.

    It has our population size and means, the published size and success rate, and the verdicts on
    those two.
    """
    return {key: getattr(row.line, key) for key in CELL} | {
        **row.means(),
        "printed_population": row.line.population,
        "printed_success": row.line.success_rate,
        "population_verdict": row.population_verdict,
        "verdict": row.outcome("success"),
    }


def _cells(row: JudgedRow) -> tuple[Cell, Cell]:
    """Return the cells for the population size and success rate: ours, published and verdict."""
    line, success = row.line, row.verdict("success")
    return (
        Pair(row.population, line.population, "{}", row.population_verdict, row.is_borrowed),
        Pair(success.ours, line.success_rate, "{:.2f}", success.verdict),
    )


def table3(results: Results, rows: list[JudgedRow]) -> Table:
    """Return the table of each algorithm's population size and success rate on each problem.

    Each cell has our value, the published one and the verdict. It is blank if we did not run it.
    """
    cells = {tuple(getattr(row.line, key) for key in CELL): _cells(row) for row in rows}
    laid_out: list[list[Cell]] = []
    for name, size in product(NAMES, BUDGETS):
        laid_out.append([NAMES[name], _dimension(size)])
        for problem in TITLES:
            laid_out[-1] += cells.get((name, problem, size), ("", ""))
    rule = (
        "The selected size is the smallest that always succeeds. If none does, it is the one with"
        " the highest success rate, and then the best mean objective value."
    )
    return Table(
        data=pd.DataFrame(map(_numbers, rows)),
        caption="The population size n and the probability of success Pr.(S) with l variables.",
        note=rule if any(row.sweep for row in rows) else "",
        runs=shown_runs(rows),
        header=["EA", "Dimensionality", *[Formula("n", "$n$"), "Pr.(S)"] * len(TITLES)],
        rows=laid_out,
        groups=["", "", *(title for title in TITLES.values() for _ in range(2))],
        is_printed=True,
        names_groups=True,
    )
