"""What identifies a run, and the id and seed that follow from that."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

BY_RUN = "run"  # as a problem's `instance`: a new one for every run
FEWEST_RUNS = 10  # of a cell, for a verdict


def canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def digest(*parts: Any) -> str:
    return hashlib.sha256(canonical(parts).encode()).hexdigest()


def is_users(name: str) -> bool:
    """Whether a method or problem is `file.py:name` and not built in."""
    return ":" in name


@dataclass(frozen=True)
class Setting:
    """All that decides a run's result, but for the run's number.

    Options at their default are left out, so that a new option changes no seed.
    """

    method: str
    options: dict[str, Any]
    problem: str
    problem_options: dict[str, Any]
    budget: int
    goal: dict[str, Any] = field(default_factory=dict)  # target, accuracy, and the runner's flags
    base_seed: int = 0

    @cached_property
    def key(self) -> str:
        return canonical({name: getattr(self, name) for name in self.__dataclass_fields__})

    @property
    def has_users_code(self) -> bool:
        return is_users(self.method) or is_users(self.problem)

    @classmethod
    def from_key(cls, key: str) -> "Setting":
        return cls(**json.loads(key))

    def run_id(self, run: int) -> str:
        return self._hash(run)[:16]

    def seed(self, run: int) -> int:
        return int(self._hash(run)[16:24], 16)  # 32 bits, which any generator accepts

    def _hash(self, run: int) -> str:
        return hashlib.sha256(f"{self.key}#{run}".encode()).hexdigest()


@dataclass(frozen=True)
class Cell:
    """One point of a grid: a setting, how often to run it, and its names in the results."""

    experiment: str
    algorithm: str
    problem: str
    dimension: int
    population: int | None
    borrowed: bool  # the population is the paper's, not one of a sweep
    setting: Setting
    runs: int
    record: tuple[str, ...]
    folder: str  # of the user's files, if the setting names any
    data: tuple[str, ...] = ()  # further files that the user's code reads
    evaluation_seconds: float = 0.0  # of the user's function, once it is timed
    megabytes: int = 0  # of a process that has called it
    reading: str = "best"  # under which its grid was expanded
    witnesses: tuple[float | None, ...] = ()  # the function's values at fixed points, today
    loading_seconds: float = 0.0  # of the function's files, which each run imports anew
    pilot_seconds: float = 0.0  # of a run of the user's optimiser, if one was tried
