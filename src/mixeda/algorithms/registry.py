"""Optimisers by name."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mixeda.problems.spaces import as_space
from mixeda.support.errors import check_options, choice

if TYPE_CHECKING:  # its names alone must not load the compiler
    from mixeda.algorithms.base import Optimizer

METHODS = {
    "idea": ("mixeda.algorithms.idea", "Idea"),
    "umda": ("mixeda.algorithms.network_edas", "Umda"),
    "ebna": ("mixeda.algorithms.network_edas", "Ebna"),
    "egna": ("mixeda.algorithms.network_edas", "Egna"),
    "emda": ("mixeda.algorithms.emda", "Emda"),
    "amalgam": ("mixeda.algorithms.amalgam", "Amalgam"),
    "camalgam": ("mixeda.algorithms.camalgam", "Camalgam"),
    "cmaes": ("mixeda.algorithms.cmaes", "CmaEs"),
    "auto": ("mixeda.algorithms.auto.method", "Auto"),
}
# The library's own keywords, one of which an unknown option may have meant.
KEYWORDS = (
    *("seed", "max_evaluations", "max_seconds", "target", "vectorized", "workers", "callback"),
    *("progress", "x0", "sigma0", "args", "log_scale", "integrality", "constraints", "noisy"),
    "tol",
)


def method_class(method: str) -> "type[Optimizer]":
    """Import and return the optimiser class of this name. An unknown name raises `InputError`."""
    module, name = METHODS[choice("method", method, METHODS)]
    found: type[Optimizer] = getattr(import_module(module), name)
    return found


def optimizer(
    method: str, bounds: Any, seed: Any = None, *, x0: Any = None, **options: Any
) -> "Optimizer":
    """Return a new ask-and-tell optimiser of the named method, for these bounds and options.

    `x0`, if given, is the first point that it asks for. An unknown method or option raises
    `InputError`.
    """
    kind = method_class(method)
    check_options(method, kind, options, KEYWORDS)
    made = kind(as_space(bounds), seed, **options)
    if x0 is not None:
        made.start_from(x0)
    return made
