"""How far a job has got. It keeps this in a file, for the command that follows the workflow."""

import json
import time
from dataclasses import dataclass, field
from pathlib import Path

from mixeda.support.files import read_json, write_text

WRITE_EVERY = 0.5  # seconds, while runs only finish


@dataclass
class JobState:
    """The progress and the errors of one job."""

    runs_done: int = 0
    seconds_done: float = 0.0  # of the plan's estimate, with a share of the current run
    current_run: str = ""  # the id of a long run that is under way
    errors: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, path: Path) -> "JobState":
        """Read a job's state from its file, or return an empty state if there is none."""
        return cls(**read_json(path) or {})


class StateWriter:
    """Keeps the file of a job's state up to date. Without a path it writes nothing."""

    def __init__(self, path: Path | None) -> None:
        self._path, self._state = path, JobState()
        self._finished_seconds, self._written_at = 0.0, time.monotonic()

    def run_is_done(self, seconds: float) -> None:
        """Count a finished run, and add its estimated time, `seconds`, to the job's progress.

        The file is written if a run was shown as under way, or if `WRITE_EVERY` seconds have passed
        since the last write.
        """
        state, was_long = self._state, bool(self._state.current_run)
        self._finished_seconds += seconds
        state.runs_done += 1
        state.seconds_done, state.current_run = self._finished_seconds, ""
        if was_long or time.monotonic() - self._written_at > WRITE_EVERY:
            self.write()

    def run_is_going(self, run_id: str, seconds: float) -> None:
        """Write to the file that a run is under way and has done `seconds` of its estimate."""
        self._state.current_run = run_id
        self._state.seconds_done = self._finished_seconds + seconds
        self.write()

    def run_has_failed(self, error: str) -> None:
        """Add an error to the state, and write the file."""
        self._state.errors.append(error)
        self._state.current_run = ""
        self.write()

    def write(self) -> None:
        """Write the state to its JSON file, if there is a path, and note the time of writing."""
        if self._path:
            write_text(self._path, json.dumps(vars(self._state)))
        self._written_at = time.monotonic()
