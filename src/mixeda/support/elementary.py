"""exp and cos without branches or library calls, so that loops over them vectorise."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from mixeda.support.compiled import inlined

_LN2_HIGH = 355 / 512  # few bits, so that its product with an exponent is exact
_LN2_LOW = -2.1219444005469058e-04  # ln 2 minus the above
_EXP = tuple(1 / math.factorial(k) for k in range(13))
_SIN = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(11))


@intrinsic
def _float_with_bits(typing_context: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.float64))

    return types.float64(types.int64), generate


float_with_bits: Any = _float_with_bits


@inlined
def exp_negative(x: float) -> float:
    """exp(x) for x <= 0. It levels off at exp(-300), which keeps products clear of denormals."""
    x = max(x, -300.0)
    exponent = np.rint(x * (1 / math.log(2)))
    r = x - exponent * _LN2_HIGH - exponent * _LN2_LOW
    c, r2 = _EXP, r * r
    even = c[0] + r2 * (c[2] + r2 * (c[4] + r2 * (c[6] + r2 * (c[8] + r2 * (c[10] + r2 * c[12])))))
    odd = c[1] + r2 * (c[3] + r2 * (c[5] + r2 * (c[7] + r2 * (c[9] + r2 * c[11]))))
    return (even + r * odd) * float_with_bits((np.int64(np.int32(exponent)) + 1023) << 52)


@inlined
def cos_turns(turns: float) -> float:
    """cos(2 pi turns), as the sine's Taylor series on a quarter turn either side of zero."""
    angle = (0.25 - abs(turns - np.rint(turns))) * (2 * math.pi)
    c, s = _SIN, angle * angle
    tail = c[5] + s * (c[6] + s * (c[7] + s * (c[8] + s * (c[9] + s * c[10]))))
    return angle * (c[0] + s * (c[1] + s * (c[2] + s * (c[3] + s * (c[4] + s * tail)))))
