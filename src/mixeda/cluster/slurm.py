"""Asks SLURM about the workflow's jobs, and interprets its states and reasons."""

import os
import re
from collections.abc import Callable
from typing import NamedTuple

from mixeda.cluster.asking import NoAnswerError, ask, message_of, output_of
from mixeda.cluster.ledger import COMPLETED, FAILED, PENDING, Entry, Ledger
from mixeda.cluster.remedies import ENDS, HOPELESS, NEEDS_A_PERSON

FINAL_STATES = (COMPLETED, *ENDS)
_HELD_AFTER_ITS_END = ("SPECIAL_EXIT", "REQUEUE_HOLD", "RESV_DEL_HOLD")
_RETRIED_BY_THE_EXECUTOR = ("TIMEOUT", "OUT_OF_MEMORY", "CANCELLED", "BOOT_FAIL", "DEADLINE")


class Listed(NamedTuple):
    """One job in the scheduler's queue."""

    id: str
    state: str
    reason: str
    partitions: str = ""
    time_limit: str = ""
    comment: str = ""

    @property
    def submitted_id(self) -> str:
        """Return the id that the submission got. The tasks of a job array share one."""
        return self.id.partition("_")[0]

    def _remedy(self, remedies: dict[str, str]) -> str:
        """Return the first remedy that matches a pending job's reason, or else an empty string."""
        if self.state == PENDING:
            for pattern, remedy in remedies.items():
                if re.search(pattern, self.reason):
                    return remedy
        return ""

    def why_hopeless(self, minutes_allowed: Callable[[str], int]) -> str:
        """Return why the job can never start, with the remedy, or an empty string if it can.

        `minutes_allowed` gives the longest time limit of a list of partitions.
        """
        remedy = self._remedy(HOPELESS)
        if "," not in self.partitions or re.search("Assoc|Invalid|Dependency", self.reason):
            return remedy
        # With several partitions, SLURM gives the reason of only one, and another may take the job.
        if self.reason == "PartitionTimeLimit":
            fits_none = 0 < minutes_allowed(self.partitions) < minutes_in(self.time_limit)
            return remedy if fits_none else ""
        return ""

    @property
    def advice(self) -> str:
        """Return what the user can do for a job that waits for a person, or an empty string."""
        return self._remedy(NEEDS_A_PERSON)

    @property
    def is_stuck(self) -> bool:
        """Return whether SLURM holds the job after a failure, and will not start it by itself."""
        return self.state in _HELD_AFTER_ITS_END or bool(re.search("requeued.held", self.reason))


def minutes_in(limit: str) -> int:
    """Return the minutes in a time limit `[DAYS-][HOURS:]MINUTES:SECONDS`, or 0 if unlimited."""
    parts = re.fullmatch(r"(?:(\d+)-)?(?:(\d+):)?(\d+):\d+", limit.strip())
    if not parts:
        return 0
    days, hours, minutes = (int(part or 0) for part in parts.groups())
    return 60 * (24 * days + hours) + minutes


def longest_minutes(partitions: str) -> int:
    """Ask `sinfo` for the longest time limit of these partitions, and return it in minutes.

    Return 0 if any of them has no limit, or if `sinfo` does not answer.
    """
    output = output_of(["sinfo", "--all", "--noheader", "--format=%l", "--partition", partitions])
    limits = [minutes_in(limit) for limit in (output or "").split()]
    return max(limits) if limits and all(limits) else 0


def rule_of(comment: str) -> str:
    """Return the name of a job's rule, from the comment that the executor gives the job."""
    return comment.removeprefix("rule_").partition("_wildcards_")[0]


def only_this_user() -> list[str]:
    """Return the arguments `--user UID`, which restrict a SLURM query to this user's jobs.

    The number is used because the name in the environment may be wrong after `su`.
    """
    return ["--user", str(os.getuid())]


def _only_this_workflow(ledger: Ledger) -> list[str]:
    """Return the options with which `squeue` and `sacct` list just this workflow's jobs."""
    options = [*only_this_user(), "--name", ledger.read("name")]
    if clusters := {entry.cluster for entry in ledger.entries() if entry.cluster}:
        options += ["--clusters", ",".join(clusters)]
    return options


def queue(ledger: Ledger) -> list[Listed]:
    """Return the workflow's jobs that SLURM still remembers, or raise `NoAnswerError`."""
    command = ["squeue", "--all", "--noheader", "--array", "--states=all"]  # --all: hidden ones too
    reply = ask([*command, "--format=%i|%T|%r|%P|%l|%k", *_only_this_workflow(ledger)])
    if reply.returncode:
        raise NoAnswerError(message_of(reply))
    lines = reply.stdout.splitlines()
    return [Listed(*line.split("|", 5)) for line in lines if line.count("|") > 1]


def accounted_ends(ledger: Ledger, entries: list[Entry]) -> dict[str, str]:
    """Ask `sacct` for the final states of these jobs, and return them by the jobs' ids.

    Jobs that have not ended or are unknown to it are left out, so the result is empty if `sacct`
    fails or the cluster has no accounting.
    """
    command = ["sacct", "--allocations", "--parsable2", "--noheader", "--format=JobIdRaw,State"]
    ids = ",".join(entry.id for entry in entries)
    output = output_of([*command, "--jobs", ids, *_only_this_workflow(ledger)]) or ""
    states = re.findall(r"^(\d+)\|(\w+)", output, re.MULTILINE)  # as in "7|CANCELLED by 0"
    return {job: state for job, state in states if state in FINAL_STATES}


def for_the_executor(state: str) -> str:
    """Return FAILED for a final state that Snakemake's executor mishandles, else the state itself.

    The executor waits for ever on a state that it does not know, and on PREEMPTED. After NODE_FAIL
    it excludes the node for good, even if it is the only one.
    """
    return FAILED if state in ENDS and state not in _RETRIED_BY_THE_EXECUTOR else state
