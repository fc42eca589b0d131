"""Atomic writing, locking and hashing of files, and the place of the cache."""

import atexit
import hashlib
import json
import os
import platform
import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

_GUARDS: list[Callable[[Path, Path], None]] = []
_LOCAL_FILE_SYSTEMS = {
    *("btrfs", "ecryptfs", "ext3", "ext4", "f2fs", "overlay", "tmpfs", "xfs", "zfs"),  # Linux
    *("apfs", "hfs"),  # macOS
    *("ntfs", "refs"),  # Windows
}


@contextmanager
def before_replacing(guard: Callable[[Path, Path], None]) -> Iterator[None]:
    """Register a hook that runs before each atomic file write, for the length of a `with` block.

    `replacing` calls `guard(path, temporary)` just before the temporary file replaces `path`.
    """
    _GUARDS.append(guard)
    try:
        yield
    finally:
        _GUARDS.pop()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which replaces `path` once the block has succeeded.

    So the file appears whole or not at all. Missing folders are created, and the hooks of
    `before_replacing` run before the move. A symbolic link stays, and its target is written.
    """
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        yield temporary
        with temporary.open("r+b") as file:
            os.fsync(file.fileno())
        for guard in _GUARDS:
            guard(path, temporary)
        if Path(os.path.realpath(path)) == target:
            temporary.replace(target)
        else:  # a guard has moved the link aside, and its target may be on another disk
            shutil.move(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def read_json(path: Path) -> Any:
    """Return the content of a JSON file of ours, or None if it is missing or damaged."""
    try:
        return json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None


def lock(descriptor: int, shared: bool = False, wait: bool = False) -> bool | None:
    """Lock an open file until it is closed, and return whether that succeeded.

    The lock is exclusive unless `shared`. If another holds it, return False at once unless `wait`
    is true. Return None on a file system without locks.
    """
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
    """Return the SHA-256 hash of a file's content, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_writable(folder: Path) -> bool:
    """Return whether files can be written in a folder, which is created if necessary."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def write_text(path: Path, text: str) -> None:
    """Write a text file in UTF-8, so that it appears whole or not at all."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def _is_on_a_local_disk(path: str) -> bool:
    """Return whether a path is known to lie on a file system that only this machine uses."""
    import psutil

    try:
        kinds = {mount.mountpoint: mount.fstype for mount in psutil.disk_partitions(all=True)}
    except OSError:
        return False
    real = Path(os.path.realpath(path))
    for folder in map(str, (real, *real.parents)):
        if folder in kinds:
            return kinds[folder].lower() in _LOCAL_FILE_SYSTEMS
    return False


@cache
def cache_root() -> Path:
    """Return a writable folder for compiled kernels and other caches, creating it if necessary.

    If the user's cache is not writable, it is a temporary folder that ends with this process.

    On a shared file system each host gets its own, because locks may not work between hosts. On a
    local disk there is only one, because a laptop's host name may change with the network.
    """
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    base = os.environ.get("NUMBA_CACHE_DIR") or user_cache
    folder = Path(base, "mixeda", "local" if _is_on_a_local_disk(base) else platform.node())
    return folder if is_writable(folder) else Path(_private_folder().name)


@cache
def _private_folder() -> tempfile.TemporaryDirectory[str]:
    """Return a temporary folder that lasts until this process ends."""
    folder = tempfile.TemporaryDirectory(prefix="mixeda-")
    atexit.register(folder.cleanup)  # an implicit clean-up warns
    return folder


def lock_if_free(path: Path) -> bool:
    """Lock a file until this process ends, creating it if needed, and return whether that worked.

    Return False at once if it is locked already, or if the file system has no locks.
    """
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    if not (locked := bool(lock(descriptor))):
        os.close(descriptor)
    return locked
