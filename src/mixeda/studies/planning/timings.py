"""What planning learns by trying users' code: its cost, its noise, and whether it writes files.

Each is tried once, so that the plan stays the same.
"""

import json
import os
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

from mixeda.runs.fingerprint import Ingredients
from mixeda.runs.setting import Cell, Setting, digest, is_users
from mixeda.studies.planning.trials import LONGEST, TRIALS, Found, Task, tried
from mixeda.studies.usercode.code import ALGORITHM, PROBLEM, Timing, as_users_code
from mixeda.studies.usercode.ingredients import ingredients
from mixeda.support.errors import say
from mixeda.support.files import write_text

PILOTS = 15  # seconds for all pilot runs
QUICK_CALL = 1e-3  # seconds; with a slower function, the optimiser's own time does not matter
UNSEEN = "a change that it reads from elsewhere may go unseen; list that under `data`"


def function_of(setting: Setting) -> str:
    """Return a key for a setting's objective function together with its options."""
    return json.dumps([setting.problem, setting.problem_options])


def _stored(path: Path) -> Found:
    """Return the trial result that a JSON file holds, or an empty dict if it cannot be read."""
    try:
        return dict(json.loads(path.read_text()))
    except (OSError, ValueError):
        return {}


def _path(code: Ingredients, folder: str, subject: str) -> Path:
    """Return the path of the file that caches a trial's result for this code and `subject`."""
    return TRIALS / f"{digest(code, os.path.relpath(folder), subject)[:16]}.json"


def _with_code(cell: Cell, **changes: Any) -> Cell:
    """Return a copy of the configuration with these fields of its `users_code` replaced."""
    return replace(cell, users_code=replace(as_users_code(cell.users_code), **changes))


def _measured(functions: dict[str, Setting], folder: str) -> dict[str, Found]:
    """Return the time, memory, noise and writes that a few calls of each function show.

    A function without a stored result is called in another process, and the result is stored for
    later plans. The user is told if it is noisy. The result is empty for one that could not be
    measured.
    """
    references = {setting.problem for setting in functions.values()}
    code = {reference: ingredients(reference, reference, folder) for reference in references}
    paths = {name: _path(code[each.problem], folder, name) for name, each in functions.items()}
    known = {name: _stored(path) for name, path in paths.items()}
    new = [name for name in functions if not known[name]]
    tasks, noisy = [Task("measure", functions[name]) for name in new], set()
    for name, found in zip(new, tried(tasks, folder), strict=True):
        if found.get("too_slow"):
            limit = functions[name].goal.get("max_seconds", LONGEST)
            found = {"seconds": min(limit, LONGEST)}
        if found and not found.get("busy"):
            write_text(paths[name], json.dumps(found))
            known[name] = found
        if found.get("noisy"):
            noisy.add(functions[name].problem)
    for problem in sorted(noisy):
        say(f"{problem} does not repeat its own values, so fresh calls judge it, and {UNSEEN}")
    return known


def _with_measures(cells: list[Cell], folder: str) -> list[Cell]:
    """Return the configurations with the time, memory, noise and writes of users' functions.

    Functions that no earlier plan has measured are called now, and the results are stored.
    """
    settings = (cell.setting for cell in cells if is_users(cell.setting.problem))
    known = _measured({function_of(setting): setting for setting in settings}, folder)

    def measured(cell: Cell) -> Cell:
        if not (found := known.get(function_of(cell.setting))):
            return cell
        timing = Timing(
            evaluation=found.get("seconds", 0),
            loading=found.get("loading", 0),
            megabytes=found.get("megabytes", 0),
        )
        writers = (PROBLEM,) if found.get("writes") else ()
        return _with_code(cell, timing=timing, noisy=found.get("noisy", False), writers=writers)

    return list(map(measured, cells))


def _pilots(cells: list[Cell], folder: str) -> dict[str, Found]:
    """Return the time and the writes that trial runs of users' optimisers show, by setting's key.

    Configurations whose objective function is slow are left out. Runs without a stored result are
    made now, and their results are stored. The result is empty if the run failed or there was no
    time for it.
    """
    settings, paths = {}, {}
    for cell in cells:
        if is_users(cell.setting.method):
            code, key = as_users_code(cell.users_code), cell.setting.key
            if code.timing.evaluation < QUICK_CALL:
                settings[key] = cell.setting
                paths[key] = _path(code.ingredients, folder, key)
    # In the order of their hashes, so that the time is spread over all kinds of run.
    new = sorted((key for key in paths if not paths[key].is_file()), key=paths.__getitem__)
    tasks = [Task("pilot", settings[key]) for key in new]
    for key, found in zip(new, tried(tasks, folder, PILOTS), strict=True):
        if not found.get("busy"):
            write_text(paths[key], json.dumps(found))
    return {key: _stored(path) for key, path in paths.items()}


def _with_pilots(cells: list[Cell], folder: str) -> list[Cell]:
    """Return the configurations with the time and the writes of users' optimisers.

    These come from short trial runs, which are made now unless their results are stored. A
    configuration for whose trial there was no time gets the mean pace of its optimiser.
    """
    pilots = _pilots(cells, folder)
    writing, paces = set(), defaultdict(list)
    for cell in cells:
        found = pilots.get(cell.setting.key, {})
        if found.get("writes"):
            writing.add(cell.setting.method)
        if found.get("seconds"):
            paces[cell.setting.method].append(found["seconds"] / cell.setting.budget)
    mean_paces = {method: fmean(values) for method, values in paces.items()}

    def piloted(cell: Cell) -> Cell:
        setting = cell.setting
        if not is_users(setting.method):
            return cell
        code = as_users_code(cell.users_code)
        writers = (*code.writers, ALGORITHM) if setting.method in writing else code.writers
        seconds = 0.0
        if setting.key in pilots and setting.method in mean_paces:
            guess = setting.budget * mean_paces[setting.method]
            seconds = pilots[setting.key].get("seconds") or guess
        return _with_code(cell, writers=writers, timing=code.timing._replace(pilot=seconds))

    return list(map(piloted, cells))


def with_timings(cells: list[Cell], folder: str) -> list[Cell]:
    """Return a study's configurations with the measured time, memory, noise and writes of its code.

    Users' code that no earlier plan has measured is run in another process, and the results are
    stored.
    """
    return _with_pilots(_with_measures(cells, folder), folder)


def writers_warning(cells: list[Cell]) -> list[str]:
    """Return a warning for each user's function or optimiser whose jobs must run one at a time.

    These are the ones that write files or start programs, and are not declared `parallel`.
    """
    names = set()
    for cell in cells:
        if cell.users_code:
            code = as_users_code(cell.users_code)
            for writer in set(code.writers) - set(code.parallel):
                names.add(cell.setting.problem if writer == PROBLEM else cell.setting.method)
    return [
        f"{name} writes files or starts a program, so its jobs run one at a time. If its calls keep"
        " apart, give it `parallel: true`."
        for name in sorted(names)
    ]
