"""What identifies a run, and the id and seed that follow from that."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

BY_RUN = "run"  # as a problem's `instance`: a new one for every run
FEWEST_RUNS = 10  # that a configuration needs for a verdict


def canonical(value: Any) -> str:
    """Return a value as JSON with sorted keys, so that equal values give equal text."""
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def digest(*parts: Any) -> str:
    """Return the SHA-256 hash of some JSON values, in hexadecimal."""
    return hashlib.sha256(canonical(parts).encode()).hexdigest()


def with_whole_numbers(value: Any) -> Any:
    """Return a value with each whole float, such as 1.0, turned into an integer at any depth."""
    if isinstance(value, dict):
        return {key: with_whole_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(with_whole_numbers, value))
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if is_whole else value


def is_users(name: str) -> bool:
    """Return whether a method or problem is `file.py:name` and not built in."""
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
        """The setting as JSON text, as it is stored with each run.

        Keys are sorted, except that the options and `args` for users' code stay as they were typed.
        """
        if not self.has_users_code:
            return self._identity
        fields = json.loads(self._identity)
        if is_users(self.method):
            fields["options"] = self.options
        if "args" in self.problem_options:
            fields["problem_options"]["args"] = self.problem_options["args"]
        return json.dumps(fields, separators=(",", ":"))

    @cached_property
    def _identity(self) -> str:
        """The setting as canonical JSON, from which the ids and seeds of its runs are hashed.

        Keys are sorted, and in the options and `args` for users' code 1.0 is written as 1.
        """
        fields = {name: getattr(self, name) for name in self.__dataclass_fields__}
        if is_users(self.method):
            fields["options"] = with_whole_numbers(self.options)
        if "args" in self.problem_options:
            args = with_whole_numbers(self.problem_options["args"])
            fields["problem_options"] = self.problem_options | {"args": args}
        return canonical(fields)

    @property
    def has_users_code(self) -> bool:
        """Whether the method or the problem is a user's code."""
        return is_users(self.method) or is_users(self.problem)

    @classmethod
    def from_key(cls, key: str) -> "Setting":
        """Return the setting that a stored run's column `setting` describes."""
        return cls(**json.loads(key))

    def run_id(self, run: int) -> str:
        """Return the id of the run with this number."""
        return self._hash(run)[:16]

    def seed(self, run: int) -> int:
        """Return the random seed of the run with this number."""
        return int(self._hash(run)[16:24], 16)  # 32 bits, which any generator accepts

    def _hash(self, run: int) -> str:
        return hashlib.sha256(f"{self._identity}#{run}".encode()).hexdigest()


class ExternalCode(Protocol):
    """What packing runs into jobs needs to know of users' code. `mixeda.studies` implements it."""

    @property
    def runner(self) -> str:
        """The class that computes the runs of this user-defined code, as module:name."""

    @property
    def ingredients(self) -> dict[str, str]:
        """A hash or a version of each file and package behind this user-defined code, by name."""

    @property
    def identity(self) -> tuple[Any, ...]:
        """The values, apart from the code itself, that its runs depend on."""

    @property
    def is_serial(self) -> bool:
        """Whether the code writes files, so that it must not run beside other code that does."""

    @property
    def megabytes(self) -> int:
        """The memory, in megabytes, that a process needs to run this code."""

    def run_seconds(self, setting: Setting) -> float:
        """Estimate the time of one run."""

    def as_json(self) -> dict[str, Any]:
        """Return the JSON-ready dict that describes this code to the process that runs a job."""


@dataclass(frozen=True, kw_only=True)
class Cell:
    """One configuration of a grid: a setting, its number of runs, and its names in the results."""

    experiment: str
    algorithm: str
    problem: str
    dimension: int
    population: int | None
    borrowed: bool  # the population size is the published one, and not one of a sweep
    setting: Setting
    runs: int
    record: tuple[str, ...]  # the observers
    reading: str = "corrected"  # the interpretation of the paper that its grid follows
    users_code: ExternalCode | None = None  # if the setting names any
