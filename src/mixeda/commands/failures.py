"""Why a workflow failed, from Snakemake's events and the jobs' logs."""

import os
import tempfile
from pathlib import Path
from typing import Any

from mixeda.cluster.ledger import FAILED
from mixeda.cluster.remedies import ENDS
from mixeda.commands.events import LOG, RUN_JOB, Events
from mixeda.runs.job_state import JobState
from mixeda.studies.usercode.code import as_users_code
from mixeda.support.errors import InputError
from mixeda.workflow.plan import Plan

MOST_SHOWN = 10


def _edits(plan: Plan) -> list[str]:
    """Return a list of one message that names user-defined code edited during the workflow, or [].

    If that code cannot be checked, the message is that of the error.
    """
    names: set[str] = set()
    for job in {job.group: job for job in plan.jobs.values() if job.users_code}.values():
        try:
            names.update(as_users_code(job.users_code).edited_files(job.cells[0].setting))
        except InputError as error:
            return [str(error)]
    return [f"{', '.join(sorted(names))} changed after the workflow had started"] if names else []


def _full_disk() -> list[str]:
    """Try writing a megabyte in each output folder, and return the first error in a list, or [].

    The logs cannot tell of a full disk, because it leaves them empty too.
    """
    for folder in filter(Path.is_dir, map(Path, ("results", "figures", "logs", ".snakemake"))):
        try:
            with tempfile.TemporaryFile(dir=folder) as file:
                file.write(os.urandom(2**20))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            return [f"{folder.resolve()}: {error.strerror}"]
    return []


def _from_cluster(failure: dict[str, Any], events: Events, where: str) -> str:
    """Return a message on how the cluster's scheduler ended a failed job, with a remedy.

    For a job without a scheduler's id, return the latest reason for which a submission was refused,
    which is empty in a local workflow.
    """
    if not failure["id"]:
        return events.refusal
    state = events.ends.get(str(failure["id"]), FAILED)
    remedy = ENDS.get(state, ENDS[FAILED]).format(rule=failure["rule"])
    return f"Job {failure['id']} ended as {state}{where}. {remedy}"


def _log_of(failure: dict[str, Any]) -> Path:
    """Return the path of a failed job's first log, or the path "." if it has none."""
    return Path(failure["logs"][0] if failure["logs"] else "")


def _state_of(failure: dict[str, Any]) -> JobState:
    """Return how far a failed job had got with its runs, or an empty state if it computes none."""
    return JobState.read(_log_of(failure).with_suffix(".json")) if failure["logs"] else JobState()


def _last_line_of_log(failure: dict[str, Any]) -> str:
    log = _log_of(failure)
    text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
    return text.strip().rpartition("\n")[2]


def _culprits(members: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the jobs that made their group fail, since Snakemake reports all of them as failed.

    They are the jobs that had an error, or else those that were cut off in a run, or else all.
    """
    with_error = [job for job in members if _state_of(job).errors]
    cut_off = [job for job in members if _state_of(job).current_run]
    return with_error or cut_off or members


def _failures_to_explain(events: Events) -> list[dict[str, Any]]:
    """Return the failed jobs, keeping from each Snakemake job group only those to blame."""
    groups: dict[object, list[dict[str, Any]]] = {}
    for job, failure in events.failed.items():
        groups.setdefault(failure.get("group") or job, []).append(failure)
    return [failure for members in groups.values() for failure in _culprits(members)]


def _of_job(failure: dict[str, Any], events: Events) -> str:
    """Return a one-line reason for a job's failure.

    It is the first error in the job's runs, or the last line of the log of a job that computes no
    runs. If there is neither, or if the cluster's scheduler stopped the job, it says how the job
    was ended.
    """
    state = _state_of(failure)
    where = f" in run {state.current_run}" if state.current_run else ""
    cluster = _from_cluster(failure, events, where)
    if state.errors and (not cluster or events.ends.get(str(failure["id"])) == FAILED):
        more = f" (and {len(state.errors) - 1} more runs)" if len(state.errors) > 1 else ""
        return f"{state.errors[0]:.400}{more}"
    is_step = failure["rule"] != RUN_JOB
    last_line = _last_line_of_log(failure) if is_step else ""
    if last_line and (not cluster or events.ends.get(str(failure["id"])) == FAILED):
        return f"{last_line:.400}"
    return cluster or f"the job was killed from outside{where}"


def explain(plan: Plan, events: Events) -> list[str]:
    """Return a message for each cause of a workflow's failure.

    A lock held by another workflow, a full disk or edited user-defined code is reported alone.
    Otherwise the causes are those of up to `MOST_SHOWN` jobs, or else Snakemake's own errors. The
    list is empty if the workflow refused to start, because it has then said why already.
    """
    if "LockException" in events.errors:
        return ["another workflow is running in this folder; wait for it"]
    if events.has_refused:
        return []
    if causes := _full_disk() or _edits(plan):
        return causes
    logs = {_of_job(failure, events): _log_of(failure) for failure in _failures_to_explain(events)}
    lines = [f"{cause}\n  log: {log}" if log.is_file() else cause for cause, log in logs.items()]
    own_errors = [text.strip() for text in events.errors.values()]
    return lines[:MOST_SHOWN] or own_errors or [f"Snakemake has failed; see {LOG}"]
