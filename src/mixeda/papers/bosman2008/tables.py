"""Tables 1 to 3."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mixeda.analysis.output import Findings, published
from mixeda.analysis.sweeps import at_population, sweep_of, winning_runs
from mixeda.analysis.verdicts import Comparison, Judge, Source
from mixeda.problems.registry import problem
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Floats, Integers

PAPER_RUNS = 100
BUDGETS = {5: 1_000_000, 25: 5_000_000}
CELL = ["algorithm", "problem", "dimension"]
DEFINITIONS = {
    "sphere": "sum x_i^2",
    "parabolic_ridge": "-x_0 + 100 sum_(i>0) x_i^2",
    "griewank": "sum (x_i - 100)^2 / 4000 - prod cos((x_i - 100) / sqrt(i + 1)) + 1",
    "michalewicz": "-sum sin(x_i) sin^20((i + 1) x_i^2 / pi)",
    "rosenbrock": "sum 100 (x_(i+1) - x_i^2)^2 + (1 - x_i)^2",
    "summation_cancellation": "-100 / (1e-5 + sum |x_0 + ... + x_i|)",
}


def at_budget(runs: pd.DataFrame) -> bool:
    return bool((runs.budget == runs.dimension.map(BUDGETS)).all())


def best_population(best: Floats, success: Floats, evaluations: Floats) -> Integers:
    """Section 5.2: the least population that always succeeds, else the best rate or cost."""
    return np.lexsort((np.where(success < 1, best, 0), -success))[..., 0]


def chosen_runs(runs: pd.DataFrame) -> pd.DataFrame:
    return winning_runs(runs, best_population, PAPER_RUNS)


def table1(output: Findings) -> None:
    rows = []
    for name, formula in DEFINITIONS.items():
        small, large = (problem(name, dimension=dimension) for dimension in BUDGETS)
        assert isinstance(small.space, Box)
        start = f"[{small.space.lower[0]:g}, {small.space.upper[0]:g}]"
        rows.append((name, f"f = {formula}", start, small.optimum, large.optimum))
    frame = pd.DataFrame(rows, columns=["problem", "cost", "start", "optimum_l5", "optimum_l25"])
    caption = "The test problems, as costs. The parabolic ridge has no finite optimum."
    output.table("table1", frame, caption, None, {"optimum_l5": ".7g", "optimum_l25": ".7g"})


def table2(output: Findings) -> None:
    runs = output.experiment("table3")
    ours = runs.groupby(["problem", "dimension"], as_index=False)[["target", "budget"]].first()
    frame = published("bosman2008_table2").merge(ours)
    caption = (
        "The values to reach, as costs. That of summation cancellation is its bound, so it is read"
        " at the table's seven digits."
    )
    formats = {"printed_target": ".8g", "target": ".8g", "budget": ","}
    output.table("table2", frame, caption, None, formats)


def table3(output: Findings) -> None:
    everything, rows = output.experiment("table3"), []
    cells = everything.groupby(CELL)
    for printed in published("bosman2008_table3").itertuples():
        key = printed.algorithm, printed.problem, printed.dimension
        runs = at_population(cells.get_group(key), printed.population)
        sweep = sweep_of(cells.get_group(key), best_population, PAPER_RUNS)
        judge = Judge("{} {} l={}".format(*key), PAPER_RUNS, at_budget(runs))
        names, outcomes = (judge, "{1} l={2}".format(*key)), runs.success.to_numpy(float)
        source = Source.of("success", printed.population, cells.get_group(key))
        rate = Comparison(*names, "success", printed.success_rate, outcomes, source=source)
        success = output.compare(rate)
        row = dict(zip(CELL, key, strict=True)) | {
            "printed_population": printed.population,
            "population": sweep.winner if sweep else int(runs.population.iloc[0]),
            "borrowed": bool(runs.borrowed.iloc[0]),
            "printed_success": printed.success_rate,
            "success": success.ours,
            "runs": len(runs),
            "mean_evaluations": runs.evaluations.mean(),
            "verdict": success.verdict,
        }
        if sweep:
            size = replace(rate, quantity="population", printed=printed.population, sweep=sweep)
            row["population_verdict"] = output.compare(size).verdict
            row["success_at_ours"] = sweep.winning_runs.success.mean()
        rows.append(row)
    formats = dict.fromkeys(("printed_success", "success", "success_at_ours"), ".2f")
    formats |= {"mean_evaluations": ",.0f"}
    caption = "Populations, with the success rate and the evaluations at the printed one."
    if "success_at_ours" in rows[0]:
        caption += " The last column is the rate at the population that our sweep chose."
    output.table("table3", pd.DataFrame(rows), caption, everything, formats)
