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
    """Compile a function with numba, cached on disk, keeping the order of its operations.

    A multiplication and an addition may still be fused.
    """
    return _compile(function, fastmath={"contract"})


def summing_kernel(function: Function) -> Function:
    """Compile a function with numba, cached on disk, letting sums be reordered to vectorise.

    NaN and infinity still work. The function is always merged into a calling kernel. Left apart
    it would be optimised twice, and the process that compiles it would sum in another order than
    those that load the cache.
    """
    return _compile(function, fastmath={"contract", "reassoc", "nsz"}, forceinline=True)


def exact_kernel(function: Function) -> Function:
    """Compile a function with numba, cached on disk, with strict floating-point arithmetic.

    No operations are fused or reordered, so all callers get one result. It is inlined into them.
    """
    return _compile(function, fastmath=False, forceinline=True)


def inlined(function: Function) -> Function:
    """Compile a function with numba so that it is inlined, and its callers' loops can vectorise."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


def _compile(function: Function, **options: Any) -> Function:
    """Wrap a function for compilation by numba with these options, cached in mixeda's folder.

    The cache is written under a file lock.
    """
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
    """Call `save`, which writes a compiled function to the cache, under an exclusive file lock.

    If no lock can be had, it saves anyway. Without the lock, two processes could give two
    signatures one file.
    """
    with ExitStack() as stack:
        with suppress(OSError, ImportError):
            import fcntl

            fcntl.flock(stack.enter_context((cache_root() / "lock").open("a")), fcntl.LOCK_EX)
        save(*arguments)


@cache
def _cache_folder(module: str) -> Path:
    """Return the cache folder for a module's compiled code.

    It is named by a hash of the module's source and of all the mixeda modules that it imports.
    """
    # numba watches only a kernel's own file; this key also covers the kernels that it calls.
    text = "".join(source(name) for name in dependencies(module))
    return cache_root() / hashlib.sha256(text.encode()).hexdigest()[:16]
