"""Loading, watching and probing users' files, and fitting their code to a run."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    """The names of `adapters` are this package's too."""
    if name.startswith("__") or name in ("adapters", "loading", "probing", "watching"):
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.adapters"), name)
