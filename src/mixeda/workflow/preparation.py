"""Everything that must happen before the first job starts. `prepare_folders` does it, in order."""

import atexit
import os
import pickle
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from mixeda.cluster.watch import follow_jobs
from mixeda.grids.jobs import Job
from mixeda.runs.storage import is_damaged
from mixeda.support.errors import say
from mixeda.support.files import replacing, write_text
from mixeda.support.news import tell
from mixeda.support.processes import become_owner
from mixeda.workflow.collect import set_aside
from mixeda.workflow.locks import hold_locks
from mixeda.workflow.manifest import Manifest
from mixeda.workflow.plan import Plan
from mixeda.workflow.recovery import bring_up_to_date, say_what_changed
from mixeda.workflow.reuse import take_over
from mixeda.workflow.snakemake_state import SnakemakeState

CLOCK_MARGIN = 60  # seconds by which the clocks of a cluster's nodes may differ


def prepare_folders(plan: Plan, state: SnakemakeState) -> None:
    """Lock the plan's folders, clear out what is stale or damaged, and write the jobs' inputs.

    On a cluster, also start watching the jobs and store the plan for them. Recorded runs are copied
    in if the settings ask for that. When the process exits, unfinished jobs are marked as
    incomplete.
    """
    become_owner()
    hold_locks((target.folder for target in plan.targets), clear=not state.is_module)
    if state.is_on_cluster:
        follow_jobs(state.cancel_command, state.latency)
        plan.share()
    if state.uses_conda:
        say("Snakemake makes the jobs' conda environment if it is new, which takes minutes")
    set_aside_damaged_runs(plan)
    bring_up_to_date(plan)
    if plan.config.reuse_recorded:
        take_over(list(plan.jobs.values()), bool(plan.config.study))
    say_what_changed(plan.jobs.values())
    write_descriptions(plan, state.is_forced)
    _write_expanded_grids(plan)
    _redate_files_from_the_future(plan)
    atexit.register(state.mark_unfinished_jobs)


def outdated_outputs(plan: Plan) -> list[Path]:
    """Return the manifest file of each wanted step that is unfinished or whose files are stale.

    A step's manifest file is the JSON list of what it wrote, so forcing Snakemake to make that file
    runs the step again. Snakemake's own records are not consulted.
    """
    files: list[Path] = []
    for folder, steps in plan.wanted_steps().items():
        manifest = Manifest(folder)
        stale = (step for step, origin in steps.items() if not manifest.is_current(step, origin))
        files += map(manifest.path_of, stale)
    return files


def _run_files(plan: Plan) -> list[Path]:
    """Return the files of runs that the plan's rules write."""
    jobs = [job.path for job in plan.jobs.values()]
    return jobs + [path for target in plan.targets for path in target.gathered_files]


def set_aside_damaged_runs(plan: Plan) -> None:
    """Rename each file of runs that cannot be read whole, so that it is made again."""
    for path in filter(is_damaged, _run_files(plan)):
        set_aside(path)
        say(f"{path} is damaged and will be made again")


def write_descriptions(plan: Plan, is_forced: Callable[[Path], bool]) -> None:
    """Write each job's description beside its output, and tell the display which jobs are due.

    A job for whose output `is_forced` holds is told to compute its stored runs again.
    """
    jobs = {job.name: job for target in plan.targets for job in target.jobs}
    token = os.urandom(6).hex()  # by which a retry knows the runs of its first attempt
    siblings = defaultdict(list)
    for job in jobs.values():
        siblings[job.group].append(job.path.stem)
    forced = {name for name, job in jobs.items() if is_forced(job.path)}
    for name, job in jobs.items():
        description = job.description
        if name in forced:
            description = replace(description, forced_by=token, planned=siblings[job.group])
        path, text = job.path.with_suffix(".json"), description.as_text()
        if not path.is_file() or path.read_bytes() != text.encode():
            write_text(path, text)
    _announce(plan.jobs.values(), forced)


def _announce(jobs: Iterable[Job], forced: set[str]) -> None:
    """Tell the progress display of each job that has no output yet or is named in `forced`.

    If any is forced, also tell the user that stored runs will be computed again.
    """
    due = [job for job in jobs if job.name in forced or not job.path.exists()]
    if any(job.name in forced for job in due):
        say("the stored runs are computed again, as asked; they stay until that is done")
    for job in due:
        tell("due", job=job.name, is_forced=job.name in forced)


def _write_expanded_grids(plan: Plan) -> None:
    """Pickle the configurations and jobs of each experiment or study, unless that file exists.

    The step that collects the runs into one file reads them from there.
    """
    for target in plan.targets:
        for gathering in target.gatherings:
            if not gathering.path.exists():
                with replacing(gathering.path) as path:
                    path.write_bytes(pickle.dumps(gathering))


def _redate_files_from_the_future(plan: Plan) -> None:
    """Give today's date to results that were copied from a machine whose clock is ahead.

    Snakemake fails a job whose output is older than its input.
    """
    files = _run_files(plan)
    for folder in plan.wanted_steps():
        files += Manifest(folder).files()
    now = time.time()
    for path in filter(Path.is_file, files):
        if path.stat().st_mtime > now + CLOCK_MARGIN:
            os.utime(path, (now, now))
