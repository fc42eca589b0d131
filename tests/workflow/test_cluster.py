"""Every state of a cluster's job has an end, with stand-ins for the scheduler's commands."""

import json
import os
import subprocess
import sys

import pytest

from mixeda.commands.failures import explain
from mixeda.workflow import wrappers
from mixeda.workflow.cluster import Watch
from mixeda.workflow.ledger import Entry, Ledger
from mixeda.workflow.plan import Plan
from mixeda.workflow.settings import Settings

# What the executor retries, and the final states of `man squeue` and `man sacct`.
RETRIED = {"BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "OUT_OF_MEMORY", "TIMEOUT"}
FINAL = [*sorted(RETRIED), "CANCELLED by 0", "NODE_FAIL", "PREEMPTED", "REVOKED"]
JOB = Entry("t", "7", "rule_run_job_wildcards_a")


@pytest.fixture
def ledger(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(wrappers.time, "sleep", lambda seconds: None)
    own = Ledger(tmp_path)
    own.write("settings", json.dumps({"cancel": ["scancel"], "latency": 0}))
    own.write("name", "ours")
    own.add(JOB)
    command("scancel", 'echo "$@" >> cancelled')
    command("squeue", "")
    return own


def command(name, script):
    with open(name, "w") as file:
        file.write(f"#!/bin/sh\n{script}\n")
    os.chmod(name, 0o755)


def told(ledger, capsys):
    wrappers.sacct(ledger, ["--name", "ours"])
    return capsys.readouterr().out.strip().removeprefix("7|")


@pytest.mark.parametrize("state", FINAL)
def test_every_final_state_is_retried_and_then_explained(state, ledger, capsys):
    command("sacct", f"echo '7|{state}'")
    status = told(ledger, capsys)
    assert status in RETRIED
    Watch(ledger, lambda **news: None).look()
    chatter = capsys.readouterr().err + (
        f"Error in rule run_job:\n    message: SLURM-job '7' failed, SLURM status is: '{status}'.\n"
        "    log: logs/job.log, .snakemake/slurm_logs/3.log (check log file(s) for error details)\n"
    )
    ledger.write("logs/job.log", "done 1a computed 20 0.1 2\ngoing 2b 700 55\n")
    (cause,) = explain(Plan(Settings("smoke", ("pena2002",), 0, None, False, "", {})), chatter)
    assert f"ended as {state.split()[0]}: " in cause
    assert "in run 2b" in cause
    assert ("run_job:runtime=" in cause) == (state == "TIMEOUT")


@pytest.mark.parametrize(
    ("accounts", "queue", "note", "status"),
    [
        ("echo '7|NODE_FAIL'", "echo '7|PENDING|BeginTime'", "RUNNING", "PENDING"),  # requeued
        ("echo '7|RUNNING'", "", "RUNNING", "FAILED"),  # the accounts have lost track
        ("exit 1", "", "COMPLETED", "COMPLETED"),
        ("exit 1", "", "RUNNING", "FAILED"),
        ("", "", "", "FAILED"),  # cancelled before it was eligible
        ("exit 1", "exit 1", "", ""),  # nobody answers, which is no end
    ],
)
def test_the_queue_outranks_the_accounts_and_those_the_jobs_note(
    accounts, queue, note, status, ledger, capsys
):
    command("sacct", accounts)
    command("squeue", queue)
    ledger.write("t.state", note)
    assert told(ledger, capsys) == status


@pytest.mark.parametrize(
    ("state", "reason", "cancelled", "words"),
    [
        ("PENDING", "AssocMaxWallDurationPerJobLimit", True, "run_job:runtime="),
        ("PENDING", "QOSMaxMemoryPerJob", True, "run_job:mem_mb="),
        ("PENDING", "AssocMaxCpuPerJobLimit", True, "slurm_partition"),
        ("PENDING", "InvalidAccount", True, "slurm_account"),
        ("PENDING", "launch failed requeued held", True, ""),
        ("SPECIAL_EXIT", "JobHeldUser", True, ""),
        ("RESV_DEL_HOLD", "None", True, ""),
        ("PENDING", "JobHeldAdmin", False, "scontrol release"),
        ("PENDING", "PartitionDown", False, "take no jobs now"),
        ("PENDING", "QOSMaxJobsPerUserLimit", False, ""),
        ("PENDING", "Priority", False, ""),
    ],
)
def test_why_a_job_waits_is_shown_and_a_hopeless_one_is_cancelled(
    state, reason, cancelled, words, ledger, capsys
):
    command("squeue", f"echo '7|{state}|{reason}'")
    news = {}
    Watch(ledger, news.update).look()
    said = capsys.readouterr().err
    assert (ledger.read("cancelled") == "7", words in said) == (cancelled, True)
    assert bool(said) == bool(words)
    assert news["queue"] == {
        "queued": 1,
        "running": 0,
        "why": [reason if "PEND" in state else state],
    }


SBATCH = ["--job-name", "ours", "--comment", JOB.name, "-p", "short", "-t", "16", "--wrap=true"]
FULL = "echo 'sbatch: error: AssocMaxSubmitJobLimit' >&2; exit 1"


def test_a_submit_limit_is_waited_out_and_a_retry_fits_the_partition(ledger, capsys):
    command("sinfo", "echo 15:00")
    command("squeue", "echo 7")
    command(
        "sbatch", f'echo "$@" >> calls; [ $(wc -l < calls) = 9 ] || {{ {FULL}; }}; echo "8;far"'
    )
    wrappers.sbatch(ledger, SBATCH)
    assert capsys.readouterr().out == "8;far\n"
    assert "-t 16 -t 15 --wrap" in ledger.read("calls")
    assert ledger.cancel() == 2
    assert sorted(ledger.read("cancelled").split("\n")) == ["--clusters far 8", "7"]
    with pytest.raises(SystemExit, match="stopping"):
        wrappers.sbatch(ledger, SBATCH)


def test_a_limit_that_no_job_of_ours_fills_is_no_wait(ledger):
    command("sbatch", FULL)
    with pytest.raises(SystemExit, match="higher limit"):
        wrappers.sbatch(ledger, SBATCH)


@pytest.mark.parametrize(
    ("answer", "id_", "listed", "over"),
    [
        ("12.pbs-1.site", "12.pbs-1.site", "echo ' job_state = Q'", "echo ' job_state = F'"),
        ("Job <12> is submitted to queue <normal>.", "12", "echo 12 me PEND", "echo 12 me EXIT"),
        ('Your job 12 ("mixeda") has been submitted', "12", "echo job_number: 12", "exit 1"),
    ],
    ids=["PBS", "LSF", "SGE"],
)
@pytest.mark.parametrize(
    ("script", "status"), [("true", "success"), ("exit 3", "failed"), ("", "")]
)
def test_other_schedulers_jobs_end_by_their_own_note(
    answer, id_, listed, over, script, status, ledger, capsys
):
    command("job.sh", script)
    command("submit", f"echo $1 > submitted; echo '{answer}'")
    wrappers.mixeda_submit(ledger, ["submit", "job.sh"])
    command("status", listed)
    wrappers.mixeda_status(ledger, ["status", id_])
    if script:  # else it is killed before it starts
        subprocess.run(["sh", ledger.read("submitted")])
    command("status", over)
    wrappers.mixeda_status(ledger, ["status", id_])
    assert capsys.readouterr().out.split() == [id_, "running", status or "failed"]


def test_processes_that_fill_one_cold_cache_each_load_their_own_kernel(tmp_path):
    """Each saves another signature at the same moment, and is slow to write the index."""
    (tmp_path / "own.py").write_text(
        """
import sys, time, numpy as np
from numba.core.caching import IndexDataCacheFile as File
import mixeda.support.compiled as compiled, os
compiled.dependencies = lambda module: []
save = File._save_index
File._save_index = lambda *given: (time.sleep(1), save(*given))
first = compiled.kernel(lambda values: values[0])
for kind in sys.argv[1:]:
    open(kind, "w").close()
    while not (os.path.exists("float64") and os.path.exists("int64")):
        time.sleep(0.01)
    print(first(np.array([7], kind)))
print(sum(first.stats.cache_hits.values()))
"""
    )
    options = {"cwd": tmp_path, "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}}
    start = [sys.executable, "own.py"]
    for process in [subprocess.Popen([*start, kind], **options) for kind in ("float64", "int64")]:
        assert process.wait() == 0
    said = subprocess.check_output([*start, "float64", "int64"], text=True, **options)
    assert said.split() == ["7.0", "7", "2"]
