"""Fixes the arithmetic of the workflow's jobs, so that it is the same on every x86-64 with AVX2.

Compilers and libraries choose instructions by processor, and with them the order of a sum. These
settings take that choice away. They work only if they are set before NumPy and numba load.
"""

import os
import platform
import re
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

LEVEL = "x86-64-v3"
NATIVE = "native"
_LEVEL_FLAGS = {"avx", "avx2", "bmi1", "bmi2", "f16c", "fma", "movbe"}
_UP_TO_LEVEL = "SSSE3 SSE41 POPCNT SSE42 AVX F16C FMA3 AVX2"  # as NumPy names them before 2.4
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
FIXED = {
    "NUMBA_CPU_NAME": LEVEL,
    "NUMBA_CPU_FEATURES": "",
    "NUMBA_DISABLE_INTEL_SVML": "1",
    "NPY_ENABLE_CPU_FEATURES": "X86_V3",  # to disable the others would fail in a site's own build
}


@cache
def processor_has_level() -> bool:
    """Return whether this is Linux on a processor that can run x86-64-v3 code.

    Only Linux is asked. Elsewhere the arithmetic stays native, and the runs are marked so.
    """
    try:
        words = set(Path("/proc/cpuinfo").read_text().split())
    except OSError:
        return False
    return platform.machine() == "x86_64" and words >= _LEVEL_FLAGS


def _numpy_version() -> tuple[int, ...]:
    """Return NumPy's major and minor version without loading it, or (2, 4) if none is found."""
    found = find_spec("numpy")
    text = Path(found.origin).with_name("version.py").read_text() if found and found.origin else ""
    number = re.search(r"^version = .(\d+)\.(\d+)", text, re.MULTILINE)
    return tuple(map(int, number.groups())) if number else (2, 4)


def fix_arithmetic() -> None:
    """Set environment variables so that NumPy and numba compute alike on different machines.

    They select one thread and the instruction set x86-64-v3, for this process and its children. It
    does nothing once NumPy is loaded. On other processors, or with MIXEDA_ARITHMETIC=native, it
    sets only the thread count, and removes any inherited settings of that instruction set.
    """
    if "numpy" in sys.modules:
        return
    os.environ.update(ONE_THREAD)
    if processor_has_level() and os.environ.get("MIXEDA_ARITHMETIC") != NATIVE:
        os.environ.pop("NPY_DISABLE_CPU_FEATURES", None)  # NumPy refuses to have both
        os.environ.update(FIXED)
        if _numpy_version() < (2, 4):
            os.environ["NPY_ENABLE_CPU_FEATURES"] = _UP_TO_LEVEL
    elif os.environ.get("NUMBA_CPU_NAME") == LEVEL:  # inherited from another node of a cluster
        for name in FIXED:
            os.environ.pop(name, None)


def arithmetic() -> str:
    """Return "x86-64-v3" if numba and NumPy are limited to that instruction set, else "native"."""
    from numba.core.registry import cpu_target
    from numpy.lib.introspect import opt_func_info

    _, target, features = cpu_target.target_context.codegen().magic_tuple()
    loops = opt_func_info("^exp$", "float64").get("exp", {}).values()
    beyond = any(re.search("X86_V4|AVX512", loop["current"]) for loop in loops)
    fixed = (target, features) == (LEVEL, "") and not beyond
    return LEVEL if fixed else NATIVE
