"""When `tol` ends a run: it has converged, and has long found nothing better."""

import numpy as np

from mixeda.library.best_points import BestPoints
from mixeda.library.doubts import doubt_of
from mixeda.library.search import Search
from mixeda.support.arrays import Points

# Evaluations for each of the d variables: this times d, within these limits. Chosen on the tuning
# half of `benchmarks/real_work tol`.
PATIENCE, LEAST, MOST = 160, 400, 2000
FINEST = 1e-6  # of a variable's size: a shorter move is no find, whatever `tol` is


class Patience:
    """A find lowers the cost by more than rounding, and moves a variable by over `tol` of its size.

    After the last one it waits for `PATIENCE`, and for half the evaluations so far at least.
    """

    def __init__(self, tol: float, search: Search) -> None:
        self.tol, self.search = max(tol, FINEST), search
        dimension = search.variables.outer.dimension
        self._wait = dimension * min(max(PATIENCE * dimension, LEAST), MOST)
        self._x: Points | None = None  # of the last find
        self._cost, self._seen_at, self._ends_at = np.inf, -1, np.inf

    def has_run_out(self, found: BestPoints) -> bool:
        if found.improved_at > self._seen_at and found.has_answer:
            self._seen_at = found.improved_at
            if self._is_a_find(found):
                self._x, self._cost = found.x, found.best
                self._ends_at = found.evaluations + max(found.evaluations / 2, self._wait)
        if found.evaluations < self._ends_at:
            return False
        self._ends_at = 1.05 * found.evaluations  # should it not have converged yet
        return not doubt_of(found, self.search, "tol")

    def _is_a_find(self, found: BestPoints) -> bool:
        if self._x is None:
            return True
        moves = np.abs(found.x - self._x)
        has_moved = (moves > self.tol * self.search.variables.sizes_at(found.x)).any()
        return bool(has_moved and self._cost - found.best > found.rounding)
