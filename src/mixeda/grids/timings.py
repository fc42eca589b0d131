"""What planning learns by trying users' code: what it costs, and its functions' witnesses.

Each is timed once, so that the plan stays the same. The witnesses are computed for every plan.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from mixeda.runs.fingerprint import fingerprint
from mixeda.runs.setting import Cell, digest, is_users
from mixeda.runs.usercode.loading import HASH_SEED
from mixeda.runs.usercode.watching import same_values, witness_name
from mixeda.support.collector import module_command
from mixeda.support.files import write_text
from mixeda.support.processes import end_all

TIMINGS = Path(".snakemake/mixeda/timings")
JUST_TRIED = "MIXEDA_JUST_TRIED"  # by `mixeda reproduce`, so that its Snakemake need not try again
LONGEST = 60  # seconds that planning waits for a function
QUICK = 3  # seconds of a call, up to which a new function is tried twice
PILOTS = 15  # seconds for all pilot runs
Found = dict[str, Any]
_UNWITNESSED = "so a change that it reads from elsewhere goes unseen; list that under `data`"


def _say(message: str) -> None:
    print(f"mixeda: {message}", file=sys.stderr)


def _in_one_process(kind: str, cells: list[Cell], deadline: float) -> list[Found]:
    """Up to the first one that crashes or takes too long."""
    with tempfile.TemporaryDirectory() as folder:
        tasks, output, quiet = Path(folder, "tasks"), Path(folder, "output"), subprocess.DEVNULL
        tasks.write_text(json.dumps([[kind, cell.setting.key, cell.folder] for cell in cells]))
        output.touch()
        command = [*module_command("mixeda.runs.usercode.probing"), tasks, output]
        probe = subprocess.Popen(
            [*map(str, command)],
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
            env=os.environ | HASH_SEED,
        )
        done, since, said, last = 0, time.monotonic(), False, Found()
        try:
            while probe.poll() is None and (now := time.monotonic()) < deadline:
                if (count := output.read_text().count("\n")) > done:
                    done, since = count, now
                if done < len(cells) and now - since > 5 and not said:
                    setting, said = cells[done].setting, True
                    _say(f"trying {setting.method if kind == 'pilot' else setting.problem}")
                if now - since > LONGEST:
                    last = {"seconds": LONGEST, "megabytes": 0, "unwitnessed": "is too slow to try"}
                    break
                time.sleep(0.02)
        finally:
            end_all(probe.pid, 0)
            probe.wait()
        return [*map(json.loads, output.read_text().split("\n")[:-1]), last][: len(cells)]


def _tried(kind: str, cells: list[Cell], seconds: float = float("inf")) -> list[Found]:
    """In a fresh process. There is nothing for one that fails."""
    found, deadline = list[Found](), time.monotonic() + seconds
    while len(found) < len(cells) and time.monotonic() < deadline:
        found += _in_one_process(kind, cells[len(found) :], deadline)
    return found + [{}] * (len(cells) - len(found))


def _stored(path: Path) -> Found:
    try:
        return dict(json.loads(path.read_text()))
    except (OSError, ValueError):
        return {}


def _path(cell: Cell, method: str, *more: Any) -> Path:
    code = fingerprint(method, cell.setting.problem, cell.folder)
    return TIMINGS / f"{digest(code, os.path.relpath(cell.folder), *more)[:16]}.json"


def _witnessed(functions: dict[Path, Cell]) -> dict[Path, Found]:
    """New values count only if a second process repeats them. Else none ever do again."""
    known = {path: _stored(path) for path in functions}
    if os.environ.get(JUST_TRIED):
        return known

    def tried(paths: list[Path]) -> dict[Path, Found]:
        return dict(zip(paths, _tried("measure", [functions[p] for p in paths]), strict=True))

    def is_doubtful(path: Path, new: Found) -> bool:
        before = known[path].get("values")
        return not same_values(before, new["values"]) if before else new["seconds"] < QUICK

    first = tried([path for path, own in known.items() if "unwitnessed" not in own])
    again = tried([p for p, new in first.items() if "values" in new and is_doubtful(p, new)])
    for path, new in first.items():
        if not same_values(new.get("values", []), again.get(path, {}).get("values", [])):
            new = new | {"values": [], "unwitnessed": "does not repeat its own values"}
        name = functions[path].setting.problem
        if "unwitnessed" in new:
            _say(f"{name} {new['unwitnessed']}, {_UNWITNESSED}")
        elif known[path] and not new:
            _say(f"{name} now fails, so its stored runs cannot be checked")
        if new:
            known[path] = new | known[path] | {"values": new.get("values", [])}
            write_text(path, json.dumps(known[path]))
    return known


def _with_witnesses(cells: list[Cell]) -> list[Cell]:
    names = [witness_name(c.setting) if is_users(c.setting.problem) else "" for c in cells]
    first = {name: cell for name, cell in zip(names, cells, strict=True) if name}
    paths = {name: _path(cell, cell.setting.problem, name) for name, cell in first.items()}
    known = _witnessed({paths[name]: cell for name, cell in first.items()})

    def told(cell: Cell, found: Found) -> Cell:
        seconds, loading, megabytes = (found.get(k, 0) for k in ("seconds", "loading", "megabytes"))
        own = {"loading_seconds": loading, "witnesses": tuple(found.get("values", ()))}
        return replace(cell, evaluation_seconds=seconds, megabytes=int(megabytes), **own)

    return [told(c, known[paths[n]]) if n else c for n, c in zip(names, cells, strict=True)]


def _with_pilots(cells: list[Cell]) -> list[Cell]:
    """For users' optimisers on quick functions. One with no pilot goes by others of its kind."""
    paths = {
        k: _path(cell, cell.setting.method, cell.setting.key)
        for k, cell in enumerate(cells)
        if is_users(cell.setting.method) and cell.evaluation_seconds < 1e-3
    }
    new = sorted((k for k in paths if not paths[k].is_file()), key=lambda k: paths[k])
    for k, found in zip(new, _tried("pilot", [cells[k] for k in new], PILOTS), strict=True):
        write_text(paths[k], json.dumps(found))
    seconds = {k: own for k, path in paths.items() if (own := _stored(path).get("seconds"))}
    shares: dict[str, list[float]] = {}
    for k, own in seconds.items():
        shares.setdefault(cells[k].setting.method, []).append(own / cells[k].setting.budget)
    cells = list(cells)
    for k in paths:
        if like := shares.get((setting := cells[k].setting).method):
            guess = setting.budget * sum(like) / len(like)
            cells[k] = replace(cells[k], pilot_seconds=seconds.get(k, guess))
    return cells


def with_timings(cells: list[Cell]) -> list[Cell]:
    return _with_pilots(_with_witnesses(cells))
