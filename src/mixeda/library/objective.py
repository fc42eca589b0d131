"""A user's function as a map from (n, d) points to (n,) costs."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import InputError


def _costs(returned: Any, count: int, expected: str) -> Floats:
    """Return the objective's output as `count` floats, with NaN for masked values.

    Raise `InputError`, which quotes `expected`, if it has the wrong type or shape.
    """
    if np.ma.isMaskedArray(returned):
        returned = np.ma.filled(returned.astype(float), np.nan)
    elif isinstance(returned, list):
        returned = [np.nan if value is np.ma.masked else value for value in returned]
    try:
        values = np.asarray(returned)
    except ValueError:
        values = np.asarray(None)
    if values.dtype.kind == "O" and all(hasattr(value, "__float__") for value in values.flat):
        values = values.astype(float)
    if values.dtype.kind not in "fiub":
        raise InputError(f"the objective must return {expected}, not {returned!r:.80}")
    if values.size != count or max(values.shape, default=1) != count:
        raise InputError(f"the objective must return {expected}, not shape {values.shape}")
    return values.astype(float).ravel()


class Objective:
    """A user's function with its arguments. It gets copies of points, as it may overwrite them."""

    def __init__(
        self, function: Callable[..., Any], vectorized: bool, args: tuple[Any, ...] = ()
    ) -> None:
        if not callable(function):
            raise InputError(f"the objective must be callable, not {function!r:.80}")
        self.function, self.vectorized, self.args = function, vectorized, args

    def __call__(self, points: Points) -> Floats:
        costs = np.empty(len(points))
        self.fill(points, costs, np.zeros(len(points), bool))
        return costs

    def fill(self, points: Points, costs: Floats, done: Any, deadline: float = math.inf) -> None:
        """Evaluate points into `costs` until the deadline, and mark each finished one in `done`.

        A vectorised function gets all the points in one call, whatever the deadline. The marks keep
        the finished costs if an exception ends the batch.
        """
        if self.vectorized:
            count = len(points)
            costs[:] = _costs(self.function(points.copy(), *self.args), count, f"shape ({count},)")
            done[:] = True
            return
        for index, row in enumerate(points.copy()):
            value = self.function(row, *self.args)
            costs[index] = value if isinstance(value, float) else _costs(value, 1, "one number")[0]
            done[index] = True
            if deadline < math.inf and time.monotonic() >= deadline:
                return
