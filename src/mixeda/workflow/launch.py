"""Running Snakemake for a person: progress on the screen, and its own chatter in a log."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

from mixeda.runs.setting import digest
from mixeda.support.errors import InputError
from mixeda.support.files import is_writable, write_text
from mixeda.support.locations import ROOT
from mixeda.support.processes import allowed_cores, end_all, end_with_parent
from mixeda.workflow.closing import summarise
from mixeda.workflow.failures import explain
from mixeda.workflow.locks import hold_locks, try_lock
from mixeda.workflow.plan import Plan
from mixeda.workflow.progress import Tracker, rounded
from mixeda.workflow.recovery import prepare, say
from mixeda.workflow.snakefile import PREPARED, forces_runs, is_question

LOG = Path("logs/snakemake.log")


def _stop_with_parent() -> None:
    end_with_parent(signal.SIGINT)
    signal.signal(signal.SIGINT, signal.default_int_handler)


def _command(plan: Plan, cores: str, arguments: list[str]) -> list[str]:
    # A shipped profile is found by its usual path from any folder.
    arguments = [
        str(ROOT / word)
        if re.fullmatch(r"profiles/\w+/?", word) and not Path(word).exists()
        else word
        for word in arguments
    ]
    # In a file, since Snakemake reads the values of --config as YAML, in which # starts a comment.
    settings = plan.settings.as_config()
    write_text(
        config := Path(f".snakemake/mixeda/{digest(settings)[:12]}.json"), json.dumps(settings)
    )
    ours = ["--snakefile", str(ROOT / "Snakefile"), "--configfile", str(config.resolve())]
    if not any(word.startswith("--workflow-profile") for word in arguments):
        ours += ["--workflow-profile", str(ROOT / "profiles/default")]
    return [sys.executable, "-m", "snakemake", *ours, "--cores", cores, *arguments]


def _environment() -> dict[str, str]:
    """No Python of the workflow imports from the working folder, and Snakemake has a cache."""
    environment = os.environ | {"PYTHONSAFEPATH": "1"}
    if not is_writable(Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))):
        environment["XDG_CACHE_HOME"] = os.path.abspath(".snakemake/mixeda/cache")
    return environment


def _interrupt(process: subprocess.Popen[bytes], on_cluster: bool) -> None:
    """Snakemake cancels a cluster's jobs, but only waits for local ones."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(1 if on_cluster else 0)  # Ctrl-C reaches it too, a signal to us alone does not
    process.send_signal(signal.SIGINT)
    if not on_cluster:
        end_all(process.pid, 1.5, with_itself=False)
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(60 if on_cluster else 1.5)
    end_all(process.pid, 0)
    process.wait()


def _announce(plan: Plan, tracker: Tracker) -> None:
    runs, seconds = tracker.left()
    text = f"{len(tracker.pending)} of {len(plan.jobs)} jobs to run"
    if runs:
        text += f": {runs:,} runs, about {rounded(seconds)} of work,"
        text += (
            f" {rounded(tracker.seconds_left())} on {tracker.slots} core{'s' * (tracker.slots > 1)}"
        )
        text += ", if each run spends its budget" * any(job.folder for job in tracker.pending)
    print(text, file=sys.stderr)


def _answer(plan: Plan, command: list[str], arguments: list[str]) -> int:
    if any(word.startswith("--report") for word in arguments) and not any(
        target.summary.is_file() for target in plan.targets
    ):
        raise InputError(
            f"there are no results in {plan.report.parent} to report on;"
            " give the same papers, --scale or --study as for the run"
        )
    return subprocess.run(command, env=_environment() | {PREPARED: "1"}).returncode


def launch(
    plan: Plan, cores: str, arguments: list[str], reuse_recorded: bool = False, fresh: bool = False
) -> int:
    for warning in plan.warnings:
        say(warning)
    if is_question(arguments):
        return _answer(plan, _command(plan, cores, arguments), arguments)
    try:
        locks = hold_locks(target.folder for target in plan.targets)
    except InputError as error:
        say(str(error))
        return 1
    try:
        prepare(plan, fresh or forces_runs(arguments))
        if reuse_recorded:
            from mixeda.workflow.reuse import take_over

            take_over(list(plan.jobs.values()))
        return _supervise(plan, cores, arguments, locks)
    finally:
        for descriptor in locks:
            os.close(descriptor)


def _supervise(plan: Plan, cores: str, arguments: list[str], locks: list[int]) -> int:
    tracker = Tracker(list(plan.jobs.values()), allowed_cores() if cores == "all" else int(cores))
    if plan.jobs:
        _announce(plan, tracker)
    command, environment = _command(plan, cores, arguments), _environment() | {PREPARED: "1"}
    LOG.parent.mkdir(exist_ok=True)
    # Workflows side by side each have a log of their own, so that none reads the other's errors.
    own_log = LOG if try_lock("log", locks) else LOG.with_name(f"snakemake.{os.getpid()}.log")
    with own_log.open("ab") as log, tracker:
        start = log.tell()
        process = subprocess.Popen(
            command,
            stdout=log,
            stderr=log,
            env=environment,
            pass_fds=locks,
            preexec_fn=_stop_with_parent,
        )
        try:
            while process.poll() is None:
                tracker.update()
                time.sleep(0.3 + len(tracker.pending) / 500)
        except KeyboardInterrupt:
            _interrupt(process, b"SLURM run ID" in own_log.read_bytes()[start:])
            raise
    if not process.returncode:
        summarise(plan)
        return 0
    for cause in explain(plan, own_log.read_bytes()[start:].decode(errors="replace")):
        say(cause)
    say(f"the workflow is incomplete; see {own_log}. The same command goes on from here.")
    return 1
