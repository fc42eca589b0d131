"""What users' functions cost. Each is timed once, so that the plan stays the same."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from mixeda.runs.fingerprint import fingerprint
from mixeda.runs.setting import Cell, digest, is_users
from mixeda.support.files import write_text
from mixeda.support.processes import end_all

TIMINGS = Path(".snakemake/mixeda/timings")
LONGEST = 60  # seconds that planning waits for a function


def _measure(cell: Cell) -> dict[str, float]:
    """Nothing if the function fails: its runs will say why."""
    with tempfile.TemporaryDirectory() as folder:
        output, quiet = Path(folder, "timing.json"), subprocess.DEVNULL
        command = [
            sys.executable,
            "-P",
            "-m",
            "mixeda.runs.usercode.probing",
            cell.folder,
            cell.setting.key,
        ]
        probe = subprocess.Popen([*command, output], stdin=quiet, stdout=quiet, stderr=quiet)
        try:
            for patience in (5, LONGEST):
                try:
                    probe.wait(patience)
                    return json.loads(output.read_text()) if output.is_file() else {}
                except subprocess.TimeoutExpired:
                    waiting = "timing" if patience < LONGEST else f"over {LONGEST} s a call of"
                    print(f"mixeda: {waiting} {cell.setting.problem}", file=sys.stderr)
            return {"seconds": LONGEST, "megabytes": 0}
        finally:
            end_all(probe.pid, 0)
            probe.wait()


def with_timings(cells: list[Cell]) -> list[Cell]:
    known: dict[str, dict[str, float]] = {}

    def timed(cell: Cell) -> Cell:
        setting = cell.setting
        if not is_users(setting.problem):
            return cell
        code = fingerprint(setting.problem, setting.problem, cell.folder)
        key = digest(code, setting.problem, setting.problem_options, os.path.relpath(cell.folder))
        if key not in known:
            path = TIMINGS / f"{key[:16]}.json"
            if not path.is_file() and (measured := _measure(cell)):
                write_text(path, json.dumps(measured))
            known[key] = json.loads(path.read_text()) if path.is_file() else {}
        seconds, megabytes = (known[key].get(name, 0) for name in ("seconds", "megabytes"))
        return replace(cell, evaluation_seconds=seconds, megabytes=int(megabytes))

    return [timed(cell) for cell in cells]
