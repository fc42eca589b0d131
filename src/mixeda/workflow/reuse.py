"""`--reuse-recorded`: the recorded runs as the files of the jobs that would compute them."""

import sys

import pyarrow as pa

from mixeda.grids.jobs import Job
from mixeda.grids.recorded import recorded_anywhere
from mixeda.runs.pool import Key, fitted
from mixeda.runs.repeat import obstacles, outdated, without
from mixeda.runs.storage import TAKEN_OVER, schema, write


def _keys(job: Job) -> list[Key]:
    return [(setting.run_id(run), job.record) for setting, runs in job.slices for run in runs]


def take_over(jobs: list[Job]) -> None:
    """None of a method is taken if a sample of its runs does not repeat with today's code."""
    pending = [(job, _keys(job)) for job in jobs if not job.folder and not job.path.exists()]
    pool = recorded_anywhere({key for _, keys in pending for key in keys})
    if causes := {
        text for each in pool.table["environment"].unique() for text in obstacles(each.as_py())
    }:
        print(
            f"mixeda: the recorded runs cannot repeat exactly here ({'; '.join(sorted(causes))}),"
            " so a sample of new runs is compared with them as distributions",
            file=sys.stderr,
        )
    refused = {method: reason for (method, _), reason in outdated(pool).items()}
    for method, reason in refused.items():
        print(f"mixeda: no recorded run of {method} is taken over: {reason}", file=sys.stderr)
    pool, taken = without(pool, lambda method, code: method in refused), 0
    for job, keys in pending:
        if not (found := [key for key in keys if key in pool.places]):
            continue
        table = fitted(pool.rows(found), schema(job.record, best_x=True))
        codes = pa.array([TAKEN_OVER + code for code in table["fingerprint"].to_pylist()])
        table = table.set_column(table.column_names.index("fingerprint"), "fingerprint", codes)
        whole = len(found) == len(keys)
        write(
            job.path if whole else job.path.with_suffix(".recorded.parquet"), table.schema, [table]
        )
        taken += len(found)
    print(f"{taken:,} recorded runs taken over", file=sys.stderr)
