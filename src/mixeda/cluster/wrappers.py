"""The commands that Snakemake's executors call in place of the scheduler's own.

`follow_jobs` puts them first on the PATH. `sbatch` and `sacct` serve SLURM's executor, and a
profile for any other scheduler names `mixeda-submit` and `mixeda-status`.
"""

import json
import os
import re
import shlex
import signal
import sys
from pathlib import Path

from mixeda.cluster.asking import NoAnswerError, output_of
from mixeda.cluster.ledger import COMPLETED, PENDING, VARIABLE, Entry, Ledger
from mixeda.cluster.slurm import for_the_executor, longest_minutes, queue
from mixeda.cluster.submitting import RefusedError, Submission, record_job, submit
from mixeda.runs.setting import digest
from mixeda.support.files import replacing


def _value_of(flag: str, words: list[str]) -> str:
    """Return the word that follows a flag, or an empty string if the flag is absent."""
    return words[words.index(flag) + 1] if flag in words else ""


def _within_the_time_limit(options: list[str]) -> list[str]:
    """Return the options of `sbatch` with the requested time capped at the partition's limit.

    This lets a retry that asks for more time still start. The options are unchanged if the limit or
    the requested minutes are not known.
    """
    limit = longest_minutes(_value_of("-p", options))
    asked = _value_of("-t", options)
    if not (limit and asked.isdecimal()):
        return options
    return [*options, "-t", str(min(int(asked), limit))]


def _line_that_restores_slurm_conf(ledger: Ledger) -> str:
    """Write a wrapper of `srun` that sets SLURM_CONF, and return a line that puts it on the PATH.

    A job starts with this line because the executor removes the variable. If SLURM_CONF is not set,
    write nothing and return an empty string.
    """
    configuration = os.environ.get("SLURM_CONF")
    if not configuration:
        return ""
    wrapper = ledger.folder / "for-jobs/srun"
    if not os.access(wrapper, os.X_OK):
        own_folder = shlex.quote(f"{wrapper.parent}:")
        script = (
            "#!/bin/sh\n"
            f'PATH="${{PATH#*{own_folder}}}"\n'
            f'SLURM_CONF={shlex.quote(configuration)} exec srun "$@"\n'
        )
        with replacing(wrapper) as new:
            new.write_text(script, encoding="utf-8")
            new.chmod(0o755)
    return f'export PATH={shlex.quote(str(wrapper.parent))}:"$PATH"\n'


def sbatch(ledger: Ledger, words: list[str]) -> None:
    """Submit a job to SLURM, record it in the ledger, and print SLURM's reply.

    `words` are the arguments of `sbatch`. The job is wrapped so that it reports its own state, and
    a retry's time is capped at the partition's limit. This waits while the queue is full or SLURM
    does not answer, and raises `RefusedError` if the job is refused or is known never to start.
    """
    name = _value_of("--comment", words)
    *options, last = words
    if why_never := ledger.read(f"{digest(name)}.never"):
        raise RefusedError(why_never)
    script = sys.stdin.read() if last == "/dev/stdin" else ""
    is_retry = any(entry.name == name for entry in ledger.entries())
    if is_retry:
        options = _within_the_time_limit(options)
    ledger.write("name", _value_of("--job-name", words))
    first_line = _line_that_restores_slurm_conf(ledger)

    def build_submission(token: str) -> Submission:
        if script:
            command = ledger.with_notes(token, first_line + script + "\n")
            return Submission(["sbatch", *options, last], f"#!/bin/sh\n{command}\n")
        if last.startswith("--wrap="):
            command = ledger.with_notes(token, first_line + last.removeprefix("--wrap="))
            return Submission(["sbatch", *options, f"--wrap={command}"])
        return Submission(["sbatch", *options, last])

    def find_accepted_job() -> str | None:
        try:
            listed = queue(ledger)
        except NoAnswerError:
            return None
        known = {entry.id for entry in ledger.entries()}
        return next((job.id for job in listed if job.comment == name and job.id not in known), "")

    token, reply = submit(ledger, build_submission, find_accepted_job)
    # The reply is "ID" or "ID;CLUSTER", unless a site's wrapper has put it into a sentence.
    if parsable := re.search(r"^(\d+)(?:;(\S+))?\s*$", reply, re.MULTILINE):
        record_job(ledger, Entry(token, parsable[1], name, cluster=parsable[2] or ""))
    elif number := re.search(r"\d+", reply):
        record_job(ledger, Entry(token, number[0], name))
    print(reply.rstrip("\n"))


def sacct(ledger: Ledger, words: list[str]) -> None:
    """Stand in for `sacct`: print `ID|STATE` for every job in the ledger, without asking SLURM.

    Only a query with `--name`, as Snakemake's executor makes, is answered so. One for
    `--format=Reason` prints nothing, and any other is passed on to the real `sacct`.
    """
    if "--format=Reason" in words:
        return  # the executor asks this ten times per failure; mixeda explains failures itself
    if "--name" not in words:
        print(output_of(["sacct", *words]) or "", end="")
        return
    states = json.loads(ledger.read("states") or "{}")
    for entry in ledger.entries():
        states[entry.id] = ledger.end_of(entry) or states.get(entry.id, PENDING)
    for job, state in states.items():
        print(f"{job}|{for_the_executor(state)}")


def mixeda_submit(ledger: Ledger, words: list[str]) -> None:
    """Submit a script, record the job in the ledger, and print its id.

    `words` are the scheduler's submit command followed by the script. The script is wrapped so that
    it reports how it ends, because most schedulers forget that. Raise `RefusedError` if the job is
    refused or the reply has no id.
    """
    *command, script = words
    Path("logs/cluster").mkdir(parents=True, exist_ok=True)

    def build_submission(token: str) -> Submission:
        wrapped = ledger.with_notes(token, f"sh {shlex.quote(script)}")
        # Grid Engine refuses a script whose name starts with a digit.
        path = ledger.folder / f"job-{token}.sh"
        path.write_text(f"#!/bin/sh\n{wrapped}\n", encoding="utf-8")
        path.chmod(0o755)
        return Submission([*command, os.path.relpath(path)])  # some split a path at spaces

    token, reply = submit(ledger, build_submission)
    job = re.search(r"\d+[\w.-]*", reply.strip().rpartition("\n")[2])
    if not job:
        raise RefusedError(f"{command[0]} printed no job id. Its reply was {reply!r}.")
    record_job(ledger, Entry(token, job[0], Path(script).name))
    print(job[0])


def mixeda_status(ledger: Ledger, words: list[str]) -> None:
    """Print `running`, `success` or `failed` for a job: `mixeda-status COMMAND... ID`.

    The answer comes from the ledger, where an end that the job has noted itself is now recorded.
    COMMAND is not run, but saved there for the thread that asks the scheduler.
    """
    *command, job = words
    if ledger.status_command != command:
        ledger.write("status", json.dumps(command))
    entry = next((entry for entry in ledger.entries() if entry.id == job), None)
    if entry is None:
        print("failed")
    elif ledger.end_of(entry) or ledger.end_by_own_note(entry):
        print("success" if ledger.end_of(entry) == COMPLETED else "failed")
    else:
        print("running")


SLURM_COMMANDS = {"sbatch": sbatch, "sacct": sacct}
OTHER_COMMANDS = {"mixeda-submit": mixeda_submit, "mixeda-status": mixeda_status}


def main(ledger: Ledger, name: str, words: list[str]) -> None:
    """Run the stand-in for the scheduler's command `name`, with `words` as its arguments.

    If a submission is refused or an `OSError` occurs, write the reason to the ledger and exit with
    it. From here on, a signal to stop does not end this process, but stops further submissions.
    """
    # A signal must not end this process, since a job that is on its way still has to be recorded.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: ledger.write("stop", "yes"))
    try:
        (SLURM_COMMANDS | OTHER_COMMANDS)[name](ledger, words)
    except (RefusedError, OSError) as refusal:
        why = re.sub(r"sbatch: (error: )?", "", str(refusal))
        if ledger.folder.is_dir():
            ledger.write("refusal", f"The scheduler refused the job: {why}")
        sys.exit(why)


if __name__ == "__main__":
    # The scheduler's own commands and the jobs must not find these wrappers.
    folder = os.environ.pop(VARIABLE)
    os.environ["PATH"] = os.environ["PATH"].replace(f"{folder}{os.pathsep}", "")
    main(Ledger(Path(folder)), sys.argv[1], sys.argv[2:])
