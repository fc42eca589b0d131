"""`minimize` as a custom method of `scipy.optimize.minimize`."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import Bounds, OptimizeResult

from mixeda.library.optimize import minimize
from mixeda.problems.spaces import Box
from mixeda.support.errors import InputError


def scipy_method(
    fun: Callable[..., Any],
    x0: Any,
    args: tuple[Any, ...] = (),
    *,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> OptimizeResult:
    """Use as `scipy.optimize.minimize(fun, x0, method=mixeda.scipy_method, options={...})`.

    The options are the keywords of `mixeda.minimize`. Without bounds the search starts within
    max(1, |x0|) of `x0` and may go anywhere. Derivatives and `tol` are not used.
    """
    if constraints:
        raise InputError("constraints are not supported; return infinity where one is violated")
    for unused in ("jac", "hess", "hessp", "tol"):
        options.pop(unused, None)
    start = np.array(x0, float, ndmin=1)
    if bounds is None:
        reach = np.maximum(np.abs(start), 1)
        bounds = Box(start - reach, start + reach, hard=False)
    elif isinstance(bounds, Bounds) and np.size(bounds.lb) == 1:
        bounds = Box(np.broadcast_to(bounds.lb, start.shape), bounds.ub)

    def watch(result: OptimizeResult) -> None:
        assert callback is not None
        # SciPy's convention: only a parameter of this name gets the whole result.
        if set(inspect.signature(callback).parameters) == {"intermediate_result"}:
            callback(intermediate_result=result)
        else:
            callback(result.x)

    return minimize(
        lambda x: fun(x, *args), bounds, x0=start, callback=watch if callback else None, **options
    )
