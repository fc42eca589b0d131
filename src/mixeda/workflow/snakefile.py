"""What the Snakefile needs from the package.

Nothing is planned or imported until a rule asks: on a cluster, every job starts two Snakemakes of
its own that read the Snakefile.
"""

import json
import math
import os
import pickle
import shlex
import sys
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mixeda.support.errors import InputError, say
from mixeda.support.files import replacing
from mixeda.support.processes import become_owner

if TYPE_CHECKING:
    from mixeda.workflow.cluster import Watch
    from mixeda.workflow.plan import Plan, Target

NEWS = "MIXEDA_NEWS"  # set by `mixeda reproduce`, which then gets lines that start with this word
STUDY_TABLES = ("comparison", "ranking", "overview", "summary")
STUDY_FIGURES = (
    "critical_difference",
    "scores",
    "success_rate",
    "convergence",
    "runtime_distribution",
)


class Call:
    """One call of Snakemake: its plan, the inputs of its rules, and its start and end."""

    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        self.workflow, self.config = workflow, config
        self._obstacle, self._begun = "", False
        self._watch: Watch | None = None
        # The rules' Python. As a parameter, moving it would rerun them.
        methods = {method.name for method in workflow.deployment_settings.deployment_method}
        os.environ["MIXEDA_PYTHON"] = "python" if "CONDA" in methods else sys.executable
        workflow.register_resource("writers", 1)
        os.environ["MIXEDA_STEP"] = str(Path(__file__).with_name("steps.py"))

    @cached_property
    def plan(self) -> "Plan":
        from mixeda.grids.yamlfile import Node
        from mixeda.workflow.plan import Plan
        from mixeda.workflow.settings import read_settings

        given = Node.of(self.workflow.config_settings.overwrite_config, "--config")
        try:
            return Plan(read_settings(given, defaults=Node.of(self.config, "config.yaml")))
        except InputError as error:
            sys.exit(f"mixeda: {error}")

    def _tell(self, **news: Any) -> None:
        if os.environ.get(NEWS):
            sys.stderr.write(f"{NEWS} {json.dumps(news)}\n")  # at once, since threads share it
            sys.stderr.flush()

    def _begin(self) -> None:
        """When the first rule asks for its inputs: only then is it known whether jobs will run."""
        workflow, begun, self._begun = self.workflow, self._begun, True
        if begun or not workflow.is_main_process:
            return
        runs = workflow.execution_settings is not None and not (workflow.dryrun or workflow.touch)
        self._tell(runs=runs)
        given = shlex.join(self.plan.settings.for_snakemake())
        os.environ.setdefault("MIXEDA_COMMAND", f"snakemake --config {given}")
        if not runs:
            return
        become_owner()
        from mixeda.workflow.locks import hold_locks
        from mixeda.workflow.recovery import bring_up_to_date
        from mixeda.workflow.reuse import take_over

        settings, targets = self.plan.settings, self.plan.targets
        try:
            hold_locks(target.folder for target in targets)
            self._follow_cluster()
            bring_up_to_date(self.plan)
            if settings.reuse_recorded:
                take_over(list(self.plan.jobs.values()), bool(settings.study))
        except (InputError, OSError) as error:
            self._obstacle = str(error)  # here it would come with a traceback

    def _follow_cluster(self) -> None:
        from mixeda.workflow.cluster import follow_jobs

        workflow = self.workflow
        if workflow.non_local_exec:
            own = getattr(workflow.executor_settings, "cancel_cmd", None) or ""
            cancel = "scancel" if workflow.executor_plugin.name == "slurm" else own
            self._watch = follow_jobs(cancel, workflow.execution_settings.latency_wait, self._tell)

    def files(self) -> list[str]:
        self._begin()
        return list(map(str, self.plan.files))

    def target(self, folder: str) -> "Target":
        self._begin()
        for target in self.plan.targets:
            if target.folder == folder:
                return target
        ours = ", ".join(target.folder for target in self.plan.targets)
        raise _refusal(
            f"the settings make {ours}, and not {folder}; give its scale, reading or name"
        )

    def parts(self, home: str) -> list[Path]:
        """What the report in this folder shows."""
        self._begin()
        if Path("results", home) != self.plan.report.parent:
            raise _refusal(f"the settings make {self.plan.report}, and no report in {home}")
        return [path for target in self.plan.targets for path in target.parts]

    def set_aside(self, path: str | Path) -> list[str]:
        """The names of a run file's damaged versions. Asking for a new one has it moved there."""
        self._begin()
        first, names = Path(path).with_suffix(".damaged"), list[Path]()
        while (name := first.with_suffix(f".{len(names)}.damaged") if names else first).exists():
            names.append(name)
        if self.workflow.is_main_process:
            from mixeda.runs.storage import is_damaged

            names += [name] if is_damaged(Path(path)) else []
        return list(map(str, names))

    def _needs(self, job: str) -> dict[str, Any]:
        if self.workflow.is_main_process and job in self._jobs:
            needs: dict[str, Any] = self._jobs[job].needs()
            return needs
        if not (spec := Path("results/jobs", f"{job}.json")).is_file():
            raise _refusal(f"these settings have no job {job}")
        return dict(json.loads(spec.read_text("utf-8")))

    @cached_property
    def _jobs(self) -> dict[str, Any]:
        return {job.name: job for target in self.plan.targets for job in target.jobs}

    def minutes(self, job: str, attempt: int) -> int:
        return minutes(self._needs(job)["seconds"], attempt)

    def writers(self, job: str) -> int:
        """Of the one that may run at a time."""
        return int(self._needs(job).get("serial", False))

    def receipt(self, folder: str, step: str) -> str:
        """What a step is to write into the manifest."""
        origin = (
            self.plan.report_origin if step == "report" else self.target(folder).steps.get(step)
        )
        if origin is None:
            raise _refusal(f"these settings make no {step} in {folder}")
        return json.dumps([folder, step, *origin])

    def megabytes(self, job: str, attempt: int) -> int:
        return int(self._needs(job)["megabytes"]) * min(attempt, 3)

    def _is_forced(self, job: Any) -> bool:
        """By the user. Snakemake also forces a job that was cut off, and that keeps its runs."""
        dag, asked = self.workflow.dag, self.workflow.dag_settings
        files = {*asked.forcerun, *(asked.targets if asked.forcetargets else ())}
        named = {os.path.abspath(name) for name in files} & set(map(os.path.abspath, job.output))
        return bool(job.rule in dag.forcerules or named)

    def start(self) -> None:
        """Snakemake has chosen the jobs. Tell them what to do."""
        from mixeda.workflow.recovery import describe, say_what_changed

        if self.workflow.touch:
            return
        if self._obstacle:
            sys.exit(f"mixeda: {self._obstacle}")
        scheduled = [job for job in self.workflow.dag.needrun_jobs() if job.output]
        runs = {job.wildcards.job: job for job in scheduled if job.rule.name == "run_job"}
        forced = {name for name, job in runs.items() if self._is_forced(job)}
        jobs = [self._jobs[name] for name in runs if name in self._jobs]
        say_what_changed(jobs)
        if forced:
            say("the stored runs are computed again, as asked; they stay until that is done")
        describe(jobs, forced, self._jobs.values())
        for job in scheduled:
            if job.rule.name == "set_aside":
                say(f"{job.params.damaged} is damaged and will be made again")
            elif job.rule.name.startswith("gather"):
                gathering = self.target(job.wildcards.folder).gathering(
                    job.wildcards.get("experiment", "")
                )
                with replacing(gathering.path) as path:
                    path.write_bytes(pickle.dumps(gathering))
        steps = [str(job.log[0]) for job in scheduled if job.rule.name != "run_job"]
        self._tell(jobs=list(runs), forced=sorted(forced), steps=steps)

    def fail(self) -> None:
        """Snakemake has put back the old files of the failed jobs, and would take them for new."""
        for job in self.workflow.scheduler.failed | self.workflow.scheduler.running:
            self.workflow.persistence.started(job)
        if self._watch:
            self._watch.look()


def _refusal(message: str) -> Exception:
    print(f"mixeda: {message}", file=sys.stderr)
    return InputError(message)


def minutes(seconds: float, attempt: int) -> int:
    """Three times the estimate, and time to compile the kernels; doubled on each retry."""
    return int(math.ceil(3 * seconds / 60) + 5) << (attempt - 1)
