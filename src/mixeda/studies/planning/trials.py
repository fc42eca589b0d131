"""Planning tries users' code in a process of its own, which can neither crash nor hang it."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from mixeda.runs.setting import Setting
from mixeda.studies.usercode.loading import HASH_SEED
from mixeda.support.collector import module_command
from mixeda.support.errors import say
from mixeda.support.processes import end_all

TRIALS = Path(".snakemake/mixeda/trials")  # what they found; losing it only costs time
LONGEST = 60  # seconds that planning waits for a task
START = 20  # seconds of those for importing and compiling
Found = dict[str, Any]


class Task(NamedTuple):
    """One trial of a user's code during planning."""

    kind: str  # a method of `Probe`
    setting: Setting
    arguments: tuple[Any, ...] = ()
    seconds: float = LONGEST  # that it should take at most

    @property
    def subject(self) -> str:
        """The name of the optimiser or the function that is tried."""
        is_optimiser = self.kind in ("pilot", "opening")
        return self.setting.method if is_optimiser else self.setting.problem

    @property
    def patience(self) -> float:
        """The seconds to wait for this trial before giving up, at most `LONGEST`.

        That is its own time limit or the setting's, if shorter, plus `START` seconds for imports.
        """
        limit = self.setting.goal.get("max_seconds", LONGEST)
        return float(min(START + min(self.seconds, limit), LONGEST))


def _in_one_process(tasks: list[Task], folder: str, deadline: float) -> list[Found]:
    """Run the tasks in one new process, and return their results up to the first unfinished one.

    That one's result is `{"too_slow": True}` if it took too long, and empty if the process crashed
    or the deadline passed.
    """
    with tempfile.TemporaryDirectory() as scratch, Path(scratch, "log").open("w") as log:
        listed, output = Path(scratch, "tasks"), Path(scratch, "output")
        listed.write_text(
            json.dumps([folder, [[t.kind, t.setting.key, *t.arguments] for t in tasks]])
        )
        output.touch()
        probe = subprocess.Popen(
            [*module_command("mixeda.studies.usercode.probing"), str(listed), str(output)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env=os.environ | HASH_SEED,
        )
        done, since, said, last = 0, time.monotonic(), False, Found()
        try:
            while probe.poll() is None and (now := time.monotonic()) < deadline:
                if (count := output.read_text().count("\n")) > done:
                    done, since = count, now
                task = tasks[min(done, len(tasks) - 1)]
                if now - since > 5 and not said:
                    said = True
                    say(f"trying {task.subject}")
                if now - since > task.patience:
                    last = {"too_slow": True}
                    break
                time.sleep(0.02)
        finally:
            end_all(probe.pid, 0)
            probe.wait()
        return [*map(json.loads, output.read_text().split("\n")[:-1]), last][: len(tasks)]


def tried(tasks: list[Task], folder: str, seconds: float = float("inf")) -> list[Found]:
    """Run the tasks in other processes within `seconds`, and return a result for each.

    The result is empty if the task failed or the time ran out. It is `{"too_slow": True}` if the
    task passed its own limit, and `{"busy": True}` if a running job was writing the study's files.
    """
    found, deadline = list[Found](), time.monotonic() + seconds
    while len(found) < len(tasks) and time.monotonic() < deadline:
        found += _in_one_process(tasks[len(found) :], folder, deadline)
        if found[-1].get("too_slow"):  # and so, most likely, are the next ones of the same code
            slow = tasks[len(found) - 1].subject
            while len(found) < len(tasks) and tasks[len(found)].subject == slow:
                found.append(found[-1])
    return found + [{}] * (len(tasks) - len(found))
