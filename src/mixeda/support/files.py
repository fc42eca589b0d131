"""Files that appear whole or not at all."""

import atexit
import hashlib
import os
import platform
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

_NOTING: list[list[Path]] = []


@contextmanager
def noting_writes() -> Iterator[list[Path]]:
    """The files that are written in the block."""
    _NOTING.append(written := list[Path]())
    try:
        yield written
    finally:
        _NOTING.pop()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` once the block has succeeded.

    A symbolic link stays, and its target is written.
    """
    named, path = path, Path(os.path.realpath(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        yield temporary
        with temporary.open("r+b") as file:
            os.fsync(file.fileno())
        temporary.replace(path)
        for written in _NOTING:
            written.append(named)
    finally:
        temporary.unlink(missing_ok=True)


def lock(descriptor: int, shared: bool = False, wait: bool = False) -> bool | None:
    """Whether it was got, until the descriptor is closed. None on a file system without locks."""
    import fcntl  # not above: the library also runs on Windows

    try:
        fcntl.flock(
            descriptor,
            (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if wait else fcntl.LOCK_NB),
        )
    except BlockingIOError:
        return False
    except OSError:
        return None
    return True


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_writable(folder: Path) -> bool:
    """Makes the folder if it can."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


@cache
def cache_root() -> Path:
    """A writable folder outside the installation; one per host, so that nodes never race."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    base = os.environ.get("NUMBA_CACHE_DIR") or user_cache
    folder = Path(base, "mixeda", platform.node())
    return folder if is_writable(folder) else Path(_private_folder().name)


@cache
def _private_folder() -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory(prefix="mixeda-")
    atexit.register(folder.cleanup)  # an implicit clean-up warns
    return folder


def lock_if_free(path: Path) -> bool:
    """Hold it for as long as this process lives. False too where that cannot be told."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    if not (locked := bool(lock(descriptor))):
        os.close(descriptor)
    return locked
