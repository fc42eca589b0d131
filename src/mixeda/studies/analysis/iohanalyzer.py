"""A study's runs in the IOHprofiler format, as a zip file for IOHanalyzer and `iohinspector`."""

import json
import zipfile
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from mixeda.runs.setting import BY_RUN, Setting
from mixeda.support.files import replacing

BBOB_FUNCTIONS = 24
NOTHING_YET = 1e300  # the format has no word for a cost that is not finite, or not stored


@cache
def _bbob(setting: str) -> dict[str, Any] | None:
    """Return the problem's options if a setting, given as JSON, is on BBOB, and otherwise None."""
    parsed = Setting.from_key(setting)
    return parsed.problem_options if parsed.problem == "bbob" else None


def _records(run: Any) -> list[tuple[int, float]]:
    """Return a run's improvements as pairs of an evaluation's number and its value.

    The list starts at evaluation 1, by which readers tell runs apart; if that was not stored, a
    huge value stands in. BBOB's values are distances above the optimum, as `ioh`'s logger writes
    them.
    """
    values = run.sign * (run.trace_best - (run.optimum if _bbob(run.setting) else 0))
    records = list(zip(run.trace_evaluations.tolist(), values.tolist(), strict=True))
    return records if records and records[0][0] == 1 else [(1, run.sign * NOTHING_YET), *records]


def _instance(run: Any) -> int:
    """Return a run's fixed BBOB instance, or else its run number counted from 1."""
    instance = (_bbob(run.setting) or {"instance": BY_RUN}).get("instance", 1)
    return int(run.run + 1 if instance == BY_RUN else instance or 1)


def _scenario(runs: list[Any], path: str) -> tuple[dict[str, Any], str]:
    """Return IOHprofiler's JSON entry and `.dat` text for one configuration's runs."""
    entries, lines = [], []
    for run in runs:
        records, point = _records(run), getattr(run, "best_x", None)
        x = [] if point is None else point.tolist()
        best = {"evals": records[-1][0], "y": records[-1][1], "x": x}
        entries.append({"instance": _instance(run), "evals": run.evaluations, "best": best})
        if records[-1][0] < run.evaluations:
            records.append((run.evaluations, records[-1][1]))
        lines += ["evaluations raw_y", *(f"{step} {cost!r}" for step, cost in records)]
    scenario = {"dimension": int(runs[0].dimension), "path": path, "runs": entries}
    return scenario, "\n".join([*lines, ""])


def _functions(runs: pd.DataFrame) -> dict[str, tuple[int, str]]:
    """Return the function number and name under which to export each problem, by its label.

    BBOB's functions keep their official ones. The others keep their labels and are numbered from 1,
    or from 25 if there are BBOB functions too.
    """
    first = runs.drop_duplicates("problem")
    known = {row.problem: _bbob(row.setting) for row in first.itertuples()}
    others = [problem for problem, options in known.items() if not options]
    functions = {p: (n, p) for n, p in enumerate(others, 1 + BBOB_FUNCTIONS * any(known.values()))}
    if any(known.values()):
        import ioh

        numbers = {problem: options["number"] for problem, options in known.items() if options}
        functions |= {problem: (n, ioh.problem.BBOB.problems[n]) for problem, n in numbers.items()}
    return functions


def export(runs: pd.DataFrame, suite: str, output: Path) -> None:
    """Write runs as a zip file in the IOHprofiler format.

    Files are named by numbers, and the users' names stand only inside the JSON.
    """
    functions, files = _functions(runs), {}
    tree: dict[str, dict[tuple[int, str], dict[int, list[Any]]]] = {}
    for run in runs.itertuples():
        of_function = tree.setdefault(run.contender, {}).setdefault(functions[run.problem], {})
        of_function.setdefault(run.dimension, []).append(run)
    for index, (contender, own) in enumerate(tree.items(), 1):
        for (number, name), cells in own.items():
            scenarios = []
            for dimension, cell in sorted(cells.items()):
                path = f"data_f{number}/IOHprofiler_f{number}_DIM{dimension}.dat"
                scenario, files[f"algorithm{index}/{path}"] = _scenario(cell, path)
                scenarios.append(scenario)
            files[f"algorithm{index}/IOHprofiler_f{number}.json"] = json.dumps(
                {
                    "version": "0.3.3",
                    "suite": "BBOB" if _bbob(cell[0].setting) else suite,
                    "function_id": number,
                    "function_name": name,
                    "maximization": bool(cell[0].sign < 0),
                    "algorithm": {"name": contender, "info": "mixeda"},
                    "attributes": ["evaluations", "raw_y"],
                    "scenarios": scenarios,
                }
            )
    with replacing(output) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
