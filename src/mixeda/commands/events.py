"""What the Snakemake of `mixeda reproduce` has done so far, from its events and our own."""

import contextlib
import json
import sys
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from mixeda.support.news import NEWS

LOG = Path("logs/snakemake.log")
RUN_JOB = "run_job"


@dataclass
class Events:
    """The state of a running workflow, built up from the events that it sends."""

    runs_jobs: bool | None = None  # False for a query such as a dry run; None until known
    due: dict[str, bool] = field(default_factory=dict)  # jobs of runs, and whether each is forced
    counts: dict[str, int] | None = None  # of the scheduled jobs, by rule
    started_steps: set[int] = field(default_factory=set)  # Snakemake's ids of the other jobs
    finished: set[int] = field(default_factory=set)
    failed: dict[int, dict[str, Any]] = field(default_factory=dict)  # at their last try
    errors: dict[str, str] = field(default_factory=dict)  # Snakemake's own, by their class
    has_refused: bool = False  # the workflow refused to start, and has said why
    ledger: Path | None = None  # the list of submitted jobs; this and the rest are for clusters
    queue: dict[str, Any] = field(default_factory=dict)
    ends: dict[str, str] = field(default_factory=dict)  # final states, by the scheduler's job id
    refusal: str = ""  # the scheduler's latest reason for refusing a job

    def add(self, news: dict[str, Any]) -> None:
        """Update the state with one event, and remove the key "kind" from `news`."""
        match news.pop("kind"):
            case "begun":
                self.runs_jobs = news["runs_jobs"]
            case "due":
                self.due[news["job"]] = news["is_forced"]
            case "scheduled":
                self.counts = news["counts"]
            case "started" if news["rule"] != RUN_JOB and news["logs"]:
                self.started_steps.add(news["job"])
            case "finished":
                self.finished.add(news["job"])
                self.failed.pop(news["job"], None)
            case "failed":
                # Snakemake names a failed job again, but without its id or its group.
                if news["id"] or news.get("group") or news["job"] not in self.failed:
                    self.failed[news["job"]] = news
            case "error":
                self.errors[news["exception"]] = news["text"]
            case "refused":
                self.has_refused = True
            case "cluster":
                self.ledger = Path(news["ledger"])
            case "queue":
                self.queue = news
            case "ended":
                self.ends[news["id"]] = news["state"]
            case "not submitted":
                self.refusal = news["why"]

    @property
    def scheduled_runs(self) -> dict[str, bool]:
        """The scheduled jobs that compute runs, by name, with whether each is forced to rerun."""
        return self.due if RUN_JOB in (self.counts or {}) else {}

    @property
    def step_count(self) -> int:
        """The number of scheduled jobs that gather runs or make tables, figures and the report."""
        counts = (self.counts or {}).items()
        return sum(count for rule, count in counts if rule not in (RUN_JOB, "all", "total"))


class Listener(threading.Thread):
    """A thread that reads Snakemake's output, and separates its events from its messages."""

    def __init__(self, stream: IO[str]) -> None:
        super().__init__(daemon=True)
        self.stream, self.events, self._waiting = stream, Events(), list[str]()

    def run(self) -> None:
        """Read Snakemake's output to its end, and apply each event in it to `events`.

        Other text goes to the log or the error stream, but is held back until it is known whether
        Snakemake will run jobs.
        """
        with self.stream:
            for line in self.stream:
                text, is_news, news = line.partition(f"{NEWS} {{")
                if is_news:
                    self.events.add(json.loads("{" + news))
                self._waiting += [text] if text else []
                if self.events.runs_jobs is not None:
                    self.pass_on()

    def pass_on(self) -> None:
        """Write out the lines of Snakemake's output that have been held back, and forget them.

        If Snakemake runs jobs, all go to the log and only mixeda's own also go to the error stream.
        Otherwise all go to the error stream.
        """
        lines, self._waiting = self._waiting, []
        if self.events.runs_jobs:
            with contextlib.suppress(OSError):  # a full disk is named at the end
                LOG.parent.mkdir(exist_ok=True)
                with LOG.open("a", encoding="utf-8") as log:
                    log.writelines(lines)
            lines = [line for line in lines if line.startswith("mixeda: ")]
        with contextlib.suppress(OSError):  # the terminal may have hung up
            sys.stderr.writelines(lines)
