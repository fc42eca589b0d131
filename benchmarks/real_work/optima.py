"""Landscapes with many global optima. Each run has another instance."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.stats import special_ortho_group

import mixeda
from mixeda.problems.base import Problem
from mixeda.problems.compositions import Composition
from mixeda.problems.spaces import Box, cube
from mixeda.support.arrays import Floats

Maker = Callable[[np.random.Generator], Problem]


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


def _bent(dimension: int, size: float, rng: np.random.Generator) -> Callable[[Floats], Floats]:
    """A random turn, then waves of about this length: a smooth map that is one to one."""
    turn, waves = (
        special_ortho_group.rvs(dimension, 2, rng) if dimension > 1 else np.ones((2, 1, 1))
    )
    phases = rng.uniform(0, 2 * np.pi, dimension)

    def bend(x: Floats) -> Floats:
        z = x @ turn
        return np.asarray(z + 0.4 * size * np.sin(z @ waves / size + phases))

    return bend


def lattice(dimension: int, count: int, rng: np.random.Generator) -> Problem:
    """Smooth optima at the `count` points of a turned and bent lattice nearest to its centre."""
    bend, side = _bent(dimension, 1.3, rng), int(count ** (1 / dimension)) + 2
    grid = np.indices([2 * side + 1] * dimension).reshape(dimension, -1).T - side
    centre = rng.random(dimension)
    reach = np.sort(np.linalg.norm(grid - centre, axis=1))[count - 1]

    def cost(x: Floats) -> Floats:
        z = bend(x)
        outside = np.maximum(np.linalg.norm(z - centre, axis=1) - reach, 0)
        node_outside = np.linalg.norm(z.round() - centre, axis=1) > reach + 1e-9
        ripples = np.sin(np.pi * z) ** 2
        lifted = 0.1 * node_outside * (1 - ripples).prod(axis=1) ** 2
        return np.asarray(ripples.sum(axis=1) + outside**2 + lifted)

    half = reach + np.linalg.norm(centre) + 0.52 * np.sqrt(dimension)  # it holds them all
    return Problem(cost, cube(-half, half, dimension), 0, None, count, 0.1, 200_000)


def graded(dimension: int, nodes: float, radial: bool, rng: np.random.Generator) -> Problem:
    """Smooth optima on a turned lattice whose cells differ about 40-fold in volume.

    They grow along each of its axes, or with the distance from a centre. `nodes` sets their number.
    """
    turn = special_ortho_group.rvs(dimension, random_state=rng)
    centre, shift = rng.uniform(-0.3, 0.3, dimension), rng.random(dimension)
    growth = 4 if radial else np.log(40) / (2 * dimension**0.5)

    def to_lattice(x: Floats) -> Floats:
        z = (x - centre) @ turn
        if not radial:
            return np.asarray(nodes * np.expm1(growth * z) / growth + shift)
        radius = np.linalg.norm(z, axis=1, keepdims=True) + 1e-300
        return np.asarray(nodes * z * np.arcsinh(growth * radius) / (growth * radius) + shift)

    sample = rng.uniform(-1, 1, (400_000, dimension))
    steps = (np.unique(to_lattice(sample).round(), axis=0) - shift) / nodes
    if radial:
        length = growth * np.linalg.norm(steps, axis=1, keepdims=True)
        z = steps * np.sinh(length) / length
    else:
        z = np.log((1 + growth * steps).clip(1e-300)) / growth
    count = int((np.abs(z @ turn.T + centre) <= 1).all(axis=1).sum())

    def cost(x: Floats) -> Floats:
        return np.asarray((np.sin(np.pi * to_lattice(x)) ** 2).sum(axis=1))

    return Problem(cost, cube(-1, 1, dimension), 0, None, count, 0.02, 200_000)


def warped(number: int, rng: np.random.Generator) -> Problem:
    """A problem of CEC'2013, turned and bent, in a box that still holds all its optima."""
    problem = mixeda.problem("cec2013", number=number)
    box, d = problem.space, problem.dimension
    assert isinstance(box, Box) and problem.niche_radius
    bend, half = _bent(d, 0.15, rng), 0.56 * np.sqrt(d)
    if isinstance(problem.function, Composition):  # its optima lie well inside
        reach = np.linalg.norm(problem.function.optima / box.width, axis=1).max()
        half = reach + 0.06 * np.sqrt(d)

    def cost(x: Floats) -> Floats:
        z = bend(x) + 0.5
        inside = z.clip(0, 1)
        walls = 100 * np.abs(z - inside).sum(axis=1)
        return np.asarray(problem(box.lower + box.width * inside) + walls)

    radius = problem.niche_radius / box.width.max() / 1.4
    return replace(
        problem, function=cost, space=cube(-half, half, d), optima=None, niche_radius=radius
    )


HALVES: dict[str, dict[str, Maker]] = {
    "tuning": {
        "Lattice, d = 2": lambda rng: lattice(2, 300, rng),
        "Lattice, d = 4": lambda rng: lattice(4, 200, rng),
        "Graded lattice, d = 3": lambda rng: graded(3, 3.25, False, rng),
        "Random bowls, d = 4": lambda rng: funnels(4, 150, 0, rng),
        "Rippled bowls, d = 8": lambda rng: funnels(8, 5, 3, rng),
    },
    "held-out": {
        "Lattice, d = 3": lambda rng: lattice(3, 400, rng),
        "Radially graded lattice, d = 3": lambda rng: graded(3, 8.5, True, rng),
        "Branin": lambda rng: Problem(
            branin, Box([-5, 0], [10, 15]), 0.39788736, None, 3, 0.1, 20_000
        ),
        "Hölder table": lambda rng: Problem(
            holder_table, cube(-10, 10, 2), -19.2085026, None, 4, 0.1, 20_000
        ),
        "Random bowls, d = 3": lambda rng: funnels(3, 50, 0, rng),
        "Random bowls, d = 10": lambda rng: funnels(10, 10, 0, rng),
        "Rippled bowls, d = 2": lambda rng: funnels(2, 20, 10, rng),
        "Rippled bowls, d = 5": lambda rng: funnels(5, 6, 3, rng),
    },
}
WARPED: dict[str, Maker] = {f"problem {n}": partial(warped, n) for n in range(1, 21)}
