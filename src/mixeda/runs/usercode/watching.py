"""The data that a user's code reads. Runs whose data has changed since are never used again.

A job notes each file as its code opens it, in a `.reads` file beside its runs. No watching sees
everything, so it also notes its functions' witnesses: their values at a few points.
"""

import hashlib
import json
import math
import os
import site
import sys
import uuid
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from mixeda.runs.fingerprint import meaning, users_code
from mixeda.runs.setting import Cell, Setting, digest
from mixeda.runs.usercode.loading import parse
from mixeda.support.errors import InputError
from mixeda.support.files import write_text
from mixeda.support.sources import PACKAGE

_OUR_FOLDERS = ("results/jobs", "logs/jobs", ".snakemake")
# How a file came to be watched. One that is only named may be written by a library in C, unseen.
LISTED, READ, NAMED, WRITTEN, WITNESS = "listed", "read", "named", "written", "witness"
Notes = dict[str, list[Any]]  # by path from the study's folder: how, content, size and time


def _stat(path: Path) -> list[int]:
    return [path.stat().st_size, path.stat().st_mtime_ns] if path.is_file() else []


def content(name: str, folder: str) -> str:
    """A hash of a file, or of a folder's names."""
    path = Path(folder, name)
    try:
        if path.is_dir():
            return digest(sorted(set(os.listdir(path)) - {"__pycache__"}))
        if path.suffix == ".py":
            return meaning(parse(path))
        if not path.is_file():
            return "missing"
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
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
    """Each string of the code or of its options that might be a path, and where it might start."""
    setting = Setting.from_key(key)
    code = users_code(setting.method, setting.problem, folder)
    texts = code.texts | set(_texts_in([setting.options, setting.problem_options]))
    starts = list(dict.fromkeys([Path(folder), *(path.parent for path in code.files)]))
    return [(t, starts) for t in sorted(texts) if 0 < len(t) < 200 and t.isprintable()]


def working_folder(setting: Setting, folder: str) -> str:
    """The study's folder, unless the code names a file that only the present folder has."""
    for text, starts in _named_files(setting.key, folder):
        if os.path.isfile(text) and not any(os.path.isfile(start / text) for start in starts):
            return os.getcwd()
    return folder


class Reads:
    """Watches this process from now on."""

    def __init__(self, folder: str, data: Iterable[str], settings: Iterable[Setting]) -> None:
        from mixeda.support.compiled import cache_root

        self.folder, self.notes, self._busy = folder, Notes(), False
        self._modules = set(sys.modules)
        installed = [sys.prefix + "/lib", sys.base_prefix + "/lib", *site.getsitepackages()]
        others = [
            *installed,
            site.getusersitepackages(),
            str(PACKAGE),
            str(cache_root()),
            os.environ.get("NUMBA_CACHE_DIR") or str(PACKAGE),
            *_OUR_FOLDERS,
        ]
        self._ignored = [Path(os.path.abspath(place)) for place in others]
        for name in data:
            path = Path(folder, name)
            for each in (path, *path.rglob("*")):
                if "__pycache__" not in each.parts:
                    self._note(each, LISTED)
        for setting in settings:
            for text, starts in _named_files(setting.key, folder):
                for path in filter(os.path.isfile, (start / text for start in starts)):
                    if self._is_watched(path):
                        self._note(path, NAMED)
        sys.addaudithook(self._audit)

    def _is_ours(self, path: Path) -> bool:
        return "__pycache__" in path.parts or any(map(path.is_relative_to, self._ignored))

    def _is_watched(self, path: Path) -> bool:
        path = Path(os.path.abspath(path))
        return path.is_relative_to(self.folder) and not self._is_ours(path)

    def _note(self, path: Path, how: str) -> None:
        name = os.path.relpath(path, self.folder)
        if how == WRITTEN and self.notes.get(name, [""])[0] == LISTED:
            self.notes[f"{name}/."] = [how]  # it stays an input
        elif how == WRITTEN:
            self.notes[name] = [how]
        elif name not in self.notes:
            self.notes[name] = [how, content(name, self.folder), _stat(path)]
        elif (self.notes[name][0], how) == (NAMED, READ):
            self.notes[name][0] = how

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in ("open", "os.rename") or self._busy or isinstance(arguments[0], int):
            return
        self._busy = True
        try:
            path = Path(os.path.abspath(os.fsdecode(arguments[event != "open"])))
            writing = event != "open" or arguments[2] & (os.O_WRONLY | os.O_RDWR)
            if self._is_watched(path) and not path.is_dir():
                self._note(path, WRITTEN if writing else READ)
        except (OSError, TypeError, ValueError):
            pass  # the call itself will fail, with its own message
        finally:
            self._busy = False

    def so_far(self) -> Notes:
        """With the modules that were imported from outside the installation."""
        self._busy = True
        for name in set(sys.modules) - self._modules:
            file = (
                vars(sys.modules[name]).get("__file__")
                if hasattr(sys.modules[name], "__dict__")
                else None
            )
            if isinstance(file, str) and not self._is_ours(Path(file)):
                self._note(Path(file), READ)
        self._modules = set(sys.modules)
        for name, note in self.notes.items():
            if note[0] == NAMED and note[2] != _stat(Path(self.folder, name)):
                self.notes[name] = [WRITTEN]
        self._busy = False
        return self.notes


def witness_name(setting: Setting) -> str:
    return f"{setting.problem} {digest(setting.problem_options)[:12]}"


def witness_notes(cells: Iterable[Cell]) -> Notes:
    return {witness_name(c.setting): [WITNESS, list(c.witnesses)] for c in cells if c.witnesses}


def same_values(first: Sequence[float | None], second: Sequence[float | None]) -> bool:
    """As far as both go, but for the last digits, in which machines differ. None is a failure."""
    pairs = (pair for pair in zip(first, second, strict=False) if None not in pair)
    return all(repr(a) == repr(b) or math.isclose(a or 0, b or 0, rel_tol=1e-14) for a, b in pairs)


def notes_file(group: Path) -> Path:
    return group / f"{uuid.uuid4().hex[:12]}.reads"


def save_notes(path: Path, notes: Notes) -> None:
    write_text(path, json.dumps(notes))


def changed_inputs(
    group: Path,
    folder: str,
    kinds: tuple[str, ...] = (LISTED, READ, NAMED),
    even_written: bool = True,
    witnesses: Notes | None = None,
) -> list[str]:
    """What is not as a job of the group saw it. What the code writes is no input, unless listed."""
    seen = [
        (name, *note)
        for path in sorted(group.glob("*.reads"))
        for name, note in json.loads(path.read_text(encoding="utf-8")).items()
    ]
    written, now = {name for name, how, *_ in seen if how == WRITTEN}, cache(content)
    if not even_written:
        written |= {str(place) for name in written for place in (Path(name), *Path(name).parents)}
    files = {
        name
        for name, how, *then in seen
        if how in kinds
        and (name not in written or (how == LISTED and even_written))
        and not (then[1] and then[1] == _stat(Path(folder, name)))
        and then[0] != now(name, folder)
    }
    functions = {
        f"a value of {name.rpartition(' ')[0]}"
        for name, how, *then in seen
        if how == WITNESS and not same_values(then[0], (witnesses or {}).get(name, [how, []])[1])
    }
    return sorted(files or functions)
