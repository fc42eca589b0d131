"""A hash of the code that computes a run. Comments, docstrings and layout do not count."""

import ast
import os
import sys
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import packages_distributions, version
from pathlib import Path

from mixeda.algorithms.registry import METHODS
from mixeda.problems.registry import PROBLEMS
from mixeda.runs.setting import digest, is_users
from mixeda.runs.usercode.loading import import_roots, locate, parse, root_of
from mixeda.support.sources import dependencies, outline, source

# They only map names to modules: a new method or problem changes no result.
_IGNORED = {"mixeda.algorithms.registry", "mixeda.problems.registry"}
# They refuse input, keep files, or read the clock. No digit of a run depends on them.
_PLUMBING = {f"mixeda.support.{name}" for name in ("errors", "files", "sources")} | {
    "mixeda.runs.timing"
}
OURS = "mixeda's own code"


def meaning(tree: ast.Module) -> str:
    return digest(outline(tree))[:16]


@cache
def _module_digest(module: str) -> str:
    return meaning(ast.parse(source(module)))


def package_fingerprint(*modules: str, without: Collection[str] = ()) -> str:
    used = {name for module in modules for name in dependencies(module)} - _IGNORED - {*without}
    return digest(*map(_module_digest, sorted(used)))[:12]


@dataclass
class UsersCode:
    """What can be known of it without running it."""

    files: dict[Path, str] = field(default_factory=dict)  # and their meanings
    packages: set[str] = field(default_factory=set)  # that they import from elsewhere
    texts: set[str] = field(default_factory=set)  # their string constants, which may name files


def _imported_files(
    node: ast.Import | ast.ImportFrom, file: Path, roots: tuple[Path, ...], code: UsersCode
) -> list[Path]:
    level, package = getattr(node, "level", 0), getattr(node, "module", None) or ""
    found = []
    for alias in node.names:
        parts = [part for part in f"{package}.{alias.name}".split(".") if part]
        stem = file.parents[level - 1] if level else root_of(parts[0], roots)
        if stem is None:
            code.packages.add(parts[0])
            continue
        for part in parts:
            stem /= part
            found += [p for p in (stem.with_suffix(".py"), stem / "__init__.py") if p.is_file()]
    return found


def users_code(method: str, problem: str, folder: str) -> UsersCode:
    """The named files, and the user's modules that they import, directly or not."""
    code = UsersCode()
    for reference in filter(is_users, (method, problem)):
        if not (first := locate(reference, folder)[0]):
            code.packages.add(reference.partition(":")[0].partition(".")[0])
            continue
        waiting, roots = [first], import_roots(first, folder)
        while waiting:
            if (file := waiting.pop()) in code.files:
                continue
            code.files[file] = meaning(tree := parse(file))
            for node in ast.walk(tree):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    waiting += _imported_files(node, file, roots, code)
                elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                    code.texts.add(node.value)
    return code


@cache
def _distributions() -> dict[str, list[str]]:
    return dict(packages_distributions())


def ingredients(method: str, problem: str, folder: str) -> dict[str, str]:
    """The code behind a run, by names that a user knows."""
    modules = ["mixeda.runs.runner"]
    modules += [] if is_users(method) else [METHODS[method][0]]
    modules += [] if is_users(problem) else [PROBLEMS[problem]]
    code = users_code(method, problem, folder)
    if "mixeda" in code.packages:  # an optimiser of the user's own may be built from ours
        modules += ["mixeda.library.optimize", *(module for module, _ in METHODS.values())]
    parts = {OURS: package_fingerprint(*modules, without=_PLUMBING)}
    parts |= {os.path.relpath(path, folder): text for path, text in code.files.items()}
    for package in code.packages - sys.stdlib_module_names - {"mixeda"}:
        parts |= {f"the package {n}": version(n) for n in _distributions().get(package, [])}
    return parts


known_ingredients = cache(ingredients)  # as this process first saw them


def fingerprint(method: str, problem: str, folder: str) -> str:
    return digest(known_ingredients(method, problem, folder))[:12]


def changed_names(before: dict[str, str], now: dict[str, str]) -> list[str]:
    return sorted(name for name in before | now if before.get(name) != now.get(name))
