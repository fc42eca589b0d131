"""What `auto` costs in CPU beside pycma, and how it fares with 100 variables. Prints Markdown.

The time of the objective is taken off.
"""

import time
from collections.abc import Callable
from typing import Any

import cma
import numpy as np
import pandas as pd

import mixeda
from mixeda.problems.base import Problem

FUNCTIONS = (1, 8, 10, 15, 17, 21, 23)  # of BBOB: from the smoothest to the most rugged
LARGE = {"sphere": 1, "rotated ellipsoid": 10, "separable ellipsoid": 2, "Rosenbrock": 8}
SEEDS = range(3)


def auto(problem: Problem, seed: int) -> Any:
    return mixeda.optimizer("auto", problem.space, seed)


class Pycma:
    """Its fastest form: ask and tell, with no bounds. It restarts with twice the population."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.dimension, self.seed, self.size = problem.space.dimension, seed + 1, 0
        self.restart()

    def restart(self) -> None:
        options = {"verbose": -9, "seed": self.seed} | ({"popsize": self.size} if self.size else {})
        self.strategy = cma.CMAEvolutionStrategy(np.zeros(self.dimension), 2, options)
        self.size = 2 * self.strategy.popsize

    def ask(self) -> Any:
        return np.array(self.strategy.ask())

    def tell(self, points: Any, costs: Any) -> None:
        self.strategy.tell(list(points), costs.tolist())
        if self.strategy.stop():
            self.restart()


def run(
    make: Callable[[Problem, int], Any], problem: Problem, seed: int, budget: int, target: float
) -> tuple[int, float, bool]:
    """Evaluations, the optimiser's own seconds, and whether it reached the target."""
    evaluations, seconds, least = 0, -time.process_time(), np.inf
    optimizer = make(problem, seed)
    while evaluations < budget and least > target:
        points = optimizer.ask()
        seconds += time.process_time()
        costs = problem(points)
        seconds -= time.process_time()
        optimizer.tell(points, costs)
        evaluations, least = evaluations + len(costs), costs.min()
    return evaluations, seconds + time.process_time(), least <= target


def beside_pycma(dimension: int) -> dict[str, Any]:
    problems = [mixeda.problem("bbob", number=n, dimension=dimension) for n in FUNCTIONS]
    micro = {}
    for make in (auto, Pycma):
        runs = [run(make, problem, 0, 2000 * dimension, -np.inf) for problem in problems]
        micro[make] = np.array([1e6 * seconds / count for count, seconds, _ in runs])
    return {
        "d": dimension,
        "`auto`, µs an evaluation": micro[auto].mean(),
        "pycma": micro[Pycma].mean(),
        "ratio": micro[auto].mean() / micro[Pycma].mean(),
        "largest ratio of a function": (micro[auto] / micro[Pycma]).max(),
    }


def with_100_variables(name: str) -> dict[str, Any]:
    problem = mixeda.problem("bbob", number=LARGE[name], dimension=100)
    assert problem.optimum is not None
    runs = np.array([run(auto, problem, s, 10**6, problem.optimum + 1e-8) for s in SEEDS])
    evaluations, seconds, _ = np.median(runs, axis=0)
    return {
        "d = 100": name,
        "`auto`": f"{evaluations:,.0f} in {seconds:.2f} s ({runs[:, 2].sum():.0f})",
    }


def markdown(rows: list[dict[str, Any]]) -> str:
    table = pd.DataFrame(rows).round(2).astype(str)
    lines = [list(table.columns), ["--:"] * table.shape[1], *table.values.tolist()]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


if __name__ == "__main__":
    run(auto, mixeda.problem("bbob", number=15, dimension=5), 0, 5000, -np.inf)  # loads the kernels
    print(markdown([beside_pycma(5), beside_pycma(20)]), flush=True)
    print(markdown([with_100_variables(name) for name in LARGE]))
