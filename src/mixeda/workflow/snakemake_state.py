"""All that we use of Snakemake's `workflow` object beyond its documented names.

Its interfaces do not say whether an invocation will run jobs, which jobs the user forces, or
whether a Snakefile is a module. They also have no hook that comes before the DAG. pyproject.toml
allows only the versions of Snakemake against which this file is tested.
"""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any


class SnakemakeState:
    """A view of the Snakemake that is reading our Snakefile."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_module: bool = not workflow.modifier.is_main_snakefile()
        self.has_path_prefix = bool(workflow.modifier.path_modifier.prefix)

    def call_before_building_dag(self, prepare: Callable[[], None]) -> None:
        """Patch Snakemake so that it calls `prepare` just before it builds its graph of jobs.

        By then it knows its settings, but has not yet looked at any file.
        """
        build_dag = self._workflow._build_dag

        def prepare_and_build() -> None:
            prepare()
            build_dag()

        self._workflow._build_dag = prepare_and_build

    def leave_failed_outputs_alone(self) -> None:
        """Patch Snakemake not to back up mixeda's outputs, nor to restore them if a job fails.

        Those files appear whole or not at all, and a restored copy could overwrite a user's newer
        edit. The outputs of a workflow that imports mixeda as a module are treated as usual.
        """
        persistence = self._workflow.persistence
        back_up, restore = persistence.backup_output, persistence.restore_output

        def is_ours(path: Path) -> bool:
            return not self.is_module or path.parts[0] in ("results", "figures")

        persistence.backup_output = lambda path: None if is_ours(path) else back_up(path)
        persistence.restore_output = lambda path: is_ours(path) or restore(path)

    def limit(self, resource: str, amount: int) -> None:
        """Set the amount of a resource that all running jobs share."""
        self._workflow.register_resource(resource, amount)

    def force(self, paths: Iterable[Path]) -> None:
        """Have the jobs that make these files run again, if the DAG turns out to have them."""
        self._workflow.dag.forcefiles.update(map(str, paths))

    @property
    def requested_files(self) -> list[Path]:
        """The targets on Snakemake's command line, from the working folder."""
        return [Path(os.path.relpath(name)) for name in self._workflow.dag_settings.targets]

    @property
    def is_main_process(self) -> bool:
        """Whether this is the user's Snakemake, and not the one inside a cluster's job."""
        return bool(self._workflow.is_main_process)

    @property
    def uses_conda(self) -> bool:
        """Whether the jobs run in a conda environment."""
        methods = self._workflow.deployment_settings.deployment_method
        return any(method.name == "CONDA" for method in methods)

    @property
    def will_run_jobs(self) -> bool:
        """Whether this invocation executes jobs, and is not a dry run, a touch or a mere query.

        The answer is only valid once the Snakefile has been read.
        """
        workflow = self._workflow
        return workflow.execution_settings is not None and not (workflow.dryrun or workflow.touch)

    @property
    def is_dry_run(self) -> bool:
        """Whether this invocation only lists the jobs that it would run."""
        return self._workflow.execution_settings is not None and bool(self._workflow.dryrun)

    @property
    def is_on_cluster(self) -> bool:
        """Whether jobs are submitted to a scheduler."""
        return bool(self._workflow.non_local_exec)

    @property
    def cancel_command(self) -> str:
        """The scheduler's command that cancels a job, or an empty string if none is known."""
        if self._workflow.executor_plugin.name == "slurm":
            return "scancel"
        return getattr(self._workflow.executor_settings, "cancel_cmd", None) or ""

    @property
    def latency(self) -> float:
        """The seconds that a shared file system may take to show a new file."""
        return float(self._workflow.execution_settings.latency_wait)

    def is_forced(self, path: Path) -> bool:
        """Return whether the user has told Snakemake to remake this file, by its name or its rule.

        A file that Snakemake remakes only because its job was interrupted does not count.
        """
        asked = self._workflow.dag_settings
        named = {*asked.forcerun, *(asked.targets if asked.forcetargets else ())}
        if os.path.abspath(path) in map(os.path.abspath, named):
            return True
        return any(rule.is_producer(str(path)) for rule in self._workflow.dag.forcerules)

    def mark_unfinished_jobs(self) -> None:
        """Mark failed and running jobs as incomplete, or their old files would be taken for new."""
        if scheduler := self._workflow.scheduler:
            for job in scheduler.failed | scheduler.running:
                self._workflow.persistence.started(job)
