import fnmatch
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
MIXEDA = [sys.executable, "-m", "mixeda"]


def mixeda(folder, *words, code=0, prefix=(), **options):
    command = [*prefix, *MIXEDA, *map(str, words)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, **options)
    assert done.returncode == code, done.stderr
    assert "Traceback" not in done.stderr
    return done


def stored_runs(path):
    return pd.read_parquet(path).drop(columns="cpu_seconds")


def assert_same_runs(first, second):
    pd.testing.assert_frame_equal(stored_runs(first), stored_runs(second), check_exact=True)


def modified(folder, pattern):
    """Also while a workflow runs there: `rglob` fails on a folder that goes under its hands."""
    times = {}
    for parent, folders, files in os.walk(folder):
        for name in fnmatch.filter(folders + files, pattern):
            path = Path(parent, name)
            with suppress(FileNotFoundError):
                times[path] = path.stat().st_mtime_ns
    return times
