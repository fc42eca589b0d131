"""`mixeda reproduce`: Snakemake, with progress on the screen and its own chatter in a log."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import IO, Any

from mixeda.commands.closing import summarise
from mixeda.commands.failures import explain
from mixeda.commands.progress import Tracker
from mixeda.grids.trials import JUST_TRIED
from mixeda.runs.setting import digest
from mixeda.support.collector import module_command
from mixeda.support.errors import InputError, say
from mixeda.support.files import is_writable, write_text
from mixeda.support.locations import ROOT
from mixeda.support.processes import allowed_cores, become_owner, end_all, end_with_parent
from mixeda.workflow.ledger import Ledger
from mixeda.workflow.locks import another_is_running
from mixeda.workflow.plan import Plan
from mixeda.workflow.snakefile import NEWS

LOG = Path("logs/snakemake.log")
_SHOWN = ("mixeda: ", "Creating conda environment")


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
        if word != "--no-hooks"  # the workflow's only hooks are its own start and end
    ]
    # In a file, since Snakemake reads the values of --config as YAML, in which # starts a comment.
    settings = plan.settings.as_config()
    write_text(
        config := Path(f".snakemake/mixeda/{digest(settings)[:12]}.json"), json.dumps(settings)
    )
    ours = ["--snakefile", str(ROOT / "Snakefile"), "--configfile", str(config.resolve())]
    if not any(word.startswith("--workflow-profile") for word in arguments):
        ours += ["--workflow-profile", str(ROOT / "profiles/default")]
    if another_is_running():  # Snakemake's lock on their one report would keep two papers apart
        ours.append("--nolock")
    return [*module_command("snakemake"), *ours, "--cores", cores, *arguments]


def _environment() -> dict[str, str]:
    """No Python of the workflow imports from the working folder, and Snakemake has a cache."""
    environment = os.environ | {"PYTHONSAFEPATH": "1", NEWS: "1", JUST_TRIED: "1"}
    environment.pop("PYTHONWARNINGS", None)  # as errors, Snakemake's own warnings would end it
    if not is_writable(Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))):
        environment["XDG_CACHE_HOME"] = os.path.abspath(".snakemake/mixeda/cache")
    return environment


class _Chatter(threading.Thread):
    """Snakemake's messages. If it runs jobs they go to the log, and otherwise to the screen."""

    def __init__(self, stream: IO[str]) -> None:
        super().__init__(daemon=True)
        self.stream, self.lines, self.news = stream, list[str](), dict[str, Any]()
        self._passed = 0

    def run(self) -> None:
        with self.stream:
            for line in self.stream:
                if line.startswith(NEWS):
                    self.news |= json.loads(line.removeprefix(NEWS))
                else:
                    self.lines.append(line)
                if "runs" in self.news:
                    self.pass_on()

    def pass_on(self) -> None:
        lines, self._passed = self.lines[self._passed :], len(self.lines)
        if self.news.get("runs"):
            with contextlib.suppress(OSError):  # on a full disk, the lines are still here
                LOG.parent.mkdir(exist_ok=True)
                with LOG.open("a", encoding="utf-8") as log:
                    log.writelines(lines)
            lines = [line for line in lines if line.startswith(_SHOWN)]
        sys.stderr.writelines(lines)


def _interrupt(process: subprocess.Popen[str], chatter: _Chatter) -> None:
    """Snakemake only waits for local jobs, and misses any on a cluster while it polls them."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    patience = 1.5
    if folder := chatter.news.get("ledger"):
        say("cancelling the jobs on the cluster")
        (ledger := Ledger(Path(folder))).cancel()
        patience = 3 if ledger.entries() else 60  # else it is up to the profile's own command
        time.sleep(1)
    # Ctrl-C reaches it too, and a second one would cut its cancelling off.
    if not (folder and any(line.startswith("Terminating proc") for line in chatter.lines)):
        process.send_signal(signal.SIGINT)
    if not folder:
        end_all(process.pid, 1.5, with_itself=False)
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(patience)
    end_all(process.pid, 0)
    process.wait()


def _follow(plan: Plan, slots: int, process: subprocess.Popen[str], chatter: _Chatter) -> None:
    while process.poll() is None and "jobs" not in chatter.news:
        time.sleep(0.05)
    chatter.join(0 if process.poll() is None else 5)
    if not chatter.news.get("runs") or process.poll():
        return
    names, forced = (chatter.news.get(key, []) for key in ("jobs", "forced"))
    jobs = [plan.jobs[name] for name in names if name in plan.jobs]
    total = sum(job.runs for job in plan.jobs.values())
    with Tracker(jobs, slots, forced, chatter.news.get("steps", []), total) as tracker:
        tracker.queue = {} if "ledger" in chatter.news else None
        if plan.jobs:
            print(
                f"{len(jobs)} of {len(plan.jobs)} jobs to run{tracker.outlook()}", file=sys.stderr
            )
        while process.poll() is None:
            tracker.queue = chatter.news.get("queue", tracker.queue)
            tracker.update(chatter.lines)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(0.3 + len(jobs) / 500)


def launch(plan: Plan, cores: str, arguments: list[str], fresh: bool = False) -> int:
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
    process = subprocess.Popen(
        _command(plan, cores, ["--forceall", *arguments] if fresh else arguments),
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
        env=_environment(),
        preexec_fn=_stop_with_parent,
    )
    assert process.stderr is not None
    (chatter := _Chatter(process.stderr)).start()
    try:
        _follow(plan, allowed_cores() if cores == "all" else int(cores), process, chatter)
    except KeyboardInterrupt:
        _interrupt(process, chatter)
        raise
    chatter.join(5)
    if not chatter.news.get("runs"):  # a question, or a refusal of Snakemake's own
        chatter.pass_on()
        if process.returncode and (profile := os.environ.get("SNAKEMAKE_PROFILE")):
            say(f"SNAKEMAKE_PROFILE adds the flags of {profile}; unset it if they do not fit")
        return process.returncode
    if not process.returncode:
        summarise(plan)
        return 0
    for cause in explain(plan, "".join(chatter.lines)):
        say(cause)
    if "jobs" in chatter.news:
        say(f"the workflow is incomplete; see {LOG}. The same command goes on from here.")
    return 1
