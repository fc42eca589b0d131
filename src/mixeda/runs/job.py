"""Running one job: reuse the runs that are stored, compute the others, write one file."""

import contextlib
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
from mixeda.support.files import lock

SAVE_EVERY = 60  # seconds of work that a killed job loses at most, beside its current run
DONE, GOING, FAILED = "done ", "going ", "FAILED "  # how the log's line for a run starts
_RESULT = ("evaluations", "best", "best_x")
Row = dict[str, Any]


def _stored_rows(paths: list[Path], wanted: dict[str, str], forced_by: str) -> dict[str, Row]:
    """Of two files with one run, the earlier counts. A forced job takes only its own new runs.

    `wanted` has each run's setting, which may be typed otherwise under the same id.
    """
    rows: dict[str, Row] = {}
    for path in paths:
        ids = run_ids(path)
        if places := [k for k, id_ in enumerate(ids) if id_ in wanted and id_ not in rows]:
            with contextlib.suppress(DamagedError):  # in a column other than the ids
                table = read(path)
                if not forced_by or table.schema.metadata.get(b"forced_by") == forced_by.encode():
                    found = table.take(places).to_pylist()
                    rows |= {r["run_id"]: r for r in found if r["setting"] == wanted[r["run_id"]]}
    return rows


def _results_in(path: Path) -> list[Row]:
    try:
        return list(read(path, ["run_id", "setting", *_RESULT]).to_pylist())
    except DamagedError:
        return []


def _settings_that_changed(paths: list[Path], rows: dict[str, Row]) -> set[str]:
    """Those of which a stored run has now come out otherwise."""
    return {
        stored["setting"]
        for path in paths
        if not rows.keys().isdisjoint(run_ids(path))
        for stored in _results_in(path)
        if any(
            repr(stored[key]) != repr(rows.get(stored["run_id"], stored)[key]) for key in _RESULT
        )
    }


def _retire(settings: set[str], group: Path, planned: list[str]) -> None:
    """Take these settings' runs from the group's files, but for those of the plan's own jobs."""
    with (group / ".lock").open("w") as file:
        lock(file.fileno(), wait=True)
        for path in group.glob("*.parquet"):
            if path.name.removesuffix(".parquet").removesuffix(".partial") in planned:
                continue
            kept = [row["setting"] not in settings for row in _results_in(path)]
            if any(kept) and not all(kept):
                table = read(path)
                write(path.with_suffix(".kept.parquet"), table.schema, [table.filter(kept)])
            if not all(kept):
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


def read_spec(path: Path) -> dict[str, Any]:
    """A job's description. The user's code may have moved with the working folder."""
    spec: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
    if (moved := spec.get("relative_folder")) and Path(moved).is_dir():
        spec["folder"] = str(Path(moved).resolve())
    return spec


def run_job(output: Path) -> bool:
    """Run the job described beside `output`. Returns whether every run succeeded.

    A file that is there already stays until the new one is whole.
    """
    # Not above: the progress on the screen needs no compiler.
    from mixeda.runs.supervised import supervised
    from mixeda.runs.usercode.witnesses import KEPT, Witnesses, save_witnesses, witness_file

    spec = read_spec(output.with_suffix(".json"))
    settings = [(Setting.from_key(key), range(*ends)) for key, *ends in spec["slices"]]
    runs = [(setting, run) for setting, numbers in settings for run in numbers]
    _check_code(spec, runs[0][0])
    ids, forced_by = [setting.run_id(run) for setting, run in runs], spec.get("forced_by", "")
    partial = output.with_suffix(".partial.parquet")
    lenders = sorted(output.parent.glob("*.parquet"), key=lambda path: (path != output, path))
    keys = {run_id: setting.key for run_id, (setting, _) in zip(ids, runs, strict=True)}
    rows = _stored_rows(lenders, keys, forced_by)
    notes, notes_path = Notes(), notes_file(output.parent)
    witnesses, witnesses_path = Witnesses(), witness_file(output.parent)

    def save() -> None:
        if notes:
            save_notes(notes_path, notes)
        if witnesses:
            save_witnesses(witnesses_path, witnesses)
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
                if report.witness and len(witnesses.setdefault(setting.key, [])) < KEPT:
                    witnesses[setting.key].append(report.witness)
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
        changed = _settings_that_changed(lenders, rows) if forced_by else set()
        save()
    if complete := len(rows) == len(ids):
        partial.unlink(missing_ok=True)
        if changed:
            _retire(changed, output.parent, spec["planned"])
    return complete
