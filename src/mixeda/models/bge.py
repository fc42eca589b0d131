"""The BGe score of Gaussian networks (Geiger and Heckerman 1994; Kuipers et al. 2014).

The prior is the weakest usual one, on standardised data: centred on the sample mean with the
weight of one point, d + 2 degrees of freedom, and scale matrix I / 2.
"""

import numpy as np

from mixeda.models.moments import mean_and_covariance
from mixeda.models.normal_search import correlations
from mixeda.models.search import Variables, algorithm_b, parent_matrix
from mixeda.support.arrays import Flags, Floats
from mixeda.support.compiled import kernel
from mixeda.support.elementary import log, log_gamma

PRIOR_SCALE = 0.5


@kernel
def _family(size: int, freedom: int) -> float:
    """Return the data-independent part of the log marginal likelihood of a child given its parents.

    `size` is the number of points, and `freedom` is the prior's degrees of freedom.
    """
    return log_gamma((size + freedom) / 2) - log_gamma(freedom / 2) + freedom / 2 * log(PRIOR_SCALE)


@kernel
def _gains(rest: Floats, child: int, size: int, parents: int) -> Floats:
    """Return, for each variable, the gain in BGe score from making it a further parent of `child`.

    `rest` is the posterior's scale matrix, conditioned on the present parents. `parents` is their
    number, and `size` is the number of points.
    """
    freedom = parents + 3  # of the prior, for the child given its parents
    constant = _family(size, freedom + 1) - _family(size, freedom)
    constant += (size + freedom) / 2 * log(rest[child, child])
    gains = np.empty(len(rest))
    for j in range(len(rest)):
        # The floor only touches the child itself and its parents, which are no candidates.
        variance = max(rest[j, j], PRIOR_SCALE)
        residual = max(rest[child, child] - rest[child, j] ** 2 / variance, PRIOR_SCALE)
        gains[j] = constant - (size + freedom + 1) / 2 * log(residual)
        gains[j] -= 0.5 * log(variance / PRIOR_SCALE)
    return gains


class BgeScore:
    """Scores the arcs of a Gaussian network on a set of points."""

    def __init__(self, points: Floats, standardise: bool = True) -> None:
        self.size, dimension = points.shape
        covariance = mean_and_covariance(points)[1]
        self.posterior = self.size * (correlations(covariance) if standardise else covariance)
        self.posterior.flat[:: dimension + 1] += PRIOR_SCALE

    def gains(self, child: int, parents: Variables) -> Floats:
        """Return, for each variable, the gain in BGe score from adding it to the child's `parents`.

        The entries for the child itself and for its present parents mean nothing.
        """
        rest = self.posterior
        for parent in parents:
            rest = rest - np.outer(rest[parent], rest[parent]) / rest[parent, parent]
        return _gains(rest, child, self.size, len(parents))


def search_gaussian_network(
    points: Floats, weakest_arc: float = 0, standardise: bool = True
) -> Flags:
    """Learn a Gaussian network by algorithm B under BGe, and return its parent matrix.

    Each arc must gain more than a partial correlation of `weakest_arc` would.
    """
    score = BgeScore(points, standardise)
    price = -0.5 * len(points) * log(1.0 - weakest_arc * weakest_arc)
    arcs = algorithm_b(points.shape[1], lambda child, parents: score.gains(child, parents) - price)
    return parent_matrix(arcs, points.shape[1])
