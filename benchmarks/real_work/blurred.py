"""Turned and shifted valleys in [-5, 5], with 10 added, whose costs are rounded or noisy."""

from collections.abc import Callable

import numpy as np
from scipy.stats import special_ortho_group
from tasks import Cost, Halves, Maker, Task, halves

from mixeda.support.arrays import Floats

LEAST, SOLVED = 10.0, 0.1
Blur = Callable[[float, np.random.Generator], float]


def _ramp(z: Floats) -> Floats:
    return np.arange(len(z)) / (len(z) - 1)


def rosenbrock(z: Floats) -> float:
    return float((100 * (z[1:] - z[:-1] * (z[:-1] + 2)) ** 2 + z[:-1] ** 2).sum())


def zakharov(z: Floats) -> float:
    weighted = z @ np.arange(1, len(z) + 1) / 2
    return float(z @ z + weighted**2 + weighted**4)


def bent_cigar(z: Floats) -> float:
    return float(z[0] ** 2 + 1e3 * ((z[1] - 0.2 * z[0] ** 2) ** 2 + z[2:] @ z[2:]))


SHAPES: tuple[dict[str, Cost], dict[str, Cost]] = (
    {
        "sphere": lambda z: float(z @ z),
        "ellipsoid": lambda z: float(1e4 ** _ramp(z) @ z**2),
        "Rosenbrock": rosenbrock,
    },
    {
        "Zakharov": zakharov,
        "bent cigar": bent_cigar,
        "partial sums": lambda z: 10 * (z.cumsum() ** 2).sum(),
        "different powers": lambda z: 100 * (np.abs(z) ** (2 + 4 * _ramp(z))).sum(),
    },
)
ROUGH: dict[str, Blur] = {
    "4 digits": lambda cost, rng: float(f"{cost:.4g}"),
    "single precision": lambda cost, rng: float(np.float32(cost)),
    "jitter 1e-6": lambda cost, rng: cost * rng.normal(1, 1e-6),
    "jitter 1e-3": lambda cost, rng: cost * rng.normal(1, 1e-3),
}
NOISY: dict[str, Blur] = {
    "noise of 1": lambda cost, rng: cost + rng.normal(),
    "noise of 20%": lambda cost, rng: cost * rng.normal(1, 0.2),
}


def blurred(shape: Cost, blur: Blur, dimension: int) -> Maker:
    def make(rng: np.random.Generator) -> Task:
        centre = rng.uniform(-3, 3, dimension)
        turn = special_ortho_group.rvs(dimension, random_state=rng)

        def truth(x: Floats) -> float:
            return float(shape(turn @ (x - centre))) + LEAST

        bounds = np.tile([-5.0, 5], (dimension, 1))
        return Task(lambda x: blur(truth(x), rng), bounds, 1000 * dimension, LEAST + SOLVED, truth)

    return make


def _halves(blurs: dict[str, Blur], dimension: int) -> Halves:
    return halves(
        *(
            {f"{a}, {b}": blurred(shapes[a], blurs[b], dimension) for a in shapes for b in blurs}
            for shapes in SHAPES
        )
    )


ROUGH_HALVES, NOISY_HALVES = _halves(ROUGH, 8), _halves(NOISY, 10)
EXACT_HALVES = _halves({"exact": lambda cost, rng: cost}, 8)
