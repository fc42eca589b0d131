"""k-means on scaled points (Bosman and Thierens 2000, section 3.3.1)."""

import numpy as np

from mixeda.models.cholesky import cholesky, squared_mahalanobis
from mixeda.models.moments import centred_columns, mean_and_covariance
from mixeda.models.triangle_inverse import squared_distances_with_slip
from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import kernel
from mixeda.support.products import squared_distances

SETTLED = 1e-3  # the epsilon of the paper's section 3.3.3


@kernel
def group(labels: Integers) -> tuple[Integers, Integers]:
    """Return the point indices sorted stably by label, and where each cluster starts among them.

    The second array has the offset of each non-empty cluster, and then the number of points.
    """
    highest = 0
    for label in labels:  # `labels.max()` takes far longer to compile
        highest = max(highest, label)
    starts = np.zeros(highest + 1, np.int64)
    for label in labels:
        starts[label] += 1
    edges, count = np.zeros(len(starts) + 1, np.int64), 0
    for c in range(len(starts)):
        size, starts[c] = starts[c], edges[count]
        if size:
            edges[count + 1] = edges[count] + size
            count += 1
    order = np.empty(len(labels), np.int64)
    for k in range(len(labels)):
        order[starts[labels[k]]] = k
        starts[labels[k]] += 1
    return order, edges[: count + 1]


@kernel
def _members(points: Floats, labels: Integers, cluster: int, size: int) -> Floats:
    """Return a copy of the points with the label `cluster`, of which there must be `size`."""
    members, filled = np.empty((size, points.shape[1])), 0
    for k in range(len(points)):
        if labels[k] == cluster:
            for i in range(points.shape[1]):
                members[filled, i] = points[k, i]
            filled += 1
    return members


def kmeans(
    points: Floats,
    means: Floats,
    iterations: int,
    least_size: int,
    settled: Floats | None = None,
    labels: Integers | None = None,
    slip: bool = False,
) -> Integers:
    """Cluster points by at most `iterations` passes of k-means, and return their labels.

    It starts from `means`, which it updates in place, and from any `labels` of an earlier pass. A
    cluster of at least `least_size` points uses its Mahalanobis distance in the next pass, and the
    others the Euclidean one. It ends early once no mean moves by `settled`, which has a length for
    each variable. `slip` inverts covariances with the bug suspected in the program of Bosman and
    Thierens (2000).
    """
    settled = np.full(points.shape[1], SETTLED) if settled is None else settled
    sizes = (
        np.zeros(len(means), np.int64) if labels is None else np.bincount(labels, None, len(means))
    )
    labels = np.zeros(len(points), np.int64) if labels is None else labels.copy()
    _passes(points, means, labels, sizes, iterations, least_size, settled, slip)
    return labels


@kernel
def _passes(
    points: Floats,
    means: Floats,
    labels: Integers,
    sizes: Integers,
    iterations: int,
    least_size: int,
    settled: Floats,
    slip: bool,
) -> None:
    """Run the passes of k-means, and update `means`, `labels` and `sizes` in place.

    Clusters of at least `least_size` points use their Mahalanobis distance, if it exists. It ends
    early once no mean moves by `settled`.
    """
    (size, dimension), clusters = points.shape, len(means)
    columns = centred_columns(points, np.zeros(dimension))
    least, squared = np.empty(size), np.empty(size)
    for _ in range(iterations):
        previous = labels.copy()
        least[:] = np.inf
        for c in range(clusters):
            regular = False
            if sizes[c] >= least_size:
                covariance = mean_and_covariance(_members(points, previous, c, sizes[c]))[1]
                offsets = centred_columns(points, means[c])
                if slip:
                    regular = squared_distances_with_slip(offsets, covariance, squared)
                else:
                    factor, regular = cholesky(covariance)
                    squared = squared_mahalanobis(offsets, factor)
            if not regular:
                squared_distances(columns, size, means[c], squared)
            for k in range(size):
                nearer = squared[k] < least[k]
                labels[k] = c if nearer else labels[k]
                least[k] = squared[k] if nearer else least[k]

        sums = np.zeros((clusters, dimension))
        sizes[:] = 0
        for k in range(size):
            sizes[labels[k]] += 1
            for i in range(dimension):
                sums[labels[k], i] += points[k, i]
        moved = False
        for c in range(clusters):
            for i in range(dimension if sizes[c] else 0):
                moved |= abs(sums[c, i] / sizes[c] - means[c, i]) >= settled[i]
                means[c, i] = sums[c, i] / sizes[c]
        if not moved:
            break
