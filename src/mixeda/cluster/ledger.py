"""The ledger, which records the jobs that one workflow has submitted to a cluster.

It is a folder of small files, called notes, because the workflow, its helpers and its jobs are
separate processes on several machines. These notes describe the workflow:

    settings       the scheduler's command for cancelling, and how late files may appear
    name           the name that SLURM's executor gives to all jobs of this workflow
    status         the status command of any other scheduler
    states         the states that SLURM listed in the latest round
    refusal        why the scheduler refused the latest submission
    stop           exists once no more jobs may be submitted
    *.waiting      why a submission is waiting
    *.never        why a job can never start, so that it is not submitted again

A job's notes are named after its token, a random name that is chosen before the scheduler gives it
an id:

    TOKEN.job      its `Entry`
    TOKEN.claim    a link to the id of the one job that may run under this token
    TOKEN.state    written by the job itself: RUNNING, and then COMPLETED or FAILED
    TOKEN.reason   why the scheduler has not started it
    TOKEN.end      its final state
    TOKEN.EVENT    when it was first missing, unanswered or doubted
"""

import json
import os
import shlex
import time
from pathlib import Path
from typing import Any, NamedTuple

from mixeda.cluster.asking import output_of
from mixeda.support.files import write_text

VARIABLE = "MIXEDA_LEDGER"  # in the environment, it tells the helpers where the folder is
LONGEST_WAIT = 12 * 3600  # seconds, for room in the queue or for an answer
PENDING, RUNNING, COMPLETED, FAILED = "PENDING", "RUNNING", "COMPLETED", "FAILED"
# The final states of jobs that we gave up, and the state in which Grid Engine keeps a broken job.
GONE, NEVER, SILENT, ERROR_STATE = "GONE", "NEVER", "SILENT", "Eqw"


class Entry(NamedTuple):
    """One submitted job."""

    token: str
    id: str  # the scheduler's
    name: str  # the same for a job and its retries
    cluster: str = ""  # where SLURM manages several


class Ledger:
    """Reads and writes the notes in one workflow's folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._entries: dict[Path, Entry] = {}

    def read(self, name: str) -> str:
        """Return a note's text, or an empty string if there is no such note."""
        try:
            return (self.folder / name).read_text(encoding="utf-8").strip()
        except OSError:
            return ""

    def write(self, name: str, text: str) -> None:
        """Write a file in the ledger's folder atomically, replacing any of that name."""
        write_text(self.folder / name, text)

    @property
    def settings(self) -> dict[str, Any]:
        """The stored settings: `cancel`, the command that cancels jobs, and `latency`.

        `latency` is the seconds that a new file may take to appear. The dict is empty if nothing is
        stored.
        """
        return dict(json.loads(self.read("settings") or "{}"))

    @property
    def status_command(self) -> list[str]:
        """Return the profile's status command. It is empty on SLURM, and before its first use."""
        return list(json.loads(self.read("status") or "[]"))

    def add(self, entry: Entry) -> None:
        """Record a job that the scheduler has accepted."""
        self.write(f"{entry.token}.job", json.dumps(entry))

    def entries(self) -> list[Entry]:
        """Return all jobs that have been submitted."""
        for path in set(self.folder.glob("*.job")) - self._entries.keys():
            self._entries[path] = Entry(*json.loads(self.read(path.name)))
        return list(self._entries.values())

    def open_entries(self) -> list[Entry]:
        """Return the jobs that have no final state yet."""
        return [entry for entry in self.entries() if not self.end_of(entry)]

    def end_of(self, entry: Entry) -> str:
        """Return a job's final state, or an empty string if it has none yet."""
        return self.read(f"{entry.token}.end")

    def end(self, entry: Entry, state: str) -> None:
        """Record a job's final state."""
        self.write(f"{entry.token}.end", state)

    def own_state(self, entry: Entry) -> str:
        """Return the state that a job has noted itself, or an empty string before it starts."""
        return self.read(f"{entry.token}.state")

    def end_by_own_note(self, entry: Entry) -> bool:
        """If a job has itself reported COMPLETED or FAILED, record that as its final state.

        Return whether it had.
        """
        state = self.own_state(entry)
        if state in (COMPLETED, FAILED):
            self.end(entry, state)
        return state in (COMPLETED, FAILED)

    def with_notes(self, token: str, command: str) -> str:
        """Return a shell script that runs `command` and writes its state into the ledger's folder.

        The state is RUNNING, then COMPLETED or FAILED. The script first claims `token`, the random
        name of this submission, and exits without running the command if the token has been revoked
        or claimed by another job.
        """
        stem = shlex.quote(str(self.folder / token))
        own_id = "${SLURM_JOB_ID:-${PBS_JOBID:-${LSB_JOBID:-$JOB_ID}}}"
        # SLURM and Grid Engine may start a job again under its id, and it then holds the claim.
        return (
            f'ln -s "{own_id}" {stem}.claim'
            f' || [ "$(readlink {stem}.claim)" = "{own_id}" ] || exit 0;'
            f" echo {RUNNING} > {stem}.state; if ({command}); then echo {COMPLETED} > {stem}.state;"
            f" else echo {FAILED} > {stem}.state; exit 1; fi"
        )

    def revoke(self, token: str) -> str:
        """Prevent any job with this token from starting, and return an empty string if none has.

        If the token is already claimed, return the id of the job that holds it, or "revoked" after
        an earlier call.
        """
        try:
            (self.folder / f"{token}.claim").symlink_to("revoked")
        except FileExistsError:
            return os.readlink(self.folder / f"{token}.claim")
        return ""

    def seconds_since(self, entry: Entry, event: str) -> float:
        """Return the seconds since this method was first called for this job and event.

        The first call stores the time in the ledger, and returns about 0.
        """
        note = f"{entry.token}.{event}"
        since = self.read(note)
        if not since:
            since = str(time.time())
            self.write(note, since)
        return time.time() - float(since)

    def note_listed(self, entry: Entry) -> None:
        """Clear the times since which a job has been missing or had no answer from the scheduler.

        Call this when the scheduler lists the job, so that it is not given up.
        """
        for event in ("missing", "unanswered"):
            (self.folder / f"{entry.token}.{event}").unlink(missing_ok=True)

    def note_missing(self, entry: Entry) -> None:
        """Record that the scheduler no longer lists a job, and its final state if that is clear.

        A job that has itself reported COMPLETED or FAILED gets that state. Any other is cancelled
        and recorded as GONE, but only once it has been missing for the file system's latency, since
        its report may appear late.
        """
        if self.end_by_own_note(entry):
            return
        if self.seconds_since(entry, "missing") >= self.settings["latency"]:
            self.give_up(entry, GONE)

    def note_unanswered(self, entry: Entry) -> None:
        """Record that the scheduler did not answer about a job.

        After 12 hours without an answer, cancel the job and record its final state as SILENT.
        """
        if self.seconds_since(entry, "unanswered") > LONGEST_WAIT:
            self.give_up(entry, SILENT)

    def give_up(self, entry: Entry, state: str) -> None:
        """Bar a job from starting, have the scheduler cancel it, and record `state` as its end."""
        self.revoke(entry.token)
        self.cancel([entry])
        self.end(entry, state)

    def cancel(self, entries: list[Entry]) -> bool:
        """Ask the scheduler to cancel jobs, and return whether it accepted the request.

        If there is no command for cancelling, do nothing and return True.
        """
        command = self.settings.get("cancel")
        if not command:
            return True
        outputs = []
        for cluster in {entry.cluster for entry in entries}:
            ids = [entry.id for entry in entries if entry.cluster == cluster]
            where = ["--clusters", cluster] if cluster else []
            outputs.append(output_of([*command, *where, *ids]))
        return None not in outputs
