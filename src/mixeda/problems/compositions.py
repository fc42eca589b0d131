"""The four composition functions of CEC'2013 niching, over the data that `ioh` ships."""

import math
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import kernel, summing_kernel
from mixeda.support.elementary import cos_turns, exp

SPHERE, GRIEWANK, RASTRIGIN, WEIERSTRASS, EF8F2 = range(5)
# Per composition: its functions (each used twice), their stretches, and their weights' widths.
_RECIPES = {
    1: ([GRIEWANK, WEIERSTRASS, SPHERE], [1, 1, 8, 8, 1 / 5, 1 / 5], [1] * 6),
    2: (
        [RASTRIGIN, WEIERSTRASS, GRIEWANK, SPHERE],
        [1, 1, 10, 10, 1 / 10, 1 / 10, 1 / 7, 1 / 7],
        [1] * 8,
    ),
    3: ([EF8F2, WEIERSTRASS, GRIEWANK], [1 / 4, 1 / 10, 2, 1, 2, 5], [1, 1, 2, 2, 2, 2]),
    4: (
        [RASTRIGIN, EF8F2, WEIERSTRASS, GRIEWANK],
        [4, 1, 4, 1, 1 / 10, 1 / 5, 1 / 10, 1 / 40],
        [1, 1, 1, 1, 1, 2, 2, 2],
    ),
}
# The first of every three of Weierstrass's 21 terms, padded to a whole number of vectors.
_FREQUENCIES = np.array([float(27**k) for k in range(8)])
_AMPLITUDES = np.array([(k < 7) / 8**k for k in range(8)])


@summing_kernel
def _weierstrass(z: Floats) -> float:
    """Return the Weierstrass function at one point, shifted so that its minimum is 0."""
    total = 0.0
    for i in range(len(z)):
        for k in range(8):
            first = cos_turns(_FREQUENCIES[k] * (z[i] + 0.5))
            second = first * (4 * first * first - 3)  # the cosine of three times the angle
            third = second * (4 * second * second - 3)
            total += _AMPLITUDES[k] * (1.75 + first + 0.5 * second + 0.25 * third)
    return total


@kernel
def _basic(kind: int, z: Floats) -> float:
    """Return the sphere, Griewank, Rastrigin, Weierstrass or EF8F2 function at one point."""
    if kind == WEIERSTRASS:
        return _weierstrass(z)
    total, product, per_radian = 0.0, 1.0, 1 / (2 * math.pi)
    for i in range(len(z)):
        if kind == SPHERE:
            total += z[i] ** 2
        elif kind == RASTRIGIN:
            total += z[i] ** 2 + 10 - 10 * cos_turns(z[i])
        elif kind == GRIEWANK:
            total += z[i] ** 2 / 4000
            product *= cos_turns(z[i] * per_radian / math.sqrt(i + 1))
        else:
            a, b = z[i] + 1, z[i + 1 if i + 1 < len(z) else 0] + 1
            valley = 100 * (a * a - b) ** 2 + (1 - a) ** 2
            total += 1 + valley**2 / 4000 - cos_turns(valley * per_radian)
    return total + (1 - product)


@kernel
def _compose(
    x: Floats, kinds: Integers, optima: Floats, maps: Floats, widths: Floats, scales: Floats
) -> Floats:
    """Return for each point a weighted mean of shifted, linearly mapped and scaled functions.

    A function's weight falls with the point's distance from that function's optimum.
    """
    parts, dimension = optima.shape
    costs, weights, values = np.empty(len(x)), np.empty(parts), np.empty(parts)
    z = np.empty(dimension)
    for k in range(len(x)):
        for p in range(parts):
            z[:] = 0.0
            squared = 0.0
            for i in range(dimension):
                offset = x[k, i] - optima[p, i]
                squared += offset**2
                for j in range(dimension):
                    z[j] += offset * maps[p, i, j]
            weights[p] = exp(-squared / (2 * dimension * widths[p] ** 2))
            values[p] = scales[p] * _basic(kinds[p], z)
        largest, total, mass = weights.max(), 0.0, 0.0
        for p in range(parts):
            weight = weights[p] * (1.0 if weights[p] == largest else 1 - largest**10)
            total += weight * values[p]
            mass += weight
        costs[k] = total / mass
    return costs


@dataclass(frozen=True)
class Composition:
    """A weighted blend of basic functions, each with its own optimum, rotation and scale."""

    kinds: Integers
    optima: Floats
    maps: Floats
    widths: Floats
    scales: Floats

    def __call__(self, x: Floats) -> Floats:
        return _compose(x, self.kinds, self.optima, self.maps, self.widths, self.scales)


def _table(name: str) -> Floats:
    """Load a table of the CEC 2013 benchmark's data from the installed package `ioh`."""
    package = find_spec("ioh")
    assert package is not None and package.origin is not None
    return np.loadtxt(Path(package.origin).parent / "static/cec_transformations/2013" / name)


@cache
def composition(number: int, dimension: int) -> Composition:
    """Return composition function 1, 2, 3 or 4 of the CEC 2013 niching benchmark, for minimising.

    Its optima and rotations are read from the package `ioh`, and the result is cached.
    """
    functions, stretches, widths = _RECIPES[number]
    kinds = np.repeat(functions, 2)
    rotations: Floats = np.eye(dimension)
    if number > 2:
        rotations = _table(f"CF{number}_M_D{dimension}.dat").reshape(-1, dimension, dimension)
        rotations = rotations[: len(kinds)]
    maps = rotations / np.array(stretches)[:, None, None]
    at_corner = [_basic(k, 5 * m.sum(axis=0)) for k, m in zip(kinds, maps, strict=True)]
    optima = _table("optima.dat")[: len(kinds), :dimension].copy()
    return Composition(kinds, optima, maps, np.array(widths, float), 2000 / np.array(at_corner))
