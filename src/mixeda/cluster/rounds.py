"""Finds out how the workflow's jobs are doing, with one query to the scheduler in each round.

A round writes what it learns to the ledger. Snakemake's executors read it from there, so they
cause no status queries of their own, however many jobs there are and however often they ask.
"""

import json
from typing import NamedTuple

from mixeda.cluster.asking import NoAnswerError
from mixeda.cluster.ledger import COMPLETED, ERROR_STATE, PENDING, Entry, Ledger
from mixeda.cluster.schedulers import BROKEN, LISTED, OVER, statuses
from mixeda.cluster.slurm import FINAL_STATES, Listed, accounted_ends, queue

SHORTEST_PAUSE, LONGEST_PAUSE = 10, 60  # seconds between two rounds


class Round(NamedTuple):
    """What one query found."""

    jobs: frozenset[Listed] = frozenset()  # those that the scheduler lists
    no_answer: str = ""  # the scheduler's own message, if it did not answer


class Pace:
    """Decides when the next round is due. The pause doubles for as long as nothing changes."""

    def __init__(self) -> None:
        self._pause = SHORTEST_PAUSE
        self._waited = 0

    def is_due(self, expects_news: bool) -> bool:
        """Add ten seconds to the time waited, and return whether to query the scheduler now.

        That is so if the current pause is over, or if `expects_news` is true.
        """
        self._waited += SHORTEST_PAUSE
        return expects_news or self._waited >= self._pause

    def note_round(self, brought_news: bool) -> None:
        """Restart the wait after a query to the scheduler, and set the length of the next pause.

        The pause is the shortest if the query showed a change, and otherwise doubles, up to a
        minute.
        """
        self._waited = 0
        self._pause = SHORTEST_PAUSE if brought_news else min(2 * self._pause, LONGEST_PAUSE)


def ask_slurm(ledger: Ledger, entries: list[Entry]) -> Round:
    """Ask `squeue` about these jobs, record their states in the ledger, and return those listed.

    If SLURM does not answer, the result holds the error message instead. A job that stays missing,
    or has had no answer for 12 hours, is cancelled and recorded as ended.
    """
    try:
        listed = queue(ledger)
    except NoAnswerError as error:
        for entry in entries:
            if ledger.own_state(entry) == COMPLETED:
                ledger.end(entry, COMPLETED)
            else:
                ledger.note_unanswered(entry)
        return Round(no_answer=str(error))
    states = {job.id: job.state for job in listed}
    listed_ids = {job.submitted_id for job in listed}
    forgotten = []
    for entry in entries:
        if states.get(entry.id) in FINAL_STATES:
            ledger.end(entry, states[entry.id])
        elif entry.id in listed_ids:
            ledger.note_listed(entry)
        elif ledger.own_state(entry) == COMPLETED:
            ledger.end(entry, COMPLETED)
        else:
            forgotten.append(entry)
    if forgotten:
        _end_forgotten_jobs(ledger, forgotten)
    ledger.write("states", json.dumps(states))  # last, since the executor may act on it at once
    asked_ids = {entry.id for entry in entries}
    return Round(frozenset(job for job in listed if job.submitted_id in asked_ids))


def _end_forgotten_jobs(ledger: Ledger, entries: list[Entry]) -> None:
    """End jobs that `squeue` no longer lists in the states that SLURM's accounting has for them.

    A job for which the accounting has no final state is noted as missing.
    """
    ends = accounted_ends(ledger, entries)
    for entry in entries:
        if entry.id in ends:
            ledger.end(entry, ends[entry.id])
        else:
            ledger.note_missing(entry)


def ask_other_scheduler(ledger: Ledger, entries: list[Entry]) -> Round:
    """Ask PBS, LSF or Grid Engine about these jobs, record their ends, and return those listed.

    Jobs that have reported their own end are not asked about, and none are until the ledger has a
    status command. A job that is in an error state, stays missing, or has had no answer for 12
    hours is cancelled. The result also holds the message of a query that failed.
    """
    entries = [entry for entry in entries if not ledger.end_by_own_note(entry)]
    command = ledger.status_command
    if not (entries and command):
        return Round()
    answers = statuses(command, [entry.id for entry in entries])
    listed = set()
    no_answer = ""
    for entry in entries:
        status = answers[entry.id]
        if status.state == LISTED:
            ledger.note_listed(entry)
            listed.add(Listed(entry.id, ledger.own_state(entry) or PENDING, status.reason))
        elif status.state == OVER:
            ledger.note_missing(entry)
        elif status.state == BROKEN:
            ledger.write(f"{entry.token}.reason", status.reason)
            ledger.give_up(entry, ERROR_STATE)
        else:
            ledger.note_unanswered(entry)
            no_answer = status.reason
    return Round(frozenset(listed), no_answer)
