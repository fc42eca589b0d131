"""The decorators that compile loops with numba, and the cache of the compiled kernels."""

import hashlib
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.event import register

from mixeda.support.compiling import CompileListener
from mixeda.support.files import cache_root
from mixeda.support.sources import dependencies, source

Function = TypeVar("Function", bound=Callable[..., Any])
# No kernel is called from C, and the wrapper for that would take time to compile.
_COMMON_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_config: Any = numba.config
register("numba:compile", CompileListener())


def kernel(function: Function) -> Function:
    """Compile a function so that its operations keep their order, though multiply-adds may fuse."""
    return _compile(function, fastmath={"contract"})


def summing_kernel(function: Function) -> Function:
    """Compile a function whose sums may be reordered, so that they vectorise.

    NaN and infinity still work. The function is always merged into a calling kernel. Left apart
    it would be optimised twice, and the process that compiles it would sum in another order than
    those that load the cache.
    """
    return _compile(function, fastmath={"contract", "reassoc", "nsz"}, forceinline=True)


def exact_kernel(function: Function) -> Function:
    """Compile a function with every operation rounded, so that all callers get one result."""
    return _compile(function, fastmath=False, forceinline=True)


def inlined(function: Function) -> Function:
    """Compile a function into each of its callers, so that the caller's loop can vectorise."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


def _compile(function: Function, **options: Any) -> Function:
    """Compile a function with these options, and cache it in our folder instead of numba's."""
    previous = _config.CACHE_DIR
    _config.CACHE_DIR = str(_cache_folder(function.__module__))
    try:
        compiled = numba.njit(cache=True, **_COMMON_OPTIONS, **options)(function)
    finally:
        _config.CACHE_DIR = previous
    if stored := getattr(compiled, "_cache", None):  # there is none where numba is switched off
        stored.save_overload = partial(_save_alone, stored.save_overload)
    return cast(Function, compiled)


def _save_alone(save: Callable[..., None], *arguments: Any) -> None:
    """Save a kernel under a lock. Two processes could otherwise give two signatures one file."""
    with ExitStack() as stack:
        with suppress(OSError, ImportError):
            import fcntl

            fcntl.flock(stack.enter_context((cache_root() / "lock").open("a")), fcntl.LOCK_EX)
        save(*arguments)


@cache
def _cache_folder(module: str) -> Path:
    """Return the folder for a module's kernels, named by a hash of all the code that it imports."""
    # numba watches only a kernel's own file; this key also covers the kernels that it calls.
    text = "".join(source(name) for name in dependencies(module))
    return cache_root() / hashlib.sha256(text.encode()).hexdigest()[:16]
