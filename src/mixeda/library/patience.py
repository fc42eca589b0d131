"""The rule by which `tol` ends a run: the search has long found nothing better."""

import numpy as np

from mixeda.library.best_points import BestPoints
from mixeda.library.variables import Variables
from mixeda.support.arrays import Points

# With d variables, the wait is 160 d evaluations for each variable, within these limits. The
# numbers were chosen on the tuning half of `benchmarks/real_work tol`.
PATIENCE, LEAST, MOST = 160, 400, 2000
FINEST = 1e-6  # of a variable's size: a shorter move is no progress, whatever `tol` is


class Patience:
    """Counts the evaluations since the search last made progress.

    Progress lowers the cost by more than rounding, and moves a variable by more than `tol` of its
    size. The wait after it lasts at least half as long as the run so far.
    """

    def __init__(self, tol: float, variables: Variables) -> None:
        self.tol = max(tol, FINEST)
        self._widths = np.ptp(variables.limits, axis=0)
        dimension = variables.outer.dimension
        self._wait = dimension * min(max(PATIENCE * dimension, LEAST), MOST)
        self._x: Points | None = None  # where the last progress led
        self._cost = np.inf
        self._seen_at = -1
        self._ends_at = np.inf

    def has_run_out(self, found: BestPoints) -> bool:
        """Restart the wait if the search has made progress, and return whether the wait is over.

        After returning true, it starts a new wait of 5% of the evaluations so far.
        """
        if found.improved_at > self._seen_at and found.has_answer:
            self._seen_at = found.improved_at
            if self._is_progress(found):
                self._x, self._cost = found.x, found.best
                self._ends_at = found.evaluations + max(found.evaluations / 2, self._wait)
        if found.evaluations < self._ends_at:
            return False
        self._ends_at = 1.05 * found.evaluations
        return True

    def _is_progress(self, found: BestPoints) -> bool:
        """Return whether the best point has both improved and moved since the last progress.

        A variable must have moved by more than `tol` of its size. The first point always counts.
        """
        if self._x is None:
            return True
        sizes = np.minimum(np.abs(found.x), self._widths)
        has_moved = (np.abs(found.x - self._x) > self.tol * sizes).any()
        return bool(has_moved and self._cost - found.best > found.rounding)
