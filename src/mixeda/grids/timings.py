"""What planning learns by trying users' code: its cost, its noise, and whether it writes files.

Each is tried once, so that the plan stays the same.
"""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from mixeda.grids.trials import LONGEST, TRIALS, Found, Task, tried
from mixeda.runs.fingerprint import fingerprint
from mixeda.runs.setting import ALGORITHM, PROBLEM, Cell, Setting, digest, is_users
from mixeda.support.errors import say
from mixeda.support.files import write_text

PILOTS = 15  # seconds for all pilot runs
UNSEEN = "a change that it reads from elsewhere may go unseen; list that under `data`"


def function_of(setting: Setting) -> str:
    """Names a function with its options."""
    return json.dumps([setting.problem, setting.problem_options])


def _stored(path: Path) -> Found:
    try:
        return dict(json.loads(path.read_text()))
    except (OSError, ValueError):
        return {}


def _path(cell: Cell, method: str, *more: Any) -> Path:
    code = fingerprint(method, cell.setting.problem, cell.folder)
    return TRIALS / f"{digest(code, os.path.relpath(cell.folder), *more)[:16]}.json"


def _measured(functions: dict[str, Cell]) -> dict[str, Found]:
    paths = {name: _path(cell, cell.setting.problem, name) for name, cell in functions.items()}
    known = {name: _stored(path) for name, path in paths.items()}
    new = [name for name in functions if not known[name]]
    tasks, noisy = [Task("measure", functions[name].setting) for name in new], set()
    for name, found in zip(new, tried(tasks, functions[new[0]].folder) if new else [], strict=True):
        if found.get("too_slow"):
            limit = functions[name].setting.goal.get("max_seconds", LONGEST)
            found = {"seconds": min(limit, LONGEST)}
        if found and not found.get("busy"):
            write_text(paths[name], json.dumps(found))
            known[name] = found
        if found.get("noisy"):
            noisy.add(functions[name].setting.problem)
    for problem in sorted(noisy):
        say(f"{problem} does not repeat its own values, so fresh calls judge it, and {UNSEEN}")
    return known


def _with_measures(cells: list[Cell]) -> list[Cell]:
    names = [function_of(cell.setting) if is_users(cell.setting.problem) else "" for cell in cells]
    known = _measured({name: cell for name, cell in zip(names, cells, strict=True) if name})
    return [
        replace(
            cell,
            evaluation_seconds=found.get("seconds", 0),
            loading_seconds=found.get("loading", 0),
            megabytes=found.get("megabytes", 0),
            noisy=found.get("noisy", False),
            writers=(PROBLEM,) if found.get("writes") else (),
        )
        if (found := known.get(name))
        else cell
        for name, cell in zip(names, cells, strict=True)
    ]


def _with_pilots(cells: list[Cell]) -> list[Cell]:
    """For users' optimisers on quick functions. One with no pilot goes by others of its kind."""
    paths = {
        k: _path(cell, cell.setting.method, cell.setting.key)
        for k, cell in enumerate(cells)
        if is_users(cell.setting.method) and cell.evaluation_seconds < 1e-3
    }
    if new := sorted((k for k in paths if not paths[k].is_file()), key=lambda k: paths[k]):
        tasks = [Task("pilot", cells[k].setting) for k in new]
        for k, found in zip(new, tried(tasks, cells[new[0]].folder, PILOTS), strict=True):
            write_text(paths[k], json.dumps(found))
    pilots = {k: _stored(path) for k, path in paths.items()}
    writing = {cells[k].setting.method for k, found in pilots.items() if found.get("writes")}
    shares: dict[str, list[float]] = {}
    for k, found in pilots.items():
        if seconds := found.get("seconds"):
            shares.setdefault(cells[k].setting.method, []).append(seconds / cells[k].setting.budget)
    cells = [
        replace(cell, writers=(*cell.writers, ALGORITHM))
        if cell.setting.method in writing
        else cell
        for cell in cells
    ]
    for k, found in pilots.items():
        if like := shares.get((setting := cells[k].setting).method):
            guess = setting.budget * sum(like) / len(like)
            cells[k] = replace(cells[k], pilot_seconds=found.get("seconds") or guess)
    return cells


def with_timings(cells: list[Cell]) -> list[Cell]:
    return _with_pilots(_with_measures(cells))


def writers_warning(cells: list[Cell]) -> list[str]:
    names = {
        cell.setting.problem if writer == PROBLEM else cell.setting.method
        for cell in cells
        for writer in set(cell.writers) - set(cell.parallel)
    }
    return [
        f"{name} writes files or starts a program, so its jobs run one at a time. If its calls keep"
        " apart, give it `parallel: true`."
        for name in sorted(names)
    ]
