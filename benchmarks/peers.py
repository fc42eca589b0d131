"""Each contender as a function that spends about `budget` evaluations and says how many."""

import contextlib
import io
from collections.abc import Callable
from typing import Any

import numpy as np

import mixeda
from mixeda.problems.base import Problem

Contender = Callable[[Problem, int, int], int]  # problem, population, budget


def ours(method: str, **options: Any) -> Contender:
    def run(problem: Problem, population: int, budget: int) -> int:
        sized = options if method == "auto" else options | {"population": population}
        optimizer = mixeda.optimizer(method, problem.space, 1, **sized)
        while optimizer.evaluations < budget and not optimizer.stop:
            points = optimizer.ask()
            optimizer.tell(points, problem(points))
        return optimizer.evaluations

    return run


def sampling_alone(problem: Problem, population: int, budget: int) -> int:
    """Only drawing the normals and evaluating the objective."""
    rng = np.random.Generator(np.random.SFC64(1))
    for _ in range(budget // population):
        problem(rng.standard_normal((population, problem.dimension)))
    return budget


def fcmaes(problem: Problem, population: int, budget: int) -> int:
    from fcmaes.cmaescpp import ACMA_C

    start, rng = np.zeros(problem.dimension), np.random.default_rng(1)
    strategy = ACMA_C(len(start), None, start, 3.0, population, 10**9, rg=rng)
    for _ in range(budget // population):
        strategy.tell(problem(strategy.ask()))
    return budget


def pycma(problem: Problem, population: int, budget: int) -> int:
    import cma

    options = {"popsize": population, "seed": 1, "verbose": -9}
    strategy = cma.CMAEvolutionStrategy(np.zeros(problem.dimension), 3.0, options)
    for _ in range(budget // population):
        points = strategy.ask()
        strategy.tell(points, problem(np.array(points)).tolist())
    return budget


def edaspy(problem: Problem, population: int, budget: int) -> int:
    """EMNA, its fastest multivariate model. It evaluates one point at a time."""
    from EDAspy.optimization import EMNA

    calls: list[None] = []

    def cost(x: Any) -> float:
        calls.append(None)
        return problem(x)

    generations = budget // population
    search = EMNA(population, generations, generations, problem.dimension, -5.12, 5.12, disp=False)
    with contextlib.redirect_stdout(io.StringIO()):
        search.minimize(cost, output_runtime=False)
    return len(calls)


def pateda(problem: Problem, population: int, budget: int) -> int:
    """Its mixture of full normals over ten k-means clusters, in the loop of a monotonic IDEA."""
    from pateda.learning.mixture_gaussian import learn_mixture_gaussian_full
    from pateda.sampling.mixture_gaussian import sample_mixture_gaussian_full

    rng, kept = np.random.default_rng(1), int(0.3 * population)
    points = problem.space.sample(population, rng)
    costs, spent = problem(points), population
    while spent < budget:
        best = costs.argsort()[:kept]
        model = learn_mixture_gaussian_full(points[best], costs[best], {"n_clusters": 10})
        offspring = sample_mixture_gaussian_full(model, population - kept, rng=rng)
        points, costs = np.vstack([points[best], offspring]), np.r_[costs[best], problem(offspring)]
        spent += len(offspring)
    return spent


CONTENDERS: dict[str, Contender] = {
    "sampling alone": sampling_alone,
    "idea": ours("idea"),
    "idea, AVS with trigger": ours("idea", scaling="avs_ct"),
    "idea, 10 k-means clusters": ours("idea", clustering="kmeans", clusters=10),
    **{
        name: ours(name)
        for name in ("amalgam", "camalgam", "umda", "egna", "emda", "auto", "cmaes")
    },
    "cmaes, compiled": ours("cmaes", engine="compiled"),
    "fcmaes": fcmaes,
    "pycma": pycma,
    "EDAspy EMNA": edaspy,
    "pateda mixture": pateda,
}
