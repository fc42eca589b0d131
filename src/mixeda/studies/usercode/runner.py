"""The runner of the jobs that call users' code."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from mixeda.runs.description import Description
from mixeda.runs.runner import Row, Show
from mixeda.runs.setting import Setting
from mixeda.runs.supervised import Report, Reporter, Runner
from mixeda.runs.timing import RunClock
from mixeda.studies.usercode.adapters import CALLS
from mixeda.studies.usercode.code import UsersCode
from mixeda.studies.usercode.loading import own_kernel_cache
from mixeda.studies.usercode.running import UsersRun
from mixeda.studies.usercode.watching import Notes, Reads, save_notes
from mixeda.studies.usercode.witnesses import KEPT, Witness, Witnesses, save_witnesses
from mixeda.studies.usercode.writing import take_turns_at_writing
from mixeda.support.errors import InputError
from mixeda.support.processes import end_descendants


class Evidence(NamedTuple):
    """What a later plan needs in order to tell whether a stored run is still valid."""

    notes: Notes  # on the files that the code has read so far
    witness: Witness | None = None


class UsersRunner(Runner):
    """Computes runs of users' code, and watches which files it reads and writes."""

    def __init__(self, description: Description) -> None:
        super().__init__(description)
        self.code = UsersCode.from_json(description.users_code)
        self._settings = [Setting.from_key(key) for key, _, _ in description.slices]
        self._notes: Notes = {}
        self._witnesses: Witnesses = {}
        self._stem = uuid.uuid4().hex[:12]  # of this job's files of evidence

    @contextmanager
    def session(self) -> Iterator[None]:
        """Give the job a temporary numba cache for the duration of a block.

        Raise `InputError` first if the user's code has been edited since the job was planned.
        """
        if edited := self.code.edited_files(self._settings[0]):
            raise InputError(f"{', '.join(edited)} changed after the workflow had started")
        with own_kernel_cache():
            yield

    @contextmanager
    def computing(self, clock: RunClock) -> Iterator[None]:
        """Start to track the files that users' code reads and writes, for a block of runs.

        Code that writes files first waits for other such jobs to finish. After the block, any
        processes that the code has started are ended.
        """
        code = self.code

        def on_write() -> None:
            self._reads.code_writes = True

        take_turns_at_writing(code, clock, on_write)
        self._reads = Reads(code.folder, code.data, self._settings, code_writes=bool(code.writers))
        yield
        end_descendants()

    def compute(self, setting: Setting, run: int, reporter: Reporter, show: Show) -> Report:
        """Compute one run of users' code, and return a report with its row and its evidence.

        The evidence is the files that the code has used, and values by which the run can be
        rechecked. A run with a time limit also sends provisional rows to `reporter`, in case it
        hangs.
        """

        def if_cut_off(row: Row) -> None:
            reporter.send(Report(if_cut_off=row, evidence=Evidence(dict(self._reads.notes))))

        code = self.code
        users_run = UsersRun(setting, run, code.folder, reporter.clock, code.noisy, if_cut_off)
        with CALLS.running(reporter.after_call):
            row, witness = users_run.finish(tuple(self.description.record), show)
            self._reads.notice_edited_data(users_run.call_again)
        evidence = Evidence(self._reads.so_far(), witness)
        return Report(seconds=reporter.clock.seconds, row=row, evidence=evidence)

    def keep(self, setting: Setting, report: Report) -> None:
        """Remember which files a run used, and the values by which a later plan can recheck it.

        Those values are kept only for the first `KEPT` runs of each setting.
        """
        notes, witness = report.evidence
        self._notes |= notes
        if witness and len(self._witnesses.setdefault(setting.key, [])) < KEPT:
            self._witnesses[setting.key].append(witness)

    def save(self, group: Path) -> None:
        """Write the evidence collected on this job's runs into the folder `group`, if there is any.

        A `.reads` file lists the files that the code used, and a `.witnesses` file has the values
        by which the runs can be rechecked.
        """
        if self._notes:
            save_notes(group / f"{self._stem}.reads", self._notes)
        if self._witnesses:
            save_witnesses(group / f"{self._stem}.witnesses", self._witnesses)
