"""Run the published rows of Bosman and Thierens (2000) with and without the conjectured bug."""

import re
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd

from mixeda.analysis.results import printed_numbers
from mixeda.analysis.verdicts import AGREES, Judge
from mixeda.grids.definitions import cells_of
from mixeda.runs.runner import run_once
from mixeda.runs.setting import Setting

BUG = {"inverse": "triangle"}
RUNS = 40
# Each group is a pattern of "problem: algorithm". Labels of single Gaussians end in AIC or BIC.
GROUPS = {
    "Rosenbrock, no clustering": "rosenbrock: none.*ic$",
    "Rosenbrock, Mahalanobis leader": "rosenbrock: .*mahalanobis.*ic$",
    "Rosenbrock, k-means": "rosenbrock: kmeans.*ic$",
    "Rosenbrock, Euclidean leader": "rosenbrock: .*euclidean.*ic$",
    "Griewank, single Gaussians": "griewank: .*ic$",
    "Michalewicz, single Gaussians": "michalewicz: .*ic$",
    "Mixtures with the Mahalanobis leader": ".*mahalanobis, mixture",
}


def _evaluations(key: str) -> pd.Series:
    return pd.Series([run_once(Setting.from_key(key), run)["evaluations"] for run in range(RUNS)])


def _judged_rows(options: dict[str, str], pattern: str, clipped: bool = False) -> pd.DataFrame:
    """Judge the evaluations of the published rows that match `pattern`, with these options added.

    If `clipped`, samples are clipped to the problem's range.
    """
    cells = {
        item: cell
        for cell in cells_of("bosman2000", "reference", 0, {"idea": options})
        if cell.experiment == "tables"
        and re.match(pattern, item := f"{cell.problem}: {cell.algorithm}")
    }
    bounds = {"hard": True} if clipped else {}
    keys = [
        replace(cell.setting, problem_options=cell.setting.problem_options | bounds).key
        for cell in cells.values()
    ]
    with ProcessPoolExecutor() as pool:
        evaluations = list(pool.map(_evaluations, keys))
    printed = printed_numbers("bosman2000").set_index(["problem", "algorithm"]).mean_evaluations
    rows = []
    for (item, cell), ours in zip(cells.items(), evaluations, strict=True):
        judged = Judge("", 10).evaluations(printed[cell.problem, cell.algorithm], ours)
        ratio = judged.ours / judged.published
        rows.append({"item": item, "ratio": ratio, "agrees": judged.verdict == AGREES})
    return pd.DataFrame(rows)


def _by_group(groups: dict[str, str], without: pd.DataFrame, bug: pd.DataFrame) -> pd.DataFrame:
    """Return a line for each group of rows, whose entries read "without the bug → with it"."""
    table = []
    for group, pattern in groups.items():
        parts = [rows[rows.item.str.match(pattern)] for rows in (without, bug)]
        figures = {
            "error": [f"{np.sqrt(np.mean(np.log(part.ratio) ** 2)):.3f}" for part in parts],
            "median ratio": [f"{part.ratio.median():.2f}" for part in parts],
            "rows whose evaluations agree": [str(part.agrees.sum()) for part in parts],
        }
        shown = {title: " → ".join(texts) for title, texts in figures.items()}
        table.append({"group": group, "rows": len(parts[0])} | shown)
    return pd.DataFrame(table)


def conjectured_bug() -> pd.DataFrame:
    """Compare the runs without and with the bug, in every group of rows that it can affect."""
    pattern = "|".join(GROUPS.values())
    return _by_group(GROUPS, _judged_rows({}, pattern), _judged_rows(BUG, pattern))


def bug_with_clipping() -> pd.DataFrame:
    """Make the same comparison with clipped samples, in the two groups that the bug helps most."""
    groups = dict(list(GROUPS.items())[:2])
    pattern = "|".join(groups.values())
    without, bug = (_judged_rows(options, pattern, clipped=True) for options in ({}, BUG))
    return _by_group(groups, without, bug)
