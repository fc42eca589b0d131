"""`snakemake --logger mixeda`: passes Snakemake's events on to `mixeda reproduce`.

Snakemake finds a logger by the name of its top-level package, so this one stands beside mixeda.
"""

from logging import LogRecord

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from mixeda.support.news import tell


class LogHandler(LogHandlerBase):
    writes_to_stream = writes_to_file = needs_rulegraph = False  # Snakemake's own log goes on
    has_filter = has_formatter = True  # so that --quiet hides no event

    def emit(self, record: LogRecord) -> None:
        facts = vars(record)
        match facts.get("event"):
            case LogEvent.RUN_INFO:
                tell("scheduled", counts=facts["stats"])
            case LogEvent.JOB_INFO:
                tell("started", job=facts["jobid"], rule=facts["rule_name"], logs=facts["log"])
            case LogEvent.JOB_FINISHED:
                tell("finished", job=facts["job_id"])
            case LogEvent.JOB_ERROR:
                known = {"rule": facts["rule_name"], "logs": facts["log"]}
                tell("failed", job=facts["jobid"], id=facts["aux"].get("external_jobid"), **known)
            case LogEvent.ERROR:
                tell("error", exception=facts["exception"], text=record.getMessage())
