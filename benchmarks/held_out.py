"""`find_optima` on multimodal problems that it was never tuned on. Prints Markdown."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.stats import special_ortho_group

import mixeda
from mixeda.problems.base import Problem
from mixeda.problems.compositions import Composition
from mixeda.problems.scoring import count_peaks
from mixeda.problems.spaces import Box, cube
from mixeda.support.arrays import Floats

RUNS = 10


def branin(x: Floats) -> Floats:
    a, b = x.T
    valley = b - 5.1 / (4 * np.pi**2) * a**2 + 5 / np.pi * a - 6
    return valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(a) + 10


def holder_table(x: Floats) -> Floats:
    radius = np.linalg.norm(x, axis=1)
    return -np.abs(np.sin(x[:, 0]) * np.cos(x[:, 1]) * np.exp(np.abs(1 - radius / np.pi)))


def funnels(dimension: int, count: int, ripple: float, rng: np.random.Generator) -> Problem:
    """Equally deep, randomly placed, rotated and stretched bowls, with or without ripples."""
    centres = rng.uniform(-4, 4, (count, dimension))
    maps = special_ortho_group.rvs(dimension, count, rng) * 3 ** rng.uniform(
        -1, 1, (count, 1, dimension)
    )

    def cost(x: Floats) -> Floats:
        z = (x - centres[:, None]) @ maps
        return (z**2 + ripple * (1 - np.cos(2 * np.pi * z))).sum(axis=2).min(axis=0)

    return Problem(cost, cube(-5, 5, dimension), 0, None, count, 0.01, 200_000)


def moved(number: int, rng: np.random.Generator) -> Problem:
    """A composition of the benchmark, with its optima somewhere else."""
    problem = mixeda.problem("cec2013", number=number)
    assert isinstance(problem.function, Composition)
    optima = rng.uniform(-4.5, 4.5, problem.function.optima.shape)
    return replace(problem, function=replace(problem.function, optima=optima))


PROBLEMS: dict[str, Callable[[np.random.Generator], Problem]] = {
    "Branin": lambda rng: Problem(branin, Box([-5, 0], [10, 15]), 0.39788736, None, 3, 0.1, 20_000),
    "Hölder table": lambda rng: Problem(
        holder_table, cube(-10, 10, 2), -19.2085026, None, 4, 0.1, 20_000
    ),
    "Random bowls, d = 3": lambda rng: funnels(3, 50, 0, rng),
    "Random bowls, d = 10": lambda rng: funnels(10, 10, 0, rng),
    "Rippled bowls, d = 2": lambda rng: funnels(2, 20, 10, rng),
    "Rippled bowls, d = 5": lambda rng: funnels(5, 6, 3, rng),
    "Problem 14, optima moved": lambda rng: moved(14, rng),
    "Problem 17, optima moved": lambda rng: moved(17, rng),
}

if __name__ == "__main__":
    print("| problem | global optima | budget | peak ratio |\n|---|--:|--:|--:|")
    for name, make in PROBLEMS.items():
        counts = []
        for seed in range(RUNS):
            problem = make(np.random.default_rng(seed))
            found = mixeda.find_optima(
                problem, problem.space, seed=seed, max_evaluations=problem.budget
            )
            counts.append(count_peaks(problem, found.x, found.fun))
        ratio = np.mean(counts) / (problem.optima_count or 1)
        print(f"| {name} | {problem.optima_count} | {problem.budget:,} | {ratio:.3f} |", flush=True)
