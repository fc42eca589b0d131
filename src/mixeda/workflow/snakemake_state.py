"""All that we take from Snakemake's `workflow` object beyond its documented names.

Its interfaces do not say whether a call will run jobs, which jobs the user forces, or whether a
Snakefile is a module. pyproject.toml allows only the versions against which this file is tested.
"""

import os
from pathlib import Path
from typing import Any


class SnakemakeState:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_module: bool = not workflow.modifier.is_main_snakefile()
        self.has_path_prefix = bool(workflow.modifier.path_modifier.prefix)

    def limit(self, resource: str, amount: int) -> None:
        self._workflow.register_resource(resource, amount)

    @property
    def is_main_process(self) -> bool:
        """And not the Snakemake inside a cluster's job."""
        return bool(self._workflow.is_main_process)

    @property
    def uses_conda(self) -> bool:
        methods = self._workflow.deployment_settings.deployment_method
        return any(method.name == "CONDA" for method in methods)

    @property
    def will_run_jobs(self) -> bool:
        """Known only once the rules are asked for their inputs."""
        workflow = self._workflow
        return workflow.execution_settings is not None and not (workflow.dryrun or workflow.touch)

    @property
    def is_on_cluster(self) -> bool:
        return bool(self._workflow.non_local_exec)

    @property
    def cancel_command(self) -> str:
        if self._workflow.executor_plugin.name == "slurm":
            return "scancel"
        return getattr(self._workflow.executor_settings, "cancel_cmd", None) or ""

    @property
    def latency(self) -> float:
        return float(self._workflow.execution_settings.latency_wait)

    def is_forced(self, path: Path) -> bool:
        """By the user. Snakemake also forces a job that was cut off, and that keeps its runs."""
        asked = self._workflow.dag_settings
        named = {*asked.forcerun, *(asked.targets if asked.forcetargets else ())}
        if os.path.abspath(path) in map(os.path.abspath, named):
            return True
        return any(rule.is_producer(str(path)) for rule in self._workflow.dag.forcerules)

    def mark_unfinished_jobs(self) -> None:
        """Snakemake has put back the old files of failed jobs, and would take them for new."""
        if scheduler := self._workflow.scheduler:
            for job in scheduler.failed | scheduler.running:
                self._workflow.persistence.started(job)
