"""Detects files that compiled code writes, which Python's audit hooks do not report.

Linux counts the bytes that a process writes, so there every such write is found. Other systems,
such as macOS, have no such count. There the likely places of a scratch file are checked instead.
"""

import contextlib
import os
import sys
import tempfile
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

import psutil

from mixeda.runs.setting import Setting
from mixeda.studies.usercode.watching import Places, named_paths

MOST_FILES = 20_000  # that are checked in one folder, which may be a whole home folder


def bytes_written() -> int | None:
    """Return the bytes that this process has written, apart from its log, or None if unknown."""
    try:
        total = int(psutil.Process().io_counters().write_chars)
    except (AttributeError, OSError, psutil.Error):
        return None
    return total - os.fstat(sys.stdout.fileno()).st_size


def temporary_folders() -> set[Path]:
    """Return the folders in which programs usually keep their scratch files."""
    return {Path(tempfile.gettempdir()), Path("/tmp"), Path("/var/tmp")}


def likely_scratch_files(setting: Setting, folder: str) -> set[Path]:
    """Return the paths that would probably change if a setting's code wrote a scratch file.

    They are the paths that the code names, open files, and the contents of the temporary, study and
    current folders. Folders are included because creating or deleting a file changes its folder's
    time.
    """
    places = Places(folder)
    files = set(named_paths(setting, folder)) | _open_files()
    folders = temporary_folders()
    for temporary in folders:
        with contextlib.suppress(OSError):
            files.update(filter(Path.is_file, islice(temporary.iterdir(), MOST_FILES)))
    for start in {Path(folder), Path.cwd()}:
        folders.add(start)
        files.update(islice(places.files_in(start, with_folders=True), MOST_FILES))
    folders.update(path.parent for path in named_paths(setting, folder) if path.suffix)
    return set(filter(places.is_watched, files | folders))


def _open_files() -> set[Path]:
    """Return the files that this process holds open, apart from its standard streams."""
    try:
        return {Path(file.path) for file in psutil.Process().open_files() if file.fd > 2}
    except (OSError, psutil.Error):
        return set()


def change_times(paths: Iterable[Path]) -> dict[Path, int]:
    """Return the time of the last change of each path that exists."""
    times = {}
    for path in paths:
        with contextlib.suppress(OSError):
            times[path] = path.stat().st_ctime_ns
    return times
