"""Wrote format1/ when run at commit c5ce1af: what a user of that release may have stored."""

import pickle
from pathlib import Path

import pyarrow as pa
from mixeda.experiments import runner, setting, storage

import mixeda

FOLDER = Path(__file__).parent / "format1"
FOLDER.mkdir()  # fails rather than replace the release's files
SMALL = {"population": 40}
CASES = {
    "idea": ("idea", "sphere", {"population": 60, "scaling": "avs_ct"}),
    "idea-kmeans": ("idea", "sphere", {"population": 200, "clustering": "kmeans", "clusters": 2}),
    "idea-em": ("idea", "sphere", {"factorization": "univariate", "components": 2}),
    **{name: (name, "sphere", SMALL) for name in ("umda", "egna", "amalgam", "camalgam")},
    "ebna": ("ebna", "twomax", SMALL),
    "emda": ("emda", "sphere", {"population": 100}),
    "cmaes": ("cmaes", "sphere", {}),
    "auto": ("auto", "sphere", {}),
    "auto-all": ("auto", "sphere", {"optima": "all"}),
    "auto-bits": ("auto", "twomax", {}),
}

rows = []
for name, (method, problem_name, options) in CASES.items():
    size = {"dimension": 3 if problem_name == "sphere" else 30}
    problem = mixeda.problem(problem_name, **size)
    optimizer = mixeda.optimizer(method, problem.space, 1, **options)
    for _ in range(3):
        optimizer.tell(points := optimizer.ask(), problem(points))
    asked = optimizer.ask()
    stored = {"optimizer": optimizer, "problem": (problem_name, size), "asked": asked}
    (FOLDER / f"{name}.pickle").write_bytes(pickle.dumps(stored))

    run = setting.Setting(method, options, problem_name, size, 600, {"accuracy": 0.01})
    labels = {"experiment": "stored", "algorithm": name, "problem": problem_name, **size}
    labels |= {"population": options.get("population"), "borrowed": False, "cpu_seconds": 0.01}
    labels |= {"fingerprint": "c5ce1af", "environment": storage.environment()}
    rows += [labels | runner.run_once(run, number, ("improvements",)) for number in range(2)]
layout = storage.schema(["improvements"], labelled=True, scale="quick")
storage.write(FOLDER / "runs.parquet", layout, [pa.Table.from_pylist(rows, layout)])
