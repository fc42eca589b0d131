"""What the Snakefile and its rules ask of the package.

Only `prepare_folders_before_jobs` changes anything. The other methods answer from the plan, which
is built when it is first needed, since a job of runs on a cluster needs none.
"""

import json
import math
import os
import shlex
import sys
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snakemake.io import ancient

from mixeda.grids.yamlfile import Node
from mixeda.runs.description import Description
from mixeda.support.errors import InputError, say
from mixeda.support.locations import PAPERS, SCALES
from mixeda.support.news import tell
from mixeda.workflow.config import read_config
from mixeda.workflow.groups import Group
from mixeda.workflow.snakemake_state import SnakemakeState

if TYPE_CHECKING:
    from mixeda.grids.jobs import Job
    from mixeda.workflow.plan import Plan
    from mixeda.workflow.targets import Target


class Invocation:
    """One invocation of Snakemake: its settings, its plan, and the inputs of its rules."""

    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        self._state = state = SnakemakeState(workflow)
        try:
            if state.has_path_prefix:
                raise InputError("the module takes no `prefix`: it writes to results/ and figures/")
            # In a module, config/config.yaml of the working folder is the other workflow's.
            folder = None if state.is_module else Path()
            self.config = read_config(Node.of(config, "--config"), folder=folder)
        except InputError as error:
            sys.exit(f"mixeda: {error}")
        state.limit("writers", 1)
        # In the environment, since as parameters, moving the installation would rerun the rules.
        os.environ["MIXEDA_PYTHON"] = "python" if state.uses_conda else sys.executable
        os.environ["MIXEDA_STEP"] = str(Path(__file__).with_name("steps.py"))

    @cached_property
    def plan(self) -> "Plan":
        """All the runs, jobs and files that the settings ask for."""
        from mixeda.workflow.plan import shared_plan

        return shared_plan(self.config)

    def prepare_folders_before_jobs(self) -> None:
        """Arrange for the result folders to be locked and prepared before Snakemake builds its DAG.

        Nothing is prepared during this call. Snakemake's `onstart` cannot serve, because it comes
        after the DAG and never runs in a module.
        """
        self._state.call_before_building_dag(self._prepare_or_exit)

    def _prepare_or_exit(self) -> None:
        """Prepare the folders if jobs will run, and force the steps whose outputs are outdated.

        Only the user's own Snakemake process does so. It exits with a message if the input is
        invalid or a file operation fails.
        """
        state = self._state
        state.leave_failed_outputs_alone()
        if not state.is_main_process:
            return
        from mixeda.workflow.preparation import outdated_outputs, prepare_folders

        tell("begun", runs_jobs=state.will_run_jobs)
        given = shlex.join(self.config.for_snakemake())
        os.environ.setdefault("MIXEDA_COMMAND", f"snakemake --config {given}")
        try:
            self._check_requested_files()
            if state.will_run_jobs:
                prepare_folders(self.plan, state)
            if state.will_run_jobs or state.is_dry_run:
                state.force(outdated_outputs(self.plan))
        except (InputError, OSError) as error:
            say(str(error))
            tell("refused")
            sys.exit(1)

    def _check_requested_files(self) -> None:
        """Raise `InputError` if a result named on the command line belongs to other settings.

        Nothing is checked if mixeda is a module of another workflow.
        """
        folders = ["jobs", *(target.folder for target in self.plan.targets)]
        ours = [Path(top, folder) for top in ("results", "figures") for folder in folders]
        for path in [] if self._state.is_module else self._state.requested_files:
            is_ours = path == self.plan.report or any(map(path.is_relative_to, ours))
            if len(path.parts) > 2 and path.parts[0] in ("results", "figures") and not is_ours:
                top, advice = path.parts[1], "its scale, reading, name, papers or study"
                if top in SCALES and top != self.config.folder:
                    advice = f"`--config scale={top}`"
                raise InputError(
                    f"these settings make results/{self.plan.home}, and not {path}; give {advice}"
                )

    def final_files(self) -> list[str]:
        """Return the files that `rule all` asks for."""
        return list(map(str, self.plan.files))

    def target(self, folder: str) -> Any:
        """Return the planned paper or study whose results go into this folder.

        If there is none, tell the user and raise `InputError`.
        """
        for target in self.plan.targets:
            if target.folder == folder:
                return target
        ours = ", ".join(target.folder for target in self.plan.targets)
        raise _refusal(f"these settings make {ours}, and not {folder}")

    @property
    def groups(self) -> list[Group]:
        """The groups of the papers' tables and figures, one for each rule. A study has none."""
        names = () if self.config.study else self.config.papers
        return [group for name in names for group in self.config.groups_of(name)]

    def for_group(self, group: Group, answer: Callable[[Group], Any]) -> Callable[[Any], Any]:
        """Return a Snakemake input function that calls `answer(group)` when a rule needs it."""
        return lambda wildcards: answer(group)

    def _paper_of(self, group: Group) -> Any:
        return self.target(f"{self.config.folder}/{group.paper}")

    def runs_of_group(self, group: Group) -> list[Path]:
        """Return the files of the runs that one rule's tables and figures are made from."""
        return list(self._paper_of(group).runs_for(group.steps[-1]))

    def origins_of_group(self, group: Group) -> str:
        """Return, as JSON, the hashes of the grid and code behind each of one rule's steps."""
        return self.origins(self._paper_of(group), *group.steps)

    def summary_of_group(self, group: Group) -> str:
        """Return a phrase that names the algorithms and problems behind one rule's outputs."""
        target = self._paper_of(group)
        return str(target.summary_of(target.needs(group.steps[-1])))

    def published_numbers(self, paper: str) -> list[Any]:
        """Return the CSVs of a paper's published numbers, as inputs whose dates do not matter."""
        return [ancient(path) for path in sorted((PAPERS / paper).glob("*.csv"))]

    def origins(self, target: "Target", *steps: str) -> str:
        """Return, as JSON, the hashes of the grid and code behind each of these steps.

        A step that the settings do not make is reported to the user, and raises `InputError`.
        """
        if lacking := [step for step in steps if step not in target.steps]:
            raise _refusal(f"these settings make no {lacking[0]} in {target.folder}")
        return json.dumps({step: target.steps[step] for step in steps})

    def report_origins(self) -> str:
        """Return, as JSON, the hashes of what the report shows and of the code that writes it."""
        return json.dumps({"report": self.plan.report_origin})

    def report_parts(self, folder: str) -> list[Path]:
        """Return the paths of the JSON files from which the report in this folder is assembled.

        If the settings put the report in another folder, tell the user and raise `InputError`.
        """
        if folder != self.plan.home:
            raise _refusal(f"these settings make {self.plan.report}, and no report in {folder}")
        return [path for target in self.plan.targets for path in target.parts]

    def stored_grid(self, target: Any, *experiment: str) -> list[Any]:
        """Return the pickle of a study's or an experiment's configurations and jobs, as an input.

        The result is a list of one path whose date Snakemake ignores. It is empty if the file is
        not written yet, as in a dry run.
        """
        return _once_prepared(target.gathering(*experiment).path)

    def description_of(self, job: str) -> list[Any]:
        """Return a list of the file that describes a job's runs, empty if that is missing."""
        return _once_prepared(Path("results/jobs", f"{job}.json"))

    @cached_property
    def _jobs(self) -> dict[str, "Job"]:
        return {job.name: job for target in self.plan.targets for job in target.jobs}

    def _description(self, job: str) -> Description:
        if self._state.is_main_process and job in self._jobs:
            return self._jobs[job].description
        if not (path := Path("results/jobs", f"{job}.json")).is_file():
            raise _refusal(f"these settings have no job {job}")
        return Description.read(path)

    def summary_of(self, job: str) -> str:
        """Return words that name a job's paper, algorithms, problems and runs."""
        return self._description(job).summary

    def minutes(self, job: str, attempt: int) -> int:
        """Return the time to request for a job."""
        return minutes(self._description(job).seconds, attempt)

    def megabytes(self, job: str, attempt: int) -> int:
        """Return the megabytes to request for a job: its estimate times `min(attempt, 3)`."""
        return self._description(job).megabytes * min(attempt, 3)

    def writers(self, job: str) -> int:
        """Return 1 if the job writes files and must run alone, else 0."""
        return int(self._description(job).is_serial)


def _once_prepared(path: Path) -> list[Any]:
    """Return `[path]` as an input whose date is ignored, or an empty list if the file is missing.

    The preparation writes it, so a dry run may not have it yet. Its name is a hash of its content,
    so its date does not matter.
    """
    return [ancient(path)] if path.is_file() else []


def _refusal(message: str) -> Exception:
    """Show the user a message, notify the progress display, and return an error to raise."""
    say(message)
    tell("refused")
    return InputError(message)


def minutes(seconds: float, attempt: int) -> int:
    """Return the minutes to request for a job that is estimated at `seconds`.

    They are three times the estimate plus time to compile the kernels, doubled on each retry.
    """
    return int((math.ceil(3 * seconds / 60) + 5) * 2 ** (attempt - 1))
