"""Calibrate or check the cost model behind `mixeda plan`.

python benchmarks/cost_model.py calibrate   write config/costs.csv from recorded and local runs
python benchmarks/cost_model.py check [N]   run N random runs of each paper's full grid
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mixeda.experiments.costs import COLUMNS, TABLE, run_seconds, variant
from mixeda.experiments.definitions import paper, paper_names
from mixeda.experiments.runner import run_once
from mixeda.experiments.setting import Setting, is_users
from mixeda.experiments.storage import read
from mixeda.experiments.worker import timed
from mixeda.support.locations import RECORDED


def calibrate() -> None:
    """Local results/quick adds the settings that the recorded scale does not have."""
    names = ["setting", "dimension", "population", "evaluations", "cpu_seconds"]
    files = [*sorted(RECORDED.rglob("runs.parquet")), *Path("results/quick").glob("*/runs.parquet")]
    runs = pd.concat(read(path, names).to_pandas() for path in files)
    rows = []
    for key, cell in runs.groupby("setting", sort=False).mean().fillna(100).iterrows():
        setting = Setting.from_key(key)
        if not (is_users(setting.method) or is_users(setting.problem)):
            kind = setting.method, setting.problem, int(cell.dimension), variant(setting)
            rows.append((*kind, int(cell.population), round(cell.evaluations), cell.cpu_seconds))
    table = pd.DataFrame(rows, columns=COLUMNS).drop_duplicates(COLUMNS[:5])
    table.sort_values(list(COLUMNS)).to_csv(TABLE, index=False, float_format="%.2g")


def check(count: int) -> None:
    print("| paper | runs | estimated s | measured s | ratio |\n|---|--:|--:|--:|--:|")
    rng = np.random.default_rng(0)
    for name in paper_names():
        cells = paper(name).cells("full", 0, {})
        runs = np.array([cell.runs for cell in cells])
        estimated = measured = 0.0
        for index in rng.choice(len(cells), count, p=runs / runs.sum()):
            cell, row = cells[index], dict[str, Any]()
            with timed(row):
                run_once(cell.setting, int(rng.integers(cell.runs)), cell.record)
            estimated, measured = estimated + run_seconds(cell), measured + row["cpu_seconds"]
        ratio = estimated / measured
        print(f"| {name} | {count} | {estimated:.1f} | {measured:.1f} | {ratio:.2f} |", flush=True)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["calibrate"]:
            calibrate()
        case ["check", *count]:
            check(int(count[0]) if count else 200)
        case _:
            sys.exit(__doc__)
