"""`--reuse-recorded`: the recorded runs as the files of the jobs that would compute them."""

from collections.abc import Container

import pyarrow as pa

from mixeda.grids.jobs import Job
from mixeda.grids.recorded import recorded_anywhere
from mixeda.runs.index import Key, RunIndex, fitted
from mixeda.runs.repeat import obstacles, outdated, without
from mixeda.runs.storage import TAKEN_OVER, schema, write
from mixeda.support.errors import say


def _keys(job: Job) -> list[Key]:
    return [(setting.run_id(run), job.record) for setting, runs in job.slices for run in runs]


def lendable(jobs: list[Job]) -> RunIndex:
    """Return an index of those runs of these jobs that are among the papers' recorded runs.

    Jobs that run a user's code are left out.
    """
    return recorded_anywhere({key for job in jobs if not job.users_code for key in _keys(job)})


def say_what_is_lacking(jobs: list[Job], lent: Container[Key]) -> None:
    """Tell the user how many runs of these jobs are not in `lent`, the recorded runs, if any.

    Jobs that run a user's code are not counted.
    """
    lacking = sum(key not in lent for job in jobs if not job.users_code for key in _keys(job))
    if lacking:
        say(
            f"{lacking:,} runs of built-in methods are not recorded, so they are computed. Only the"
            " papers' configurations with unchanged seeds, budgets and options are recorded."
        )


def take_over(jobs: list[Job], is_study: bool = False) -> None:
    """Copy recorded runs into the output files of the jobs that have none yet, and say how many.

    A sample of each method's runs is first computed again, and none of a method's runs is copied if
    today's code does not reproduce it. A job that is only partly recorded gets
    NAME.recorded.parquet instead. With `is_study`, the user is also told how many runs are not
    recorded.
    """
    store = lendable(pending := [job for job in jobs if not job.path.exists()])
    if is_study:
        say_what_is_lacking(pending, store.places)
    machines = set(store.table["environment"].to_pylist())
    if causes := sorted({text for machine in machines for text in obstacles(machine)}):
        say(
            f"the recorded runs cannot repeat exactly here ({'; '.join(causes)}), so a sample of"
            " new runs is compared with them as distributions"
        )
    refused = {method: reason for (method, _), reason in outdated(store).items()}
    for method, reason in refused.items():
        say(f"no recorded run of {method} is taken over: {reason}")
    store, taken = without(store, lambda method, code: method in refused), 0
    for job in pending:
        if not (found := [key for key in _keys(job) if key in store.places]):
            continue
        table = fitted(store.rows(found), schema(job.record, best_x=True))
        codes = pa.array([TAKEN_OVER + code for code in table["fingerprint"].to_pylist()])
        table = table.set_column(table.column_names.index("fingerprint"), "fingerprint", codes)
        whole = len(found) == job.runs
        write(
            job.path if whole else job.path.with_suffix(".recorded.parquet"), table.schema, [table]
        )
        taken += len(found)
    say(f"{taken:,} recorded runs taken over")
