"""What PBS, LSF and Grid Engine say of a job. Only a definite answer ends one."""

import contextlib
import re
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from mixeda.cluster.ledger import ask

LISTED, OVER, SILENT, STUCK = "listed", "over", "silent", "stuck"
Done = subprocess.CompletedProcess[str]


class Status(NamedTuple):
    state: str
    reason: str = ""


NO_ANSWER = Status(SILENT, "the scheduler does not answer")


def _pbs(done: Done) -> Status:
    if done.returncode in (153, 35):  # PBSE_UNKJOBID and PBSE_HISTJOBID, modulo 256
        return Status(OVER)
    state = re.search(r"^\s*job_state = (\w)", done.stdout, re.MULTILINE)
    if done.returncode or not state:
        return NO_ANSWER
    comment = re.search(r"^\s*comment = (.+)", done.stdout, re.MULTILINE)
    return Status(OVER if state[1] in "CFX" else LISTED, comment[1] if comment else "")


def _lsf(done: Done) -> Status:
    state = done.stdout.strip()
    if state in ("DONE", "EXIT", "ZOMBI") or re.search(r"Job <\d+> is not found", done.stderr):
        return Status(OVER)
    return Status(LISTED, state) if not done.returncode and state.isupper() else NO_ANSWER


def _grid_engine(done: Done) -> Status:
    """It exits with 0 whatever it says, even that its master is away."""
    if "<unknown_jobs" in done.stdout[:500]:
        return Status(OVER)
    with contextlib.suppress(ElementTree.ParseError):
        job = ElementTree.fromstring(done.stdout)
        if job.find(".//JB_job_number") is not None:
            if error := job.findtext(".//QIM_message"):  # the reason for the state `Eqw`
                return Status(STUCK, " ".join(error.split()))
            return Status(LISTED, job.findtext(".//MES_message", ""))
    return NO_ANSWER


def _any_other(done: Done) -> Status:
    return Status(OVER if done.returncode else LISTED)


def status(command: list[str], job: str) -> Status:
    """`command` is the profile's. It gets the options that each manual gives for programs."""
    read: Callable[[Done], Status] = _any_other
    program, *options = command
    if Path(program).name == "bjobs":
        read, options = _lsf, ["-noheader", "-o", "stat", *options]
    elif Path(program).name == "qstat" and "-j" in options:
        read, options = _grid_engine, ["-xml", *options]
    elif Path(program).name == "qstat":
        read, options = _pbs, options if "-f" in options else ["-f", *options]
    done = ask([program, *options, job])
    return NO_ANSWER if done is None else read(done)
