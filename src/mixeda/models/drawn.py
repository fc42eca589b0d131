"""What a generation was drawn from, as one Gaussian for each cluster. It is only for looking at."""

from typing import NamedTuple

import numpy as np

from mixeda.support.arrays import Floats, Integers

SAMPLE = 20_000  # points a cluster, where its moments have no formula


class Mixture(NamedTuple):
    """The weights, means and covariance matrices of k Gaussians."""

    weights: Floats  # (k,): each cluster's share of the points
    means: Floats  # (k, d)
    covariances: Floats  # (k, d, d)


def of_points(*clusters: Floats) -> Mixture:
    """Return a Gaussian for each cluster of points, weighted by its size."""
    sizes = np.array([len(points) for points in clusters])
    means = np.array([points.mean(axis=0) for points in clusters])
    spreads = [np.atleast_2d(np.cov(points.T, bias=True)) for points in clusters]
    return Mixture(sizes / sizes.sum(), means, np.array(spreads))


def of_networks(counts: Integers, means: Floats, slopes: Floats, variances: Floats) -> Mixture:
    """Return the mixture of Gaussians, with full covariances, that linear networks describe.

    In cluster c, variable i is its mean, plus `slopes[c, i]` times the others' offsets from their
    means, plus noise of variance `variances[c, i]`. The weights are proportional to `counts`.
    """
    mixing = np.linalg.inv(np.eye(means.shape[1]) - slopes)
    covariances = mixing * variances[:, None] @ mixing.transpose(0, 2, 1)
    return Mixture(counts / counts.sum(), means.copy(), covariances)
