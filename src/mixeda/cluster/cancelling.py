"""Taking a workflow's jobs out of the queue."""

import contextlib
import time

from mixeda.cluster.ledger import COMPLETED, FAILED, Entry, Ledger
from mixeda.cluster.schedulers import OVER, status
from mixeda.support.errors import say

PATIENCE = 120  # seconds, for a scheduler that does not answer


def _have_left(ledger: Ledger, jobs: list[Entry]) -> bool:
    """`qdel` and `bkill` also fail for a job that has just ended."""
    command = ledger.status_command
    return bool(command) and all(status(command, job.id).state == OVER for job in jobs)


def cancel_all(ledger: Ledger, patience: float = PATIENCE) -> int | None:
    """Submit no more, and cancel what is there. Returns how many, or None if some may be left."""
    ledger.write("stop", "yes")
    if not ledger.settings.get("cancel"):
        return 0
    jobs = [e for e in ledger.open_entries() if ledger.own_state(e) not in (COMPLETED, FAILED)]
    deadline, has_waited = time.monotonic() + patience, False
    while jobs and not (ledger.cancel(jobs) or _have_left(ledger, jobs)):
        is_late = time.monotonic() > deadline
        with contextlib.suppress(OSError):  # the terminal may have hung up
            if is_late:
                ids = " ".join(job.id for job in jobs)
                say(f"the next start in this folder cancels the jobs that are left: {ids}")
            elif not has_waited:
                say(f"the scheduler does not answer; trying for {patience:g} s to cancel the jobs")
        if is_late:
            return None
        has_waited = True
        time.sleep(2)
    for job in jobs:
        ledger.end(job, "CANCELLED")
    return len(jobs)
