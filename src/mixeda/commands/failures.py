"""Why a workflow failed, from Snakemake's log and the jobs' own."""

import os
import re
import tempfile
from pathlib import Path

from mixeda.runs.fingerprint import changed_names, ingredients
from mixeda.support.errors import InputError
from mixeda.workflow.ledger import FAILED
from mixeda.workflow.plan import Plan
from mixeda.workflow.slurm import ENDS

MOST_SHOWN = 10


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


def _from_cluster(block: str, ends: dict[str, str]) -> str:
    """`ends` has the true states, some of which the executor was told as FAILED."""
    if refusal := re.findall(r"sbatch: (?:error: )?(.+?)(?:'\.)?$", block, re.MULTILINE):
        return f"SLURM refused the job: {'; '.join(dict.fromkeys(refusal))}"
    if "Error submitting jobscript" in block:
        return "the scheduler refused the job; check the submit command in the profile"
    job = re.search(r"SLURM-job '(\S+)' failed.*?status is: '(\w+)|external_jobid: (\S+)", block)
    if job and (state := ends.get(job[1] or job[3], job[2])):
        rule = re.match(r"Error in rule (\w+)", block)
        remedy = ENDS.get(state, ENDS[FAILED]).format(rule=rule[1] if rule else "RULE")
        return f"{'SLURM job' if job[1] else 'job'} {job[1] or job[3]} ended as {state}: {remedy}"
    return ""


def _of_job(block: str, log: Path, ends: dict[str, str]) -> str:
    text = log.read_text(errors="replace") if log.is_file() else ""
    cluster = _from_cluster(block, ends)
    failed = re.findall(r"^FAILED (.*)", text, re.MULTILINE)
    if failed and (not cluster or f" as {FAILED}:" in cluster):
        return f"{failed[0]:.400}" + f" (and {len(failed) - 1} more runs)" * (len(failed) > 1)
    lines = text.splitlines()
    going = f" in run {lines[-1].split()[1]}" if lines and lines[-1].startswith("going ") else ""
    others = [line for line in lines if line.strip() and not line.startswith(("done ", "going "))]
    if cluster:
        return f"{cluster} (it was{going})" if going else cluster
    return f"{others[-1]:.400}" if others else f"the job was killed from outside{going}"


def explain(plan: Plan, chatter: str) -> list[str]:
    """A line for each cause."""
    if "Directory cannot be locked" in chatter:
        return ["another workflow is running in this folder; wait for it"]
    if full := _full_disk():
        return full
    if edits := _edits(plan):
        return edits
    causes, ends = {}, dict(re.findall(r"^mixeda: job (\S+) ended as (\w+)", chatter, re.MULTILINE))
    for block in re.split(r"^(?=Error in rule )", chatter, flags=re.MULTILINE)[1:]:
        if log := re.search(r"^\s*log: (logs/.+?\.log)\b", block, re.MULTILINE):
            causes[log[1]] = _of_job(block.partition("\n\n[")[0], Path(log[1]), ends)
    logs = {cause: log for log, cause in causes.items()}
    lines = [cause + f"\n  log: {log}" * Path(log).is_file() for cause, log in logs.items()]
    if not lines and re.search(r"^mixeda: .*\n?\Z|InputFunctionException", chatter, re.MULTILINE):
        return []  # the workflow has said why
    return lines[:MOST_SHOWN] or [
        _from_cluster(chatter, ends) or "\n".join(chatter.strip().splitlines()[-12:])
    ]
