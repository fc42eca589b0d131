"""CPU time of each method beside its peers, in one run: python benchmarks/speed.py [NAME...]

Needs the extra `bench`; a peer that is not installed is left out. Prints Markdown.
"""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[variable] = "1"

import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from peers import CONTENDERS
from scipy.spatial.distance import pdist

import mixeda
from mixeda.models.em_univariate import em_step
from mixeda.runs.description import Description
from mixeda.runs.setting import Setting

SIZES = [(5, 50), (25, 200), (5, 3200)]
GROWTH = [(5, 500), (50, 500)]  # ten times the first population, then ten times the dimension


def seconds(task: Callable[[], Any], repeats: int = 5) -> float:
    """The least CPU time of some repeats, after one that compiles."""
    task()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        task()
        times.append(time.process_time() - start)
    return min(times)


def per_evaluation(names: list[str], dimension: int, population: int) -> dict[str, float]:
    """Microseconds over 100 generations (30 of the largest), the contenders taking turns."""
    problem = mixeda.problem("rosenbrock", dimension=dimension)
    budget = population * (100 if population < 500 else 30)
    least: dict[str, float] = {}
    for turn in range(12):
        for name in names:
            if turn > 2 and least.get(name, 0) > 4:
                continue  # slow ones vary little
            start = time.process_time()
            try:
                spent = CONTENDERS[name](problem, population, budget)
            except ImportError as error:
                if turn == 0 and (dimension, population) == SIZES[0]:
                    print(f"Left out {name}: {error}", file=sys.stderr)
                continue
            least[name] = min(1e6 * (time.process_time() - start) / spent, least.get(name, np.inf))
    return least


def methods(names: list[str]) -> None:
    columns = [per_evaluation(names, *size) for size in SIZES + GROWTH]
    print("| CPU µs an evaluation |", " | ".join(f"d {d}, n {n}" for d, n in SIZES + GROWTH), "|")
    print("|---|" + "--:|" * len(columns))
    for name in columns[0]:
        print(f"| {name} |", " | ".join(f"{column[name]:.2f}" for column in columns), "|")
    pairs = [
        (own, peer)
        for peer in ("fcmaes", "pycma")
        for own in ("idea", "amalgam", "cmaes, compiled")
    ]
    pairs += [(own, "fcmaes") for own in ("idea, 10 k-means clusters", "camalgam", "emda")]
    for own, peer in [*pairs, ("idea, 10 k-means clusters", "pateda mixture")]:
        if own in columns[0] and peer in columns[0]:
            print(
                f"| {own} / {peer} |", " | ".join(f"{c[own] / c[peer]:.3f}" for c in columns), "|"
            )


def em_iteration() -> None:
    rng = np.random.default_rng(1)
    x, values, work, out = (
        rng.random(750),
        -10 * rng.random(7500),
        np.empty((12, 750)),
        np.empty(7500),
    )

    def em() -> None:
        weights, means, deviations = np.full(10, 0.1), np.linspace(0, 1, 10), np.full(10, 0.1)
        for _ in range(30):
            em_step(x, weights, means, deviations, work)

    ratio = seconds(em, 200) / seconds(lambda: [np.exp(values, out=out) for _ in range(30)], 200)
    print(
        f"- An EM iteration on 750 points, 10 components: {ratio:.1f} times `exp` on 7,500 values."
    )


def hgml() -> None:
    def timed(points: Any) -> float:
        return seconds(partial(mixeda.hgml, points, (points**2).sum(axis=1)), 3)

    rng = np.random.default_rng(1)
    timed(rng.standard_normal((100, 20)))
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    own = timed(points := rng.standard_normal((15_000, 20)))
    memory = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    ratio = own / seconds(partial(pdist, points), 2)
    print(f"- HGML, 15,000 points at d = 20: {ratio:.2f} times `pdist`, and {memory:.0f} MB.")
    small, middle, large = (timed(rng.standard_normal((n, 2))) for n in (1500, 15_000, 150_000))
    print(
        f"- HGML at d = 2: {middle / small:.0f} times the time from 1,500 to 15,000 points,",
        end=" ",
    )
    print(f"{large / middle:.0f} times from there to 150,000.")


def job_start() -> None:
    setting = Setting("idea", {}, "sphere", {"dimension": 2}, 500)
    description = Description(slices=[(setting.key, 0, 1)], record=[], fingerprint="")
    command = [sys.executable, "-m", "mixeda.workflow.steps", "run", "--inputs", "job.json"]
    command += ["--output", "job.parquet", "--state", "state.json"]
    times = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "job.json").write_text(description.as_text())
            before = sum(os.times()[2:4])
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            times.append(sum(os.times()[2:4]) - before)
    print(f"- Starting a job whose kernels are cached: {min(times):.1f} CPU-seconds.")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if not sys.argv[1:]:
        hgml()  # first, while the peak memory is still its own
        em_iteration()
        job_start()
        print()
    methods(sys.argv[1:] or list(CONTENDERS))
