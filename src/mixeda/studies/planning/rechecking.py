"""Whether stored runs of users' code still hold: by the files that they read, and by witnesses.

A group of jobs whose runs no longer hold is left as it is, and its jobs move to a new group. If
the data returns, so do they.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, takewhile
from pathlib import Path
from typing import NamedTuple

from mixeda.grids.jobs import Job
from mixeda.runs.setting import Setting, digest, is_users
from mixeda.studies.planning.timings import UNSEEN, function_of
from mixeda.studies.planning.trials import LONGEST, TRIALS, Task, tried
from mixeda.studies.usercode.code import as_users_code
from mixeda.studies.usercode.watching import changed_inputs
from mixeda.studies.usercode.witnesses import Witness, same_values, witnesses_of
from mixeda.support.errors import say
from mixeda.support.files import write_text

SPARE_SECONDS = 0.5  # for optional checks of a folder of jobs, beyond the required ones
OVERHEAD = 0.003  # seconds of a task beside its calls


class Check(NamedTuple):
    """A task that tests whether today's code still gives what a stored run found."""

    group: Path
    task: Task
    witness: Witness

    @property
    def stored(self) -> list[float]:
        """The stored values to compare with: a run's best cost, or its first batches' checksums."""
        return [self.witness.cost] if self.task.kind == "cost" else self.witness.opening

    @property
    def subject(self) -> str:
        """A phrase for messages that names what is checked: a function's value, or a search."""
        setting = self.task.setting
        if self.task.kind == "cost":
            return f"a value of {setting.problem}"
        return f"the course of {setting.method} on {setting.problem}"


def _checks(group: Path, keys: set[str]) -> Iterator[Check]:
    """Yield checks that today's code still gives the values stored in the folder of jobs `group`.

    Only the settings in `keys` are checked, unless the folder has none of them. There is one check
    of a run's first batches and one of each function that is fast enough, and more while time
    allows.
    """
    stored = witnesses_of(group)
    stored = {key: stored[key] for key in stored if key in keys} or stored
    in_turn = sorted(
        (
            (place, key, witness)
            for key, listed in stored.items()
            for place, witness in enumerate(listed)
        ),
        key=lambda entry: entry[0],
    )
    covered, spare = set[str](), SPARE_SECONDS
    for _, key, witness in in_turn:
        setting = Setting.from_key(key)
        kinds = [("opening", "opening", witness.opening_seconds)]
        if witness.x is not None and witness.call_seconds < LONGEST / 2:
            kinds.append(("cost", function_of(setting), witness.call_seconds))
        for kind, subject, seconds in kinds:
            if subject not in covered or seconds + OVERHEAD < spare:
                spare -= seconds + OVERHEAD if subject in covered else 0
                covered.add(subject)
                yield Check(group, Task(kind, setting, tuple(witness), 5 * seconds), witness)


def _say_once(message: str, *about: str) -> None:
    """Print a message only once for the same `about`, and write a marker file to remember it."""
    if not (mark := TRIALS / f"{digest(message, about)[:16]}.said").exists():
        write_text(mark, message)
        say(message)


def _refuted(checks: list[Check], folder: str, noisy: set[str]) -> dict[Path, str]:
    """Run the checks, and return each folder of jobs whose stored values today's code contradicts.

    Each folder maps to a phrase that says what has changed. A contradiction counts only if a second
    process finds the same new values. The user is told of code that cannot be checked, and of code
    that does not repeat itself unless it is in `noisy`. A folder that was contradicted earlier is
    also returned if it cannot be checked now.
    """
    # Single calls come first, since replaying the start of a run leaves state in the user's code.
    checks = sorted(checks, key=lambda check: check.task.kind)
    doubts, unchecked, still_refuted = [], {}, {}
    for check, found in zip(checks, tried([c.task for c in checks], folder), strict=True):
        if "values" not in found:
            busy = "cannot be tried while another job writes its files"
            why = busy if found.get("busy") else "does not answer" if found else "now fails"
            setting = check.task.setting
            unchecked[setting.problem if is_users(setting.problem) else setting.method] = why
            if _mark(check.group).exists():
                still_refuted[check.group] = _mark(check.group).read_text("utf-8")
        elif not check.witness.matches(check.stored, found["values"]):
            doubts.append((check, found["values"]))
    for name, why in unchecked.items():
        say(f"{name} {why}, so its stored runs cannot be checked")
    # Confirm only one mismatch for each folder and subject, since calls may be slow.
    doubts = list(
        {(check.group, check.subject): (check, values) for check, values in doubts}.values()
    )
    refuted: dict[Path, str] = {}
    for (check, values), again in zip(
        doubts, tried([c.task for c, _ in doubts], folder), strict=True
    ):
        setting = check.task.setting
        if same_values(values, again.get("values", [])):
            refuted.setdefault(check.group, check.subject)
        elif setting.problem not in noisy:
            name = (
                setting.method if is_users(setting.method) and check.witness.x else setting.problem
            )
            _say_once(f"{name} does not repeat itself, so {UNSEEN}", folder)
    return still_refuted | refuted


def _mark(group: Path) -> Path:
    """Return the path of the marker file that says why a folder of jobs failed its last check."""
    return TRIALS / f"{group.name}.refuted"


def _try_witnesses(families: list[list[Path]], jobs: list[Job]) -> None:
    """Run users' code to check the stored runs in folders of jobs, and mark the folders that fail.

    Each list in `families` has the folders from which one job could take runs. A folder whose
    stored values are contradicted gets a marker file, and any other that is tried loses it. One
    that was already marked is tried again only if all the others in its list are marked too.
    """
    keys = {setting.key for job in jobs for setting, _ in job.slices}
    noisy = {
        setting.problem
        for job in jobs
        if as_users_code(job.users_code).noisy
        for setting, _ in job.slices
    }
    was_refuted = {group for family in families for group in family if _mark(group).exists()}
    for is_second_chance in (False, True):
        groups = [
            group
            for family in families
            if not is_second_chance or all(_mark(each).exists() for each in family)
            for group in family
            if (group in was_refuted) == is_second_chance
        ]
        checks = [check for group in groups for check in _checks(group, keys)]
        refuted = _refuted(checks, as_users_code(jobs[0].users_code).folder, noisy)
        for group in groups:
            if group in refuted:
                write_text(_mark(group), refuted[group])
            else:
                _mark(group).unlink(missing_ok=True)


def _renewed(job: Job, renewals: int, reasons: Sequence[str] = ()) -> Job:
    """Return a copy of the job that stores its runs in the folder with the number `renewals`.

    `reasons` says what changed and so made the runs in the previous folder unusable.
    """
    code = replace(as_users_code(job.users_code), renewals=renewals, changed_data=tuple(reasons))
    return replace(job, users_code=code)


def with_valid_groups(jobs: list[Job]) -> list[Job]:
    """Return the jobs, with each job of users' code assigned to a folder that has no stale runs.

    A job gets the first of its existing folders whose input files are unchanged and whose stored
    values today's code does not contradict, or else a new folder. Checking this runs the users'
    code in another process, writes or deletes marker files, and may print messages. Other jobs are
    returned unchanged.
    """
    families: dict[str, list[Job]] = defaultdict(list)
    for job in jobs:
        if job.users_code:
            families[job.group].append(job)
    changes: dict[str, dict[Path, list[str]]] = {}  # the changed files, by family and group
    for name, (first, *_) in families.items():
        groups = (_renewed(first, number).path.parent for number in count())
        folder = as_users_code(first.users_code).folder
        changes[name] = {
            group: changed_inputs(group, folder) for group in takewhile(Path.exists, groups)
        }
    if families:
        intact = [[g for g, files in groups.items() if not files] for groups in changes.values()]
        _try_witnesses(intact, [job for family in families.values() for job in family])

    def moved(job: Job) -> Job:
        """Return the job, assigned to the first of its folders that has no stale runs."""
        for number, (group, reasons) in enumerate(changes.get(job.group, {}).items(), 1):
            if not reasons and _mark(group).exists():
                reasons = [_mark(group).read_text("utf-8")]
            if not reasons:
                break
            job = _renewed(job, number, reasons)
        return job

    return list(map(moved, jobs))
