"""The plugin behind `snakemake --logger mixeda`, which passes events on to `mixeda reproduce`.

Snakemake finds a logger by the name of its top-level package, so this one stands beside mixeda.
"""

from logging import LogRecord
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from mixeda.support.news import tell


def _tell_failure(job: dict[str, Any], group: str | None = None) -> None:
    """Send `mixeda reproduce` a failed job's id, rule, logs, group and any cluster job id."""
    scheduler_id = job["aux"].get("external_jobid")
    tell(
        "failed",
        job=job["jobid"],
        id=scheduler_id,
        rule=job["rule_name"],
        logs=job["log"],
        group=group,
    )


class LogHandler(LogHandlerBase):
    """Reports which jobs are scheduled, start, finish and fail, and Snakemake's own errors."""

    writes_to_stream = writes_to_file = needs_rulegraph = False  # Snakemake's own log goes on
    has_filter = has_formatter = True  # so that --quiet hides no event

    def emit(self, record: LogRecord) -> None:
        """Send `mixeda reproduce` an event for a Snakemake log record, or ignore the record.

        Events are sent for the counts of scheduled jobs, for a job's start, end or failure, and for
        Snakemake's own errors.
        """
        facts = vars(record)
        match facts.get("event"):
            case LogEvent.RUN_INFO:
                tell("scheduled", counts=facts["stats"])
            case LogEvent.JOB_INFO:
                tell("started", job=facts["jobid"], rule=facts["rule_name"], logs=facts["log"])
            case LogEvent.JOB_FINISHED:
                tell("finished", job=facts["job_id"])
            case LogEvent.JOB_ERROR:
                _tell_failure(facts)
            case LogEvent.GROUP_ERROR:
                for member in facts["job_error_info"]:
                    _tell_failure(member, group=facts["groupid"])
            case LogEvent.ERROR:
                tell("error", exception=facts["exception"], text=record.getMessage())
