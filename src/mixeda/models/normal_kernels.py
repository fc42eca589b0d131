"""The normal kernels density: a Gaussian on every point (Bosman and Thierens 2000, section 4.1)."""

from dataclasses import dataclass

import numpy as np

from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import kernel
from mixeda.support.elementary import exp_negative, log


@dataclass(frozen=True)
class NormalKernels:
    """A Gaussian on each of a set of points, all with the same diagonal covariance matrix."""

    centres: Floats  # (kernels, d)
    deviations: Floats  # (d,); a variable whose deviation is 0 has no part in the density

    def log_density(self, points: Floats, given: int = 0) -> Floats:
        """Return the log-density of the later variables, conditional on the first `given`."""
        return self._conditional(points, given, leave_out=False)

    def held_out_log_density(self, given: int = 0) -> Floats:
        """Return each centre's leave-one-out log-density, conditional on its first `given` values.

        A centre's own kernel is left out, because it would reward every dependency.
        """
        return self._conditional(self.centres, given, leave_out=True)

    def sample(self, given: Floats, rng: np.random.Generator, scale: float = 1.0) -> Floats:
        """Return a draw of the remaining variables for each row of the first k values, `given`.

        k may be 0. A kernel is chosen by its density at those values, and its variances are
        multiplied by `scale`.
        """
        size, count = given.shape
        chosen = _choose(*self._scaled(given), rng.random((size,)))
        noise = rng.standard_normal((size, len(self.deviations) - count))
        return self.centres[chosen, count:] + np.sqrt(scale) * self.deviations[count:] * noise

    def _conditional(self, points: Floats, given: int, leave_out: bool) -> Floats:
        joint = _log_mean_heights(*self._scaled(points), leave_out)
        marginal = _log_mean_heights(*self._scaled(points[:, :given]), leave_out) if given else 0
        later = self.deviations[given:]
        return joint - marginal - np.log(np.sqrt(2 * np.pi) * later[later > 0]).sum()

    def _scaled(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the points, and the centres as columns, in standard deviations from centre 0.

        Only the leading variables that `points` has are kept, without those whose standard
        deviation is 0.
        """
        varying = np.flatnonzero(self.deviations[: points.shape[1]])
        origin, unit = self.centres[0, varying], self.deviations[varying]
        centres = (self.centres[:, varying] - origin) / unit
        return ((points[:, varying] - origin) / unit).copy(), centres.T.copy()


@kernel
def _heights(point: Floats, columns: Floats, left_out: int, heights: Floats) -> float:
    """Fill `heights` with each kernel's height at the point, relative to the greatest height.

    Return the logarithm of the greatest. The kernel `left_out` does not count, and -1 leaves out
    none.
    """
    for c in range(len(heights)):
        heights[c] = -np.inf if c == left_out else 0.0
    for i in range(len(point)):
        for c in range(len(heights)):
            heights[c] -= 0.5 * (point[i] - columns[i, c]) ** 2
    peak = heights.max()
    for c in range(len(heights)):
        heights[c] = exp_negative(heights[c] - peak)
    return peak


@kernel
def _log_mean_heights(points: Floats, columns: Floats, leave_out: bool) -> Floats:
    means, heights = np.empty(len(points)), np.empty(columns.shape[1])
    count = len(heights) - leave_out
    for k in range(len(points)):
        peak = _heights(points[k], columns, k if leave_out else -1, heights)
        means[k] = peak + log(heights.sum() / count)
    return means


@kernel
def _choose(points: Floats, columns: Floats, draws: Floats) -> Integers:
    """Return a kernel's index for each point, drawn in proportion to its density at that point.

    `columns` has the centres of the unit Gaussian kernels, and `draws` has a uniform number for
    each point.
    """
    chosen, heights = np.zeros(len(points), np.int64), np.empty(columns.shape[1])
    for k in range(len(points)):
        _heights(points[k], columns, -1, heights)
        left = draws[k] * heights.sum()
        for c in range(len(heights) - 1):
            left -= heights[c]
            chosen[k] += left >= 0
    return chosen
