"""A method, set up for the user's variables and constraints; and `mixeda.optimizer`."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mixeda.algorithms.base import Optimizer
from mixeda.algorithms.registry import KEYWORDS, METHODS, method_class
from mixeda.algorithms.registry import optimizer as bare_method
from mixeda.library.argument_types import AnyBounds, AnyConstraints, Seed
from mixeda.library.constraints import Constraints
from mixeda.library.layer import Layer
from mixeda.library.variables import Variables
from mixeda.problems.spaces import Box
from mixeda.support.errors import check_options, choice, flag, number


class Search(NamedTuple):
    optimizer: Optimizer  # it asks in the user's variables
    method: Optimizer  # it searches `variables.space`, and is the optimiser where that is the same
    variables: Variables
    constraints: Constraints
    is_auto: bool


def is_auto(method: str) -> bool:
    return choice("method", method, METHODS) == "auto"


def set_up(
    name: str,
    variables: Variables,
    constraints: AnyConstraints,
    seed: Seed,
    options: dict[str, Any],
    *,
    noisy: bool = False,
    seconds: float | None = None,
    counts_up_to: float | None = None,
    is_repaired: bool = False,
) -> Search:
    """`counts_up_to` is the target of `find_optima`.

    Where points are repaired, what is evaluated is not what was asked for, so none is remembered.
    """
    limits, kind, auto = Constraints(constraints, variables), method_class(name), is_auto(name)
    check_options(name, kind, options, KEYWORDS)
    has_whole = bool(variables.whole.any())
    extras: tuple[Any, ...] = ()
    if auto:
        options = options | {"noisy": noisy}
        extras = variables.whole_part if has_whole else None, counts_up_to
    method = kind(variables.space, seed, *extras, **options)
    if variables.start is not None:
        method.start_from(variables.start, variables.steps)
    remembers = auto and not noisy and (variables.size < np.inf or has_whole)
    is_direct = not limits and (is_repaired or (variables.plain and not remembers))
    outer = method if is_direct else Layer(method, variables, limits, remembers, seconds)
    return Search(outer, method, variables, limits, auto)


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
    noisy = flag("noisy", noisy)
    is_plain = x0 is sigma0 is max_seconds is None and log_scale is integrality is False
    is_plain &= isinstance(constraints, tuple) and not constraints
    if is_plain and isinstance(bounds, Box) and not is_auto(method):
        # Laying out the variables would take as long as ten small generations.
        return bare_method(method, bounds, seed, **options)
    variables = Variables(bounds, x0, sigma0, log_scale, integrality)
    seconds = None if max_seconds is None else number("max_seconds", max_seconds, 1e-9)
    search = set_up(method, variables, constraints, seed, options, noisy=noisy, seconds=seconds)
    if seconds and search.optimizer is search.method:  # only a layer has a clock
        return Layer(search.method, variables, search.constraints, False, seconds)
    return search.optimizer
