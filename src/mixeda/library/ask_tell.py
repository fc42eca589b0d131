"""`mixeda.optimizer`."""

from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from mixeda.algorithms.base import Optimizer
from mixeda.algorithms.registry import METHODS
from mixeda.algorithms.registry import optimizer as method_on
from mixeda.library.constraints import Constraints
from mixeda.library.hints import AnyBounds, AnyConstraints, Seed
from mixeda.library.layer import Layer
from mixeda.library.variables import Variables
from mixeda.problems.spaces import Box
from mixeda.support.errors import choice, flag, number

if TYPE_CHECKING:  # loaded only where it is used
    from mixeda.algorithms.auto.method import Auto


def optimizer(
    method: str,
    bounds: AnyBounds = None,
    seed: Seed = None,
    *,
    x0: ArrayLike | None = None,
    sigma0: ArrayLike | None = None,
    log_scale: ArrayLike = False,
    integrality: ArrayLike | None = False,
    constraints: AnyConstraints = (),
    max_seconds: float | None = None,
    noisy: bool = False,
    **options: Any,
) -> Optimizer:
    """An optimiser to drive yourself: `ask` for points, and `tell` their costs, until `stop`.

    Args:
        method: As in `minimize`; `options` are its own.
        bounds: (low, high) pairs, a `scipy.optimize.Bounds`, a `Box` or a `Binary`. Given `x0`, a
            side may be None or infinite, and one pair stands for all variables.
        seed: An integer or one of NumPy's sources of randomness.
        x0: The first point that it asks for, and where the search starts.
        sigma0: The first step from `x0`, in the variables' units: one number, or one for each.
        log_scale: Search the logarithm: a flag, or one for each variable.
        integrality: Ask only for whole numbers: a flag, or one for each variable.
        constraints: SciPy's `LinearConstraint` and `NonlinearConstraint`, or a list of them.
        max_seconds: After this time `stop` is "time".
        noisy: Calls at one point differ. The answer is then `estimate()`, not `best_x`.
    """
    is_auto = choice("method", method, METHODS) == "auto"
    if flag("noisy", noisy) and is_auto:
        options["noisy"] = True
    defaults = x0 is sigma0 is max_seconds is None and log_scale is integrality is False
    if defaults and isinstance(bounds, Box) and constraints == ():
        return method_on(method, bounds, seed, **options)
    variables = Variables(bounds, x0, sigma0, log_scale, integrality)
    limits = Constraints(constraints, variables)
    seconds = None if max_seconds is None else number("max_seconds", max_seconds, 1e-9)
    inner = method_on(method, variables.space, seed, **options)
    if variables.start is not None:
        inner.start_from(variables.start, variables.steps)
    if is_auto and variables.whole.any():
        cast("Auto", inner).whole_part = variables.whole_part
    remembers = is_auto and not noisy and (variables.size < np.inf or bool(variables.whole.any()))
    if variables.plain and not (limits or remembers or seconds):
        return inner
    return Layer(inner, variables, limits, remembers, seconds)
