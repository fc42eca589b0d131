"""Submits a job to a scheduler whose queue may be full, or which may not answer.

Snakemake's executors count every failed submission as one of a job's retries, and would use them
all up within seconds. So the waiting is done here.
"""

import os
import re
import subprocess
import time
import uuid
from collections.abc import Callable
from typing import NamedTuple

from mixeda.cluster.asking import message_of, output_of, waiting_for_an_answer
from mixeda.cluster.cancelling import cancel_all
from mixeda.cluster.ledger import LONGEST_WAIT, Entry, Ledger
from mixeda.cluster.slurm import only_this_user

# Schedulers have no exit codes for these cases, so their messages are matched.
_QUEUE_IS_FULL = (
    r"(Max|Grp)Submit|Submit\w*Limit|temporarily unavailable"  # SLURM
    r"|[Mm]aximum number of jobs|would exceed .*limit"  # PBS
    r"|jobs are allowed"  # Grid Engine
    r"|[Pp]ending job threshold"  # LSF
)
_NO_ANSWER = (
    r"Unable to contact slurm controller|Socket timed out|Zero Bytes were"  # SLURM
    r"|[Cc]annot connect to (specified )?server|Premature end of message|End of File"  # PBS
    r"|commlib error|unable to (contact|send message to) qmaster"  # Grid Engine
    r"|failed receiving gdi request"
    r"|LSF is down|not responding|Cannot connect to LSF"  # LSF
)
# Waiting does not cure these, although one of the messages above follows them.
_NO_ACCESS = (
    r"No Permission\.|Unknown Host\.|No default server name\."  # PBS, in cnt2server
    r"|commlib error: access denied"  # Grid Engine
)
MOST_REFUSALS_WITH_EMPTY_QUEUE = 2  # SLURM may go on counting a job that has just ended


class RefusedError(Exception):
    """The scheduler will not take the job. The message says why."""


class Submission(NamedTuple):
    """A command that submits a job, and its standard input."""

    command: list[str]
    script: str = ""


class Accepted(NamedTuple):
    """A submitted job's token, and the scheduler's reply, which holds the job's id."""

    token: str
    reply: str


def _user_has_no_other_jobs() -> bool:
    """Return whether SLURM lists no job of this user, except the one that runs the workflow.

    Return False if `squeue` fails.
    """
    ids = output_of(["squeue", "--all", "--noheader", "--format=%i", *only_this_user()])
    return ids is not None and set(ids.split()) <= {os.environ.get("MIXEDA_OWN_JOB")}


class _Waiting:
    """The pauses between the attempts at one submission, with a note of their reason."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._note = f"{uuid.uuid4().hex}.waiting"
        self._started = time.monotonic()

    def pause(self, reason: str) -> None:
        """Note the reason for waiting in the ledger, and sleep before the next attempt.

        Raise `RefusedError` after 12 hours of waiting, or if the workflow has been told to stop.
        """
        waited = time.monotonic() - self._started
        if waited > LONGEST_WAIT:
            raise RefusedError(f"mixeda waited 12 hours for {reason}.")
        self._ledger.write(self._note, reason)
        time.sleep(min(1 + waited / 10, 60))
        self.check_not_stopping()

    def check_not_stopping(self) -> None:
        """Raise `RefusedError` if the workflow has been told to stop."""
        if self._ledger.read("stop"):
            raise RefusedError("The workflow is stopping.")

    def close(self) -> None:
        """Remove the ledger's note of why this submission is waiting."""
        (self._ledger.folder / self._note).unlink(missing_ok=True)


def submit(
    ledger: Ledger,
    build_submission: Callable[[str], Submission],
    find_accepted_job: Callable[[], str | None] = lambda: "",
) -> Accepted:
    """Submit a job exactly once, and return its token and the scheduler's reply with its id.

    This waits and tries again while the queue is full or the scheduler does not answer. It raises
    `RefusedError` for any other refusal, after 12 hours, or if the workflow is stopping.

    `build_submission` returns the command for a token, the random name of one attempt. An attempt
    that got no answer may have been accepted all the same. `find_accepted_job` then returns that
    job's id, an empty string if it finds none, or None while the scheduler still does not answer.
    """
    waiting = _Waiting(ledger)
    refusals_with_empty_queue = 0
    try:
        waiting.check_not_stopping()
        while True:
            token = uuid.uuid4().hex
            command, script = build_submission(token)
            reply = subprocess.run(
                command, input=script, capture_output=True, text=True, process_group=0
            )
            if reply.returncode == 0:
                return Accepted(token, reply.stdout)
            message = message_of(reply)

            if re.search(_NO_ANSWER, message) and not re.search(_NO_ACCESS, message):
                job = None
                while job is None:
                    waiting.pause(waiting_for_an_answer(message))
                    job = find_accepted_job()
                # Revoking the token makes a job harmless that we could not find.
                if job := job or ledger.revoke(token):
                    return Accepted(token, job)
            elif re.search(_QUEUE_IS_FULL, message):
                if "MaxSubmit" in message and _user_has_no_other_jobs():
                    refusals_with_empty_queue += 1
                else:
                    refusals_with_empty_queue = 0
                if refusals_with_empty_queue > MOST_REFUSALS_WITH_EMPTY_QUEUE:
                    raise RefusedError(
                        f"{message}. You have no other job whose end could make room,"
                        " so ask your site for a higher limit."
                    )
                waiting.pause(f"room under the limit on submitted jobs ({message:.200})")
            else:
                raise RefusedError(message)
    finally:
        waiting.close()


def record_job(ledger: Ledger, entry: Entry) -> None:
    """Add a submitted job to the ledger. If the workflow is stopping, cancel all its jobs."""
    ledger.add(entry)
    if ledger.read("stop"):
        cancel_all(ledger)
