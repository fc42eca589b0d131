"""The commands that stand between Snakemake's executors and a scheduler, first on the PATH.

Each does only what the executor has no option for, and says what that is.
"""

import json
import os
import re
import shlex
import signal
import sys
from pathlib import Path

from mixeda.cluster.ledger import COMPLETED, FAILED, VARIABLE, Entry, Ledger, answer
from mixeda.cluster.schedulers import LISTED, OVER, SILENT, STUCK, status
from mixeda.cluster.slurm import for_the_executor, longest_minutes, queue, states
from mixeda.cluster.submitting import LONGEST_WAIT, RefusedError, Submission, enter, submit
from mixeda.runs.setting import digest
from mixeda.support.files import replacing


def _value(words: list[str], flag: str) -> str:
    return words[words.index(flag) + 1] if flag in words else ""


def _within_the_partition(words: list[str]) -> list[str]:
    """A retry asks for more time, which must not make it one that never starts."""
    limit = longest_minutes(_value(words, "-p"))
    if not (limit and _value(words, "-t").isdecimal()):
        return words
    return [*words, "-t", str(min(int(_value(words, "-t")), limit))]


def _with_the_sites_configuration(ledger: Ledger) -> str:
    """The start of a job's command. The executor calls `srun` without SLURM_CONF."""
    if not (path := os.environ.get("SLURM_CONF")):
        return ""
    own = ledger.folder / "for-jobs/srun"
    if not os.access(own, os.X_OK):
        folder = shlex.quote(f"{own.parent}:")
        lines = f'PATH="${{PATH#*{folder}}}"', f'SLURM_CONF={shlex.quote(path)} exec srun "$@"'
        with replacing(own) as new:
            new.write_text("\n".join(["#!/bin/sh", *lines, ""]), encoding="utf-8")
            new.chmod(0o755)
    return f'export PATH={shlex.quote(str(own.parent))}:"$PATH"\n'


def sbatch(ledger: Ledger, words: list[str]) -> None:
    """Waits for room and for an answer, and has the job note its end."""
    name, (*options, last) = _value(words, "--comment"), words
    if never := ledger.read(f"{digest(name)}.never"):
        raise RefusedError(never)
    script = sys.stdin.read() if last == "/dev/stdin" else ""
    if any(entry.name == name for entry in ledger.entries()):
        options = _within_the_partition(options)
    ledger.write("name", _value(words, "--job-name"))
    start = _with_the_sites_configuration(ledger)

    def under(token: str) -> Submission:
        if script:
            noted = ledger.noting(token, start + script + "\n")
            return Submission(["sbatch", *options, last], f"#!/bin/sh\n{noted}\n")
        if last.startswith("--wrap="):
            noted = ledger.noting(token, start + last.removeprefix("--wrap="))
            return Submission(["sbatch", *options, f"--wrap={noted}"])
        return Submission(["sbatch", *options, last])

    def look() -> str | None:
        if (listed := queue(ledger)) is None:
            return None
        known = {entry.id for entry in ledger.entries()}
        return next((job.id for job in listed if job.comment == name and job.id not in known), "")

    token, said = submit(ledger, under, look)
    job = re.search(r"^(\d+)(?:;(\S+))?\s*$", said, re.MULTILINE) or re.search(r"(\d+)()", said)
    if job:
        enter(ledger, Entry(token, job[1], name, job[2] or ""))
    print(said.rstrip("\n"))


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
    Path("logs/cluster").mkdir(parents=True, exist_ok=True)

    def under(token: str) -> Submission:
        noted = ledger.noting(token, f"sh {shlex.quote(script)}")
        own = (
            ledger.folder / f"job-{token}.sh"
        )  # Grid Engine takes no name that starts with a digit
        own.write_text(f"#!/bin/sh\n{noted}\n", encoding="utf-8")
        own.chmod(0o755)
        return Submission([*command, os.path.relpath(own)])  # some split a path at spaces

    token, said = submit(ledger, under)
    if not (job := re.search(r"\d+[\w.-]*", said.strip().rpartition("\n")[2])):
        raise RefusedError(f"{command[0]} gave no job id, but {said!r}")
    enter(ledger, Entry(token, job[0], Path(script).name))
    print(job[0])


def _end_by_the_scheduler(ledger: Ledger, entry: Entry, command: list[str]) -> str:
    state, reason = status(command, entry.id)
    ledger.write(f"{entry.token}.reason", reason)
    if state == OVER:
        return ledger.unlisted(entry)
    if state == LISTED:
        ledger.seen(entry)
    if state == STUCK:
        return ledger.give_up(entry, "Eqw")
    is_lost = state == SILENT and ledger.seconds_since(entry, "silent") > LONGEST_WAIT
    return ledger.give_up(entry, "SILENT") if is_lost else ""


def mixeda_status(ledger: Ledger, words: list[str]) -> None:
    """`mixeda-status COMMAND... ID`. The command describes a job."""
    *command, job = words
    ledger.write("status", json.dumps(command))
    if not (entry := next((each for each in ledger.entries() if each.id == job), None)):
        end = FAILED
    elif not (end := ledger.end_of(entry)):
        is_noted = ledger.own_state(entry) in (COMPLETED, FAILED)
        end = ledger.unlisted(entry) if is_noted else _end_by_the_scheduler(ledger, entry, command)
    print({"": "running", COMPLETED: "success"}.get(end, "failed"))


COMMANDS = {
    own.__name__.replace("_", "-"): own for own in (sbatch, sacct, mixeda_submit, mixeda_status)
}


def main(ledger: Ledger, name: str, words: list[str]) -> None:
    # A job on its way must still be entered, and the executor would go on submitting the others.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: ledger.write("stop", "yes"))
    try:
        COMMANDS[name](ledger, words)
    except (RefusedError, OSError) as refusal:
        why = re.sub(r"sbatch: (error: )?", "", str(refusal))
        if ledger.folder.is_dir():
            ledger.write("refusal", f"the scheduler refused the job: {why}")
        sys.exit(why)


if __name__ == "__main__":
    folder = os.environ.pop(VARIABLE)  # the scheduler's own commands and the jobs see none of this
    os.environ["PATH"] = os.environ["PATH"].replace(f"{folder}{os.pathsep}", "")
    main(Ledger(Path(folder)), sys.argv[1], sys.argv[2:])
