"""What a workflow does to its folder once Snakemake has said which jobs will run."""

import json
import os
import shutil
import sys
from collections.abc import Collection, Iterable
from itertools import count
from pathlib import Path

from mixeda.grids.jobs import STORE, Job
from mixeda.runs.fingerprint import changed_names, known_ingredients
from mixeda.runs.setting import canonical
from mixeda.support.files import write_text
from mixeda.workflow.plan import Target

_INGREDIENTS = STORE / "ingredients.json"


def say(message: str) -> None:
    print(f"mixeda: {message}\n", end="", file=sys.stderr, flush=True)  # in one piece


def describe(jobs: Iterable[Job], forced: Collection[str] = ()) -> None:
    """Put each job's description beside its output, for the process that will run it."""
    call = os.urandom(6).hex()  # by which a retry knows the runs of its first attempt
    for job in jobs:
        spec = job.spec() | {"forced_by": call if job.name in forced else ""}
        write_text(job.path.with_suffix(".json"), json.dumps(spec))


def say_what_changed(jobs: Iterable[Job]) -> None:
    """The code or data that has changed since this folder's last call, where that leaves work."""
    known = json.loads(_INGREDIENTS.read_text("utf-8")) if _INGREDIENTS.is_file() else {}
    names, now = set(), {}
    for job in jobs:
        for setting, _ in job.slices:
            key = canonical([setting.method, setting.problem, job.relative_folder])
            now[key] = known_ingredients(setting.method, setting.problem, job.folder)
            now[key] = now[key] | {"the list under `data`": canonical(job.data)}
            if key in known and not job.path.exists():
                names |= set(changed_names(known[key], now[key]))
        names |= set() if job.path.parent.exists() else set(job.changed_data)
    if known | now != known:
        write_text(_INGREDIENTS, json.dumps(known | now))
    if names:
        say(f"{', '.join(sorted(names)):.300} changed, so the runs that use it are computed again")


def make_room(target: Target, source: str) -> None:
    """Keep the results of another file that gave its study the same name."""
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
