"""Spearman's rank correlation, for use inside kernels."""

import numpy as np

from mixeda.support.arrays import Floats
from mixeda.support.compiled import kernel


@kernel
def centred_ranks(values: Floats) -> Floats:
    """Ranks minus their mean; ties share their average rank."""
    size = len(values)
    order = np.argsort(values)
    ranks = np.empty(size)
    first = 0
    while first < size:
        last = first
        while last + 1 < size and values[order[last + 1]] == values[order[first]]:
            last += 1
        for position in range(first, last + 1):
            ranks[order[position]] = 0.5 * (first + last - size + 1)
        first = last + 1
    return ranks


@kernel
def rank_correlation(first: Floats, second: Floats) -> float:
    """Spearman's r, or 0 where either side is constant."""
    a, b = centred_ranks(first), centred_ranks(second)
    ab = aa = bb = 0.0
    for i in range(len(a)):
        ab += a[i] * b[i]
        aa += a[i] * a[i]
        bb += b[i] * b[i]
    return ab / np.sqrt(aa * bb) if aa * bb > 0 else 0.0
