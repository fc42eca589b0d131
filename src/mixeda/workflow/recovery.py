"""Bring folders of results in line with today's settings, without losing anything."""

import json
import os
import shutil
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count
from pathlib import Path

from mixeda.grids.jobs import STORE, Job, ingredients_of
from mixeda.runs.fingerprint import changed_names
from mixeda.runs.setting import canonical
from mixeda.runs.storage import DamagedError, read, stored_reading
from mixeda.studies.usercode.code import as_users_code
from mixeda.support.errors import say
from mixeda.support.files import read_json, write_text
from mixeda.workflow.config import Config
from mixeda.workflow.manifest import Manifest, Origin, retire_runs, set_aside
from mixeda.workflow.plan import Plan
from mixeda.workflow.targets import PaperTarget, Target

_INGREDIENTS = STORE / "ingredients.json"


def say_what_changed(jobs: Iterable[Job]) -> None:
    """Say which code or data has changed since the last command, if runs must be computed again.

    Today's hashes are also written to ingredients.json, for the next command to compare with.
    """
    known = read_json(_INGREDIENTS) or {}
    names, now = set(), {}
    for job in jobs:
        code = as_users_code(job.users_code) if job.users_code else None
        for cell in job.cells:
            folder, data = (code.relative_folder, code.data) if code else ("", ())
            key = canonical([cell.setting.method, cell.setting.problem, folder])
            now[key] = ingredients_of(cell) | {"the list under `data`": canonical(data)}
            if key in known and not job.path.exists():
                names |= set(changed_names(known[key], now[key]))
        if code and not job.path.parent.exists():
            names |= set(code.changed_data)
    if known | now != known:
        write_text(_INGREDIENTS, json.dumps(known | now))
    if names:
        say(f"{', '.join(sorted(names)):.300} changed, so the runs that use it are computed again")


def _adopt(target: Target) -> None:
    """Rename the files that may be stale in a folder that has no record of what mixeda wrote.

    A file of runs that were made with other overrides of seed, runs or options becomes
    NAME.earlier. A study's optional tables and figures, which the user may have edited, become
    NAME.edited.EXT.
    """
    for path in filter(Path.is_file, target.gathered_files):
        with suppress(DamagedError):
            changes = read(path, ["run"]).schema.metadata.get(b"changes", b"").decode()
            if changes != target.metadata["changes"]:
                retire_runs(path)
    if target.gathered_files and target.runs.is_file():
        for path in target.files_that_may_not_return():
            set_aside(path)


def _move_other_reading(target: PaperTarget, settings: Config) -> None:
    """Move a paper's results and figures away if they belong to another interpretation of it.

    They go to the folder of their own `reading`, numbered if that is taken, and the user is told.
    Nothing moves if the stored runs are missing or damaged.
    """
    try:
        stored = stored_reading(target.results)
    except DamagedError:
        return
    if stored in (None, settings.reading):
        return
    top = replace(settings, reading=str(stored)).folder
    tops = chain([top], (f"{top}-{number}" for number in count(1)))
    free = next(each for each in tops if not Path("results", each, target.name).exists())
    for old in filter(Path.exists, (target.results, target.figures)):
        (new := old.parents[1] / free / target.name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(old, new)
    say(f"{target.results} held the reading {stored}; it has moved to results/{free}/{target.name}")


def bring_up_to_date(plan: Plan) -> None:
    """Delete or move aside the files in the plan's folders that other settings or code made.

    Files of runs, and files that the user may have edited, are renamed and not deleted. A study's
    folder is also marked with the path of its YAML file.
    """
    if plan.config.study and not plan.config.recorded:
        _make_room(plan.targets[0], plan.config.study)
    steps: dict[str, dict[str, Origin]] = defaultdict(dict)
    for target in plan.targets:
        if isinstance(target, PaperTarget) and not plan.config.recorded:
            _move_other_reading(target, plan.config)
        if not Manifest(target.folder).directory.exists():
            _adopt(target)
        steps[target.folder] |= target.steps
    if plan.has_report:
        steps[plan.home]["report"] = plan.report_origin
    for folder, wanted in plan.wanted_steps().items():
        Manifest(folder).withdraw_stale_files(steps[folder], set(wanted))


def _make_room(target: Target, source: str) -> None:
    """Move aside the results of another study file with the same name, and claim the folder.

    They move to "NAME (1)" or the next free number. The path `source` is always written to
    source.txt in the folder.
    """
    mark = target.results / "source.txt"
    if mark.is_file():
        other = Path(mark.read_text(encoding="utf-8"))
        if other.is_file() and not other.samefile(source):
            names = (f"{target.name} ({number})" for number in count(1))
            spare = next(name for name in names if not target.results.with_name(name).exists())
            for folder in filter(Path.exists, (target.results, target.figures)):
                shutil.move(folder, folder.with_name(spare))
            say(
                f"{other} has the name {target.name!r} too; its results have moved to"
                f" {target.results.with_name(spare)}. Give each study a name of its own"
            )
    write_text(mark, os.path.relpath(source))
