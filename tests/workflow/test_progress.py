"""The time estimate on the screen."""

import os

import pyarrow as pa
import pytest

from mixeda.grids.definitions import paper
from mixeda.grids.jobs import pack
from mixeda.runs.storage import schema, write
from mixeda.workflow.progress import Tracker, planned_runs


def test_the_estimate_learns_how_slow_this_machine_is(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    jobs = pack({"p": paper("bosman2008").cells("reference", 0, {})}, 120, None)
    tracker, job = Tracker(jobs, slots=2), max(jobs, key=lambda job: job.seconds)
    first = tracker.seconds_left()
    assert first == pytest.approx(sum(job.seconds for job in jobs) / 2, rel=0.1)
    runs = planned_runs(job).items()
    job.log.parent.mkdir(parents=True)
    job.log.write_text("".join(f"done {id_} computed 1 0 {3 * s}\n" for id_, (s, _) in runs))
    os.utime(job.log, (2e9, 2e9))
    tracker.update()
    assert tracker.seconds_left() == pytest.approx(3 * (first - job.seconds / 2), rel=0.15)


def test_stored_runs_of_a_waiting_job_are_no_work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    jobs = pack({"p": paper("bosman2008").cells("reference", 0, {})}, 120, None)
    before, job = Tracker(jobs), max(jobs, key=lambda job: job.seconds)
    stored = dict(list(planned_runs(job).items())[::2])
    layout = schema(job.record)
    rows = pa.Table.from_pylist([{"run_id": run_id} for run_id in stored], layout)
    write(job.path.with_suffix(".partial.parquet"), layout, [rows])
    job.path.with_name("damaged.parquet").write_text("no table")
    after, saved = Tracker(jobs), sum(seconds for seconds, _ in stored.values())
    assert after.left()[0] == before.left()[0] - len(stored)
    assert after.left()[1] == pytest.approx(before.left()[1] - saved)
    assert after.seconds_left() == pytest.approx(before.seconds_left() - saved)
