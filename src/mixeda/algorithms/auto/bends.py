"""Steps that bend with a valley.

A fit's valley often curves because one variable grows by factors while the others grow by sums. So
each variable moves as (exp(k s) - 1) / k for a step s. With the bends k that make the path so far
straight, a descent follows it in long strides. A bend of 1 / x is a search of log x.
"""

import numpy as np

from mixeda.support.arrays import Floats

_EXPONENTS = np.linspace(-4, 4, 80)  # k s over the whole path; without 0
_FLAT = 1e-30  # a bend that changes no digit


def bent(steps: Floats, bends: Floats | None) -> Floats:
    """Return the move (exp(k s) - 1) / k of each variable, for its step s and its bend k.

    Without `bends`, return the steps unchanged.
    """
    return steps if bends is None else np.expm1((steps * bends).clip(-30, 30)) / bends


def straightening(first: Floats, middle: Floats, last: Floats) -> Floats | None:
    """Return a bend k for each variable, such that moves (exp(k s) - 1) / k join three points.

    In the steps s, measured from `last`, the points then lie on a straight line. A variable that
    does not move in one direction through all three gets a negligible bend. Return None if fewer
    than two variables do.
    """
    with np.errstate(all="ignore"):
        shares = (middle - first) / (last - first)  # of each variable's way
        steady = (shares > 0) & (shares < 1)
        if steady.sum() < 2:
            return None
        common = np.quantile(shares[steady], 0.5, method="lower")
        table = np.expm1(_EXPONENTS * common) / np.expm1(_EXPONENTS)
        exponents = np.interp(shares, table[::-1], _EXPONENTS[::-1], np.nan, np.nan)
        bends = -np.expm1(-exponents) / (last - first)
    return np.where(steady & np.isfinite(bends) & (bends != 0), bends, _FLAT)
