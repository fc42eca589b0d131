"""Why a workflow failed, from Snakemake's log and the jobs' own."""

import os
import re
import tempfile
from pathlib import Path

from mixeda.runs.fingerprint import changed_names, ingredients
from mixeda.support.errors import InputError
from mixeda.workflow.plan import Plan

MOST_SHOWN = 10
_MORE = "add `--set-resources run_job:{}` after the `--`"
_REMEDIES = {
    "TIMEOUT": f"its time ran out; {_MORE.format('runtime=MINUTES')}, or `--config runs_per_job=1`",
    "OUT_OF_MEMORY": f"its memory ran out; {_MORE.format('mem_mb=MEGABYTES')}",
}


def _edits(plan: Plan) -> list[str]:
    names: set[str] = set()
    for job in {job.path.parent: job for job in plan.jobs.values() if job.folder}.values():
        setting = job.slices[0][0]
        try:
            now = ingredients(setting.method, setting.problem, job.folder)
        except InputError as error:
            return [str(error)]
        names |= set(changed_names(job.spec()["ingredients"], now))
    return [f"{', '.join(sorted(names))} changed after the workflow had started"] * bool(names)


def _full_disk() -> list[str]:
    """It leaves the logs empty too, so try whether a megabyte still fits."""
    for folder in filter(Path.is_dir, map(Path, ("results", "figures", "logs", ".snakemake"))):
        try:
            with tempfile.TemporaryFile(dir=folder) as file:
                file.write(os.urandom(2**20))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            return [f"{folder.resolve()}: {error.strerror}"]
    return []


def _from_slurm(block: str) -> str:
    if refusal := re.findall(r"sbatch: (?:error: )?(.+)", block):
        return f"SLURM refused the job: {'; '.join(dict.fromkeys(refusal))}"
    if status := re.search(r"SLURM-job '(\S+)' failed.*?status is: '(\w+)", block):
        job, state = status.groups()
        return (
            f"SLURM job {job} ended as {state}: {_REMEDIES.get(state, 'see .snakemake/slurm_logs')}"
        )
    return ""


def _of_job(block: str, log: Path) -> str:
    text = log.read_text(errors="replace") if log.is_file() else ""
    slurm = _from_slurm(block)
    failed = [] if "refused" in slurm else re.findall(r"^FAILED (.*)", text, re.MULTILINE)
    if failed and not any(state in slurm for state in _REMEDIES):
        return f"{failed[0]:.400}" + f" (and {len(failed) - 1} more runs)" * (len(failed) > 1)
    lines = text.splitlines()
    going = f" in run {lines[-1].split()[1]}" if lines and lines[-1].startswith("going ") else ""
    others = [line for line in lines if line.strip() and not line.startswith(("done ", "going "))]
    if slurm:
        return slurm + f" (it was{going})" * bool(going)
    return f"{others[-1]:.400}" if others else f"the job was killed from outside{going}"


def explain(plan: Plan, chatter: str) -> list[str]:
    """A line for each cause."""
    if "Directory cannot be locked" in chatter:
        return ["another workflow is running in this folder; wait for it"]
    if full := _full_disk():
        return full
    if edits := _edits(plan):
        return edits
    causes = {}
    for block in re.split(r"^(?=Error in rule )", chatter, flags=re.MULTILINE)[1:]:
        if log := re.search(r"^\s*log: (logs/.+?\.log)\b", block, re.MULTILINE):
            causes[log[1]] = _of_job(block.partition("\n\n[")[0], Path(log[1]))
    logs = {cause: log for log, cause in causes.items()}
    lines = [cause + f"\n  log: {log}" * Path(log).is_file() for cause, log in logs.items()]
    if not lines and re.search(r"^mixeda: .*\n?\Z|InputFunctionException", chatter, re.MULTILINE):
        return []  # the workflow has said why
    return lines[:MOST_SHOWN] or [
        _from_slurm(chatter) or "\n".join(chatter.strip().splitlines()[-12:])
    ]
