"""Reads this package's source, to find a module's imports and to tell when code has changed."""

import ast
import re
from functools import cache
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parents[1]
# The package imports its own modules only in this form, which a test enforces.
_IMPORT = re.compile(r"^\s*from (mixeda\.[\w.]+) import ", re.MULTILINE)


@cache
def source(module: str) -> str:
    """Return the source text of a module of this package, given its dotted name."""
    return PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py").read_text(encoding="utf-8")


@cache
def dependencies(module: str) -> tuple[str, ...]:
    """Return the names of a module and of all that it imports from this package, at any depth."""
    found, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in found:
            found.add(name)
            waiting += _IMPORT.findall(source(name))
    return tuple(sorted(found))


def outline(node: Any) -> Any:
    """Return a syntax tree as nested lists and dictionaries, without docstrings or empty fields.

    The result is alike in every version of Python, unlike those of `ast.dump` and `ast.unparse`.
    """
    if isinstance(node, list):
        return [outline(item) for item in node]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if not isinstance(node, ast.AST):
        return node
    fields = dict(ast.iter_fields(node))
    documented = ast.Module | ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef
    if isinstance(node, documented) and ast.get_docstring(node, clean=False) is not None:
        fields["body"] = node.body[1:]
    if isinstance(node, ast.JoinedStr):  # some versions put empty texts between the parts
        fields["values"] = [part for part in node.values if getattr(part, "value", None) != ""]
    kept = {name: outline(value) for name, value in fields.items() if value not in (None, [])}
    return [type(node).__name__, kept]
