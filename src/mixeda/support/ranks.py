"""Spearman's rank correlation, for use inside kernels."""

import numpy as np

from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import kernel
from mixeda.support.elementary import bits_of

_FEW = 96  # values that are quicker ranked by comparing all pairs, which vectorises


@kernel
def _rank_by_pairs(keys: Integers, places: Integers, middle: float, ranks: Floats) -> None:
    """Rank a few keys by comparing all pairs, and write the rank of key k to `ranks[places[k]]`.

    The ranks are shifted so that their mean is `middle`, and ties share their average rank.
    """
    for k in range(len(keys)):
        key, lead = keys[k], np.int64(0)
        for other in range(len(keys)):
            lead += np.int64(key > keys[other]) - np.int64(key < keys[other])
        ranks[places[k]] = middle + 0.5 * lead


@kernel
def centred_ranks(values: Floats) -> Floats:
    """Return the ranks of the values minus their mean. Ties share their average rank.

    A radix sort from the leading bits on divides the values until few are left together.
    """
    size = len(values)
    ranks, work = np.empty(size), np.empty((7, size + 1), np.int64)
    keys, places, spare_keys, spare_places = work[0], work[1], work[2], work[3]
    starts, ends, borders = work[4], work[5], work[6]
    for k in range(size):
        bits = bits_of(values[k] + 0.0)  # which makes -0 into 0
        keys[k], places[k] = bits ^ ((bits >> 63) & 0x7FFFFFFFFFFFFFFF), k  # ordered as floats
    starts[0], ends[0], waiting = 0, size, 1
    while waiting:
        waiting -= 1
        start, end = starts[waiting], ends[waiting]
        own, own_places, middle = keys[start:end], places[start:end], 0.5 * (start + end - size)
        if len(own) <= _FEW:
            _rank_by_pairs(own, own_places, middle, ranks)
            continue
        low = high = own[0]
        for key in own:
            low, high = min(low, key), max(high, key)
        if low == high:
            for place in own_places:
                ranks[place] = middle
            continue
        shift, buckets = np.uint64(0), np.uint64(len(own) // 4)
        while np.uint64(high - low) >> shift >= buckets:
            shift += np.uint64(1)
        for bucket in range(len(own) // 4):
            borders[bucket] = 0
        for key in own:
            borders[np.uint64(key - low) >> shift] += 1
        filled = first = 0
        for bucket in range(len(own) // 4):
            count, borders[bucket] = borders[bucket], filled
            if filled > first and filled + count - first > _FEW // 4:  # small ones go together
                starts[waiting], ends[waiting] = start + first, start + filled
                waiting, first = waiting + 1, filled
            filled += count
        if first < filled:
            starts[waiting], ends[waiting] = start + first, end
            waiting += 1
        for k in range(len(own)):
            to = np.uint64(own[k] - low) >> shift
            spare_keys[borders[to]], spare_places[borders[to]] = own[k], own_places[k]
            borders[to] += 1
        for k in range(len(own)):
            own[k], own_places[k] = spare_keys[k], spare_places[k]
    return ranks


@kernel
def rank_correlation(first: Floats, second: Floats) -> float:
    """Return Spearman's rank correlation of two vectors, or 0 if either is constant."""
    a, b = centred_ranks(first), centred_ranks(second)
    ab = aa = bb = 0.0
    for i in range(len(a)):
        ab += a[i] * b[i]
        aa += a[i] * a[i]
        bb += b[i] * b[i]
    return ab / np.sqrt(aa * bb) if aa * bb > 0 else 0.0
