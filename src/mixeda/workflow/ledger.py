"""The jobs that one workflow has given to a cluster, in a folder that its helpers share."""

import contextlib
import json
import shlex
import subprocess
import time
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from mixeda.support.files import write_text

VARIABLE = "MIXEDA_LEDGER"
RUNNING, COMPLETED, FAILED, GONE = "RUNNING", "COMPLETED", "FAILED", "GONE"


class Entry(NamedTuple):
    token: str  # names the job's notes, which it writes before its id is known
    id: str
    name: str
    cluster: str = ""


def answer(command: Iterable[str], seconds: float = 25) -> str | None:
    """What a scheduler's command prints, or None if it fails."""
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        return subprocess.run(
            list(command), capture_output=True, text=True, timeout=seconds, check=True
        ).stdout
    return None


class Ledger:
    """Notes are files, each with one writer, since the helpers are processes of their own."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._entries = folder, dict[Path, Entry]()

    def read(self, name: str) -> str:
        try:
            return (self.folder / name).read_text(encoding="utf-8").strip()
        except OSError:
            return ""

    def write(self, name: str, text: str) -> None:
        write_text(self.folder / name, text)

    @property
    def settings(self) -> dict[str, Any]:
        return dict(json.loads(self.read("settings") or "{}"))

    def add(self, entry: Entry) -> None:
        self.write(f"{entry.token}.job", json.dumps(entry))

    def entries(self) -> list[Entry]:
        for path in set(self.folder.glob("*.job")) - self._entries.keys():
            self._entries[path] = Entry(*json.loads(self.read(path.name)))
        return list(self._entries.values())

    def open_entries(self) -> list[Entry]:
        return [entry for entry in self.entries() if not self.end_of(entry)]

    def end_of(self, entry: Entry) -> str:
        return self.read(f"{entry.token}.end")

    def end(self, entry: Entry, state: str) -> str:
        self.write(f"{entry.token}.end", state)
        return state

    def noting(self, command: str) -> tuple[str, str]:
        """A new token, and the command made to note under it that it runs and how it ended."""
        token = uuid.uuid4().hex
        note = shlex.quote(str(self.folder / f"{token}.state"))
        return token, (
            f"echo {RUNNING} > {note}; if ({command}); then echo {COMPLETED} > {note};"
            f" else echo {FAILED} > {note}; exit 1; fi"
        )

    def own_state(self, entry: Entry) -> str:
        return self.read(f"{entry.token}.state")

    def unlisted(self, entry: Entry) -> str:
        """The end of a job that the scheduler has forgotten. Its own note may arrive late."""
        if (state := self.own_state(entry)) in (COMPLETED, FAILED):
            return self.end(entry, state)
        if not (since := self.read(f"{entry.token}.missed")):
            self.write(f"{entry.token}.missed", since := str(time.time()))
        late = time.time() - float(since) >= self.settings["latency"]
        return self.end(entry, GONE) if late else ""

    def cancel(self) -> int:
        """Submit no more, and cancel the jobs that may still be there. Returns their number."""
        if not (command := self.settings.get("cancel")):
            return 0
        self.write("stop", "yes")
        left = [e for e in self.open_entries() if self.own_state(e) not in (COMPLETED, FAILED)]
        for cluster in {entry.cluster for entry in left}:
            ids = [entry.id for entry in left if entry.cluster == cluster]
            answer([*command, *(["--clusters", cluster] if cluster else []), *ids])
        for entry in left:
            self.end(entry, "CANCELLED")
        return len(left)
