"""`mixeda plan`: the runs, jobs and CPU-hours, before anything is spent."""

import json
from dataclasses import replace
from textwrap import shorten

from mixeda.grids.jobs import Job
from mixeda.runs.setting import Cell
from mixeda.support.errors import say
from mixeda.workflow.plan import Plan


def expansion(cells: list[Cell]) -> list[str]:
    """Return lines that list the problems and algorithms into which a study was expanded."""
    problems, algorithms = [], []
    for cell in cells:
        setting = cell.setting
        signs = {"target": -1 if setting.problem_options.get("maximize") else 1, "accuracy": 1}
        ends = [f"{setting.budget:,} evaluations"]
        ends += [f"{k} {signs[k] * v:g}" for k, v in setting.goal.items() if k in signs]
        if bounds := setting.problem_options.get("bounds"):
            ends.append(f"bounds {shorten(str(bounds), 200)}")
        problems.append(f"  {cell.problem}, d = {cell.dimension}: {', '.join(ends)}")
        options = ", ".join(f"{key}={value!r}" for key, value in setting.options.items())
        algorithms.append(f"  {cell.algorithm}: {setting.method}({options})")
    return ["problems:", *dict.fromkeys(problems), "algorithms:", *dict.fromkeys(algorithms)]


def _without_recorded(jobs: list[Job], is_study: bool) -> dict[str, Job]:
    """Return the jobs by name, counting only the runs and seconds that recorded runs do not cover.

    For a study, also tell the user what the recorded runs lack.
    """
    from mixeda.workflow.reuse import lendable, say_what_is_lacking

    lent, left = lendable(jobs).places, {}
    if is_study:
        say_what_is_lacking(jobs, lent)
    for job in jobs:
        seconds = [
            each
            for (setting, runs), each in zip(job.slices, job.run_seconds, strict=True)
            for run in runs
            if (setting.run_id(run), job.record) not in lent
        ]
        left[job.name] = replace(job, runs=len(seconds), seconds=sum(seconds))
    return left


def totals(plan: Plan) -> dict[str, dict[str, float]]:
    """Return the runs, jobs and CPU-hours of each paper or study, and under "total" of them all.

    The total counts shared runs once. If the plan reuses recorded runs, those are not counted.
    """
    work = plan.jobs
    if plan.config.reuse_recorded:
        work = _without_recorded([*work.values()], bool(plan.config.study))
    groups = {
        target.name: [work[job.name] for job in target.wanted_jobs] for target in plan.targets
    }
    return {
        name: {
            "runs": sum(job.runs for job in jobs),
            "jobs": sum(job.runs > 0 for job in jobs),
            "cpu_hours": round(sum(job.seconds for job in jobs) / 3600, 4),
        }
        for name, jobs in (groups | {"total": list(work.values())}).items()
    }


def show(plan: Plan, as_json: bool) -> int:
    """Run `mixeda plan`: print a plan's warnings and its runs, jobs and CPU-hours, and return 0.

    The counts are JSON with `as_json`. Otherwise they are a table, followed by any changed settings
    and by a study's problems and algorithms.
    """
    for warning in plan.warnings:
        say(warning)
    if as_json:
        print(json.dumps(totals(plan), indent=2))
        return 0
    settings = plan.config
    print(f"{'scale ' + settings.scale:<16}{'runs':>10}{'jobs':>8}{'CPU-hours':>12}")
    for name, row in totals(plan).items():
        print(f"{name:<16}{row['runs']:>10,}{row['jobs']:>8,}{row['cpu_hours']:>12.2f}")
    if settings.changes():
        print(f"Changed: {', '.join(settings.changes())}. The results go to {plan.report.parent}.")
    if settings.study:
        print("\n".join(expansion(plan.targets[0].cells)))
    return 0
