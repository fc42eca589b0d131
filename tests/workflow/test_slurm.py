"""The workflow on a real SLURM of three nodes, and on the `qsub` in front of it."""

import os
import shlex
import shutil
import subprocess
import sys
import time

import pytest
from helpers import MIXEDA, ROOT

STUDY = """name: s
runs: 4
max_evaluations: 20
problems: {name: p, function: model.py:cost, bounds: [[0, 5], [0, 1]]}
algorithms: {name: mine, factory: my_optimizer.py:make}
"""
# Only on a node, and until the test lets it go on.
SLOW = """
import os, time
while "SLURM_JOB_ID" in os.environ and os.path.exists("hold"):
    open("started", "w").close()
    time.sleep(0.2)
"""
START = shlex.join([*MIXEDA, "reproduce", "--study", "study.yaml", "--", "--until", "run_job"])
SLURM = f"{START} --profile profiles/slurm --slurm-init-seconds-before-status-checks 2"
QSUB = f"{START} --profile profiles/qsub --seconds-between-status-checks 2"


@pytest.fixture
def cluster(tmp_path):
    usable = os.geteuid() == 0 and all(map(shutil.which, ("slurmdbd", "mariadbd", "qsub")))
    if not usable or subprocess.run(["unshare", "--net", "--mount", "--pid", "true"]).returncode:
        pytest.skip("needs root, SLURM with slurmdbd and qsub, and private namespaces")
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    (tmp_path / "study.yaml").write_text(STUDY)

    def run(script, code=0, **settings):
        command = [ROOT / "scripts/with-slurm", "timeout", "-k", "10", "300", "bash", "-c", script]
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | settings, capture_output=True, text=True
        )
        assert done.returncode == code, done.stdout + done.stderr
        assert "Traceback" not in done.stderr
        return done.stdout + done.stderr

    return run


def job_files(folder):
    return [path for path in folder.glob("results/jobs/*/*.parquet") if len(path.suffixes) == 1]


def test_five_faults_leave_the_runs_as_they_are_locally(cluster):
    trial = shlex.join([sys.executable, str(ROOT / "scripts/cluster_trial.py")])
    said = cluster(
        f"{trial} . --study study.yaml -- --config runs_per_job=1 --until gather_study"
        " --slurm-init-seconds-before-status-checks 2"
    )
    assert "All 4 rows of runs are the same" in said
    assert "ended as PREEMPTED and is tried again" in said
    assert " running, " in said
    assert "on 2 cores" not in said.partition("4 of 4 jobs")[2]


def test_a_refused_job_and_one_that_can_never_start_are_named_with_the_remedy(cluster):
    started = time.monotonic()
    said = cluster(
        f"{SLURM} --default-resources slurm_partition=nowhere --retries 0;"
        f" {SLURM} --default-resources slurm_partition=short --set-resources run_job:runtime=16",
        code=1,
        ACCOUNTING="no",
    )
    assert "SLURM refused the job: invalid partition" in said
    assert "run_job can never start (PartitionTimeLimit)" in said
    assert "--set-resources run_job:runtime=MINUTES" in said.partition("PartitionTimeLimit")[2]
    assert time.monotonic() - started < 300  # it ends by itself


def test_without_accounting_a_forgotten_job_is_judged_by_its_own_note(cluster, tmp_path):
    cluster(SLURM.replace("checks 2", "checks 25"), ACCOUNTING="no", MIN_JOB_AGE="2")
    assert len(job_files(tmp_path)) == 1


def test_through_qsub_a_batch_job_is_stopped_and_killed_and_then_goes_on(cluster, tmp_path):
    (tmp_path / "model.py").write_text(SLOW + (tmp_path / "model.py").read_text())
    (tmp_path / "hold").touch()
    # The planning of the workflow's own job must not take itself for a job of runs.
    (tmp_path / "workflow.sh").write_text(f"#!/bin/sh\nunset SLURM_JOB_ID\nexec {QSUB}\n")
    said = cluster(
        """
        begin() { rm -f started; own=$(qsub -V -j oe -o $1.log workflow.sh); }
        running() { until [ -e started ]; do sleep 0.3; done; }
        ended() { while [ -n "$(squeue -h $*)" ]; do sleep 0.3; done; }
        begin stopped; running; qdel $own; ended
        begin killed; running
        both=$(pgrep -f 'python (-m mixeda|-P -c .* --snakefile [^ ]+ --configfile)')
        kill -STOP $both; kill -KILL $both; ended -j $own
        echo "orphans: $(squeue -h | wc -l)"
        rm started; own=$(qsub -V -j oe -o last.log workflow.sh)
        until grep -qs earlier last.log; do sleep 0.3; done; rm hold; ended
        cat stopped.log last.log
        """,
        ACCOUNTING="no",
    )
    assert "cancelling the jobs on the cluster" in said
    assert "orphans: 1" in said
    assert "1 jobs of an earlier workflow are cancelled" in said
    assert "incomplete" not in said
    assert len(job_files(tmp_path)) == 1
