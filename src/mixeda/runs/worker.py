"""Running one job: reuse the runs that are stored, compute the others, write one file."""

import contextlib
import json
import time
from pathlib import Path
from typing import Any

import pyarrow as pa

from mixeda.runs.fingerprint import changed_names, ingredients
from mixeda.runs.inputs import Notes, notes_file, save_notes
from mixeda.runs.setting import Setting
from mixeda.runs.storage import DamagedError, environment, read, run_ids, schema, write
from mixeda.runs.supervised import Run, supervised
from mixeda.runs.timing import timed
from mixeda.support.errors import InputError

__all__ = ["DONE", "FAILED", "GOING", "run_job", "timed"]
SAVE_EVERY = 60  # seconds of work that a killed job loses at most, beside its current run
DONE, GOING, FAILED = "done ", "going ", "FAILED "  # how the log's line for a run starts
Row = dict[str, Any]


def _stored_rows(folder: Path, wanted: set[str]) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for path in sorted(folder.glob("*.parquet")):
        ids = run_ids(path)
        if places := [k for k, id_ in enumerate(ids) if id_ in wanted and id_ not in rows]:
            with contextlib.suppress(DamagedError):  # in a column other than the ids
                rows |= {row["run_id"]: row for row in read(path).take(places).to_pylist()}
    return rows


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
    """Run the job described beside `output`. Returns whether every run succeeded."""
    spec = json.loads(output.with_suffix(".json").read_text(encoding="utf-8"))
    settings = [(Setting.from_key(key), range(*ends)) for key, *ends in spec["slices"]]
    runs: list[Run] = [(setting, run) for setting, numbers in settings for run in numbers]
    _check_code(spec, runs[0][0])
    ids = [setting.run_id(run) for setting, run in runs]
    rows, partial = _stored_rows(output.parent, set(ids)), output.with_suffix(".partial.parquet")
    origin = {"fingerprint": spec["fingerprint"], "environment": environment()}
    notes, notes_path = Notes(), notes_file(output.parent)

    def save() -> None:
        if notes:
            save_notes(notes_path, notes)
        layout = schema(spec["record"], best_x=True)
        table = pa.Table.from_pylist([rows[id_] for id_ in ids if id_ in rows], layout)
        write(output if len(rows) == len(ids) else partial, layout, [table])

    for row in rows.values():
        _log_done(row, "reused")
    missing = [run for run, run_id in zip(runs, ids, strict=True) if run_id not in rows]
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
    return complete
