"""`minimize` as a custom method of `scipy.optimize.minimize`."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeWarning

from mixeda.algorithms.registry import method_class
from mixeda.library.argument_types import AnyBounds, AnyConstraints
from mixeda.library.optimize import minimize
from mixeda.library.result import Result
from mixeda.library.variables import sides_of
from mixeda.problems.spaces import Binary, Box
from mixeda.support.errors import keyword_defaults, whole

_RENAMED = {"maxfev": "max_evaluations", "maxfun": "max_evaluations", "rng": "seed"}
_ALWAYS_PASSED = ("jac", "hess", "hessp")


def scipy_method(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: tuple[Any, ...] = (),
    *,
    bounds: AnyBounds = None,
    constraints: AnyConstraints = (),
    callback: Callable[..., Any] | None = None,
    maxiter: int | None = None,
    disp: bool = False,
    **options: Any,
) -> Result:
    """Run `mixeda.minimize` as a custom method of `scipy.optimize.minimize`.

    Derivatives are not used, and unknown options only give a warning, as in SciPy.

    Args:
        fun, x0, args, bounds, constraints, callback: SciPy passes these on.
        maxiter: The most generations to run.
        disp: Whether to print the result's message.
        **options: The keywords of `mixeda.minimize`, and SciPy's `maxfev`.

    Returns:
        The result of `mixeda.minimize`.

    Example:
        >>> from scipy.optimize import minimize
        >>> result = minimize(lambda x: (x[0] - 1) ** 2, [3.0], method=mixeda.scipy_method)
        >>> round(float(result.x[0]), 3)
        1.0
    """
    known = {*_parameters(minimize), *keyword_defaults(method_class(options.get("method", "auto")))}
    given = {_RENAMED.get(k, k): v for k, v in options.items() if k not in _ALWAYS_PASSED}
    ours = {name: value for name, value in given.items() if name in known and value is not None}
    if unused := sorted(k for k, value in given.items() if k not in known and value is not None):
        warnings.warn(f"Unknown solver options: {', '.join(unused)}", OptimizeWarning, stacklevel=3)
    most = None if maxiter is None else whole("maxiter", maxiter, 0)
    # SciPy's convention: only a parameter of this name gets the whole result.
    wants_result = callback and set(_parameters(callback)) == {"intermediate_result"}

    was_stopped = False

    def watch(result: Result) -> bool:
        """Call SciPy's callback, and return whether `maxiter` generations have been run."""
        nonlocal was_stopped
        was_stopped = True  # unless the callback returns
        if callback and wants_result:
            callback(intermediate_result=result)
        elif callback:
            callback(result.x)
        was_stopped = False
        return result.nit == most

    ours |= {
        "args": args,
        "constraints": constraints,
        "callback": watch if callback or most else None,
    }
    if ours.get("noisy"):
        ours.pop("tol", None)
    if most == 0:  # as in SciPy's own methods, only the start is evaluated
        ours |= {"max_evaluations": 1, "noisy": False, "callback": None}
    result = minimize(fun, bounds, x0=_inside(x0, bounds), **ours)
    if result.stop == "callback" and was_stopped:
        result.update(status=99, message="`callback` raised `StopIteration`.")
    elif most == 0 or (result.stop == "callback" and result.nit == most):
        message = "the maximum number of iterations was reached; raise maxiter"
        result.update(stop="maxiter", nit=most, success=False, status=1, message=message)
    if disp:
        print(f"{result.message}\n  cost {result.fun:g} after {result.nfev} evaluations")
    return result


# `scipy.optimize.shgo` calls `method.lower()` to look up the arguments that a method takes, and
# lists those of a callable one under this name.
vars(scipy_method)["lower"] = lambda: "_custom"


def _inside(x0: ArrayLike, bounds: AnyBounds) -> ArrayLike:
    """Return `x0` as an array clipped to the bounds, as SciPy's own methods do.

    It is not clipped if the bounds are None, a `Box` or a `Binary`, or differ from it in length.
    """
    point = np.array(x0, float, ndmin=1)
    if bounds is None or isinstance(bounds, Box | Binary):
        return point
    sides = sides_of(bounds, len(point))
    return point.clip(*sides.T) if len(sides) == len(point) else point


def _parameters(function: Callable[..., Any]) -> list[str]:
    """Return the names of a function's parameters, or an empty list if it has no signature."""
    try:
        return list(inspect.signature(function).parameters)
    except ValueError:  # some built-in functions have no signature
        return []
