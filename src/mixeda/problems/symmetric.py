"""The functions with several global optima of Peña, Lozano and Larrañaga (2002), section 5."""

from functools import partial

import numpy as np

from mixeda.problems.base import Problem
from mixeda.problems.spaces import Binary, cube
from mixeda.support.arrays import Floats
from mixeda.support.elementary import exp, exp_of, power_of


def _negated(height: Floats, drop: float) -> Floats:
    """Return the negated height, after lowering it by `drop` wherever it exceeds `drop`."""
    return np.where(height > drop, drop - height, -height)


def _bit_twomax(x: Floats, drop: float) -> Floats:
    """Return negated binary Two-max: how far the number of ones is from half of the bits.

    Distances above `drop` are lowered by `drop`, which adds local optima.
    """
    return _negated(np.abs(x.shape[1] / 2 - x.sum(axis=1)), drop)  # equations 4.7 and 4.8


def _real_twomax(x: Floats, drop: float) -> Floats:
    """Return negated continuous Two-max: the absolute sum of each point's variables.

    Sums above `drop` are lowered by `drop`, which adds local optima.
    """
    return _negated(np.abs(x.sum(axis=1)), drop)  # equations 4.9 and 4.10


def _two_normals(x: Floats, variance: float) -> Floats:
    """Return the negated density of an equal mixture of Gaussians at all -1 and at all +1."""
    peaks = [exp_of(-0.5 * ((x - centre) ** 2).sum(axis=1) / variance) for centre in (-1, 1)]
    return -0.5 * (peaks[0] + peaks[1]) / power_of(2 * np.pi * variance, x.shape[1] / 2)


def _shekel(x: Floats, centres: Floats) -> Floats:
    """Return Shekel's function, negated, with an equally deep well at each centre."""
    return -(1 / (((x[:, None] - centres) ** 2).sum(axis=2) + 0.001)).sum(axis=1)


def _diagonal(values: list[float], dimension: int) -> Floats:
    """Return a point for each value, with that value in every variable."""
    return np.outer(values, np.ones(dimension))


def _bits(dimension: int, drop: float) -> Problem:
    """Return the binary Two-max problem, which has added local optima if `drop` is positive."""
    space, function = Binary(dimension), partial(_bit_twomax, drop=drop)
    optima = _diagonal([0, 1], space.dimension)
    return Problem(function, space, float(function(optima)[0]), optima, 2)


def _reals(dimension: int, limit: float, drop: float) -> Problem:
    """Return continuous Two-max on [-limit, limit]^d, with local optima if `drop` is positive."""
    space, function = cube(-limit, limit, dimension), partial(_real_twomax, drop=drop)
    optima = _diagonal([-limit, limit], space.dimension)
    return Problem(function, space, float(function(optima)[0]), optima, 2)


def _mix(variance: float) -> Problem:
    """Return the problem of two Gaussian peaks in 10 variables, with both optima computed."""
    place = 1.0
    for _ in range(500):  # the gradient vanishes on the diagonal at this fixed point
        place = 1 - 2 / (exp(20 * place / variance) + 1)  # tanh(10 place / variance)
    function, optima = partial(_two_normals, variance=variance), _diagonal([-place, place], 10)
    return Problem(function, cube(-3, 3, 10), float(function(optima)[0]), optima, 2)


def _foxholes(places: list[float], high: float) -> Problem:
    """Return Shekel's problem on [0, high]^5, with an optimum at each place on the diagonal."""
    centres = _diagonal(places, 5)
    function = partial(_shekel, centres=centres)
    return Problem(function, cube(0, high, 5), float(function(centres).min()), centres, len(places))


def twomax(*, dimension: int = 50) -> Problem:
    """Return binary Two-max, whose two optima are all zeros and all ones."""
    return _bits(dimension, drop=0)


def twomax2() -> Problem:
    """Return binary Two-max with two added local optima."""
    return _bits(50, drop=5)


def continuous_twomax(*, dimension: int = 10) -> Problem:
    """Return the continuous Two-max, whose two optima lie in opposite corners."""
    return _reals(dimension, limit=5, drop=0)


def continuous_twomax2() -> Problem:
    """Return the continuous Two-max with two added local optima."""
    return _reals(10, limit=10, drop=30)


def mix1() -> Problem:
    """Return the 10-variable problem whose cost is a negated mix of two Gaussians of variance 1."""
    return _mix(variance=1)


def mix2() -> Problem:
    """Return the 10-variable problem whose cost is a negated mix of two Gaussians of variance 4."""
    return _mix(variance=4)


def mix3() -> Problem:
    """Return the 10-variable problem whose cost is a negated mix of two Gaussians of variance 9."""
    return _mix(variance=9)


def shekel1() -> Problem:
    """Return Shekel's function with two global optima."""
    return _foxholes([1, 3], high=4)


def shekel2() -> Problem:
    """Return Shekel's function with three global optima."""
    return _foxholes([1, 4, 7], high=8)
