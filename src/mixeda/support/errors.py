"""The error for bad input, and the checks that raise it."""

import inspect
import math
import sys
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from functools import cache
from numbers import Real
from typing import Any


class InputError(ValueError):
    """The error for input that is not valid. Its message says what is wrong."""


def say(message: str) -> None:
    """Print a message for the user on the error stream."""
    print(f"mixeda: {message}\n", end="", file=sys.stderr, flush=True)  # in one piece


# The names of our options, each with the names that other programs use for the same thing.
_OURS = {
    "max_evaluations": "budget evaluations evals max_evals maxfev maxfevals maxfun maxiter",
    "runs": "repeats repetitions trials seeds",
    "seed": "rng random_state",
    "population": "popsize pop_size population_size",
    "progress": "disp verbose",
    "max_seconds": "timeout maxtime time_limit",
    "tol": "atol rtol ftol fatol xtol xatol",
    "target": "ftarget",
    "workers": "n_jobs processes",
    "dimension": "dim dims d",
}
_SYNONYMS = {word: ours for ours, words in _OURS.items() for word in words.split()}


def unknown(
    kind: str, name: object, choices: Iterable[str], also: Iterable[str] = ()
) -> InputError:
    """Return, without raising it, an `InputError` for a name that is not among the choices.

    Its message lists the choices, and suggests a similar name or a synonym if there is one. `also`
    has names that may be suggested, but are not choices of this kind.
    """
    valid, typed = sorted(choices), str(name).lower()[:80]
    names = [*valid, *also]
    near = [ours for ours in [_SYNONYMS.get(typed)] if ours in names]
    if typed not in _SYNONYMS:
        near += get_close_matches(typed, names, n=1, cutoff=0.7)
        near += [each for each in names if len(typed) > 2 and each.startswith(typed)]
    guess = f"; did you mean {near[0]!r}?" if near else "."
    listed = f"Choices: {', '.join(valid)}" if valid else "There are none to give"
    return InputError(f"unknown {kind} {name!r}{guess} {listed}")


def choice(kind: str, name: object, choices: Iterable[str]) -> str:
    """Return the choice that `name` spells in any letter case, or raise `InputError`."""
    valid = {option.lower(): option for option in choices}
    if isinstance(name, str) and name.strip().lower() in valid:
        return valid[name.strip().lower()]
    raise unknown(kind, name, valid.values())


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a float, or raise `InputError` unless it is a number in [low, high]."""
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"{name} must be a number, not {value!r}")
    given: Any = value
    if not low <= given <= high:
        allowed = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise InputError(f"{name} must be {allowed}, not {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise InputError(f"{name} is too large") from None


def whole(name: str, value: Any, low: float = 1, high: float = math.inf) -> int:
    """Return `value` as an integer, or raise `InputError` unless it is one in [low, high].

    A float such as 1e5 is accepted.
    """
    if not number(name, value, low, high).is_integer():
        raise InputError(f"{name} must be a whole number, not {value!r}")
    return int(value)


def flag(name: str, value: object) -> bool:
    """Return `value` as a bool, or raise `InputError` unless it is true or false."""
    import numpy as np  # not above: the commands fix its arithmetic before it loads

    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return bool(value)


@cache
def keyword_defaults(function: Callable[..., Any]) -> dict[str, Any]:
    """Return the keyword-only parameters of a function or a class, mapped to their defaults.

    A required one maps to `inspect.Parameter.empty`. A class that takes `**kwargs` also gets those
    of its base class. The result is cached, so do not change it.
    """
    parameters = inspect.signature(function).parameters.values()
    own = {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}
    if isinstance(function, type) and any(p.kind is p.VAR_KEYWORD for p in parameters):
        return keyword_defaults(function.__mro__[1]) | own
    return own


def check_options(
    owner: str, function: Callable[..., Any], given: Iterable[str], also: Iterable[str] = ()
) -> None:
    """Raise `InputError` if an option is unknown to `function`, or a required one is missing."""
    defaults, names = keyword_defaults(function), list(given)
    for name in names:
        if name not in defaults:
            raise unknown(f"{owner} option", name, defaults, also)
    for name, default in defaults.items():
        if default is inspect.Parameter.empty and name not in names:
            raise InputError(f"{owner} needs the option {name!r}")
