"""The two departures that may explain the stalls of Bosman and Thierens (2000), for evidence.py.

Each is run alone and with the other, on every printed row at the `reference` scale. The families
and the rule in docs/evidence.md were fixed before the runs.
"""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.results import printed_numbers
from mixeda.analysis.verdicts import AGREES, Judge
from mixeda.grids.definitions import expanded
from mixeda.grids.papers import CORRECTED, paper
from mixeda.runs.runner import run_once
from mixeda.runs.setting import Setting

NEITHER = paper("bosman2000").readings[CORRECTED]["idea"]
SLIP, WIDE = {"inverse": "triangle"}, {"em_start": "wide"}
VARIANTS: dict[str, dict[str, Any]] = {
    "neither": {},
    "slip": SLIP,
    "wide": WIDE,
    "both": SLIP | WIDE,
}
RUNS = 40
# A family is a pattern of "problem: algorithm". The names of single normals end in their metric.
Families = dict[str, str]
SLIP_SUGGESTED = {
    "Rosenbrock, one normal": "rosenbrock: none.*ic$",
    "Rosenbrock, Mahalanobis leader": "rosenbrock: .*mahalanobis.*ic$",
}
SLIP_HELD_OUT = {
    "Rosenbrock, k-means": "rosenbrock: kmeans.*ic$",
    "Rosenbrock, Euclidean leader": "rosenbrock: .*euclidean.*ic$",
    "Griewank, single normals": "griewank: .*ic$",
    "Michalewicz, single normals": "michalewicz: .*ic$",
    "Mixtures with the Mahalanobis leader": ".*mahalanobis, mixture",
}
WIDE_SUGGESTED = {"Five k-means clusters": ".*kmeans 5, mixture"}
WIDE_HELD_OUT = {
    "Rosenbrock, unclustered": "rosenbrock: none, mixture",
    "Rosenbrock, clustered": "rosenbrock: (?!none|kmeans 5).*mixture",
    "Michalewicz": "michalewicz: (?!kmeans 5).*mixture",
    "Griewank": "griewank: (?!kmeans 5).*mixture",
}


def _runs(key: str) -> pd.DataFrame:
    return pd.DataFrame(run_once(Setting.from_key(key), run) for run in range(RUNS))


@cache
def judged_rows() -> pd.DataFrame:
    """Each printed row under each variant. Where an option is idle, variants share their runs."""
    readings = {name: {"idea": NEITHER | options} for name, options in VARIANTS.items()}
    grid = replace(paper("bosman2000"), readings=readings)
    cells = [cell for name in VARIANTS for cell in expanded(grid, "reference", 0, {}, name)]
    cells = [cell for cell in cells if cell.experiment == "tables"]
    keys = list(dict.fromkeys(cell.setting.key for cell in cells))
    with ProcessPoolExecutor() as pool:
        runs = dict(zip(keys, pool.map(_runs, keys), strict=True))
    printed = printed_numbers("bosman2000").set_index(["problem", "algorithm"])
    judge, rows = Judge("", 10), []
    for cell in cells:
        row, ours = printed.loc[cell.problem, cell.algorithm], runs[cell.setting.key]
        count = judge.evaluations(row.mean_evaluations, ours.evaluations)
        rows.append(
            {
                "item": f"{cell.problem}: {cell.algorithm}",
                "variant": cell.reading,
                "ratio": count.ours / count.published,
                "count_agrees": count.verdict == AGREES,
                "cost_agrees": judge.best(row.mean_best, ours.best, 6).verdict == AGREES,
            }
        )
    return pd.DataFrame(rows)


def _table(families: Families, variants: list[str]) -> pd.DataFrame:
    """Each entry has a figure for each variant."""
    table = []
    for family, pattern in families.items():
        rows = judged_rows()[judged_rows().item.str.match(pattern)]
        parts = [rows[rows.variant == variant] for variant in variants]
        figures = {
            "error": [f"{np.sqrt(np.mean(np.log(part.ratio) ** 2)):.3f}" for part in parts],
            "median ratio": [f"{part.ratio.median():.2f}" for part in parts],
            "`evaluations` agrees": [str(part.count_agrees.sum()) for part in parts],
            "`best` agrees": [str(part.cost_agrees.sum()) for part in parts],
        }
        shown = {title: " → ".join(texts) for title, texts in figures.items()}
        table.append({"family": family, "rows": len(parts[0])} | shown)
    return pd.DataFrame(table)


def _trial(suggested: Families, held_out: Families, variant: str) -> pd.DataFrame:
    families = {f"{name} (suggested it)": pattern for name, pattern in suggested.items()}
    families |= held_out | {"All held out": "|".join(held_out.values())}
    return _table(families, ["neither", variant])


def slip() -> pd.DataFrame:
    return _trial(SLIP_SUGGESTED, SLIP_HELD_OUT, "slip")


def wide_start() -> pd.DataFrame:
    return _trial(WIDE_SUGGESTED, WIDE_HELD_OUT, "wide")


def both() -> pd.DataFrame:
    families = {name.title(): name for name in ("griewank", "michalewicz", "rosenbrock")}
    families |= {"Mixtures with the Mahalanobis leader": ".*mahalanobis, mixture", "All": ""}
    return _table(families, list(VARIANTS))
