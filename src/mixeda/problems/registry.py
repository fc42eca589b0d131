"""Problems by name."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from mixeda.problems.base import Problem
from mixeda.support.errors import check_options, choice

_FAMILIES = {
    "classic": "sphere parabolic_ridge griewank michalewicz rosenbrock summation_cancellation",
    "symmetric": "twomax twomax2 continuous_twomax continuous_twomax2 mix1 mix2 mix3"
    " shekel1 shekel2",
    "bisection": "bisection grid16 grid36 cat28 cat42 cat56",
    "gaussians": "sum_of_gaussians",
    "cec2013": "cec2013",
    "bbob": "bbob",
}
PROBLEMS = {
    name: f"mixeda.problems.{module}"
    for module, names in _FAMILIES.items()
    for name in names.split()
}


def problem_maker(name: str) -> Callable[..., Problem]:
    name = choice("problem", name, PROBLEMS)
    maker: Callable[..., Problem] = getattr(import_module(PROBLEMS[name]), name)
    return maker


def problem(name: str, **options: Any) -> Problem:
    """A test problem, such as `problem("rosenbrock", dimension=5)`.

    Call it on (n, d) points for (n,) costs, which are negated where a paper maximises.
    Its `space` serves as the bounds of an optimiser.
    """
    maker = problem_maker(name)
    check_options(name, maker, options)
    return maker(**options)
