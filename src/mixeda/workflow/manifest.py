"""What mixeda has written into a folder of results, and from which runs and code.

Each step leaves a receipt under `manifest/`, which is also its output for Snakemake. The receipts
decide what is out of date, what is missing and what may be deleted. A file without one is not ours.
"""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from mixeda.support.errors import say
from mixeda.support.files import file_hash, noting_writes, write_text
from mixeda.support.locations import ROOT

TOPS = ("results", "figures")  # each has the folder


class Origin(NamedTuple):
    """Of a step's files."""

    runs: str  # the identity of their grid, with its changes
    code: str


class Receipt(NamedTuple):
    origin: Origin
    files: dict[Path, str]  # and their hashes


class Manifest:
    def __init__(self, folder: str) -> None:
        self.folder = folder

    def path_of(self, step: str) -> Path:
        return Path("results", self.folder, "manifest", f"{step}.json")

    def _read(self, step: str) -> Receipt | None:
        """Its paths start from the folder, so that a copy of it speaks only of its own files."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            stored = json.loads(self.path_of(step).read_text(encoding="utf-8"))
            files = {
                Path(top, self.folder, name): content
                for top in TOPS
                for name, content in stored[top].items()
                if not Path(name).is_absolute() and ".." not in Path(name).parts
            }
            return Receipt(Origin(**stored["origin"]), files)
        return None

    @contextmanager
    def recording(self, step: str, origin: Origin) -> Iterator[None]:
        """Gives the block's files their receipt, and removes those that it no longer makes."""
        before = self._read(step)
        with noting_writes() as written:
            yield
        stored: dict[str, object] = {"origin": origin._asdict()}
        for top in TOPS:
            folder = Path(top, self.folder)
            inside = (path for path in written if path.is_relative_to(folder))
            stored[top] = {path.relative_to(folder).as_posix(): file_hash(path) for path in inside}
        for path, content in before.files.items() if before else ():
            if path not in written and path.is_file() and file_hash(path) == content:
                path.unlink()
        for path in filter(lambda path: path.suffix == ".parquet", written):
            _earlier(path).unlink(missing_ok=True)
        write_text(self.path_of(step), json.dumps(stored, indent=1))

    def reconcile(self, steps: Mapping[str, Origin], wanted: set[str]) -> None:
        """Before any job runs. `steps` has all that the folder can hold, under today's settings.

        Files of another grid are withdrawn, so that they outlast no rerun that fails. A `wanted`
        step whose files are not as it left them loses its receipt, so Snakemake runs it again.
        """
        for path in sorted(self.path_of("any").parent.glob("*.json")):
            step, receipt = path.stem, self._read(path.stem)
            if receipt is None:
                if step in steps:
                    path.unlink()
                continue
            origin = steps.get(step)
            is_foreign = origin is None or origin.runs != receipt.origin.runs
            if not is_foreign and step not in wanted:
                continue
            present = {file: file_hash(file) for file in receipt.files if file.is_file()}
            for file in present:
                if present[file] != receipt.files[file]:
                    self._keep_edited(file)
            if origin != receipt.origin:
                for file in present:
                    if file.suffix != ".parquet":
                        file.resolve().unlink()  # a link of the user's stays
                    elif is_foreign:
                        retire_runs(file)
            if origin != receipt.origin or present != receipt.files:
                path.unlink()

    def _keep_edited(self, path: Path) -> None:
        from mixeda.runs.storage import is_damaged

        # git changes the recorded files, and keeps them too. Damaged runs have a rule of their own.
        if path.resolve().is_relative_to(ROOT / path.parts[0] / "recorded"):
            return
        if path.suffix == ".parquet" and is_damaged(path):
            return
        marks = (".edited" if number == 1 else f".edited{number}" for number in count(1))
        names = (path.with_suffix(mark + path.suffix) for mark in marks)
        shutil.copy2(path, copy := next(name for name in names if not name.exists()))
        say(f"{path} was edited and is made again; your version is {copy.name}")


def _earlier(path: Path) -> Path:
    return path.with_name(f"{path.name}.earlier")


def retire_runs(path: Path) -> None:
    """It may be the only copy of them, so it stays under another name until it is replaced."""
    path.replace(_earlier(path))
