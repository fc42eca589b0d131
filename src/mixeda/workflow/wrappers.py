"""The commands that stand between Snakemake's executors and a scheduler, first on the PATH.

Each does only what the executor has no option for, and says what that is.
"""

import getpass
import os
import re
import shlex
import subprocess
import sys
import time
import uuid
from pathlib import Path

from mixeda.runs.setting import digest
from mixeda.workflow.ledger import COMPLETED, FAILED, VARIABLE, Entry, Ledger, answer
from mixeda.workflow.slurm import for_the_executor, states

LONGEST_WAIT = 12 * 3600  # seconds, for room under a limit on submitted jobs
_FULL = (
    r"Submit\w*Limit|temporarily unavailable|Unable to contact slurm controller"  # SLURM
    r"|[Mm]aximum number of jobs|would exceed .*limit|jobs are allowed per user"  # Torque, PBS, SGE
)
_OVER = r"job_state = [CF]\b|\b(DONE|EXIT)\b|is not found|^error reason"  # PBS, LSF, SGE


def _value(words: list[str], flag: str) -> str:
    return words[words.index(flag) + 1] if flag in words else ""


def _no_other_jobs() -> bool:
    """On SLURM. The workflow's own job does not end while it waits."""
    listed = answer(["squeue", "--noheader", "--format=%i", "--user", getpass.getuser()])
    return listed is not None and set(listed.split()) <= {os.environ.get("MIXEDA_OWN_JOB")}


def _submit(ledger: Ledger, command: list[str], script: str = "") -> str:
    """At a limit on submitted jobs the executors spend all their retries in seconds. This waits."""
    note, started, alone = f"{uuid.uuid4().hex}.waiting", time.monotonic(), 0
    try:
        while not ledger.read("stop"):
            done = subprocess.run(command, input=script, capture_output=True, text=True)
            if not done.returncode:
                return done.stdout
            said, waited = " ".join((done.stderr + done.stdout).split()), time.monotonic() - started
            if not (full := re.search(_FULL, said)):
                sys.exit(done.stderr + done.stdout)
            alone = alone + 1 if re.search("MaxSubmit", said) and _no_other_jobs() else 0
            if alone > 2 or waited > LONGEST_WAIT:
                sys.exit(f"{said}; no room is coming free, so ask for a higher limit")
            ledger.write(note, "the limit on submitted jobs" if "contact" not in said else full[0])
            time.sleep(min(1 + waited / 10, 30))
    except KeyboardInterrupt:  # the executor would go on with the submissions that it has queued
        ledger.write("stop", "yes")
    finally:
        (ledger.folder / note).unlink(missing_ok=True)
    sys.exit("the workflow is stopping")


def _add(ledger: Ledger, entry: Entry) -> None:
    ledger.add(entry)
    if ledger.read("stop"):  # it came while the job was on its way
        ledger.cancel()


def _within_the_partition(words: list[str]) -> list[str]:
    """A retry asks for more time, which must not make it one that never starts."""
    limit = answer(["sinfo", "--noheader", "--format=%l", "--partition", _value(words, "-p")])
    parts = re.fullmatch(r"(?:(\d+)-)?(?:(\d+):)?(\d+):\d+\s*", limit or "")
    if not (parts and _value(words, "-t").isdecimal()):
        return words
    days, hours, minutes = (int(part or 0) for part in parts.groups())
    return [*words, "-t", str(min(int(_value(words, "-t")), 60 * (24 * days + hours) + minutes))]


def sbatch(ledger: Ledger, words: list[str]) -> None:
    name, token = _value(words, "--comment"), uuid.uuid4().hex
    if never := ledger.read(f"{digest(name)}.never"):
        sys.exit(f"sbatch: error: {never}")
    script = sys.stdin.read() if words[-1] == "/dev/stdin" else ""
    if script:
        token, noted = ledger.noting(script + "\n")
        script = f"#!/bin/sh\n{noted}\n"
    elif words[-1].startswith("--wrap="):
        token, noted = ledger.noting(words[-1].removeprefix("--wrap="))
        words = [*words[:-1], f"--wrap={noted}"]
    if any(entry.name == name for entry in ledger.entries()):
        words = [*_within_the_partition(words[:-1]), words[-1]]
    ledger.write("name", _value(words, "--job-name"))
    print(said := _submit(ledger, ["sbatch", *words], script), end="")
    if job := re.search(r"^(\d+)(?:;(\S+))?\s*$", said, re.MULTILINE) or re.search(
        r"(\d+)()", said
    ):
        _add(ledger, Entry(token, job[1], name, job[2] or ""))


def sacct(ledger: Ledger, words: list[str]) -> None:
    """It never fails: the executor would forget its jobs, and then wait for them for ever."""
    accounts = answer(["sacct", *words]) or ""
    if "--name" not in words:
        print(accounts, end="")
        return
    for job, state in states(ledger, accounts).items():
        print(f"{job}|{for_the_executor(state)}")


def mixeda_submit(ledger: Ledger, words: list[str]) -> None:
    """`mixeda-submit COMMAND... SCRIPT`. Schedulers forget how a job ended, so it notes that."""
    *command, script = words
    token, noted = ledger.noting(f"sh {shlex.quote(script)}")
    (own := ledger.folder / f"{token}.sh").write_text(f"#!/bin/sh\n{noted}\n", encoding="utf-8")
    own.chmod(0o755)
    Path("logs/cluster").mkdir(parents=True, exist_ok=True)
    try:
        said = _submit(ledger, [*command, os.path.relpath(own)])  # some split a path at spaces
    except (SystemExit, OSError) as refusal:
        sys.exit(f"mixeda: {command[0]} refused a job: {' '.join(str(refusal).split())}")
    if not (job := re.search(r"\d+[\w.-]*", said.strip().rpartition("\n")[2])):
        sys.exit(f"mixeda: {command[0]} gave no job id, but {said!r}")
    _add(ledger, Entry(token, job[0], Path(script).name))
    print(job[0])


def mixeda_status(ledger: Ledger, words: list[str]) -> None:
    """`mixeda-status COMMAND... ID`. The command describes a job, and fails if it is unknown."""
    entry = next((each for each in ledger.entries() if each.id == words[-1]), None)
    end = ledger.end_of(entry) if entry else FAILED
    if entry and not end:
        noted = ledger.own_state(entry) in (COMPLETED, FAILED)
        said = None if noted else answer(words)
        if said is None or re.search(_OVER, said, re.MULTILINE):
            end = ledger.unlisted(entry)
        else:
            (ledger.folder / f"{entry.token}.missed").unlink(missing_ok=True)
            why = re.search(r"^\s*(?:comment =|scheduling info:)\s*(.+)", said, re.MULTILINE)
            ledger.write(f"{entry.token}.reason", why[1] if why else "")
    print({"": "running", COMPLETED: "success"}.get(end, "failed"))


COMMANDS = {
    own.__name__.replace("_", "-"): own for own in (sbatch, sacct, mixeda_submit, mixeda_status)
}

if __name__ == "__main__":
    folder = os.environ.pop(VARIABLE)  # the scheduler's own commands and the jobs see none of this
    os.environ["PATH"] = os.environ["PATH"].replace(f"{folder}{os.pathsep}", "")
    COMMANDS[sys.argv[1]](Ledger(Path(folder)), sys.argv[2:])
