"""A job's description: the JSON file that tells a process which runs to compute, and how."""

import json
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from mixeda.runs.setting import Setting

BUILT_IN_RUNNER = "mixeda.runs.supervised:Runner"
Run = tuple[Setting, int]  # with the run's number


@dataclass(frozen=True)
class Description:
    """All that the process which runs a job needs to know."""

    slices: list[tuple[str, int, int]]  # a setting's key, its first run, and one past its last
    record: list[str]  # the observers
    fingerprint: str
    runner: str = BUILT_IN_RUNNER  # the class that computes the runs, as module:name
    users_code: dict[str, Any] = field(default_factory=dict)  # for that runner
    summary: str = ""  # names the runs for a reader
    seconds: float = 0.0  # the estimate for all the runs
    run_seconds: list[float] = field(default_factory=list)  # and for one run of each slice
    megabytes: int = 0
    is_serial: bool = False  # it must not run beside another such job
    forced_by: str = ""  # a token of the command that asks for stored runs to be computed anew
    planned: list[str] = field(default_factory=list)  # that command's jobs in the same group

    @property
    def runs(self) -> list[Run]:
        """Each run's setting and number."""
        settings = ((Setting.from_key(key), start, stop) for key, start, stop in self.slices)
        return [(setting, run) for setting, start, stop in settings for run in range(start, stop)]

    def seconds_by_setting(self) -> dict[str, float]:
        """Return the estimated time of one run, by the key of its setting."""
        keys = [key for key, _, _ in self.slices]
        return dict(zip(keys, self.run_seconds or [0.0] * len(keys), strict=True))

    def as_text(self) -> str:
        """Return the description as JSON."""
        return json.dumps(vars(self))

    @classmethod
    def read(cls, path: Path) -> "Description":
        """Read a job's description from a JSON file, which an earlier release may have written."""
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored.get("folder"):  # up to version 0.4.0 the keys for users' code stood at the top
            stored["users_code"] = dict(stored)
        return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})
