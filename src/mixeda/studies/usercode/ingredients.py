"""The files and packages that users' code consists of, found without running it."""

import ast
import os
import sys
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import packages_distributions, version
from pathlib import Path

from mixeda.algorithms.registry import METHODS
from mixeda.runs.fingerprint import Ingredients, built_in_ingredients, meaning
from mixeda.runs.setting import is_users
from mixeda.studies.usercode.loading import import_roots, locate, parse, root_of


@dataclass
class SourceFiles:
    """What reading users' source files shows."""

    files: dict[Path, str] = field(default_factory=dict)  # each with a hash of its meaning
    packages: set[str] = field(default_factory=set)  # that they import from elsewhere
    texts: set[str] = field(default_factory=set)  # their string constants, which may name files


def _imported_files(
    node: ast.Import | ast.ImportFrom, file: Path, roots: tuple[Path, ...], code: SourceFiles
) -> list[Path]:
    """Return the user's files that a statement imports, and add installed packages to `code`."""
    level = getattr(node, "level", 0)
    package = getattr(node, "module", None) or ""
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


def source_files(method: str, problem: str, folder: str) -> SourceFiles:
    """Parse a run's user-defined files, and the user's modules that they import, directly or not.

    Return a hash of each file, the outside packages that they import, and their string constants.
    None of the code is run.
    """
    code = SourceFiles()
    for reference in filter(is_users, (method, problem)):
        first, _ = locate(reference, folder)
        if first is None:
            code.packages.add(reference.partition(":")[0].partition(".")[0])
            continue
        waiting, roots = [first], import_roots(first, folder)
        while waiting:
            if (file := waiting.pop()) in code.files:
                continue
            tree = parse(file)
            code.files[file] = meaning(tree)
            for node in ast.walk(tree):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    waiting += _imported_files(node, file, roots, code)
                elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                    code.texts.add(node.value)
    return code


@cache
def _distributions() -> dict[str, list[str]]:
    return dict(packages_distributions())


def ingredients(method: str, problem: str, folder: str) -> Ingredients:
    """Return a current hash or version of each piece of code behind a run, by name.

    The pieces are mixeda's own code, the user's files, and the packages that those import.
    """
    code, ours = source_files(method, problem, folder), []
    if "mixeda" in code.packages:  # a user's optimiser may be built from ours
        ours = ["mixeda.library.optimize", *(module for module, _ in METHODS.values())]
    parts = dict(built_in_ingredients(method, problem, *ours))
    parts |= {os.path.relpath(path, folder): text for path, text in code.files.items()}
    for package in code.packages - sys.stdlib_module_names - {"mixeda"}:
        parts |= {f"the package {n}": version(n) for n in _distributions().get(package, [])}
    return parts
