"""Which source files of this package a module depends on."""

import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# The package imports itself in this one form only; a test holds it to that.
_IMPORT = re.compile(r"^\s*from (mixeda\.[\w.]+) import ", re.MULTILINE)


@cache
def source(module: str) -> str:
    return PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py").read_text(encoding="utf-8")


@cache
def dependencies(module: str) -> tuple[str, ...]:
    """The module and all that it imports from the package, directly or not."""
    found, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in found:
            found.add(name)
            waiting += _IMPORT.findall(source(name))
    return tuple(sorted(found))
