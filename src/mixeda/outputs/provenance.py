"""What made a report, and how its runs and verdicts stand to the recorded ones."""

import contextlib
import json
import os
import subprocess
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, distribution

import pandas as pd

from mixeda.runs.storage import TAKEN_OVER, read
from mixeda.support.locations import ROOT, newest_files

COMMAND = "MIXEDA_COMMAND"  # in the environment of the workflow's steps


def commit() -> str:
    """Of a checkout, or of an installation from a git address."""
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if (ROOT / ".git").exists():
            asked = ["git", "-C", str(ROOT), "describe", "--always", "--dirty=, with edits"]
            return subprocess.check_output([*asked, "--exclude=*"], text=True, timeout=20).strip()
    with contextlib.suppress(PackageNotFoundError, KeyError):
        origin = json.loads(distribution("mixeda").read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"][:7])
    return "unknown"


def origin() -> dict[str, str]:
    date = datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC")
    return {"command": os.environ.get(COMMAND, "snakemake"), "commit": commit(), "date": date}


def identical_runs(name: str, runs: pd.DataFrame) -> tuple[int, int]:
    """Of the runs that were computed here and are recorded too: the identical ones, and all."""
    columns = ["run_id", "evaluations", "best"]
    files = [read(path, columns).to_pandas() for path in newest_files(name)]
    own = runs.loc[~runs.fingerprint.str.startswith(TAKEN_OVER), columns].drop_duplicates("run_id")
    recorded = pd.concat(files).drop_duplicates("run_id") if files else own.iloc[:0]
    return len(own.merge(recorded)), int(own.run_id.isin(set(recorded.run_id)).sum())
