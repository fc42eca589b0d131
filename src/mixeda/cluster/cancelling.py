"""Cancels all of a workflow's jobs on a cluster."""

import contextlib
import time

from mixeda.cluster.ledger import COMPLETED, FAILED, Entry, Ledger
from mixeda.cluster.schedulers import OVER, statuses
from mixeda.support.errors import say

PATIENCE = 120  # seconds, for a scheduler that does not answer


def _have_left_the_queue(ledger: Ledger, jobs: list[Entry]) -> bool:
    """Ask the scheduler whether all these jobs are gone. Return False without a status command.

    This is needed because `qdel` and `bkill` fail if one of the jobs has just ended.
    """
    if not ledger.status_command:
        return False
    answers = statuses(ledger.status_command, [job.id for job in jobs])
    return all(status.state == OVER for status in answers.values())


def _say_if_possible(message: str) -> None:
    with contextlib.suppress(OSError):  # the terminal may have hung up
        say(message)


def cancel_all(ledger: Ledger, patience: float = PATIENCE) -> int | None:
    """Stop all further submissions, cancel the unfinished jobs, and record them as cancelled.

    Return how many were cancelled, which is 0 if there is no command for cancelling. Return None if
    the scheduler did not answer in `patience` seconds. Jobs that start after that do nothing.
    """
    ledger.write("stop", "yes")
    if not ledger.settings.get("cancel"):
        return 0
    finished = (COMPLETED, FAILED)
    jobs = [entry for entry in ledger.open_entries() if ledger.own_state(entry) not in finished]
    deadline = time.monotonic() + patience
    has_waited = False
    while jobs and not (ledger.cancel(jobs) or _have_left_the_queue(ledger, jobs)):
        if time.monotonic() > deadline:
            for job in jobs:
                ledger.revoke(job.token)
            ids = " ".join(job.id for job in jobs)
            _say_if_possible(f"The next start in this folder cancels the jobs that are left: {ids}")
            return None
        if not has_waited:
            _say_if_possible(
                "The scheduler does not answer."
                f" mixeda keeps trying to cancel the jobs for {patience:g} seconds."
            )
        has_waited = True
        time.sleep(2)
    for job in jobs:
        ledger.end(job, "CANCELLED")
    return len(jobs)
