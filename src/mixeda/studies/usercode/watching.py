"""Watch the files that users' code reads, so that runs are not reused after their data changed.

A job notes each file as its code opens it, in a `.reads` file beside its runs. What no watching
sees is left to `witnesses.py`.
"""

import json
import os
import re
import site
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from mixeda.runs.fingerprint import meaning
from mixeda.runs.setting import Setting
from mixeda.studies.usercode.ingredients import source_files
from mixeda.studies.usercode.loading import parse
from mixeda.support.errors import InputError
from mixeda.support.files import cache_root, file_hash, read_json, write_text
from mixeda.support.sources import PACKAGE

_OURS = "results/jobs results/studies figures/studies logs/jobs logs/studies logs/damaged"
_OURS += " logs/snakemake.log .snakemake"
_LINUX_FOLDERS = "/bin /dev /etc /lib /lib64 /proc /run /sbin /sys /usr /var/cache ~/.cache"
_MACOS_FOLDERS = (
    "/Applications /Library /System /opt/homebrew /opt/local /private/etc /private/var/db"
    " /var/db ~/Library/Caches"
)
_SYSTEM = f"{_LINUX_FOLDERS} {_MACOS_FOLDERS}"
# These lie inside the system's folders, but hold users' files. The second is macOS's data volume.
_USERS_WITHIN_SYSTEM = ("/dev/shm/", "/System/Volumes/Data/")
# File managers leave these in any folder that they show.
_CLUTTER = re.compile(r"\.DS_Store|\._.*|Thumbs\.db|desktop\.ini|\.directory", re.IGNORECASE)
_FILE_NAME = re.compile(r"[^\s*?{}%]+\.[A-Za-z]\w{0,7}")
# How a file came to be watched. `data` lists files and folders, and the code only names some files.
LISTED, FOLDER, READ, NAMED, WRITTEN = "listed", "folder", "read", "named", "written"
MIXED = "changed during a run"  # stored in place of a file's hash, so that it never matches
Notes = dict[str, list[Any]]  # by path from the study's folder: how, content, size and time


class Places:
    """Tells the user's files from ours, the installation's and the system's."""

    def __init__(self, folder: str) -> None:
        prefixes = sys.prefix, sys.base_prefix
        ours = [
            *(f"{prefix}/{part}" for prefix in prefixes for part in ("lib", "share")),
            *site.getsitepackages(),
            site.getusersitepackages(),
            PACKAGE,
            cache_root(),
            os.environ.get("NUMBA_CACHE_DIR") or PACKAGE,
            *_OURS.split(),
        ]
        self._ours = tuple(f"{os.path.abspath(place)}/" for place in ours)
        system = (f"{os.path.expanduser(place)}/" for place in _SYSTEM.split())
        self._system = tuple(place for place in system if not f"{folder}/".startswith(place))

    def is_ours(self, path: Path) -> bool:
        """Return whether a path is part of mixeda, its output and caches, or the Python install."""
        return "__pycache__" in path.parts or f"{os.path.abspath(path)}/".startswith(self._ours)

    def is_watched(self, path: Path) -> bool:
        """Return whether a path may hold user data, not being mixeda's, Python's or the OS's."""
        name = f"{os.path.abspath(path)}/"
        is_system = name.startswith(self._system) and not name.startswith(_USERS_WITHIN_SYSTEM)
        return not (is_system or self.is_ours(path))

    def files_in(self, folder: Path, with_folders: bool = False) -> Iterator[Path]:
        """Yield the user's files under a folder, and its subfolders too if `with_folders` is set.

        Hidden folders such as `.git`, the files of mixeda and Python, and clutter such as
        `.DS_Store` are skipped.
        """
        for parent, folders, files in os.walk(folder):
            folders[:] = [
                name for name in folders if name[0] != "." and not self.is_ours(Path(parent, name))
            ]
            if with_folders:
                yield from (Path(parent, name) for name in folders)
            paths = (Path(parent, name) for name in files if not _CLUTTER.fullmatch(name))
            yield from (path for path in paths if not self.is_ours(path))


def _stat(path: Path) -> list[int]:
    """Return a file's size and modification time, or an empty list if the path is not a file."""
    return [path.stat().st_size, path.stat().st_mtime_ns] if os.path.isfile(path) else []


def _content(name: str, folder: str) -> str:
    """Return a hash of a file in `folder`, or "missing" if it cannot be read.

    For a Python file, the hash ignores comments and layout.
    """
    path = Path(folder, name)
    try:
        if not path.is_file():
            return "missing"
        return meaning(parse(path)) if path.suffix == ".py" else file_hash(path)
    except (OSError, InputError):
        return "missing"


def _texts_in(value: Any) -> Iterable[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(item)


@cache
def _named_files(key: str, folder: str) -> list[tuple[str, list[Path]]]:
    """Return each string in a setting's user-defined code or options that might be a path.

    Each comes with the folders that it might be relative to. `key` is the setting as JSON.
    """
    setting = Setting.from_key(key)
    code = source_files(setting.method, setting.problem, folder)
    texts = code.texts | set(_texts_in([setting.options, setting.problem_options]))
    starts = list(dict.fromkeys([Path(folder), *(path.parent for path in code.files)]))
    return [(t, starts) for t in sorted(texts) if 0 < len(t) < 200 and t.isprintable()]


def named_paths(setting: Setting, folder: str) -> list[Path]:
    """Return every path that a string in the user's code or its options could stand for."""
    return [start / text for text, starts in _named_files(setting.key, folder) for start in starts]


def working_folder(setting: Setting, folder: str) -> str:
    """Return the folder to run the code in, which is normally the study's `folder`.

    It is the current folder if the code names a file that is found only from there.
    """
    for text, starts in _named_files(setting.key, folder):
        if os.path.isfile(text) and not any(os.path.isfile(start / text) for start in starts):
            return os.getcwd()
    return folder


class Reads:
    """Notes the files that this process reads and writes from now on.

    Once `code_writes` is true, a file that changes is taken for the code's own output, unless the
    study lists it under `data`.
    """

    def __init__(
        self, folder: str, data: Iterable[str], settings: Iterable[Setting], code_writes: bool
    ) -> None:
        """Note the files under `data` and those that the code names, and install an audit hook."""
        self.folder, self.code_writes, self.notes = folder, code_writes, Notes()
        self._places, self._modules, self._busy = Places(folder), set(sys.modules), False
        self._began = time.time_ns()
        for name in data:
            if (path := Path(folder, name)).is_dir():
                files = list(self._places.files_in(path))
                self.notes[self._name(path)] = [FOLDER, list(map(self._name, files)), []]
                for file in files:
                    self._note(file, NAMED)
            else:
                self.notes.pop(self._name(path), None)
                self._note(path, LISTED)
        self._data = [name for name, (how, *_) in self.notes.items() if how != FOLDER]
        for setting in settings:
            for text, starts in _named_files(setting.key, folder):
                for path in (start / text for start in starts):
                    may_come = _FILE_NAME.fullmatch(text) and not os.path.exists(path)
                    if (may_come or os.path.isfile(path)) and self._places.is_watched(path):
                        self._note(path, NAMED)
        sys.addaudithook(self._audit)

    def _name(self, path: Path) -> str:
        return os.path.relpath(path, self.folder)

    def _note(self, path: Path, how: str) -> None:
        """Record in `notes` how a file is used, with its hash, size and time when first seen.

        A file that the code writes is only marked as written. So is a new file that is read, if the
        code is known to write.
        """
        name = self._name(path)
        before = self.notes.get(name, [""])[0]
        if how == READ and self.code_writes and self._is_new(path):
            how = WRITTEN  # by a program that the code has started
        if how == WRITTEN:
            # A file listed under `data` stays an input, so its write is noted under another key.
            self.notes[f"{name}/." if before == LISTED else name] = [how]
        elif not before:
            self.notes[name] = [how, _content(name, self.folder), _stat(path)]
        elif (before, how) == (NAMED, READ):
            self.notes[name][0] = how

    def _is_new(self, path: Path) -> bool:
        """Return whether a file has changed since the job began, and is no known input."""
        is_input = self.notes.get(self._name(path), [""])[0] == READ
        was_there = is_input and self.notes[self._name(path)][2]
        return not was_there and os.path.isfile(path) and path.stat().st_ctime_ns > self._began

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        """Note a user's file as read or written when Python opens it or renames a file to it."""
        if event not in ("open", "os.rename") or self._busy or isinstance(arguments[0], int):
            return
        self._busy = True
        try:
            if event == "open":
                name, writing = arguments[0], arguments[2] & (os.O_WRONLY | os.O_RDWR)
            else:
                name, writing = arguments[1], True
            path = Path(os.path.abspath(os.fsdecode(name)))
            if self._places.is_watched(path) and not path.is_dir():
                self._note(path, WRITTEN if writing else READ)
        except (OSError, TypeError, ValueError):
            pass  # the call itself will fail, with its own message
        finally:
            self._busy = False

    def notice_edited_data(self, call_again: Callable[[], None]) -> None:
        """Mark in `notes` the study's data files that someone else has edited during the job.

        The mark makes the job's runs stale. If the code writes files, `call_again` calls the
        objective function once more, and a file that changes again is taken for its output and not
        marked.
        """
        self._busy, stats = True, {}
        for name in self._data:
            how, *then = self.notes.get(name, [WRITTEN])
            stat = _stat(Path(self.folder, name))
            is_written = how == WRITTEN or f"{name}/." in self.notes
            if not is_written and stat != then[1] and _content(name, self.folder) != then[0]:
                stats[name] = stat
        self._busy = False
        if stats and self.code_writes:
            call_again()
        for name, stat in stats.items():
            if stat == _stat(Path(self.folder, name)):
                self.notes[name] = [READ, MIXED, []]
                self._data.remove(name)

    def _note_unseen_writes(self) -> None:
        """Mark as written the named files that have changed, and new files in the data folders.

        Notes on written files that no longer exist are dropped.
        """
        for name, (how, *then) in list(self.notes.items()):
            path = Path(self.folder, name)
            if how == NAMED and then[1] != _stat(path):
                self.notes[name] = [WRITTEN]
            elif how == FOLDER:
                for added in set(map(self._name, self._places.files_in(path))) - set(then[0]):
                    self.notes[added] = [WRITTEN]
            elif how == WRITTEN and not os.path.exists(path):
                del self.notes[name]  # there may be one for each call

    def so_far(self) -> Notes:
        """Update and return the notes on the files that the code has read and written.

        The update adds modules newly imported from outside the installation, and writes that the
        audit hook could not see.
        """
        self._busy = True
        for name in set(sys.modules) - self._modules:
            file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
            if isinstance(file, str) and not self._places.is_ours(Path(file)):
                self._note(Path(file), READ)
        self._modules = set(sys.modules)
        if self.code_writes:
            self._note_unseen_writes()
        self._busy = False
        return self.notes


def save_notes(path: Path, notes: Notes) -> None:
    """Write, as JSON, the record of the files that a job's code has read and written."""
    write_text(path, json.dumps(notes))


def changed_inputs(group: Path, folder: str, only_read: bool = False) -> list[str]:
    """Return the names of the input files that have changed since a job in `group` saw them.

    `group` is a folder of jobs, and `folder` is the study's. If a job's record in `group` is
    damaged, the result names the damaged files instead. What the code writes is not an input,
    unless the study lists it. With `only_read`, only the files that have surely entered the runs
    count.
    """
    reads, witnesses = sorted(group.glob("*.reads")), sorted(group.glob("*.witnesses"))
    if damaged := [path for path in reads + witnesses if read_json(path) is None]:
        return [f"the damaged file {path}" for path in damaged]  # nothing vouches for the runs
    seen = [(name, *note) for path in reads for name, note in read_json(path).items()]
    written = {name.removesuffix("/.") for name, how, *_ in seen if how == WRITTEN}
    content, changed = cache(_content), set()

    @cache
    def listing(name: str) -> set[str]:
        return {os.path.relpath(p, folder) for p in Places(folder).files_in(Path(folder, name))}

    for name, how, *then in seen:
        if how == WRITTEN or (only_read and how in (NAMED, FOLDER)):
            continue
        if how == FOLDER:
            changed |= (listing(name) ^ set(then[0])) - written
        elif name not in written or (how == LISTED and not only_read):
            is_untouched = then[1] and then[1] == _stat(Path(folder, name))
            if not is_untouched and then[0] != content(name, folder):
                changed.add(name)
    return sorted(changed)
