"""The one value that a cell or a job holds for the users' code that it runs."""

import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from mixeda.runs.fingerprint import Ingredients, changed_names
from mixeda.runs.setting import ExternalCode, Setting
from mixeda.studies.usercode.ingredients import ingredients

PROBLEM, ALGORITHM = "problem", "algorithm"  # the two sides of a run, either of which may be users'
RUNNER = "mixeda.studies.usercode.runner:UsersRunner"
OVERHEAD = 2e-5  # a guess at the seconds of an evaluation, apart from the user's function


class Timing(NamedTuple):
    """What planning has measured. A time of 0 was not measured."""

    evaluation: float = 0.0  # seconds of one call of the function
    loading: float = 0.0  # seconds to import its files, which each run does anew
    pilot: float = 0.0  # seconds of a whole run of the user's optimiser
    megabytes: int = 0  # of a process that has called the function


@dataclass(frozen=True)
class UsersCode:
    """Where users' code lies, what it consists of, and how it behaves.

    Runs can share a job only if their values are equal, which their timings need not be.
    """

    folder: str  # of the study's file
    ingredients: Ingredients = field(hash=False)  # as they were when the study was read
    data: tuple[str, ...] = ()  # the files and folders that the study lists under `data`
    parallel: tuple[str, ...] = ()  # the sides that the study declares safe to run in parallel
    writers: tuple[str, ...] = ()  # the sides that planning saw writing files
    noisy: bool = False  # the function does not repeat its values
    renewals: int = 0  # the number of earlier groups of jobs whose runs are no longer valid
    changed_data: tuple[str, ...] = ()  # what made the last of those invalid
    timing: Timing = field(default=Timing(), compare=False)
    runner: str = RUNNER

    @property
    def relative_folder(self) -> str:
        """The path of the study's folder, relative to the current working directory."""
        return os.path.relpath(self.folder)

    @property
    def identity(self) -> tuple[Any, ...]:
        """The values besides the code that decide whether stored runs may be reused.

        They are the study's folder, the listed data files, and the number of times that earlier
        runs became stale. The folder counts because the same code reads other data in another
        folder.
        """
        return self.relative_folder, self.data, self.renewals

    @property
    def is_serial(self) -> bool:
        """Whether the function or the optimiser writes files without being declared `parallel`.

        Its jobs must then run one at a time.
        """
        return not set(self.writers) <= set(self.parallel)

    @property
    def megabytes(self) -> int:
        """The memory of a process that has called the function."""
        return self.timing.megabytes

    def run_seconds(self, setting: Setting) -> float:
        """Estimate the seconds of one run, up to the setting's `max_seconds`.

        The estimate is that of a trial run if there was one. Otherwise it is the time to load the
        code and to spend the whole budget.
        """
        whole_budget = setting.budget * (OVERHEAD + self.timing.evaluation) + self.timing.loading
        limit = setting.goal.get("max_seconds", math.inf)
        return float(min(self.timing.pilot or whole_budget, limit))

    def edited_files(self, setting: Setting) -> list[str]:
        """Return the names of the files and packages that have changed since the study was read."""
        now = ingredients(setting.method, setting.problem, self.folder)
        return changed_names(self.ingredients, now)

    def as_json(self) -> dict[str, Any]:
        """Return the fields that a job's process needs, as a dict for the job's JSON file."""
        names = "folder", "relative_folder", "ingredients", "data", "parallel", "writers", "noisy"
        return {name: getattr(self, name) for name in names}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "UsersCode":
        """Return the `UsersCode` that a dict from `as_json` describes.

        The study's folder is sought at its relative path first, in case the project has moved.
        """
        moved = Path(stored.get("relative_folder") or stored["folder"])
        return cls(
            folder=str(moved.resolve()) if moved.is_dir() else stored["folder"],
            ingredients=stored.get("ingredients", {}),
            data=tuple(stored.get("data", ())),
            parallel=tuple(stored.get("parallel", ())),
            writers=tuple(stored.get("writers", ())),
            noisy=stored.get("noisy", False),
        )


def as_users_code(code: ExternalCode | None) -> UsersCode:
    """Return `code` unchanged, after asserting for the type checker that it is a `UsersCode`."""
    assert isinstance(code, UsersCode)
    return code
