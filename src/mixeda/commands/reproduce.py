"""`mixeda reproduce`: Snakemake, with progress on the screen and its own chatter in a log."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

from mixeda.cluster.cancelling import cancel_all
from mixeda.cluster.ledger import Ledger
from mixeda.commands.closing import summarise
from mixeda.commands.events import LOG, Events, Listener
from mixeda.commands.failures import explain
from mixeda.commands.progress import Tracker
from mixeda.runs.setting import digest
from mixeda.support.collector import module_command
from mixeda.support.errors import InputError, say
from mixeda.support.files import is_writable, write_text
from mixeda.support.locations import ROOT
from mixeda.support.news import NEWS
from mixeda.support.processes import allowed_cores, become_owner, end_all, end_with_parent
from mixeda.workflow.locks import another_is_running
from mixeda.workflow.plan import Plan


def _stop_with_parent() -> None:
    """Make this process receive SIGINT when its parent dies, and raise KeyboardInterrupt on it."""
    end_with_parent(signal.SIGINT)
    signal.signal(signal.SIGINT, signal.default_int_handler)


def _command(plan: Plan, cores: str, arguments: list[str]) -> list[str]:
    """Return the Snakemake command line for a plan, after writing its settings to a config file.

    It adds mixeda's logger and default profile to the user's `arguments`, and turns off locking if
    another workflow is running in this folder.
    """
    # A shipped profile is found by its usual path from any folder.
    arguments = [
        str(ROOT / word)
        if re.fullmatch(r"profiles/\w+/?", word) and not Path(word).exists()
        else word
        for word in arguments
    ]
    # In a file, since Snakemake reads the values of --config as YAML, in which # starts a comment.
    settings = plan.config.as_config()
    write_text(
        config := Path(f".snakemake/mixeda/{digest(settings)[:12]}.json"), json.dumps(settings)
    )
    ours = ["--snakefile", str(ROOT / "Snakefile"), "--configfile", str(config.resolve())]
    if not any(word.startswith("--workflow-profile") for word in arguments):
        ours += ["--workflow-profile", str(ROOT / "profiles/default")]
    if "--logger" in arguments:
        arguments.insert(arguments.index("--logger") + 1, "mixeda")
    else:
        ours += ["--logger", "mixeda"]
    if another_is_running():  # Snakemake's lock on their one report would keep two papers apart
        ours.append("--nolock")
    return [*module_command("snakemake"), *ours, "--cores", cores, *arguments]


def _environment() -> dict[str, str]:
    """Return the environment variables for Snakemake, creating the user's cache folder if needed.

    They make Snakemake report its progress to this process, keep it from importing from the working
    folder, and name another cache folder if the user's is not writable. PYTHONWARNINGS is left out.
    """
    environment = os.environ | {"PYTHONSAFEPATH": "1", NEWS: "1"}
    environment.pop("PYTHONWARNINGS", None)  # as errors, Snakemake's own warnings would end it
    if not is_writable(Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))):
        environment["XDG_CACHE_HOME"] = os.path.abspath(".snakemake/mixeda/cache")
    return environment


def _interrupt(process: subprocess.Popen[str], events: Events) -> None:
    """Stop Snakemake and all its jobs, and make this process ignore further signals to stop.

    The jobs are ended here because Snakemake only waits for local jobs, and misses any on a cluster
    while it polls them.
    """
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    patience = 1.5
    if events.ledger:
        with contextlib.suppress(OSError):  # the terminal may have hung up
            say("cancelling the jobs on the cluster")
        cancel_all(ledger := Ledger(events.ledger))
        patience = 3 if ledger.entries() else 60  # else it is up to the profile's own command
    process.send_signal(signal.SIGINT)
    if not events.ledger:
        end_all(process.pid, 1.5, with_itself=False)
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(patience)
    end_all(process.pid, 0)
    process.wait()


def _follow(plan: Plan, slots: int, process: subprocess.Popen[str], listener: Listener) -> None:
    """Wait for Snakemake to schedule its jobs, then show their progress until its process ends.

    Return without showing anything if it ends without running jobs, or has already failed.
    """
    events = listener.events
    while process.poll() is None and not (events.runs_jobs and events.counts):
        time.sleep(0.05)
    listener.join(0 if process.poll() is None else 5)
    if not events.runs_jobs or process.poll():
        return
    jobs = [plan.jobs[name] for name in events.scheduled_runs if name in plan.jobs]
    with Tracker(jobs, slots, events, sum(job.runs for job in plan.jobs.values())) as tracker:
        if plan.jobs:
            print(
                f"{len(jobs)} of {len(plan.jobs)} jobs to run.{tracker.outlook()}", file=sys.stderr
            )
        while process.poll() is None:
            tracker.update()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(0.3 + len(jobs) / 500)


def launch(plan: Plan, cores: str, arguments: list[str], fresh: bool = False) -> int:
    """Run Snakemake on a plan, show its progress and its outcome, and return the exit status.

    `arguments` go to Snakemake, and `fresh` forces every job to run again. An interrupt stops all
    the jobs and is raised again. Raise `InputError` if `--report` is given without any results.
    """
    for warning in plan.warnings:
        say(warning)
    reports = any(word.partition("=")[0] == "--report" for word in arguments)
    has_results = any(target.results.is_dir() for target in plan.targets)
    if reports and not has_results and "--report-after-run" not in arguments:
        raise InputError(
            f"there are no results in {plan.report.parent} to report on;"
            " give the same papers, --scale or --study as for the run"
        )
    become_owner()
    plan.share()
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # as it is under nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    process = subprocess.Popen(
        _command(plan, cores, ["--forceall", *arguments] if fresh else arguments),
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
        env=_environment(),
        preexec_fn=_stop_with_parent,
    )
    assert process.stderr is not None
    (listener := Listener(process.stderr)).start()
    events = listener.events
    try:
        _follow(plan, allowed_cores() if cores == "all" else int(cores), process, listener)
    except KeyboardInterrupt:
        _interrupt(process, events)
        raise
    listener.join(5)
    if not events.runs_jobs:  # a query such as a dry run, or Snakemake refused to start
        listener.pass_on()
        if process.returncode and (profile := os.environ.get("SNAKEMAKE_PROFILE")):
            say(f"SNAKEMAKE_PROFILE adds the flags of {profile}; unset it if they do not fit")
        return process.returncode
    if not process.returncode:
        summarise(plan)
        return 0
    for cause in explain(plan, events):
        say(cause)
    if events.counts:
        say(f"the workflow is incomplete; see {LOG}. The same command goes on from here.")
    return 1
