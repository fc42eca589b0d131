"""Python's garbage collector takes a quarter of a short process's time, mostly during imports."""

import atexit
import gc
import sys


def collect_seldom() -> None:
    """And not at the end. Only for processes of our own."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def module_command(module: str) -> list[str]:
    """As `python -P -m module`, in a process that collects seldom."""
    start = f"import runpy, {__name__} as own; own.collect_seldom()"
    run = f"runpy.run_module({module!r}, run_name='__main__', alter_sys=True)"
    return [sys.executable, "-P", "-c", f"{start}; {run}"]
