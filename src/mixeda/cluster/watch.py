"""Watching a workflow's jobs on a cluster: counting them, and naming those that cannot go on."""

import atexit
import json
import os
import shlex
import shutil
import signal
import sys
import threading
import uuid
from collections import Counter
from pathlib import Path

from mixeda.cluster.cancelling import cancel_all
from mixeda.cluster.ledger import COMPLETED, FAILED, RUNNING, VARIABLE, Entry, Ledger
from mixeda.cluster.slurm import DOUBT_SECONDS, DOUBTED, ENDS, Listed, queue, rule_of
from mixeda.cluster.wrappers import COMMANDS
from mixeda.runs.setting import digest
from mixeda.support.errors import say
from mixeda.support.files import lock_if_free
from mixeda.support.news import tell

LEDGERS = Path(".snakemake/mixeda/ledgers")
EVERY = 10  # seconds between looks at the queue


class Watch(threading.Thread):
    """The executors look at their jobs up to three minutes apart, and never at why they wait."""

    def __init__(self, ledger: Ledger) -> None:
        super().__init__(daemon=True)
        self.ledger, self.over = ledger, threading.Event()
        self._said, self._ended = set[str](), set[Entry]()

    def _say_once(self, kind: str, message: str) -> None:
        if kind not in self._said:
            self._said.add(kind)
            say(message)

    def _attend_to(self, entry: Entry, job: Listed) -> None:
        rule = rule_of(entry.name)
        is_doubted = (
            job.reason == DOUBTED and self.ledger.seconds_since(entry, "doubt") < DOUBT_SECONDS
        )
        if remedy := "" if is_doubted else job.why_never.format(rule=rule):
            never = f"{rule} can never start ({job.reason}): {remedy}"
            self.ledger.write(f"{digest(entry.name)}.never", never)  # so that no retry waits
            self._say_once(never, f"SLURM job {job.id} of {never}")
            self._ended.add(entry)
            tell("ended", id=entry.id, state="NEVER")
        elif job.advice:
            self._say_once(job.reason, f"SLURM job {job.id} waits ({job.reason}): {job.advice}")
        if remedy or job.is_stuck:
            self.ledger.cancel([entry._replace(id=job.id)])

    def _on_slurm(self, entries: list[Entry]) -> list[Listed]:
        if (listed := queue(self.ledger)) is None:
            return [Listed(entry.id, "PENDING", "SLURM does not answer") for entry in entries]
        by_id = {entry.id: entry for entry in entries}
        listed = [job for job in listed if job.id.partition("_")[0] in by_id]
        for job in listed:
            self._attend_to(by_id[job.id.partition("_")[0]], job)
        return listed

    def _by_own_notes(self, entry: Entry) -> Listed:
        state = self.ledger.own_state(entry) or "PENDING"
        return Listed(entry.id, state, self.ledger.read(f"{entry.token}.reason"))

    def look(self) -> None:
        ledger, entries = self.ledger, []
        for entry in set(ledger.entries()) - self._ended:
            if not (end := ledger.end_of(entry)):
                entries.append(entry)
                continue
            self._ended.add(entry)
            tell("ended", id=entry.id, state=end)
            if end not in (COMPLETED, FAILED) and not ledger.read("stop"):
                cause = f" ({ledger.read(f'{entry.token}.reason')})" if end == "Eqw" else ""
                say(
                    f"job {entry.id} ended as {end}{cause} and is tried again, if it has tries left"
                )
        if refusal := ledger.read("refusal"):
            tell("not submitted", why=refusal)
        on_slurm = entries and ledger.read("name")
        jobs = self._on_slurm(entries) if on_slurm else list(map(self._by_own_notes, entries))
        jobs = [job for job in jobs if job.state not in (COMPLETED, *ENDS)]
        queued = [job for job in jobs if job.state not in (RUNNING, "COMPLETING")]
        reasons = Counter(job.reason if job.state == "PENDING" else job.state for job in queued)
        why = [
            f"{reason:.60}" for reason, _ in reasons.most_common(3) if reason not in ("", "None")
        ]
        why += {ledger.read(path.name) for path in ledger.folder.glob("*.waiting")} - {""}
        tell("queue", queued=len(queued), running=len(jobs) - len(queued), why=why)

    def run(self) -> None:
        while not self.over.wait(EVERY):
            self.look()

    def close(self) -> None:
        self.over.set()
        if not self.ledger.read("stop"):
            self.look()  # for the ends that explain a failure
        if cancel_all(self.ledger) is not None:
            shutil.rmtree(self.ledger.folder, ignore_errors=True)


def _cancel_orphans() -> None:
    """The jobs of a workflow that was killed would run beside their successors."""
    for folder in LEDGERS.glob("*/"):
        if (folder / "settings").is_file() and lock_if_free(folder / "lock"):
            if count := cancel_all(Ledger(folder)):
                say(f"{count} jobs of an earlier workflow are cancelled; their finished runs stay")
            shutil.rmtree(folder, ignore_errors=True)  # so that one that is left does nothing


def _interrupt_once(number: int, frame: object) -> None:
    """A second signal, as from both the terminal and `mixeda`, would cut the cancelling off."""
    for each in (signal.SIGINT, signal.SIGHUP):
        signal.signal(each, lambda *_: None)
    raise KeyboardInterrupt


def _leave_own_job() -> None:
    """Inside a job, SLURM's executor would delete every SLURM_ variable, SLURM_CONF among them."""
    os.environ["MIXEDA_OWN_JOB"] = own = os.environ.get("SLURM_JOB_ID", "")
    for name in list(os.environ) if own else ():
        if name.startswith("SLURM_") and not name.startswith("SLURM_CONF"):
            del os.environ[name]


def follow_jobs(cancel: str, latency: float) -> None:
    """Puts the wrappers on the PATH, and starts watching. `cancel` is the scheduler's command."""
    _cancel_orphans()
    (folder := (LEDGERS / uuid.uuid4().hex[:12]).resolve()).mkdir(parents=True)
    lock_if_free(folder / "lock")
    ledger = Ledger(folder)
    ledger.write("settings", json.dumps({"cancel": shlex.split(cancel), "latency": latency}))
    start = shlex.join([sys.executable, "-P", "-m", "mixeda.cluster.wrappers"])
    for name in COMMANDS:
        if name.startswith("mixeda") or cancel == "scancel":
            ledger.write(name, f'#!/bin/sh\nexec {start} {name} "$@"\n')
            (folder / name).chmod(0o755)
    os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ['PATH']}"
    os.environ[VARIABLE] = str(folder)
    _leave_own_job()
    for number in (signal.SIGINT, signal.SIGHUP):
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
            signal.signal(number, _interrupt_once)
    tell("cluster", ledger=folder)
    (watch := Watch(ledger)).start()
    atexit.register(watch.close)
