"""The elementary functions of the papers' runs, computed from the four basic operations alone.

The last digits of the C library's and NumPy's functions differ between versions and processors,
and a last digit changes the course of a run. Ours have no branches, so loops over them vectorise.
The plain names take one number, in a kernel or outside. Those that end in `_of` take arrays.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import ArrayLike

from mixeda.support.arrays import Floats
from mixeda.support.compiled import exact_kernel, inlined, kernel

LN2 = 0.6931471805599453
_LN2_HIGH = 355 / 512  # few bits, so that its product with an exponent is exact
_LN2_LOW = -2.1219444005469058e-04  # ln 2 minus the above
_HALF_LN_2PI = 0.9189385332046728
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD  # of the float sqrt(1/2)
_EXP = tuple(1 / math.factorial(k) for k in range(13))
_SIN = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(11))
_ATANH = tuple(2 / (2 * k + 3) for k in range(10))
_STIRLING = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360)


def _reinterpreting(source: Any, target: Any) -> Any:
    """Return a numba function that reads the bits of a `source` value as a `target` value."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return intrinsic(lambda typing_context, value: (target(source), generate))


float_with_bits = _reinterpreting(types.int64, types.float64)
bits_of = _reinterpreting(types.float64, types.int64)


@inlined
def _exp_parts(x: float) -> tuple[float, Any]:
    """Return a factor near 1 and an integer k such that exp(x) = factor * 2 ** k."""
    exponent = np.rint(x * (1 / LN2))
    r = x - exponent * _LN2_HIGH - exponent * _LN2_LOW
    c, r2 = _EXP, r * r
    even = c[0] + r2 * (c[2] + r2 * (c[4] + r2 * (c[6] + r2 * (c[8] + r2 * (c[10] + r2 * c[12])))))
    odd = c[1] + r2 * (c[3] + r2 * (c[5] + r2 * (c[7] + r2 * (c[9] + r2 * c[11]))))
    return even + r * odd, np.int64(np.int32(exponent))


@inlined
def exp_negative(x: float) -> float:
    """Return exp(x) for x <= 0. It levels off at exp(-300), so that no product is denormal."""
    factor, exponent = _exp_parts(max(x, -300.0))
    return factor * float_with_bits((exponent + 1023) << 52)


@exact_kernel
def exp(x: float) -> float:
    """Return e to the power of x."""
    factor, exponent = _exp_parts(min(x, 710.0) if x > -746 else -746.0)
    half = exponent >> 1  # in two steps, to reach both denormals and infinity
    factor *= float_with_bits((half + 1023) << 52)
    return factor * float_with_bits((exponent - half + 1023) << 52) if x == x else x


@exact_kernel
def log(x: float) -> float:
    """Return the natural logarithm of x.

    It writes x as 2^e (1 + f), and sums the series of ln(1 + f) = 2 atanh(f / (2 + f)).
    """
    shift = 64 * (x < 1e-300)  # a denormal lacks the leading bit
    bits = bits_of(x * float_with_bits((shift + 1023) << 52))
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    f, e = float_with_bits(bits - (exponent << 52)) - 1, float(np.int32(exponent - shift))
    s = f / (2 + f)
    c, z, w = _ATANH, s * s, (s * s) * (s * s)
    even = c[0] + w * (c[2] + w * (c[4] + w * (c[6] + w * c[8])))
    odd = c[1] + w * (c[3] + w * (c[5] + w * (c[7] + w * c[9])))
    value = e * _LN2_HIGH + (f + (e * _LN2_LOW - s * (f - z * (even + z * odd))))
    unusual = -np.inf if x == 0 else x if x > 0 else np.nan
    return value if (x > 0) & (x < np.inf) else unusual


@exact_kernel
def log_gamma(x: float) -> float:
    """Return the logarithm of the gamma function for x > 0, by Stirling's series from 12 on."""
    skipped = 1.0
    while x < 12:
        skipped, x = skipped * x, x + 1
    c, w = _STIRLING, 1 / (x * x)
    series = (c[0] + w * (c[1] + w * (c[2] + w * (c[3] + w * (c[4] + w * c[5]))))) / x
    return (x - 0.5) * log(x) - x + _HALF_LN_2PI + series - log(skipped)


@inlined
def cos_turns(turns: float) -> float:
    """Return cos(2 pi turns), by the sine's Taylor series within a quarter turn of zero."""
    angle = (0.25 - abs(turns - np.rint(turns))) * (2 * math.pi)
    c, s = _SIN, angle * angle
    tail = c[5] + s * (c[6] + s * (c[7] + s * (c[8] + s * (c[9] + s * c[10]))))
    return angle * (c[0] + s * (c[1] + s * (c[2] + s * (c[3] + s * (c[4] + s * tail)))))


@kernel
def _exps(values: Floats) -> None:
    """Replace each value by its exponential, in place."""
    for k in range(len(values)):
        values[k] = exp(values[k])


@kernel
def _logs(values: Floats) -> None:
    """Replace each value by its natural logarithm, in place."""
    for k in range(len(values)):
        values[k] = log(values[k])


@kernel
def _cosines(values: Floats) -> None:
    """Replace each value v by cos(2 pi v), in place."""
    for k in range(len(values)):
        values[k] = cos_turns(values[k])


def _for_arrays(in_place: Callable[[Floats], None]) -> Callable[[ArrayLike], Floats]:
    """Turn a kernel that overwrites a vector into a function that returns a new array."""

    def apply(values: ArrayLike) -> Floats:
        result = np.array(values, np.float64, order="C")
        in_place(result.reshape(-1))
        return result

    return apply


exp_of, log_of, cos_turns_of = map(_for_arrays, (_exps, _logs, _cosines))


def power_of(bases: ArrayLike, exponent: float) -> Floats:
    """Return each of the bases to the given power, for bases >= 0 and an exponent > 0."""
    return exp_of(exponent * log_of(bases))
