"""Clearing what a killed workflow or a full disk left behind."""

import fcntl
import os
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path

_LOCK = Path(".snakemake/mixeda.lock")


def clear_dead_lock() -> bool:
    """Remove Snakemake's lock if its owner is dead; returns whether the folder is ours.

    Every workflow holds a file lock for as long as it lives. The system releases that one
    however the process ends, which is not so for Snakemake's own.
    """
    _LOCK.parent.mkdir(exist_ok=True)
    descriptor = os.open(_LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:  # held, or a file system without locks: Snakemake's own lock decides
        os.close(descriptor)
        return False
    shutil.rmtree(".snakemake/locks", ignore_errors=True)
    os.makedirs(".snakemake/locks", exist_ok=True)
    return True


def set_aside_truncated(paths: Iterable[Path]) -> None:
    """Rename run files that lack Parquet's closing mark, so that they are made again."""
    for path in filter(Path.is_file, paths):
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - 4, 0))
            whole = file.read() == b"PAR1"
        if not whole:
            path.replace(path.with_suffix(".damaged"))
            print(f"mixeda: {path} is truncated and will be made again", file=sys.stderr)
