"""SLURM's states and reasons: what each means for the workflow, and the remedy."""

import re
from typing import NamedTuple

from mixeda.cluster.ledger import COMPLETED, FAILED, GONE, Ledger, answer

_MORE = "add `--set-resources {{rule}}:{}` after the `--`"
_TIME, _MEMORY = _MORE.format("runtime=MINUTES"), _MORE.format("mem_mb=MEGABYTES")
_CHOOSE = "`--default-resources slurm_{}=NAME`"
ENDS = {  # the final states in `man squeue` but for COMPLETED, and those that we give
    "TIMEOUT": f"its time ran out; {_TIME}, or `--config runs_per_job=1`",
    "OUT_OF_MEMORY": f"its memory ran out; {_MEMORY}",
    "CANCELLED": "somebody cancelled it",
    "PREEMPTED": f"another job took its place; if that goes on, try {_CHOOSE.format('partition')}",
    "NODE_FAIL": "its node failed",
    "BOOT_FAIL": "its node did not start",
    "DEADLINE": "it could not end by its deadline; leave that out",
    "REVOKED": "the federation withdrew it",
    FAILED: "see the scheduler's log, in .snakemake/slurm_logs or logs/cluster",
    "Eqw": "Grid Engine could not start it; check that the nodes share this folder",
    "NEVER": "it could never start, as said above",
    "SILENT": "the scheduler has not answered for 12 hours",
    GONE: "it left the queue unfinished, as after a time-out; try a longer `runtime`",
}
HELD = ("SPECIAL_EXIT", "REQUEUE_HOLD", "RESV_DEL_HOLD")  # ended, and kept until it is released
_KNOWN_TO_THE_EXECUTOR = ("TIMEOUT", "OUT_OF_MEMORY", "CANCELLED", "BOOT_FAIL", "DEADLINE")
_NEVER = {
    "PartitionTimeLimit|MaxWall|Minutes?PerJob": (
        f"it asks for more time than is allowed; {_TIME}, or {_CHOOSE.format('partition')}"
    ),
    "MaxMem(ory)?Per(Job|Node|Limit)": f"it asks for more memory than is allowed; {_MEMORY}",
    "InvalidAccount|AccountNotAllowed|account not permitted": f"give {_CHOOSE.format('account')}",
    "InvalidQOS|QOSNotAllowed|QOS not permitted|QOSMin": "choose another with `--slurm-qos`",
    "Max\\w*Per(Job|Node)|PartitionConfig|BadConstraints|DependencyNeverSatisfied": (
        f"no node may run it; change its resources, or give {_CHOOSE.format('partition')}"
    ),
}
DOUBTED, DOUBT_SECONDS = "InvalidAccount", 600  # SLURM 23.11 without accounts shows it for a while
_NEEDS_A_PERSON = {
    DOUBTED: f"if that lasts ten minutes it is cancelled; then give {_CHOOSE.format('account')}",
    "JobHeld": "somebody holds it; see `scontrol release`",
    "Partition(Down|Inactive|NodeLimit)|ReqNodeNotAvail|NodeDown|are DOWN": (
        f"its nodes take no jobs now; wait, or stop and give {_CHOOSE.format('partition')}"
    ),
    "Grp\\w*(Minutes|Wall)|AssociationTimeLimit|QOSUsageThreshold": (
        f"the account's allowance may be used up; ask for more, or give {_CHOOSE.format('account')}"
    ),
}


class Listed(NamedTuple):
    id: str
    state: str
    reason: str
    partitions: str = ""
    time_limit: str = ""
    comment: str = ""

    def _remedy(self, remedies: dict[str, str]) -> str:
        found = (text for reason, text in remedies.items() if re.search(reason, self.reason))
        return next(found, "") if self.state == "PENDING" else ""

    @property
    def why_never(self) -> str:
        """With several partitions, SLURM gives the reason of only one of them."""
        if "," in self.partitions and self._remedy(_NEVER):
            asked, allowed = minutes_in(self.time_limit), longest_minutes(self.partitions)
            is_too_long = self.reason == "PartitionTimeLimit" and 0 < allowed < asked
            if not is_too_long and not re.search("Assoc|Invalid|Dependency", self.reason):
                return ""
        return self._remedy(_NEVER)

    @property
    def advice(self) -> str:
        return self._remedy(_NEEDS_A_PERSON)

    @property
    def is_stuck(self) -> bool:
        return self.state in HELD or bool(re.search("requeued.held", self.reason))


def minutes_in(limit: str) -> int:
    """Of `[DAYS-][HOURS:]MINUTES:SECONDS`. No limit gives 0."""
    parts = re.fullmatch(r"(?:(\d+)-)?(?:(\d+):)?(\d+):\d+", limit.strip())
    days, hours, minutes = (int(part or 0) for part in parts.groups()) if parts else (0, 0, 0)
    return 60 * (24 * days + hours) + minutes


def longest_minutes(partitions: str) -> int:
    """That one of these allows. 0 if one has no limit, or if SLURM does not say."""
    said = answer(["sinfo", "--all", "--noheader", "--format=%l", "--partition", partitions]) or ""
    limits = list(map(minutes_in, said.split()))
    return max(limits) if limits and all(limits) else 0


def rule_of(name: str) -> str:
    """From the executor's comment on a job."""
    return name.removeprefix("rule_").partition("_wildcards_")[0]


def queue(ledger: Ledger) -> list[Listed] | None:
    """The workflow's jobs that SLURM still remembers. None if it does not answer."""
    command = ["squeue", "--all", "--noheader", "--array", "--states=all"]  # --all: hidden ones too
    command.append("--format=%i|%T|%r|%P|%l|%k")
    if clusters := {entry.cluster for entry in ledger.entries()} - {""}:
        command += ["--clusters", ",".join(clusters)]
    text = answer([*command, "--name", ledger.read("name")])
    if text is None:
        return None
    return [Listed(*line.split("|", 5)) for line in text.splitlines() if line.count("|") > 1]


def for_the_executor(state: str) -> str:
    """It waits for ever on a state that it does not know, such as `CANCELLED by 0` or PREEMPTED.

    After NODE_FAIL it excludes a node for good, even the only one, or one named "None assigned".
    """
    return FAILED if state in ENDS and state not in _KNOWN_TO_THE_EXECUTOR else state


def states(ledger: Ledger, accounts: str) -> dict[str, str]:
    """Of all submitted jobs, since the executor also waits for ever on one that is not listed.

    `sacct` needs accounting, and leaves out a job that was never eligible. `squeue` soon forgets.
    """
    entries, listed = ledger.entries(), queue(ledger)  # in this order, so that none is too new
    rows = (line.split("|") for line in accounts.splitlines() if line.count("|") == 1)
    found = {job: (state.split() or [""])[0].rstrip("+") for job, state in rows}
    found = {job: state for job, state in found.items() if state in (COMPLETED, *ENDS)}
    found |= {job.id: job.state for job in listed or ()}
    arrays = {job.id.partition("_")[0] for job in listed or ()}
    for entry in entries:
        if end := ledger.end_of(entry):
            found[entry.id] = end
        elif found.get(entry.id) in (COMPLETED, *ENDS):
            ledger.end(entry, found[entry.id])
        elif entry.id in arrays:
            ledger.seen(entry)
        elif listed is not None:
            found[entry.id] = ledger.unlisted(entry) or "COMPLETING"
    return found
