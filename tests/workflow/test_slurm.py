"""Failures on a real SLURM, which forgets a finished job at once."""

import os
import shutil
import subprocess

import pytest
from helpers import ROOT, mixeda

from mixeda.commands.failures import explain
from mixeda.workflow.plan import Plan
from mixeda.workflow.settings import Settings

STUDY = """name: s
runs: 2
max_evaluations: 20
problems: {name: p, function: model.py:cost, bounds: [[0, 5], [0, 1]]}
algorithms: {name: mine, factory: my_optimizer.py:make}
"""
RUNS = "results/studies/s/runs.parquet"


@pytest.fixture
def on_slurm(tmp_path):
    usable = os.geteuid() == 0 and shutil.which("slurmctld")
    if not usable or subprocess.run(["unshare", "--net", "--mount", "true"]).returncode:
        pytest.skip("needs root, SLURM and private namespaces")
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    (tmp_path / "study.yaml").write_text(STUDY)

    def run(*words, code, poll=2):
        prefix = [ROOT / "scripts/with-slurm", "timeout", "-k", "10", "400"]
        start = ["reproduce", "--study", "study.yaml", "--", RUNS, "--profile", "profiles/slurm"]
        polling = ["--slurm-init-seconds-before-status-checks", poll]
        environment = os.environ | {"MIN_JOB_AGE": "2"}
        return mixeda(tmp_path, *start, *polling, *words, code=code, prefix=prefix, env=environment)

    return run


def test_a_refusal_gives_slurms_reason(on_slurm):
    said = on_slurm("--default-resources", "slurm_partition=nowhere", code=1).stderr
    assert "SLURM refused the job: invalid partition" in said


def test_a_job_that_has_left_the_queue_is_judged_by_its_output(on_slurm, tmp_path):
    on_slurm("--until", "run_job", code=0, poll=25)
    assert len(list(tmp_path.glob("results/jobs/*/*.parquet"))) == 1


def test_a_time_out_names_the_run_and_the_remedy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs/job.log").write_text("done 1a computed 20 0.1 2\ngoing 2b 700 55\n")
    chatter = (
        "Error in rule run_job:\n    message: SLURM-job '3' failed, SLURM status is: 'TIMEOUT'.\n"
        "    log: logs/job.log, .snakemake/slurm_logs/3.log (check log file(s) for error details)\n"
    )
    plan = Plan(Settings("smoke", ("pena2002",), 0, None, False, "", {}))
    (cause,) = explain(plan, chatter)
    assert all(words in cause for words in ("TIMEOUT", "run_job:runtime=", "in run 2b"))
