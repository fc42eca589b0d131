"""The CEC'2013 niching benchmark (Li, Engelbrecht and Epitropakis 2013), negated."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mixeda.problems.base import Problem
from mixeda.problems.compositions import composition
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Floats
from mixeda.support.compiled import kernel
from mixeda.support.elementary import LN2, cos_turns, cos_turns_of, exp_of, log_of, power_of
from mixeda.support.errors import whole


def _trap(x: Floats) -> Floats:
    """Return the negated five-uneven-peak trap, a piecewise linear function of one variable."""
    knots = [0, 2.5, 5, 7.5, 12.5, 17.5, 22.5, 27.5, 30]
    return -np.interp(x[:, 0], knots, [200, 0, 160, 0, 140, 0, 160, 0, 200])


def _five_peaks(x: Floats) -> Floats:
    """Return sin^6(5 pi x)."""
    squared = 0.5 - 0.5 * cos_turns_of(5 * x)
    return squared * squared * squared


def _equal_maxima(x: Floats) -> Floats:
    return -_five_peaks(x[:, 0])


def _uneven_maxima(x: Floats) -> Floats:
    envelope = exp_of(-2 * LN2 * ((x[:, 0] - 0.08) / 0.854) ** 2)
    return -envelope * _five_peaks(power_of(x[:, 0], 0.75) - 0.05)


def _himmelblau(x: Floats) -> Floats:
    a, b = x.T
    return (a**2 + b - 11) ** 2 + (a + b**2 - 7) ** 2 - 200


def _camel_back(x: Floats) -> Floats:
    a, b = x.T
    return (4 - 2.1 * a**2 + (a**2) ** 2 / 3) * a**2 + a * b + (4 * b**2 - 4) * b**2


@kernel
def _shubert(x: Floats) -> Floats:
    costs = np.ones(len(x))
    for k in range(len(x)):
        for i in range(x.shape[1]):
            total = 0.0
            for j in range(1, 6):
                total += j * cos_turns(((j + 1) * x[k, i] + j) * (0.5 / np.pi))
            costs[k] *= total
    return costs


def _vincent(x: Floats) -> Floats:
    return -cos_turns_of(5 / np.pi * log_of(x) - 0.25).sum(axis=1) / x.shape[1]


def _modified_rastrigin(x: Floats) -> Floats:
    return (10 + 9 * cos_turns_of(np.array([3, 4]) * x)).sum(axis=1)


class Entry(NamedTuple):
    """The definition of one problem of the benchmark."""

    name: str
    function: Callable[[Floats], Floats] | int  # or the number of a composition
    lower: list[float]
    upper: list[float]
    optima: int
    height: float
    radius: float
    budget: int


def _composed(number: int, dimension: int) -> Entry:
    """Return the benchmark's entry for a composition function in this dimension."""
    box = [-5.0] * dimension, [5.0] * dimension
    budget = 200_000 if dimension == 2 else 400_000
    return Entry(f"Composition {number}", number, *box, 6 if number % 2 else 8, 0, 0.01, budget)


ENTRIES = (
    Entry("Five-uneven-peak trap", _trap, [0], [30], 2, 200, 0.01, 50_000),
    Entry("Equal maxima", _equal_maxima, [0], [1], 5, 1, 0.01, 50_000),
    Entry("Uneven decreasing maxima", _uneven_maxima, [0], [1], 1, 1, 0.01, 50_000),
    Entry("Himmelblau", _himmelblau, [-6] * 2, [6] * 2, 4, 200, 0.01, 50_000),
    Entry("Six-hump camel", _camel_back, [-1.9, -1.1], [1.9, 1.1], 2, 1.03162845348988, 0.5, 50000),
    Entry("Shubert", _shubert, [-10] * 2, [10] * 2, 18, 186.7309088310239, 0.5, 200_000),
    Entry("Vincent", _vincent, [0.25] * 2, [10] * 2, 36, 1, 0.2, 200_000),
    Entry("Shubert", _shubert, [-10] * 3, [10] * 3, 81, 2709.09350557282, 0.5, 400_000),
    Entry("Vincent", _vincent, [0.25] * 3, [10] * 3, 216, 1, 0.2, 400_000),
    Entry("Modified Rastrigin", _modified_rastrigin, [0] * 2, [1] * 2, 12, -2, 0.01, 200_000),
    *(_composed(number, 2) for number in (1, 2, 3)),
    *(_composed(number, dimension) for dimension in (3, 5, 10) for number in (3, 4)),
    _composed(4, 20),
)


def cec2013(*, number: int) -> Problem:
    """Return problem `number`, from 1 to 20, of the CEC 2013 niching benchmark, for minimising.

    It comes with its optimal cost, number of global optima, niche radius and budget.
    """
    entry = ENTRIES[whole("number", number, 1, len(ENTRIES)) - 1]
    space, optimum = Box(entry.lower, entry.upper), 0.0 - entry.height
    facts = entry.optima, entry.radius, entry.budget
    if isinstance(entry.function, int):
        composed = composition(entry.function, space.dimension)
        return Problem(composed, space, optimum, composed.optima, *facts)
    return Problem(entry.function, space, optimum, None, *facts)
