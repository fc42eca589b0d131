"""What a run keeps so that a later plan can tell whether its code still does the same."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from llvmlite.binding import get_host_cpu_name
from numpy.typing import ArrayLike

from mixeda.runs.timing import RunClock
from mixeda.support.files import write_text

KEPT = 3  # witnesses of each setting in a job
BATCHES, EVALUATIONS = 5, 50  # an opening has at least these, where there is time
OPENING_SECONDS = 0.3


class Witness(NamedTuple):
    """Values that identify a run: checksums of its first batches, and its best cost."""

    run: int
    opening: list[float]
    opening_seconds: float
    x: list[float] | None = None
    cost: float = math.nan
    call_seconds: float = 0.0
    cpu: str = get_host_cpu_name()

    def matches(self, stored: Sequence[float], found: Sequence[float]) -> bool:
        """Return whether newly found values equal the stored ones, apart from rounding.

        The tolerance is wider if the run was computed on another kind of processor.
        """
        return same_values(stored, found, self.cpu == get_host_cpu_name())


Witnesses = dict[str, list[Witness]]  # by the setting's key


class Opening:
    """A weighted sum of each of the first batches of points, and of their costs, in turn.

    With a `length` it repeats a stored opening. A slow function's has only the first points, so
    that repeating it takes no call.
    """

    def __init__(self, clock: RunClock, length: int | None = None) -> None:
        self.clock, self.length = clock, length
        self.sums, self.seconds = list[float](), 0.0
        self._rows, self._began, self._is_open = 0, 0.0, True

    def begin(self) -> None:
        """Note that the search starts now."""
        self._began = self.clock.seconds

    @property
    def is_repeated(self) -> bool:
        """Whether as many checksums as were asked for have been collected."""
        return len(self.sums) == self.length

    def add(self, batch: ArrayLike) -> None:
        """Append a checksum of a batch of points or costs to `sums`, unless there are enough.

        A replay stops at `length` checksums. A new run stops after enough batches and evaluations,
        or after `OPENING_SECONDS`.
        """
        if self.length is None and self.sums and self._is_open:
            is_whole = len(self.sums) >= 2 * BATCHES and self._rows >= 2 * EVALUATIONS
            self._is_open = not is_whole and self.clock.seconds - self._began < OPENING_SECONDS
        if self._is_open and not self.is_repeated:
            values = np.nan_to_num(np.asarray(batch, float), nan=1, posinf=2, neginf=3)
            self.sums.append(float(np.average(values.ravel(), weights=np.arange(values.size) + 1)))
            self._rows, self.seconds = self._rows + len(values), self.clock.seconds


def same_values(first: Sequence[float], second: Sequence[float], same_cpu: bool = True) -> bool:
    """Return whether two sequences have the same length and equal values, apart from rounding.

    The relative tolerance is 1e-12, since threads change the last digits. Without `same_cpu` it is
    1e-6, since another processor changes more of them. NaN equals NaN.
    """
    margins = {"rel_tol": 1e-12} if same_cpu else {"rel_tol": 1e-6, "abs_tol": 1e-12}
    return len(first) == len(second) and all(
        repr(a) == repr(b) or math.isclose(a, b, **margins)
        for a, b in zip(first, second, strict=True)
    )


def save_witnesses(path: Path, witnesses: Witnesses) -> None:
    """Write, as JSON, the values by which a later plan can recheck a job's runs."""
    write_text(path, json.dumps(witnesses))


def witnesses_of(group: Path) -> Witnesses:
    """Read the values for rechecking runs that a folder's jobs have saved, by setting's key."""
    found: Witnesses = {}
    for path in sorted(group.glob("*.witnesses")):
        for key, listed in json.loads(path.read_text(encoding="utf-8")).items():
            found.setdefault(key, []).extend(Witness(*fields) for fields in listed)
    return found
