"""Timing a user's function: `python -m mixeda.runs.usercode.probing FOLDER SETTING OUTPUT`."""

import contextlib
import json
import resource
import sys
import time
from pathlib import Path

import numpy as np

from mixeda.runs.runner import build_problem
from mixeda.runs.setting import Setting
from mixeda.runs.usercode.watching import working_folder

SECONDS = 0.3  # of timing, after a first call that may load or compile
ENOUGH = 3  # seconds of a first call, after which there is no second
BATCH = 20  # points a call, for a vectorised function


def measure(setting: Setting, folder: str) -> dict[str, float]:
    """Seconds an evaluation, and the megabytes that this process came to hold."""
    rng, times = np.random.default_rng(0), list[float]()
    count = BATCH if setting.problem_options.get("vectorized") else 1
    with contextlib.chdir(working_folder(setting, folder)):
        problem = build_problem(setting.problem, setting.problem_options, 0, folder)
        while not times or (times[0] < ENOUGH and sum(times[1:]) < SECONDS and len(times) < 200):
            points, start = problem.space.sample(count, rng), time.perf_counter()
            problem(points)
            times.append(time.perf_counter() - start)
    seconds = float(np.mean(times[1:] or times)) / count
    per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // per_megabyte
    return {"seconds": float(f"{seconds:.2g}"), "megabytes": megabytes}


if __name__ == "__main__":
    Path(sys.argv[3]).write_text(json.dumps(measure(Setting.from_key(sys.argv[2]), sys.argv[1])))
