"""The 24 noiseless BBOB functions (Hansen, Finck, Ros and Auger 2009), through `ioh`."""

from functools import lru_cache, partial
from typing import Any

import numpy as np

from mixeda.problems.base import Problem
from mixeda.problems.spaces import cube
from mixeda.support.arrays import Floats
from mixeda.support.errors import whole


@lru_cache(maxsize=64)
def _function(number: int, instance: int, dimension: int) -> Any:
    """Return a BBOB function from the package `ioh`, cached."""
    import ioh

    return ioh.get_problem(number, instance, dimension, ioh.ProblemClass.BBOB)


def _evaluate(key: tuple[int, int, int], x: Floats) -> Floats:
    """Return the points' costs on the BBOB function `key`: (number, instance, dimension)."""
    return np.array(_function(*key)(x.tolist()), ndmin=1)


def bbob(*, number: int, dimension: int, instance: int = 1) -> Problem:
    """Return noiseless BBOB function `number`, from 1 to 24, as a problem on [-5, 5]^d.

    Instances have BBOB's own numbers from 1, and 0 stands for 1.
    """
    size = whole("dimension", dimension, 2, 1000)
    key = whole("number", number, 1, 24), whole("instance", instance, 0, 10**6) or 1, size
    return Problem(partial(_evaluate, key), cube(-5, 5, size), _function(*key).optimum.y)
