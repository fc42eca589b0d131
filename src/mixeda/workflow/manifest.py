"""The record of the files that mixeda has written into a folder of results.

One rule protects the user's files: a file is replaced or deleted only if its content is what mixeda
last wrote there. Any other file is first moved aside, and nothing is deleted through a link.

While a step runs, it enters each file in its *journal* just before the file appears. When it has
finished, it writes its *receipt*, which is also an output for Snakemake.
"""

import json
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from mixeda.support.files import before_replacing, file_hash, write_text
from mixeda.support.locations import ROOT

TOPS = ("results", "figures")  # a manifest covers one folder under each of these


class Origin(NamedTuple):
    """What a step's files were made from."""

    runs: str  # a hash of their grid, with its changes
    code: str  # a hash of the code that analysed the runs


class Receipt(NamedTuple):
    """What a finished step has written."""

    origin: Origin
    files: dict[Path, str]  # with the hash of each


class Manifest:
    """The receipts and journals of one folder, such as quick/pena2002."""

    def __init__(self, folder: str) -> None:
        self.folder, self.directory = folder, Path("results", folder, "manifest")

    def path_of(self, step: str) -> Path:
        """Return the path of a step's receipt, the JSON file that lists what the step wrote."""
        return self.directory / f"{step}.json"

    def _journal_of(self, step: str) -> Path:
        return self.directory / f"{step}.journal"

    def _steps(self) -> list[str]:
        """Return the names of the steps that have recorded files here, whether finished or not."""
        paths = [*self.directory.glob("*.json"), *self.directory.glob("*.journal")]
        return sorted({path.stem for path in paths})

    def _file(self, top: str, name: str) -> Path:
        """Return the path of the file `name` in this folder under `top`, one of `TOPS`.

        Raise `ValueError` if it would lie outside. Names are relative, so a copied folder lists its
        own files.
        """
        if top not in TOPS or Path(name).is_absolute() or ".." in Path(name).parts:
            raise ValueError(f"{name} lies outside the folder")
        return Path(top, self.folder, name)

    def _entry(self, path: Path) -> tuple[str, str] | None:
        """Split a path into `results` or `figures` and its name within this manifest's folder.

        Return None if the path lies outside that folder.
        """
        for top in TOPS:
            if path.is_relative_to(folder := Path(top, self.folder)):
                return top, path.relative_to(folder).as_posix()
        return None

    def _receipt(self, step: str) -> Receipt | None:
        """Return the record of what a finished step wrote, or None if missing or invalid."""
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            stored = json.loads(self.path_of(step).read_text(encoding="utf-8"))
            files = {self._file(top, n): h for top in TOPS for n, h in stored[top].items()}
            return Receipt(Origin(**stored["origin"]), files)
        return None

    def _written_by(self, steps: Iterable[str]) -> dict[Path, set[str]]:
        """Return the content hashes that these steps have recorded for each file that they wrote.

        Steps that were interrupted count too. Unreadable records are skipped.
        """
        hashes = defaultdict(set)
        for step in steps:
            if receipt := self._receipt(step):
                for path, content in receipt.files.items():
                    hashes[path].add(content)
            with suppress(FileNotFoundError):  # another step may finish meanwhile
                for line in self._journal_of(step).read_bytes().splitlines():
                    with suppress(ValueError, TypeError):  # the step was killed within this line
                        top, name, content = json.loads(line)
                        hashes[self._file(top, name)].add(content)
        return hashes

    def _enter(self, step: str, path: Path, content: str) -> None:
        """Append a path and `content`, its hash, to the file that lists a step's outputs so far."""
        self.directory.mkdir(parents=True, exist_ok=True)
        with self._journal_of(step).open("a", encoding="utf-8") as journal:
            journal.write("\n" + json.dumps([*(self._entry(path) or ()), content]))

    def files(self) -> list[Path]:
        """Return the paths of all files that steps have written, and of each step's JSON record.

        Some of them may not exist.
        """
        return [*self._written_by(self._steps()), *map(self.path_of, self._steps())]

    def is_current(self, step: str, origin: Origin) -> bool:
        """Return whether a step has finished and its files are still there and unchanged.

        The step must also have used the runs and the code whose hashes are in `origin`.
        """
        receipt = self._receipt(step)
        if receipt is None or receipt.origin != origin or self._journal_of(step).exists():
            return False
        return all(path.is_file() and file_hash(path) == own for path, own in receipt.files.items())

    @contextmanager
    def recording(self, step: str, origin: Origin) -> Iterator[None]:
        """Record the files that a `with` block writes into this folder as the outputs of a step.

        A file that mixeda did not write, or that was edited since, is renamed before it is
        replaced. Only if the block succeeds is the step recorded as finished with `origin`, and are
        its earlier outputs that it did not write again deleted or set aside.
        """
        ours, earlier = self._written_by(self._steps()), self._written_by([step])
        written: dict[Path, str] = {}

        def guard(path: Path, new: Path) -> None:
            if self._entry(path):
                written[path] = content = file_hash(new)
                ours[path].add(content)
                if path.is_file() and file_hash(path) not in ours[path]:
                    set_aside(path)
                self._enter(step, path, content)

        with before_replacing(guard):
            yield
        for path in earlier.keys() - written.keys():
            _remove(path, earlier[path], will_return=False)
        stored: dict[str, dict[str, str]] = {"origin": origin._asdict()} | {top: {} for top in TOPS}
        for path, content in written.items():
            top, name = self._entry(path) or ("", "")
            stored[top][name] = content
            if path.suffix == ".parquet":
                _earlier(path).unlink(missing_ok=True)
        write_text(self.path_of(step), json.dumps(stored, indent=1))
        self._journal_of(step).unlink(missing_ok=True)

    def withdraw_stale_files(self, steps: Mapping[str, Origin], wanted: set[str]) -> None:
        """Delete or set aside the outputs of stale or unfinished steps, and their finished records.

        `steps` has the current hashes of the runs and code of every possible step, and `wanted`
        names those to be run now. A step is stale if it is not in `steps` or its runs have changed.
        A change of code alone makes only a wanted step stale.
        """
        for step in self._steps():
            receipt, origin = self._receipt(step), steps.get(step)
            has_same_runs = receipt and origin and receipt.origin.runs == origin.runs
            if receipt and has_same_runs and (receipt.origin == origin or step not in wanted):
                continue
            files = self._written_by([step])
            if not files and origin is None:
                continue  # this JSON file is not one of ours
            for path, hashes in files.items():
                _remove(path, hashes, will_return=origin is not None)
            self._journal_of(step).unlink(missing_ok=True)
            for path in filter(Path.is_file, files):  # links, which the step will write through
                for content in files[path]:
                    self._enter(step, path, content)
            self.path_of(step).unlink(missing_ok=True)


def _remove(path: Path, hashes: set[str], will_return: bool) -> None:
    """Delete a stale file, or rename it if it may be worth keeping.

    A file whose hash is not in `hashes` may be the user's, and goes to `set_aside`. So does a
    symbolic link, unless `will_return` says that its file will be made again; then it stays. A
    Parquet file is renamed to NAME.earlier. A missing file is ignored.
    """
    if not path.is_file():
        return
    if file_hash(path) not in hashes or (path.is_symlink() and not will_return):
        set_aside(path)
    elif path.suffix == ".parquet" and not path.is_symlink():
        retire_runs(path)
    elif not path.is_symlink():
        path.unlink()


def set_aside(path: Path) -> None:
    """Rename a file that may be the user's to NAME.edited.EXT, and say so.

    A file in the repository's own folders of recorded results is left where it is.
    """
    if path.resolve().is_relative_to(ROOT / path.parts[0] / "recorded"):
        return  # git changes the recorded files, and keeps their versions too
    marks = (".edited" if number == 1 else f".edited{number}" for number in count(1))
    names = (path.with_suffix(mark + path.suffix) for mark in marks)
    path.rename(new := next(name for name in names if not os.path.lexists(name)))
    # A step's errors go to its log, but its output reaches the terminal.
    print(f"mixeda: {path} may hold your own work, so it was renamed to {new.name}", flush=True)


def _earlier(path: Path) -> Path:
    return path.with_name(f"{path.name}.earlier")


def retire_runs(path: Path) -> None:
    """Rename a file of stale runs to NAME.earlier, replacing any file of that name.

    It may be the only copy of those runs, so it is kept until a step has written the file anew.
    """
    path.replace(_earlier(path))
