"""Running one job: reuse the runs that are stored, compute the others, write one file."""

import contextlib
import fcntl
import json
import time
from pathlib import Path
from typing import Any

import pyarrow as pa

from mixeda.runs.fingerprint import changed_names, ingredients
from mixeda.runs.setting import Setting
from mixeda.runs.storage import DamagedError, environment, read, run_ids, schema, write
from mixeda.runs.usercode.watching import Notes, notes_file, save_notes
from mixeda.support.errors import InputError

SAVE_EVERY = 60  # seconds of work that a killed job loses at most, beside its current run
DONE, GOING, FAILED = "done ", "going ", "FAILED "  # how the log's line for a run starts
_RESULT = ("evaluations", "best", "best_x")
Row = dict[str, Any]


def _stored_rows(paths: list[Path], wanted: set[str], forced_by: str) -> dict[str, Row]:
    """Of two files with one run, the earlier counts. A forced job takes only its own new runs."""
    rows: dict[str, Row] = {}
    for path in paths:
        ids = run_ids(path)
        if places := [k for k, id_ in enumerate(ids) if id_ in wanted and id_ not in rows]:
            with contextlib.suppress(DamagedError):  # in a column other than the ids
                table = read(path)
                if not forced_by or table.schema.metadata.get(b"forced_by") == forced_by.encode():
                    rows |= {row["run_id"]: row for row in table.take(places).to_pylist()}
    return rows


def _retire_other_versions(output: Path, rows: dict[str, Row]) -> None:
    """Take the runs that have now come out otherwise from the other files of the group."""
    with (output.parent / ".lock").open("w") as lock:
        with contextlib.suppress(OSError):
            fcntl.flock(lock, fcntl.LOCK_EX)
        for path in set(output.parent.glob("*.parquet")) - {output}:
            if rows.keys().isdisjoint(run_ids(path)):
                continue
            with contextlib.suppress(DamagedError):
                table = read(path)
                kept = [
                    all(row[key] == rows.get(row["run_id"], row)[key] for key in _RESULT)
                    for row in table.select(["run_id", *_RESULT]).to_pylist()
                ]
                if not all(kept):
                    if any(kept):
                        write(path.with_suffix(".kept.parquet"), table.schema, [table.filter(kept)])
                    path.unlink()


def _check_code(spec: dict[str, Any], setting: Setting) -> None:
    if not spec.get("ingredients"):
        return
    now = ingredients(setting.method, setting.problem, spec["folder"])
    if edited := changed_names(spec["ingredients"], now):
        raise InputError(f"{', '.join(edited)} changed after the workflow had started")


def _log_done(row: Row, how: str, seconds: float = 0) -> None:
    words = f"{row['run_id']} {how} {row['evaluations']} {row['best']:.6g} {seconds:.4f}"
    print(f"{DONE}{words}", flush=True)


def run_job(output: Path) -> bool:
    """Run the job described beside `output`. Returns whether every run succeeded.

    A file that is there already stays until the new one is whole.
    """
    from mixeda.runs.supervised import supervised  # the progress on the screen needs no compiler

    spec = json.loads(output.with_suffix(".json").read_text(encoding="utf-8"))
    settings = [(Setting.from_key(key), range(*ends)) for key, *ends in spec["slices"]]
    runs = [(setting, run) for setting, numbers in settings for run in numbers]
    _check_code(spec, runs[0][0])
    ids, forced_by = [setting.run_id(run) for setting, run in runs], spec.get("forced_by", "")
    partial, replaces = output.with_suffix(".partial.parquet"), bool(forced_by) or output.exists()
    lenders = sorted(output.parent.glob("*.parquet"), key=lambda path: (path != output, path))
    rows = _stored_rows(lenders, set(ids), forced_by)
    notes, notes_path = Notes(spec.get("witnesses", {})), notes_file(output.parent)

    def save() -> None:
        if notes:
            save_notes(notes_path, notes)
        layout = schema(spec["record"], best_x=True, forced_by=forced_by)
        table = pa.Table.from_pylist([rows[id_] for id_ in ids if id_ in rows], layout)
        if rows:
            write(output if len(rows) == len(ids) else partial, layout, [table])

    for row in rows.values():
        _log_done(row, "reused")
    missing = [run for run, run_id in zip(runs, ids, strict=True) if run_id not in rows]
    origin = {"fingerprint": spec["fingerprint"], "environment": environment()} if missing else {}
    saved, unsaved = time.monotonic(), True
    try:
        for (setting, run), report in supervised(missing, spec):
            run_id = setting.run_id(run)
            if report.row:
                rows[run_id], unsaved = origin | report.row, True
                notes |= report.notes or {}
                _log_done(rows[run_id], "computed", report.seconds)
            elif report.error:
                what = f"{setting.method} on {setting.problem}"
                print(f"\n{FAILED}run {run_id} ({what}): {report.error}", flush=True)
            else:
                print(f"{GOING}{run_id} {report.evaluations} {report.seconds:.3f}", flush=True)
            if unsaved and len(rows) < len(ids) and time.monotonic() - saved > SAVE_EVERY:
                save()
                saved, unsaved = time.monotonic(), False
    finally:  # also when it is interrupted
        save()
    if complete := len(rows) == len(ids):
        partial.unlink(missing_ok=True)
        if replaces:
            _retire_other_versions(output, rows)
    return complete


def __getattr__(name: str) -> Any:
    if name != "timed":  # which was here once
        raise AttributeError(name)
    from mixeda.runs.timing import timed

    return timed
