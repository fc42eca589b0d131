"""Trying users' code before a study runs: `python -m mixeda.studies.usercode.probing TASKS OUTPUT`.

Each task gets a line of JSON in OUTPUT as soon as it is done.
"""

import contextlib
import json
import resource
import signal
import sys
from pathlib import Path
from typing import Any

import numpy as np

from mixeda.algorithms.loop import State
from mixeda.library.constraints import INFEASIBLE
from mixeda.problems.base import Problem
from mixeda.runs.setting import Setting
from mixeda.runs.timing import RunClock, timed
from mixeda.studies.usercode.adapters import CALLS
from mixeda.studies.usercode.code import ALGORITHM, PROBLEM
from mixeda.studies.usercode.loading import own_kernel_cache, start_afresh
from mixeda.studies.usercode.native_writes import bytes_written, change_times, likely_scratch_files
from mixeda.studies.usercode.running import UsersRun, load_problem
from mixeda.studies.usercode.watching import working_folder
from mixeda.studies.usercode.witnesses import Witness, same_values
from mixeda.studies.usercode.writing import WritersTurn, watch_writes
from mixeda.support.arrays import Floats, Points
from mixeda.support.processes import adopt_orphans, end_descendants, end_with_parent

SECONDS = 0.2  # of calls, after a first one that may load or compile
ENOUGH = 3  # seconds of a first call, after which there is no second
MOST_CALLS = 1000  # at single points, of which many may be infeasible
BATCH = 20  # points a call, for a vectorised function
PILOT = 1  # seconds of a run, from which the rest is extrapolated
Found = dict[str, Any]


def _costs(problem: Problem, points: Points) -> Floats | None:
    """Return the costs of the points, or None if evaluating them raises an exception."""
    with contextlib.suppress(Exception):  # it may fail in places where no run goes
        return np.asarray(problem(points))
    return None


class Probe:
    """Tries users' code. Each public method is one kind of task."""

    def __init__(self, folder: str, clock: RunClock) -> None:
        self.folder, self.clock, self.writers = folder, clock, set[str]()
        watch_writes(folder, self.writers.add)

    def measure(self, setting: Setting) -> Found:
        """Call a setting's objective function at random points, and return what that shows.

        The result has the seconds per point, the seconds of loading, the megabytes, and whether the
        function is noisy or writes files. It is empty if no call gave a value. Each point is
        evaluated twice, since the function may be noisy in some places only.
        """
        start_afresh()
        problem, loading = load_problem(setting, 0, self.folder), self.clock.seconds
        scratch = likely_scratch_files(setting, self.folder) if bytes_written() is None else set()
        times_before = change_times(scratch)
        count = BATCH if setting.problem_options.get("vectorized") else 1
        is_constrained = "constraints" in setting.problem_options
        rng, times = np.random.default_rng(0), list[float]()
        has_answered = is_noisy = False
        to_repeat: tuple[Points, list[float]] | None = None
        for _ in range(MOST_CALLS // count):
            points = to_repeat[0] if to_repeat else problem.space.sample(count, rng)
            written = bytes_written() or 0
            start, compiled = self.clock.seconds, self.clock.paused_cpu
            costs = _costs(problem, points)
            if is_constrained and costs is not None and min(costs) >= INFEASIBLE:
                continue
            times.append(self.clock.seconds - start)
            is_plain = compiled == self.clock.paused_cpu and (len(times) > 1 or times[0] > ENOUGH)
            if is_plain and (bytes_written() or 0) > written:
                self.writers.add(PROBLEM)
            if costs is not None:
                has_answered = True
                if to_repeat and not same_values(to_repeat[1], costs.tolist()):
                    is_noisy = True
                to_repeat = None if to_repeat else (points, costs.tolist())
            if times[0] > ENOUGH or sum(times[1:]) > SECONDS:
                break
        if not has_answered:
            return {}
        if change_times(scratch) != times_before:
            self.writers.add(PROBLEM)
        per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
        return {
            "seconds": float(f"{np.mean(times[1:] or times) / count:.2g}"),
            "loading": round(loading, 2),
            "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // per_megabyte,
            "noisy": is_noisy,
            "writes": PROBLEM in self.writers,
        }

    def pilot(self, setting: Setting) -> Found:
        """Start a run, and return its estimated seconds and whether the optimiser writes files.

        A run that takes more than about `PILOT` seconds is stopped, and the rest is extrapolated. A
        trial is needed because an optimiser may be slow or may stop early.
        """
        first: tuple[float, int] | None = None  # its seconds include imports, which a run pays once
        rest = 0.0

        def show(state: State, _: object) -> None:
            nonlocal first, rest
            first = first or (self.clock.seconds, state.evaluations)
            seconds, evaluations = self.clock.seconds - first[0], state.evaluations - first[1]
            if seconds > PILOT and evaluations:
                rest = seconds / evaluations * (setting.budget - state.evaluations)
                raise _EnoughError

        with contextlib.suppress(_EnoughError):
            UsersRun(setting, 0, self.folder, self.clock).finish((), show)
        seconds = float(f"{self.clock.seconds + rest:.2g}")
        return {"seconds": seconds, "writes": ALGORITHM in self.writers}

    def cost(self, setting: Setting, *fields: Any) -> Found:
        """Evaluate a stored run's best point again, and return `{"values": [cost]}`.

        `fields` are those of the run's `Witness`, which holds the run's number and that point.
        """
        witness = Witness(*fields)
        return {"values": [load_problem(setting, witness.run, self.folder)(witness.x or [])]}

    def opening(self, setting: Setting, *fields: Any) -> Found:
        """Compute a stored run's first batches again, and return their checksums under `values`.

        `fields` are those of the run's `Witness`.
        """
        witness = Witness(*fields)
        run = UsersRun(setting, witness.run, self.folder, self.clock)
        return {"values": run.repeat_opening(len(witness.opening))}


class _EnoughError(BaseException):
    pass


def _try_all(folder: str, tasks: list[list[Any]], output: Path) -> None:
    """Carry out each trial of users' code, and append its result to `output` as a line of JSON.

    A task that fails gives `{}`. If another job holds the lock on writing in the study's folder, no
    code is run and every task gives `{"busy": true}`.
    """
    is_free = WritersTurn(folder).take_if_free()  # else a call would spoil a running job's files
    probe = Probe(folder, RunClock())
    for kind, key, *more in tasks:
        setting, found = Setting.from_key(key), Found() if is_free else {"busy": True}
        probe.writers.clear()
        with (
            contextlib.suppress(Exception, SystemExit),  # its runs will say why
            contextlib.chdir(working_folder(setting, folder)),
            timed({}, probe.clock),
            CALLS.running(),
        ):
            found = found or getattr(probe, kind)(setting, *more)
        with output.open("a", encoding="utf-8") as file:
            file.write(json.dumps(found) + "\n")


def main(tasks: Path, output: Path) -> None:
    """Carry out the trials of users' code in the JSON file `tasks`, with a result line in `output`.

    This process is set to end with its parent, and finally ends any programs that the code started.
    """
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    end_with_parent(signal.SIGTERM)
    adopt_orphans()
    try:
        with own_kernel_cache():
            folder, listed = json.loads(tasks.read_text(encoding="utf-8"))
            _try_all(folder, listed, output)
    finally:
        end_descendants()


if __name__ == "__main__":
    main(*(Path(word).resolve() for word in sys.argv[1:]))
