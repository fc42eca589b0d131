"""Makes Python's garbage collector run less often in our own processes.

By default it takes a quarter of a short process's time, mostly during imports.
"""

import atexit
import gc
import sys


def collect_seldom() -> None:
    """Make this process's garbage collections rare, and skip the one at exit.

    The change is global, so never call this in a user's process.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def module_command(module: str) -> list[str]:
    """Return a command like `python -P -m module` whose process seldom collects garbage."""
    start = f"import runpy, {__name__} as own; own.collect_seldom()"
    run = f"runpy.run_module({module!r}, run_name='__main__', alter_sys=True)"
    return [sys.executable, "-P", "-c", f"{start}; {run}"]
