"""Hashes of the code that computes a run. Comments, docstrings and layout do not count."""

import ast
from collections.abc import Collection
from functools import cache

from mixeda.algorithms.registry import METHODS
from mixeda.problems.registry import PROBLEMS
from mixeda.runs.setting import digest
from mixeda.support.sources import dependencies, outline, source

# These only map names to modules, and a new method or problem changes no result.
_IGNORED = {"mixeda.algorithms.registry", "mixeda.problems.registry"}
# These refuse input, keep files, or read the clock. No digit of a run depends on them.
_PLUMBING = {
    "mixeda.support.compiling",
    "mixeda.support.errors",
    "mixeda.support.files",
    "mixeda.support.sources",
    "mixeda.runs.timing",
}
Ingredients = dict[str, str]  # a hash or a version of each piece of code, by a name that users know


def meaning(tree: ast.Module) -> str:
    """Return a hash of a module's code that ignores its comments, docstrings and layout."""
    return digest(outline(tree))[:16]


@cache
def _module_digest(module: str) -> str:
    return meaning(ast.parse(source(module)))


def package_fingerprint(*modules: str, without: Collection[str] = ()) -> str:
    """Return a hash of the code of these mixeda modules and of all those that they import.

    The modules in `without` and the registries of methods and problems are left out.
    """
    used = {name for module in modules for name in dependencies(module)} - _IGNORED - {*without}
    return digest(*map(_module_digest, sorted(used)))[:12]


@cache
def built_in_ingredients(method: str, problem: str, *further_modules: str) -> Ingredients:
    """Return a hash of mixeda's own code behind a run, as a dict with one entry.

    It covers the runner, the method and the problem if they are built in, `further_modules`, and
    what all those import. Modules that cannot affect a result are left out.
    """
    modules = ["mixeda.runs.runner", *further_modules]
    if method in METHODS:
        modules.append(METHODS[method][0])
    if problem in PROBLEMS:
        modules.append(PROBLEMS[problem])
    return {"mixeda's own code": package_fingerprint(*modules, without=_PLUMBING)}


def fingerprint_of(ingredients: Ingredients) -> str:
    """Combine the hashes and versions of a run's code into the one hash stored with the run."""
    return digest(ingredients)[:12]


def fingerprint(method: str, problem: str) -> str:
    """Return the hash of the code that runs a built-in method on a built-in problem."""
    return fingerprint_of(built_in_ingredients(method, problem))


def changed_names(before: Ingredients, now: Ingredients) -> list[str]:
    """Return the sorted names of the pieces of code that were changed, added or removed."""
    return sorted(name for name in before | now if before.get(name) != now.get(name))
