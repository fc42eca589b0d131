"""What each move of `auto` is worth: the tuning problems without it. Prints Markdown.

python benchmarks/real_work/moves.py one
python benchmarks/real_work/moves.py all
python benchmarks/real_work/moves.py doubtful

`doubtful` has the moves whose worth the few runs of `one` cannot show. Such a move pays if a
measure is worse without it, and the 99% interval of that change leaves out zero.
"""

import argparse
from collections.abc import Callable
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd
import trials
from scipy.stats import norm, sem
from suites import AUTO, SUITES, markdown, run

import mixeda
from mixeda.algorithms.auto import all_optima, one_optimum, quasi_newton
from mixeda.algorithms.auto.normal_descent import NormalDescent
from mixeda.support.arrays import Floats

TARGETS = np.logspace(2, -8, 51)
NICHING = 8, 16, 19  # of CEC'2013: a grid of optima, and compositions in 5 and 10 variables
LANDSCAPES = "Lattice, d = 4", "Rippled bowls, d = 8"
DOUBTFUL = "roam", "screening"
FRESH = 100  # the first seed that chose no constant
Removal = Callable[[], Any]
MOVES: dict[str, dict[str, Removal]] = {
    "one": {
        **{kind: partial(one_optimum.SHARES.pop, kind) for kind in one_optimum.SHARES},
        "bends": partial(setattr, quasi_newton, "LEG", 10**9),
        "screening": partial(setattr, one_optimum, "ScreenedDescent", NormalDescent),
    },
    "all": {
        **{way: partial(all_optima.SHARES.pop, way) for way in all_optima.SHARES},
        "skim": partial(setattr, all_optima, "MANY", 10**9),
    },
}


def bbob(evaluations: int, number: int, seed: int) -> float:
    """The share of its targets, at d = 10."""
    problem = mixeda.problem("bbob", number=number, dimension=10, instance=101 + seed)
    assert problem.optimum is not None
    found = mixeda.minimize(
        problem, problem.space, "auto", seed, 10 * evaluations, problem.optimum + 1e-8
    )
    return float(np.mean(found.fun <= problem.optimum + TARGETS))


def niching(number: int, seed: int) -> float:
    return float(trials.optima(mixeda.problem("cec2013", number=number), AUTO, seed)["ratio"])


def suite(pool: Any, name: str, seeds: range) -> pd.DataFrame:
    problems = SUITES[name].halves["tuning"]
    jobs = [(name, "tuning", problem, AUTO, seed) for problem in problems for seed in seeds]
    return pd.DataFrame(pool.starmap(run, jobs, 1))


def measure_one(pool: Any, rivals: list[pd.DataFrame]) -> dict[str, str]:
    fits, rugged = suite(pool, "fits", range(6)), suite(pool, "long", range(3))
    rivals.append(rugged)
    pairs = rugged.merge(rivals[0], on="problem")
    row = {
        "fits solved": f"{fits.hit.notna().mean():.0%}",
        "their evaluations": f"{np.exp(np.log(fits.hit).mean()):,.0f}",
        "rugged": f"{(0.5 + np.sign((pairs.best_y - pairs.best_x).round(5)) / 2).mean():.2f}",
    }
    for budget in (100, 2000):
        jobs = [(budget, number, seed) for number in range(1, 25) for seed in range(2)]
        row[f"BBOB, {budget} d"] = f"{np.mean(pool.starmap(bbob, jobs, 1)):.3f}"
    return row


def measure_all(pool: Any, rivals: list[pd.DataFrame]) -> dict[str, str]:
    row = {}
    for name in LANDSCAPES:
        jobs = [("optima", "tuning", name, AUTO, seed) for seed in range(2)]
        row[name] = np.mean([own["ratio"] for own in pool.starmap(run, jobs, 1)])
    for number in NICHING:
        row[f"problem {number}"] = np.mean(pool.starmap(niching, [(number, 0), (number, 1)], 1))
    return {name: f"{ratio:.2f}" for name, ratio in row.items()}


def single_runs(removal: Removal | None) -> dict[str, Floats]:
    """Each measure's scores, of which more is better. Equal places have one problem and seed."""
    with get_context("fork").Pool(2, removal) as pool:
        scores = {
            "fits solved": suite(pool, "fits", range(FRESH, FRESH + 30)).hit.notna(),
            "rugged": -suite(pool, "long", range(FRESH, FRESH + 16)).best.round(5),
        }
        for budget in (100, 2000):
            jobs = [(budget, n, seed) for n in range(1, 25) for seed in range(FRESH, FRESH + 20)]
            scores[f"BBOB, {budget} d"] = pool.starmap(bbob, jobs, 1)
    return {name: np.array(own, float) for name, own in scores.items()}


def doubtful() -> pd.DataFrame:
    whole, table = single_runs(None), pd.DataFrame()
    for move in DOUBTFUL:
        for name, scores in single_runs(MOVES["one"][move]).items():
            changes = scores - whole[name]
            if name == "rugged":  # whose costs have no common unit
                changes = np.sign(changes) / 2
            margin = norm.ppf(0.995) * sem(changes)
            table.loc[move, f"{name} ({len(scores)} runs)"] = (
                f"{changes.mean():+.3f} ± {margin:.3f}"
            )
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("optima", choices=[*MOVES, "doubtful"])
    optima, rows, rivals = parser.parse_args().optima, {}, list[pd.DataFrame]()
    bbob(200, 15, 0)  # loads the kernels
    if optima == "doubtful":
        return print(markdown(doubtful()))
    others = {move: removal for move, removal in MOVES[optima].items() if move not in DOUBTFUL}
    removals: dict[str, Removal | None] = {"nothing": None, **others}
    for name, removal in removals.items():
        with get_context("fork").Pool(2, removal) as pool:
            rows[name] = (measure_one if optima == "one" else measure_all)(pool, rivals)
    print(markdown(pd.DataFrame(rows).T))


if __name__ == "__main__":
    main()
