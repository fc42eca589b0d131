"""Giving a job to a scheduler that may be full, or may not answer."""

import getpass
import os
import re
import subprocess
import time
import uuid
from collections.abc import Callable
from typing import NamedTuple

from mixeda.cluster.cancelling import cancel_all
from mixeda.cluster.ledger import Entry, Ledger, answer

LONGEST_WAIT = 12 * 3600  # seconds, for room or for an answer
# Schedulers have no exit codes for these, only words. In each: SLURM, PBS, Grid Engine, LSF.
_FULL = (
    r"(Max|Grp)Submit|Submit\w*Limit|temporarily unavailable"
    r"|[Mm]aximum number of jobs|would exceed .*limit"
    r"|jobs are allowed"
    r"|[Pp]ending job threshold"
)
_SILENT = (
    r"Unable to contact slurm controller|Socket timed out|Zero Bytes were"
    r"|[Cc]annot connect to (specified )?server|Premature end of message|End of File"
    r"|commlib error|unable to (contact|send message to) qmaster|failed receiving gdi request"
    r"|LSF is down|not responding|Cannot connect to LSF"
)


class RefusedError(Exception):
    pass


class Submission(NamedTuple):
    command: list[str]
    script: str = ""  # its standard input


def _no_other_jobs() -> bool:
    """On SLURM. The workflow's own job does not end while it waits."""
    listed = answer(["squeue", "--all", "--noheader", "--format=%i", "--user", getpass.getuser()])
    return listed is not None and set(listed.split()) <= {os.environ.get("MIXEDA_OWN_JOB")}


def submit(
    ledger: Ledger,
    under: Callable[[str], Submission],
    look: Callable[[], str | None] = lambda: "",
) -> tuple[str, str]:
    """The job's token, and the scheduler's answer. The executors would spend their retries at once.

    `under` makes the submission for a token. After one that got no answer, `look` gives the id of
    the job if it was accepted all the same, or None while it cannot tell.
    """
    note, started, alone = f"{uuid.uuid4().hex}.waiting", time.monotonic(), 0
    token, is_in_doubt = uuid.uuid4().hex, False
    try:
        while not ledger.read("stop"):
            if is_in_doubt and (found := look()) is not None:
                if found or (found := ledger.revoke(token)):
                    return token, found
                token, is_in_doubt = uuid.uuid4().hex, False
            if not is_in_doubt:
                command, script = under(token)
                done = subprocess.run(
                    command, input=script, capture_output=True, text=True, process_group=0
                )
                if not done.returncode:
                    return token, done.stdout
                said = " ".join((done.stderr + done.stdout).split())
                is_in_doubt = bool(re.search(_SILENT, said))
                if not (is_in_doubt or re.search(_FULL, said)):
                    raise RefusedError(said)
                alone = alone + 1 if "MaxSubmit" in said and _no_other_jobs() else 0
            if alone > 2 or (waited := time.monotonic() - started) > LONGEST_WAIT:
                advice = (
                    "" if is_in_doubt else "; no room is coming free, so ask for a higher limit"
                )
                raise RefusedError(said + advice)
            why = "the scheduler does not answer" if is_in_doubt else "the limit on submitted jobs"
            ledger.write(note, why)
            time.sleep(min(1 + waited / 10, 30))
    finally:
        (ledger.folder / note).unlink(missing_ok=True)
    raise RefusedError("the workflow is stopping")


def enter(ledger: Ledger, entry: Entry) -> None:
    ledger.add(entry)
    if ledger.read("stop"):  # it came while the job was on its way
        cancel_all(ledger)
