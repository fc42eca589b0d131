"""Run one job: reuse the runs that are stored, compute the others, and write one file."""

import contextlib
import time
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import pyarrow as pa

from mixeda.runs.description import Description
from mixeda.runs.job_state import StateWriter
from mixeda.runs.storage import DamagedError, environment, read, run_ids, schema, write
from mixeda.support.files import lock

SAVE_EVERY = 60  # seconds of work that a killed job loses at most, beside its current run
_RESULT = ("evaluations", "best", "best_x")
Row = dict[str, Any]


def _stored_rows(paths: list[Path], wanted: dict[str, str], forced_by: str) -> dict[str, Row]:
    """Return the rows of the wanted runs that these files hold, by run id.

    `wanted` maps each run id to the key of its setting, which must match too, since settings that
    were typed differently can share an id. If `forced_by` is not empty, only files written with
    that token are used. Damaged files are skipped, and of two files with the same run the earlier
    counts.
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
    """Return each run's id, setting, evaluations, best value and best point from a file.

    The list is empty if the file is missing or damaged.
    """
    try:
        return list(read(path, ["run_id", "setting", *_RESULT]).to_pylist())
    except DamagedError:
        return []


def _settings_that_changed(paths: list[Path], rows: dict[str, Row]) -> set[str]:
    """Return the keys of the settings with a run whose result in `rows` differs from the files'."""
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
    """Delete the stored runs of these settings from the Parquet files in the folder `group`.

    The files of the jobs named in `planned` are left alone. Any other file that has such runs is
    deleted, and its remaining runs move to NAME.kept.parquet.
    """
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


def _log_done(row: Row, how: str, seconds: float = 0) -> None:
    """Print the log line of a finished run. `how` is "reused" or "computed"."""
    words = f"{row['run_id']} {how} {row['evaluations']} {row['best']:.6g} {seconds:.4f}"
    print(f"done {words}", flush=True)


def run_job(description_file: Path, output: Path, state_file: Path | None = None) -> bool:
    """Write a job's runs to `output`, computing those not stored yet. Return whether none failed.

    Runs are reused from any Parquet file in the output's folder. Progress is printed, and written
    to `state_file`. Until all runs are done they are saved in a partial file, and an existing
    output stays.

    A forced job computes stored runs again too. Where their results change, it deletes the runs of
    those settings from the files that the current plan does not write.
    """
    from mixeda.runs.supervised import supervised  # here, since it loads the compiler

    job = Description.read(description_file)
    runner = resolve_name(job.runner)(job)
    runs = {setting.run_id(run): (setting, run) for setting, run in job.runs}
    seconds, state = job.seconds_by_setting(), StateWriter(state_file)
    partial = output.with_suffix(".partial.parquet")
    lenders = sorted(output.parent.glob("*.parquet"), key=lambda path: (path != output, path))
    keys = {run_id: setting.key for run_id, (setting, _) in runs.items()}
    rows = _stored_rows(lenders, keys, job.forced_by)

    def save() -> None:
        """Write the finished runs to `output` if they are complete, or else to the partial file.

        The runner also saves what it has collected about them.
        """
        runner.save(output.parent)
        layout = schema(job.record, best_x=True, forced_by=job.forced_by)
        table = pa.Table.from_pylist([rows[run_id] for run_id in runs if run_id in rows], layout)
        if rows:
            write(output if len(rows) == len(runs) else partial, layout, [table])

    missing = [run for run_id, run in runs.items() if run_id not in rows]
    origin = {"fingerprint": job.fingerprint, "environment": environment()} if missing else {}
    saved_at, has_unsaved_runs = time.monotonic(), True
    with runner.session():
        for row in rows.values():
            _log_done(row, "reused")
            state.run_is_done(seconds[row["setting"]])
        try:
            for (setting, run), report in supervised(missing, runner):
                run_id = setting.run_id(run)
                if report.row:
                    runner.keep(setting, report)
                    rows[run_id] = origin | report.row
                    has_unsaved_runs = True
                    _log_done(rows[run_id], "computed", report.seconds)
                    state.run_is_done(seconds[setting.key])
                elif report.error:
                    error = f"run {run_id} ({setting.method} on {setting.problem}): {report.error}"
                    print(f"\nFAILED {error}", flush=True)
                    state.run_has_failed(error)
                else:
                    print(f"going {run_id} {report.evaluations} {report.seconds:.3f}", flush=True)
                    share = report.evaluations / setting.budget
                    state.run_is_going(run_id, share * seconds[setting.key])
                is_due = time.monotonic() - saved_at > SAVE_EVERY
                if is_due and has_unsaved_runs and len(rows) < len(runs):
                    save()
                    saved_at, has_unsaved_runs = time.monotonic(), False
        finally:  # also when the job is interrupted
            changed = _settings_that_changed(lenders, rows) if job.forced_by else set()
            save()
            state.write()
    if len(rows) < len(runs):
        return False
    partial.unlink(missing_ok=True)
    if changed:
        _retire(changed, output.parent, job.planned)
    return True
