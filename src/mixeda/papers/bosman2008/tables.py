"""Tables 1 to 3. Their CSVs have costs, and the tables the paper's own signs."""

import math
from itertools import product
from typing import Any

import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow
from mixeda.outputs.tables import Cell, Pair, Table
from mixeda.papers.bosman2008.rows import BUDGETS, CELL, DEFINITIONS

NAMES = {"normal": "Normal", "avs": "Normal + AVS", "avs_ct": "Normal + AVS+CT", "cmaes": "CMA-ES"}
MAXIMISED = "summation_cancellation"
TITLES = {name: name.replace("_", " ").capitalize() for name in DEFINITIONS}


def _value(number: float) -> str:
    return f"{number:.7g}".replace("e+0", "e").replace("e+", "e").replace("inf", "∞")


def _rate(rate: float) -> str:
    return f"{rate:.2f}".removesuffix("0")


def _signed(problem: str, *costs: float) -> list[float]:
    return [-cost if problem == MAXIMISED else cost for cost in costs]


def table1(results: Results, _: list[JudgedRow]) -> Table:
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
        shown = formula.replace("sum", "∑").replace("prod", "∏").replace("pi", "π")
        aim = f"Maximize {shown[1:]}" if name == MAXIMISED else f"Minimize {shown}"
        rows.append(
            [TITLES[name], aim, Pair(start, f"[{line.low:g}, {line.high:g}]"), Pair(found, printed)]
        )
    data = pd.DataFrame(records, columns=["problem", "cost", "start", "optimum_l5", "optimum_l25"])
    caption = "The test problems. Where two optima are given, they are for l = 5 and l = 25."
    header = "Name", "Definition", "Initial range", "Optimal value"
    return Table(data, caption, None, header, rows, is_printed=True)


def table2(results: Results, _: list[JudgedRow]) -> Table:
    runs = results.experiment("table3")
    ours = runs.groupby(["problem", "dimension"], as_index=False)[["target", "budget"]].first()
    data = results.printed("targets").merge(ours)
    cells = {}
    for line in data.itertuples():
        used, printed = _signed(line.problem, line.target, line.printed_target)
        cells[line.dimension, line.problem] = Pair(used, printed, _target)
    rows: list[list[Cell]] = [
        [f"l = {size}", *(cells[size, name] for name in TITLES)] for size in BUDGETS
    ]
    caption = (
        "The values to reach. That of summation cancellation is its bound, so it is read at the"
        " table's seven digits."
    )
    return Table(data, caption, None, ["Dimensionality", *TITLES.values()], rows, is_printed=True)


def _target(number: float) -> str:
    return _value(number) if float(f"{number:.7g}") == number else f"{number:.8g}"


def _numbers(row: JudgedRow) -> dict[str, Any]:
    line, runs, success = row.line, row.runs, row.verdict("success")
    numbers = {key: getattr(line, key) for key in CELL} | {
        "printed_population": line.population,
        "population": row.sweep.winner if row.sweep else int(runs.population.iloc[0]),
        "borrowed": bool(runs.borrowed.iloc[0]),
        "printed_success": line.success_rate,
        "success": success.ours,
        "runs": len(runs),
        "mean_evaluations": runs.evaluations.mean(),
        "verdict": success.verdict,
    }
    if row.sweep:
        numbers["population_verdict"] = row.verdict("population").verdict
        numbers["success_at_ours"] = row.sweep.winning_runs.success.mean()
    return numbers


def table3(results: Results, rows: list[JudgedRow]) -> Table:
    records = list(map(_numbers, rows))
    cells = {
        (n["algorithm"], n["dimension"], n["problem"]): (
            Pair(
                n["population"],
                n["printed_population"],
                "{}",
                n.get("population_verdict", ""),
                n["borrowed"],
            ),
            Pair(n["success"], n["printed_success"], _rate, n["verdict"]),
        )
        for n in records
    }
    laid_out: list[list[Cell]] = [
        [NAMES[name], f"l = {size}", *(c for problem in TITLES for c in cells[name, size, problem])]
        for name, size in product(NAMES, BUDGETS)
    ]
    return Table(
        pd.DataFrame(records),
        "The selected population sizes, and the probabilities of success at the printed ones.",
        results.experiment("table3"),
        ["EA", "Dimensionality", *["n", "Pr.(S)"] * len(TITLES)],
        laid_out,
        groups=["", "", *(title for title in TITLES.values() for _ in range(2))],
        is_printed=True,
        names_groups=True,
    )
