"""`mixeda replay`: compute one stored run again, and show each generation."""

import os
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from mixeda.algorithms.loop import State
from mixeda.grids.jobs import STORE
from mixeda.runs.description import Description
from mixeda.runs.repeat import machine_differences
from mixeda.runs.runner import Row, RunLog, Show, run_once
from mixeda.runs.setting import Setting
from mixeda.runs.storage import DamagedError, read
from mixeda.runs.timing import timed
from mixeda.studies.usercode.adapters import CALLS
from mixeda.studies.usercode.code import UsersCode
from mixeda.studies.usercode.loading import HASH_SEED, own_kernel_cache
from mixeda.studies.usercode.running import UsersRun
from mixeda.studies.usercode.writing import take_turns_at_writing
from mixeda.support.errors import InputError
from mixeda.support.files import read_json
from mixeda.support.locations import RECORDED

_COLUMNS = ["run_id", "setting", "run", "evaluations", "best", "environment", "fingerprint"]


class StoredRun(NamedTuple):
    """A run that some job or folder of results knows."""

    setting: Setting
    run: int
    result: Row | None  # None if it has failed, or has not been computed yet
    code: UsersCode | None


def _newest_first(paths: Iterable[Path]) -> list[Path]:
    return sorted(paths, key=lambda path: -path.stat().st_mtime)


def _row(run_id: str, files: Iterable[Path]) -> Row | None:
    """Return a run's row in the first readable file that has it, or None if none does."""
    for path in files:
        try:
            table = read(path, _COLUMNS)
        except DamagedError:
            continue
        if run_id in (ids := table["run_id"].to_pylist()):
            row: dict[str, Any] = table.slice(ids.index(run_id), 1).to_pylist()[0]
            return row
    return None


def _in_jobs(run_id: str) -> Iterator[tuple[Description, StoredRun]]:
    """Yield each stored job that includes the run, newest first, with what it knows of the run.

    That is the run's setting and number, its result if there is one, and any user-defined code.
    """
    for path in _newest_first(filter(read_json, STORE.glob("*/*.json"))):
        job = Description.read(path)
        for setting, run in job.runs:
            if setting.run_id(run) == run_id:
                result = _row(run_id, path.parent.glob(f"{path.stem}*.parquet"))
                code = UsersCode.from_json(job.users_code) if job.users_code else None
                yield job, StoredRun(setting, run, result, code)


def find_run(run_id: str) -> StoredRun:
    """Return the run with this id, or raise `InputError` if there is none.

    The newest job that has the run is preferred, then a folder of results, then the recorded runs.
    For a run of a user's code, a folder of results comes before the jobs.
    """
    if not re.fullmatch(r"[0-9a-f]{16}", run_id):
        raise InputError(f"a run's id is 16 hexadecimal digits, as in runs.parquet, not {run_id!r}")
    # Only a job's description knows the runs that failed, and where the user's code lies.
    versions = list(_in_jobs(run_id))
    row = _row(run_id, _newest_first(Path("results").rglob("runs.parquet")))
    if versions and not (row and versions[0][1].code):
        return versions[0][1]
    if row := row or _row(run_id, RECORDED.rglob("runs*.parquet")):
        codes = [own.code for job, own in versions if job.fingerprint == row["fingerprint"]]
        code = next(iter(codes), versions[0][1].code if versions else None)
        return StoredRun(Setting.from_key(row["setting"]), row["run"], row, code)
    raise InputError(f"no run {run_id} is stored under {Path('results').resolve()}, or recorded")


def _print_generation(state: State, _: RunLog) -> None:
    print(f"{state.generations:>10} {state.evaluations:>12}  {state.best:.12g}")


def _variables(text: str) -> list[int]:
    """Parse two variable indices from text such as "0,1", or raise `InputError`."""
    if not re.fullmatch(r"\s*\d+\s*[, ]\s*\d+\s*", text):
        raise InputError(f"--variables takes two numbers from 0, such as 0,1; not {text!r}")
    return [int(number) for number in re.findall(r"\d+", text)]


def _computed(stored: StoredRun, show: Show) -> Row:
    """Compute a run again, calling `show` for each generation, and return its row.

    If the user's code writes files, this first waits for any job that also writes them.
    """
    if not (code := stored.code):
        return run_once(stored.setting, stored.run, (), show)
    with own_kernel_cache(), timed({}) as clock:
        take_turns_at_writing(code, clock)
        run = UsersRun(stored.setting, stored.run, code.folder, clock, code.noisy)
        with CALLS.running():
            return run.finish((), show).row


def _compare(row: Row, stored: Row | None) -> int:
    """Print whether a replayed run has the stored evaluations and best value, and return 1 if not.

    Return 0 if both match, or if `stored` is None. After a mismatch, also print any differences
    between the two machines.
    """
    if stored is None:
        print("No result is stored for this run yet.")
        return 0
    if (row["evaluations"], row["best"]) == (stored["evaluations"], stored["best"]):
        print("This is identical to the stored run.")
        return 0
    print(f"The stored run differs: {stored['evaluations']} evaluations, best {stored['best']!r}.")
    if machines := machine_differences(stored["environment"]):
        print(f"The machines differ: {'; '.join(machines)}.")
    return 1


def replay(run_id: str, output: Path | None = None, variables: str = "0,1") -> int:
    """Compute a stored run again, and return 1 if it differs from the stored result, else 0.

    Each generation is printed, or written to `output` as a table or as pictures of the two
    `variables`. A run of user-defined code is replayed in a new process with a fixed hash seed, and
    raises `InputError` if that code can no longer be located.
    """
    stored = find_run(run_id.strip().lower())
    setting = stored.setting
    if setting.has_users_code and not stored.code:
        raise InputError(f"the job that made {run_id} is gone, and with it the place of its code")
    if stored.code and not HASH_SEED.items() <= os.environ.items():  # only a new process takes it
        again = [sys.executable, "-P", "-m", "mixeda", "replay", run_id, "--variables", variables]
        again += ["--output", str(output)] if output else []
        return subprocess.run(again, env=os.environ | HASH_SEED).returncode
    print(f"{setting.method} {setting.options} on {setting.problem} {setting.problem_options}")
    if output:
        from mixeda.commands.film import Film

        film = Film(output, _variables(variables))
        row = _computed(stored, film.watch)
        film.write()
    else:
        print(f"{'generation':>10} {'evaluations':>12}  best")
        row = _computed(stored, _print_generation)
    print(f"Stopped: {row['stop']}.")
    return _compare(row, stored.result)
