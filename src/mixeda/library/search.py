"""Setting up a method for the user's variables and constraints, and `mixeda.optimizer`."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mixeda.algorithms.base import Optimizer
from mixeda.algorithms.registry import KEYWORDS, METHODS, method_class
from mixeda.library.argument_types import AnyBounds, AnyConstraints, Seed
from mixeda.library.constraints import Constraints
from mixeda.library.layer import Layer
from mixeda.library.variables import Variables
from mixeda.support.errors import check_options, choice, flag, number


def is_auto(method: str) -> bool:
    """Return whether the name is that of the method `auto`. An unknown one raises `InputError`."""
    return choice("method", method, METHODS) == "auto"


@dataclass(frozen=True)
class Recipe:
    """How to set up a method, for any variables.

    Attributes:
        name: The method's name.
        options: Its options.
        noisy: Whether calls at one point differ.
        seconds: The time limit.
        counts_up_to: The target of `find_optima`.
        is_repaired: Whether points are repaired before they are evaluated. What is evaluated is
            then not what was asked for, so no point is remembered.
    """

    name: str
    options: dict[str, Any]
    noisy: bool = False
    seconds: float | None = None
    counts_up_to: float | None = None
    is_repaired: bool = False

    def set_up(self, variables: Variables, constraints: Constraints, seed: Seed) -> "Search":
        """Validate the options, create the optimiser, and return it as a `Search`.

        It starts from `x0` if there is one. It is wrapped in a `Layer` where there are constraints
        or transformed variables, or where evaluated points are to be remembered.
        """
        kind, options = method_class(self.name), self.options
        check_options(self.name, kind, options, KEYWORDS)
        has_whole = bool(variables.whole.any())
        extras: tuple[Any, ...] = ()
        remembers = False
        if is_auto(self.name):
            options = options | {"noisy": self.noisy}
            extras = variables.whole_part if has_whole else None, self.counts_up_to
            remembers = not self.noisy and (variables.size < np.inf or has_whole)
        method = kind(variables.space, seed, *extras, **options)
        if variables.start is not None:
            method.start_from(variables.start, variables.steps)
        optimizer = method
        if constraints or (not self.is_repaired and (remembers or not variables.plain)):
            optimizer = Layer(method, variables, constraints, remembers, self.seconds)
        return Search(optimizer, method, variables, constraints, self)


class Search(NamedTuple):
    """A method that has been set up.

    Attributes:
        optimizer: It asks for points in the user's variables.
        method: It searches `variables.space`. Where that needs no translation, it is `optimizer`.
    """

    optimizer: Optimizer
    method: Optimizer
    variables: Variables
    constraints: Constraints
    recipe: Recipe

    @property
    def is_auto(self) -> bool:
        """Whether the method is `auto`, the default."""
        return self.recipe.name == "auto"

    def elsewhere(self, variables: Variables, **options: Any) -> "Search":
        """Return a new search by the same method over the region of `variables`.

        `options` override the method's present ones. The seed is spawned from this search's
        generator, and the constraints' scales are measured anew.
        """
        recipe = replace(self.recipe, options=self.recipe.options | options)
        seed = self.method.rng.spawn(1)[0]
        return recipe.set_up(variables, self.constraints.measured_in(variables), seed)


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
    """Return an optimiser that you drive yourself: `ask` it for points, and `tell` it their costs.

    Args:
        method: The name of a method, as in `minimize`.
        bounds: (low, high) pairs, a `scipy.optimize.Bounds`, a `Box` or a `Binary`. With `x0`, a
            side may be None or infinite, and one pair stands for all variables.
        seed: An integer or one of NumPy's sources of randomness.
        x0: The first point that it asks for, and where the search starts.
        sigma0: The first step from `x0`, in the variables' units: one number, or one for each.
        log_scale: Whether to search a variable's logarithm: one flag, or one for each variable.
        integrality: Whether a variable is a whole number: one flag, or one for each variable.
        constraints: SciPy's `LinearConstraint` or `NonlinearConstraint`, or a list of them.
        max_seconds: After this time, `stop` is "time".
        noisy: Whether calls at one point differ. The answer is then `estimate()`, not `best_x`.
        **options: The method's own options.

    Returns:
        An optimiser with `ask`, `tell`, `stop`, `best_x`, `best_cost` and `evaluations`. It can be
        pickled at any time.

    Example:
        >>> search = mixeda.optimizer("amalgam", [(-5, 5)] * 2, seed=1)
        >>> while not search.stop:
        ...     points = search.ask()
        ...     search.tell(points, ((points - 1) ** 2).sum(axis=1))
        >>> search.best_x.round(3).tolist()
        [1.0, 1.0]
    """
    variables = Variables(bounds, x0, sigma0, log_scale, integrality)
    seconds = None if max_seconds is None else number("max_seconds", max_seconds, 1e-9)
    recipe = Recipe(method, options, noisy=flag("noisy", noisy), seconds=seconds)
    search = recipe.set_up(variables, Constraints(constraints, variables), seed)
    if seconds and search.optimizer is search.method:  # only a layer has a clock
        return Layer(search.method, variables, search.constraints, max_seconds=seconds)
    return search.optimizer
