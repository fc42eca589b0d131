"""Draws random numbers inside kernels. Drawing normal numbers is much of an EDA's work.

A stream is the four words of state of SFC64 (Doty-Humphrey's small fast chaotic generator). Its
numbers become normal by the ziggurat method (Marsaglia and Tsang 2000).
"""

import decimal
import math

import numpy as np
from numpy.typing import NDArray

from mixeda.support.arrays import Floats, Integers
from mixeda.support.compiled import inlined, kernel
from mixeda.support.elementary import exp, log

Stream = NDArray[np.uint64]
_LAYERS = 1024  # of equal area under exp(-x^2 / 2); in more layers, fewer draws fall on an edge
_TAIL = 4.038849846109505  # with the tail from here, the last layer ends at the peak
_AREA = 0.0012263246463530856  # of the lowest layer, which holds the tail too


def _layers() -> tuple[Floats, Floats]:
    """Return the widths of the ziggurat's layers from the bottom up, and the curve's heights.

    Decimal arithmetic is correctly rounded, and needs no kernel to be loaded on import.
    """
    exact = decimal.Context(prec=19)
    lowest = float(exact.exp(exact.create_decimal_from_float(-0.5 * _TAIL * _TAIL)))
    widths, heights = [_AREA / lowest, _TAIL], [0.0, lowest]
    while len(widths) < _LAYERS:
        heights.append(heights[-1] + _AREA / widths[-1])
        widths.append(math.sqrt(-2 * float(exact.ln(exact.create_decimal_from_float(heights[-1])))))
    return np.array([*widths, 0.0]), np.array([*heights, 1.0])


_WIDTHS, _HEIGHTS = _layers()


def new_stream(rng: np.random.Generator) -> Stream:
    """Return the four-word state of a new SFC64 random generator, drawn from a NumPy generator.

    Any state will do, because the counter among its words gives a period of at least 2^64.
    """
    return rng.integers(2**64, size=4, dtype=np.uint64)


@inlined
def _step(a: np.uint64, b: np.uint64, c: np.uint64, count: np.uint64) -> tuple[np.uint64, ...]:
    """Return SFC64's next random word, followed by the four words of its next state."""
    word = a + b + count
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    return (
        word,
        b ^ (b >> np.uint64(11)),
        c + (c << np.uint64(3)),
        rotated + word,
        count + np.uint64(1),
    )


@kernel
def _uniform(stream: Stream) -> float:
    """Return a uniform random number in (0, 1], and advance the generator's state `stream`."""
    word, stream[0], stream[1], stream[2], stream[3] = _step(
        stream[0], stream[1], stream[2], stream[3]
    )
    return (np.int64(word >> np.uint64(11)) + 1) * 2.0**-53


@kernel
def _on_the_edge(stream: Stream, layer: np.uint64, x: float) -> float:
    """Finish a ziggurat draw `x` that may lie above the Gaussian curve, advancing `stream`.

    In the lowest layer, return a new draw from the tail with the sign of `x`. In the others, return
    `x` if a rejection test accepts it, and otherwise NaN.
    """
    if layer:
        height = _HEIGHTS[layer] + _uniform(stream) * (
            _HEIGHTS[layer + np.uint64(1)] - _HEIGHTS[layer]
        )
        return x if height < exp(-0.5 * x * x) else np.nan
    while True:
        beyond = -log(_uniform(stream)) / _TAIL
        if -2 * log(_uniform(stream)) > beyond * beyond:
            return math.copysign(_TAIL + beyond, x)


@kernel
def fill_normal(stream: Stream, out: Floats) -> None:
    """Fill the vector `out` with standard normal numbers, and advance the generator `stream`."""
    a, b, c, count = stream[0], stream[1], stream[2], stream[3]
    filled, size = np.uint64(0), np.uint64(len(out))
    while filled < size:
        word, a, b, c, count = _step(a, b, c, count)
        layer = word & np.uint64(_LAYERS - 1)
        x = (np.int64(word) >> 11) * 2.0**-52 * _WIDTHS[layer]
        if abs(x) >= _WIDTHS[layer + np.uint64(1)]:
            stream[0], stream[1], stream[2], stream[3] = a, b, c, count
            x = _on_the_edge(stream, layer, x)
            a, b, c, count = stream[0], stream[1], stream[2], stream[3]
            if np.isnan(x):
                continue
        out[filled] = x
        filled += np.uint64(1)
    stream[0], stream[1], stream[2], stream[3] = a, b, c, count


@kernel
def normal_rows(stream: Stream, rows: int, columns: int) -> Floats:
    """Return a new (rows, columns) array of standard normal numbers."""
    values = np.empty(rows * columns)
    fill_normal(stream, values)
    return values.reshape(rows, columns)


@kernel
def multinomial(stream: Stream, count: int, odds: Floats) -> Integers:
    """Return how many of `count` random draws fall to each outcome, given their relative odds.

    NumPy's version calls the C library, whose last digits differ between systems.
    """
    draws, counts = np.empty(count), np.zeros(len(odds), np.int64)
    a, b, c, counter = stream[0], stream[1], stream[2], stream[3]
    for k in range(count):
        word, a, b, c, counter = _step(a, b, c, counter)
        draws[k] = (np.int64(word >> np.uint64(11)) + 1) * 2.0**-53
    stream[0], stream[1], stream[2], stream[3] = a, b, c, counter
    total = border = 0.0
    for m in range(len(odds)):
        total += odds[m]
    before = 0
    for m in range(len(odds)):
        border += odds[m]
        below, share = 0, border / total
        for k in range(count):
            below += draws[k] <= share
        counts[m], before = below - before, below
    return counts
