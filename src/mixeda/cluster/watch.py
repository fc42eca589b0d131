"""Follows a workflow's jobs on a cluster, reports on them, and cancels those that cannot start."""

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
from functools import cache
from pathlib import Path

from mixeda.cluster.asking import waiting_for_an_answer
from mixeda.cluster.cancelling import cancel_all
from mixeda.cluster.ledger import (
    COMPLETED,
    FAILED,
    NEVER,
    PENDING,
    RUNNING,
    VARIABLE,
    Entry,
    Ledger,
)
from mixeda.cluster.rounds import SHORTEST_PAUSE, Pace, Round, ask_other_scheduler, ask_slurm
from mixeda.cluster.slurm import FINAL_STATES, Listed, longest_minutes, rule_of
from mixeda.cluster.wrappers import OTHER_COMMANDS, SLURM_COMMANDS
from mixeda.runs.setting import digest
from mixeda.support.errors import say
from mixeda.support.files import lock_if_free
from mixeda.support.news import tell

LEDGERS = Path(".snakemake/mixeda/ledgers")
# SLURM 23.11 without accounting shows this reason for a while, and then starts the job.
DOUBTED_REASON, DOUBT_SECONDS = "InvalidAccount", 600


class Watch(threading.Thread):
    """The thread that asks the scheduler about the jobs, for as long as the workflow runs."""

    def __init__(self, ledger: Ledger) -> None:
        super().__init__(daemon=True)
        self.ledger = ledger
        self._closing = threading.Event()
        self._pace = Pace()
        self._round = Round()  # the latest
        self._notes_at_round: dict[Entry, str] = {}  # what each job had noted by then
        self._reported_ends: set[Entry] = set()
        self._reported_topics: set[str] = set()

    def run(self) -> None:
        """Check on the cluster's jobs every ten seconds until `close` is called.

        An error in a check is shown to the user once, and does not end the thread.
        """
        while not self._closing.wait(SHORTEST_PAUSE):
            try:
                self.look()
            except Exception as error:  # without this thread, no job would be seen to end
                self._say_once(repr(error), f"The jobs could not be checked, for now: {error}")

    def close(self) -> None:
        """Stop looking, cancel any jobs that are left, and delete the ledger.

        The ledger stays if the scheduler does not answer, so that the next start can cancel them.
        """
        self._closing.set()
        if not self.ledger.read("stop"):
            self._report_ends()  # they explain a failure
        if cancel_all(self.ledger) is not None:
            shutil.rmtree(self.ledger.folder, ignore_errors=True)

    def look(self) -> None:
        """Check once on the cluster's jobs, and report those that have ended and the queue's state.

        The scheduler is asked only if a pause has passed or a job has reported a new state. Asking
        also records the jobs' ends in the ledger, and cancels jobs that cannot start.
        """
        notes = {entry: self.ledger.own_state(entry) for entry in self._unfinished()}
        has_new_notes = not notes.items() <= self._notes_at_round.items()
        if notes and self._pace.is_due(expects_news=has_new_notes and not self._round.no_answer):
            previous = self._round
            self._round = self._ask(list(notes))
            self._notes_at_round = notes
            has_changed = has_new_notes or self._round.jobs != previous.jobs
            self._pace.note_round(brought_news=has_changed)
        self._report_ends()
        self._report_queue()

    def _unfinished(self) -> list[Entry]:
        entries = [entry for entry in self.ledger.entries() if entry not in self._reported_ends]
        return [entry for entry in entries if not self.ledger.end_of(entry)]

    def _ask(self, entries: list[Entry]) -> Round:
        """Query the scheduler about these jobs, record their ends, and return its answer.

        SLURM's jobs that cannot start are also cancelled.
        """
        if not self.ledger.read("name"):
            return ask_other_scheduler(self.ledger, entries)
        answer = ask_slurm(self.ledger, entries)
        self._attend_to_waiting_jobs(answer.jobs, {entry.id: entry for entry in entries})
        return answer

    def _attend_to_waiting_jobs(self, jobs: frozenset[Listed], entries: dict[str, Entry]) -> None:
        """Cancel SLURM's jobs that can never start or are held after a failure.

        For a job that waits until somebody acts, tell the user what to do, once for each reason.
        """
        minutes_allowed = cache(longest_minutes)
        for job in jobs:
            entry = entries[job.submitted_id]
            remedy = job.why_hopeless(minutes_allowed)
            if remedy and not self._may_still_start(entry, job):
                self._give_up(entry, job, remedy)
            elif job.is_stuck:
                self.ledger.cancel([entry._replace(id=job.id)])
            elif job.advice:
                message = f"SLURM job {job.id} is waiting ({job.reason}). {job.advice}"
                self._say_once(job.reason, message)

    def _may_still_start(self, entry: Entry, job: Listed) -> bool:
        """Return whether a job's reason is InvalidAccount, first seen under ten minutes ago."""
        if job.reason != DOUBTED_REASON:
            return False
        return self.ledger.seconds_since(entry, "doubted") < DOUBT_SECONDS

    def _give_up(self, entry: Entry, job: Listed, remedy: str) -> None:
        """Cancel a job that can never start, bar its resubmission, and tell the user why."""
        rule = rule_of(entry.name)
        why = f"A job of the rule {rule} can never start ({job.reason}). {remedy.format(rule=rule)}"
        self.ledger.write(f"{digest(entry.name)}.never", why)
        self._say_once(why, why)
        self.ledger.give_up(entry, NEVER)

    def _say_once(self, topic: str, message: str) -> None:
        if topic not in self._reported_topics:
            self._reported_topics.add(topic)
            say(message)

    def _report_ends(self) -> None:
        """Tell the progress display of each newly ended job, and of any refused submission.

        Unless the workflow is stopping, also tell the user of a job that the scheduler ended or
        lost, such as one that ran out of time.
        """
        for entry in set(self.ledger.entries()) - self._reported_ends:
            end = self.ledger.end_of(entry)
            if not end:
                continue
            self._reported_ends.add(entry)
            tell("ended", id=entry.id, state=end)
            if end not in (COMPLETED, FAILED, NEVER) and not self.ledger.read("stop"):
                reason = self.ledger.read(f"{entry.token}.reason")
                state = f"{end} ({reason})" if reason else end
                say(f"Job {entry.id} ended as {state}. It is tried again if it has retries left.")
        if refusal := self.ledger.read("refusal"):
            tell("not submitted", why=refusal)

    def _unfinished_jobs(self) -> list[Listed]:
        """Return the unfinished jobs, with the states that the scheduler's latest answer gave them.

        A job that was not in that answer has the state that it reported itself, or else PENDING.
        """
        entries = {entry.id: entry for entry in self._unfinished()}
        jobs = [job for job in self._round.jobs if job.submitted_id in entries]
        for unlisted in entries.keys() - {job.submitted_id for job in jobs}:
            jobs.append(Listed(unlisted, self.ledger.own_state(entries[unlisted]) or PENDING, ""))
        return [job for job in jobs if job.state not in FINAL_STATES]

    def _report_queue(self) -> None:
        """Pass on how many jobs are queued and running, and what they wait for."""
        jobs = self._unfinished_jobs()
        queued = [job for job in jobs if job.state not in (RUNNING, "COMPLETING")]
        reasons = Counter(job.reason if job.state == PENDING else job.state for job in queued)
        why = [f"{text:.60}" for text, _ in reasons.most_common(3) if text not in ("", "None")]
        if jobs and self._round.no_answer:
            why.append(waiting_for_an_answer(self._round.no_answer))
        submissions = {self.ledger.read(path.name) for path in self.ledger.folder.glob("*.waiting")}
        why += sorted(submissions - {"", *why})
        tell("queue", queued=len(queued), running=len(jobs) - len(queued), why=why)


def _cancel_orphans() -> None:
    """Cancel the jobs of earlier workflows that were killed, and delete their ledgers.

    Those jobs would otherwise run beside ours. A ledger stays if the scheduler does not answer.
    """
    for folder in LEDGERS.glob("*/"):
        if (folder / "settings").is_file() and lock_if_free(folder / "lock"):
            if count := cancel_all(Ledger(folder)):
                say(
                    f"The unfinished jobs of an earlier workflow were cancelled ({count} in all)."
                    " The runs that they had saved are kept."
                )
            if count is not None:
                shutil.rmtree(folder, ignore_errors=True)


def _put_wrappers_on_the_path(ledger: Ledger, is_slurm: bool) -> None:
    """Write scripts that stand in for the scheduler's commands, and put them first on the PATH.

    They go into the ledger's folder, which is also named in the environment for them.
    """
    start = shlex.join([sys.executable, "-P", "-m", "mixeda.cluster.wrappers"])
    names = [*OTHER_COMMANDS, *SLURM_COMMANDS] if is_slurm else list(OTHER_COMMANDS)
    for name in names:
        ledger.write(name, f'#!/bin/sh\nexec {start} {name} "$@"\n')
        (ledger.folder / name).chmod(0o755)
    os.environ["PATH"] = f"{ledger.folder}{os.pathsep}{os.environ['PATH']}"
    os.environ[VARIABLE] = str(ledger.folder)


def _hide_own_job() -> None:
    """Remove the variables of the SLURM job in which the workflow itself runs, if there is one.

    Its id is kept in MIXEDA_OWN_JOB. SLURM's executor would otherwise delete all SLURM_ variables,
    and SLURM_CONF with them.
    """
    own_job = os.environ.get("SLURM_JOB_ID", "")
    os.environ["MIXEDA_OWN_JOB"] = own_job
    if own_job:
        for name in list(os.environ):
            if name.startswith("SLURM_") and not name.startswith("SLURM_CONF"):
                del os.environ[name]


def _interrupt_once(number: int, frame: object) -> None:
    """Raise `KeyboardInterrupt` for a signal, and ignore any later SIGINT or SIGHUP.

    A second signal would cut short the cancelling of the cluster's jobs.
    """
    for each in (signal.SIGINT, signal.SIGHUP):
        signal.signal(each, lambda *_: None)
    raise KeyboardInterrupt


def follow_jobs(cancel: str, latency: float) -> None:
    """Start a thread that watches the cluster's jobs, and cancels any that are left at exit.

    Jobs left by killed workflows are cancelled first. This also creates the folder that records the
    jobs, puts wrappers of the scheduler's commands on the PATH, removes an enclosing SLURM job's
    variables, and installs handlers for SIGINT and SIGHUP.

    `cancel` is the scheduler's command for cancelling jobs. `latency` is the number of seconds by
    which a file that a job has written may appear late here.
    """
    _cancel_orphans()
    folder = (LEDGERS / uuid.uuid4().hex[:12]).resolve()
    folder.mkdir(parents=True)
    lock_if_free(folder / "lock")
    ledger = Ledger(folder)
    ledger.write("settings", json.dumps({"cancel": shlex.split(cancel), "latency": latency}))
    _put_wrappers_on_the_path(ledger, is_slurm=cancel == "scancel")
    _hide_own_job()
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGHUP):
            if signal.getsignal(number) is not signal.SIG_IGN:  # as it is under nohup
                signal.signal(number, _interrupt_once)
    tell("cluster", ledger=folder)
    watch = Watch(ledger)
    watch.start()
    atexit.register(watch.close)
