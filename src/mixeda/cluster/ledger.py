"""The jobs that one workflow has given to a cluster, in a folder that its helpers share."""

import contextlib
import json
import os
import shlex
import subprocess
import time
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


def ask(command: list[str], seconds: float = 25) -> subprocess.CompletedProcess[str] | None:
    """A scheduler's command, without the user's filters. None if it does not end in time."""
    filters = ("SQUEUE_", "SACCT_", "SCANCEL_", "SINFO_", "LSB_BJOBS_FORMAT")
    clean = {name: text for name, text in os.environ.items() if not name.startswith(filters)}
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        return subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=seconds, env=clean
        )
    return None


def answer(command: list[str]) -> str | None:
    """What it prints, or None if it fails."""
    done = ask(command)
    return None if done is None or done.returncode else done.stdout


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

    @property
    def status_command(self) -> list[str]:
        return list(json.loads(self.read("status") or "[]"))

    def noting(self, token: str, command: str) -> str:
        """The command, made to claim its token, and to note that it runs and how it ended."""
        stem = shlex.quote(str(self.folder / token))
        own_id = "${SLURM_JOB_ID:-${PBS_JOBID:-${LSB_JOBID:-$JOB_ID}}}"
        # SLURM and Grid Engine may start a job again under its id, and it then holds the claim.
        return (
            f'ln -s "{own_id}" {stem}.claim'
            f' || [ "$(readlink {stem}.claim)" = "{own_id}" ] || exit 0;'
            f" echo {RUNNING} > {stem}.state; if ({command}); then echo {COMPLETED} > {stem}.state;"
            f" else echo {FAILED} > {stem}.state; exit 1; fi"
        )

    def revoke(self, token: str) -> str:
        """A job with this token will do nothing. If one has started already, this gives its id."""
        try:
            (self.folder / f"{token}.claim").symlink_to("revoked")
        except FileExistsError:
            return os.readlink(self.folder / f"{token}.claim")
        return ""

    def own_state(self, entry: Entry) -> str:
        return self.read(f"{entry.token}.state")

    def seconds_since(self, entry: Entry, event: str) -> float:
        """Since the first call for this event, which `seen` forgets."""
        if not (since := self.read(f"{entry.token}.{event}")):
            self.write(f"{entry.token}.{event}", since := str(time.time()))
        return time.time() - float(since)

    def seen(self, entry: Entry) -> None:
        for event in ("missed", "silent"):
            (self.folder / f"{entry.token}.{event}").unlink(missing_ok=True)

    def unlisted(self, entry: Entry) -> str:
        """The end of a job that the scheduler has forgotten. Its own note may arrive late."""
        if (state := self.own_state(entry)) in (COMPLETED, FAILED):
            return self.end(entry, state)
        is_late = self.seconds_since(entry, "missed") >= self.settings["latency"]
        return self.give_up(entry, GONE) if is_late else ""

    def give_up(self, entry: Entry, state: str) -> str:
        """So that it never runs beside its retry."""
        self.revoke(entry.token)
        self.cancel([entry])
        return self.end(entry, state)

    def cancel(self, entries: list[Entry]) -> bool:
        """Whether the scheduler has taken the order."""
        command, answers = self.settings.get("cancel"), []
        for cluster in {entry.cluster for entry in entries} if command else ():
            ids = [entry.id for entry in entries if entry.cluster == cluster]
            where = ["--clusters", cluster] if cluster else []
            answers.append(answer([*(command or []), *where, *ids]))
        return None not in answers
