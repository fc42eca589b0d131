"""Trying users' code before a study runs: `python -m mixeda.runs.usercode.probing TASKS OUTPUT`.

Each task gets a line of JSON in OUTPUT as soon as it is done.
"""

import contextlib
import json
import resource
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from mixeda.library.constraints import INFEASIBLE
from mixeda.library.loop import State
from mixeda.runs.runner import build_problem, run_once
from mixeda.runs.setting import Setting
from mixeda.runs.timing import timed
from mixeda.runs.usercode.loading import own_kernel_cache, start_afresh
from mixeda.runs.usercode.watching import working_folder

SECONDS = 0.2  # of calls, after a first one that may load or compile
ENOUGH = 3  # seconds of a first call, after which there is no second
MOST_CALLS = 32
MOST_POINTS = 1000  # of which many may be infeasible
BATCH = 20  # points a call, for a vectorised function
PILOT = 1  # seconds of a run, from which the rest is extrapolated


def measure(setting: Setting, folder: str) -> dict[str, Any]:
    """The function's witnesses, which are its values at fixed points, and what it costs."""
    rng, times, values = np.random.default_rng(0), list[float](), list[float | None]()
    count = BATCH if setting.problem_options.get("vectorized") else 1
    with contextlib.chdir(working_folder(setting, folder)):
        start_afresh()
        start = time.perf_counter()
        problem = build_problem(setting.problem, setting.problem_options, 0, folder)
        loading = time.perf_counter() - start
        while len(values) < MOST_POINTS and len(times) < MOST_CALLS:
            points, start, costs = problem.space.sample(count, rng), time.perf_counter(), None
            with contextlib.suppress(Exception):  # it may fail in places where no run goes
                costs = problem(points)
            values += [None] * count if costs is None else costs.tolist()
            if (
                costs is None
                or "constraints" not in setting.problem_options
                or min(costs) < INFEASIBLE
            ):
                times.append(time.perf_counter() - start)
                if times[0] > ENOUGH or sum(times[1:]) > SECONDS:
                    break
    seconds = float(np.mean(times[1:] or times or 0)) / count
    per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // per_megabyte
    costs = {
        "seconds": float(f"{seconds:.2g}"),
        "loading": round(loading, 2),
        "megabytes": megabytes,
    }
    return costs | {"values": values} if set(values) != {None} else {}


class _EnoughError(BaseException):
    pass


def pilot(setting: Setting, folder: str) -> dict[str, Any]:
    """The seconds of a run, since an optimiser may be slow, or stop long before its budget."""
    start, share = time.monotonic(), 1.0

    def show(state: State) -> None:
        nonlocal share
        if time.monotonic() - start - clock.wall_seconds > PILOT and state.generations > 1:
            share = state.evaluations / setting.budget
            raise _EnoughError

    with timed({}) as clock, contextlib.suppress(_EnoughError):
        run_once(setting, 0, (), folder, show)
    return {"seconds": float(f"{(time.monotonic() - start - clock.wall_seconds) / share:.2g}")}


def main(tasks: Path, output: Path) -> None:
    kinds = {kind.__name__: kind for kind in (measure, pilot)}
    with own_kernel_cache():
        for kind, key, folder in json.loads(tasks.read_text(encoding="utf-8")):
            found = {}
            with contextlib.suppress(Exception, SystemExit):  # its runs will say why
                found = kinds[kind](Setting.from_key(key), folder)
            with output.open("a", encoding="utf-8") as file:
                file.write(json.dumps(found) + "\n")


if __name__ == "__main__":
    main(*(Path(word).resolve() for word in sys.argv[1:]))
