"""The command, the commit and the date that made a report."""

import contextlib
import json
import os
import subprocess
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, distribution

from mixeda.support.locations import ROOT

COMMAND = "MIXEDA_COMMAND"  # in the environment of the workflow's steps


def commit() -> str:
    """Return the git commit of this checkout or of an installation from git, or else "unknown".

    The text ends in ", with edits" if the checkout has uncommitted changes.
    """
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if (ROOT / ".git").exists():
            asked = ["git", "-C", str(ROOT), "describe", "--always", "--dirty=, with edits"]
            return subprocess.check_output([*asked, "--exclude=*"], text=True, timeout=20).strip()
    with contextlib.suppress(PackageNotFoundError, KeyError):
        origin = json.loads(distribution("mixeda").read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"][:7])
    return "unknown"


def origin() -> dict[str, str]:
    """Return the command line that started the workflow, the git commit and the current UTC time.

    The command is "snakemake" if the workflow was not started through `mixeda`.
    """
    date = datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC")
    return {"command": os.environ.get(COMMAND, "snakemake"), "commit": commit(), "date": date}
