"""Every state of a cluster's job has an end, with stand-ins for the scheduler's commands.

The answers of PBS and LSF follow their manuals; neither was ever run here.
"""

import json
import os
import subprocess
import time
from types import SimpleNamespace

import pytest

from mixeda.cluster import submitting, watch, wrappers
from mixeda.cluster.cancelling import cancel_all
from mixeda.cluster.ledger import Entry, Ledger
from mixeda.cluster.submitting import RefusedError
from mixeda.cluster.watch import Watch
from mixeda.commands.events import Events
from mixeda.commands.failures import explain

# What the executor retries, and the final states of `man squeue` and `man sacct`.
RETRIED = {"BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "OUT_OF_MEMORY", "TIMEOUT"}
FINAL = [*sorted(RETRIED), "CANCELLED by 0", "NODE_FAIL", "PREEMPTED", "REVOKED"]
JOB = Entry("t", "7", "rule_run_job_wildcards_a")


@pytest.fixture
def ledger(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(submitting.time, "sleep", lambda seconds: None)
    own = Ledger(tmp_path)
    own.write("settings", json.dumps({"cancel": ["scancel"], "latency": 0}))
    own.write("name", "ours")
    own.add(JOB)
    command("scancel", 'echo "$@" >> cancelled')
    command("squeue", "")
    return own


@pytest.fixture
def events(monkeypatch):
    own = Events()
    monkeypatch.setattr(watch, "tell", lambda kind, **facts: own.add({"kind": kind} | facts))
    return own


def command(name, script):
    with open(name, "w") as file:
        file.write(f"#!/bin/sh\n{script}\n")
    os.chmod(name, 0o755)


def told(ledger, capsys):
    """Return the state that SLURM's executor is given after one round."""
    Watch(ledger).look()
    capsys.readouterr()
    wrappers.sacct(ledger, ["--name", "ours"])
    return capsys.readouterr().out.strip().removeprefix("7|")


@pytest.mark.parametrize("state", FINAL)
def test_every_final_state_is_retried_and_then_explained(state, ledger, events, capsys):
    command("sacct", f"echo '7|{state}'")
    status = told(ledger, capsys)
    assert status in RETRIED
    events.add({"kind": "failed", "job": 1, "id": "7", "rule": "run_job", "logs": ["logs/job.log"]})
    ledger.write("logs/job.json", '{"runs_done": 1, "current_run": "2b"}')
    (cause,) = explain(SimpleNamespace(jobs={}), events)
    assert f"ended as {state.split()[0]} in run 2b. " in cause
    assert ("run_job:runtime=" in cause) == (state == "TIMEOUT")


@pytest.mark.parametrize(
    ("accounts", "queue", "note", "status"),
    [
        ("echo '7|NODE_FAIL'", "echo '7|PENDING|BeginTime'", "RUNNING", "PENDING"),  # requeued
        ("echo '7|RUNNING'", "", "RUNNING", "FAILED"),  # the accounts have lost track
        ("exit 1", "", "COMPLETED", "COMPLETED"),
        ("exit 1", "", "RUNNING", "FAILED"),
        ("", "", "", "FAILED"),  # cancelled before it was eligible
        ("exit 1", "exit 1", "", "PENDING"),  # nobody answers, which is no end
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
        ("PENDING", "InvalidAccount", False, "slurm_account"),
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
    state, reason, cancelled, words, ledger, events, capsys
):
    command("squeue", f"echo '7|{state}|{reason}'")
    Watch(ledger).look()
    said = capsys.readouterr().err
    assert (ledger.read("cancelled") == "7", words in said) == (cancelled, True)
    assert bool(said) == bool(words)
    if cancelled and words:
        assert (events.ends, events.queue["queued"]) == ({"7": "NEVER"}, 0)
    else:
        why = reason if state == "PENDING" else state
        assert events.queue == {"queued": 1, "running": 0, "why": [why]}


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
    assert cancel_all(ledger) == 2
    assert sorted(ledger.read("cancelled").split("\n")) == ["--clusters far 8", "7"]
    with pytest.raises(RefusedError, match="stopping"):
        wrappers.sbatch(ledger, SBATCH)


def test_a_limit_that_no_job_of_ours_fills_is_no_wait(ledger):
    command("sbatch", FULL)
    with pytest.raises(RefusedError, match="higher limit"):
        wrappers.sbatch(ledger, SBATCH)


@pytest.mark.parametrize("words", ["No Permission.", "Unknown Host."])
def test_a_pbs_server_that_denies_access_is_no_wait(words, ledger):
    reply = f"echo '{words}' >&2; echo 'qsub: cannot connect to server pbs (errno=15007)' >&2"
    command("qsub", f"echo x >> calls; {reply}; [ $(wc -l < calls) = 3 ]")
    with pytest.raises(RefusedError, match=f"{words} qsub: cannot connect"):
        wrappers.mixeda_submit(ledger, ["qsub", "job.sh"])
    assert ledger.read("calls") == "x"


def test_a_submission_that_waits_shows_the_schedulers_message(ledger, events, monkeypatch):
    command("squeue", "echo '7|RUNNING|None'")
    command(
        "qsub",
        "[ -e tried ] && echo 12 || { touch tried; echo cannot connect to server p; false; }",
    )
    shown = []

    def look_meanwhile(seconds):
        monkeypatch.setattr(submitting, "time", time)
        Watch(ledger).look()
        shown.extend(events.queue["why"])

    monkeypatch.setattr(
        submitting, "time", SimpleNamespace(sleep=look_meanwhile, monotonic=time.monotonic)
    )
    wrappers.mixeda_submit(ledger, ["qsub", "job.sh"])
    assert shown == ["an answer from the scheduler (cannot connect to server p)"]


def test_a_silent_controller_is_quoted_and_given_up_after_twelve_hours(ledger, events):
    command("squeue", "echo 'squeue: Unable to contact slurm controller' >&2; exit 1")
    Watch(ledger).look()
    assert "Unable to contact slurm controller" in events.queue["why"][0]
    assert events.ends == {}
    ledger.write("t.unanswered", str(time.time() - 13 * 3600))
    Watch(ledger).look()
    assert events.ends == {"7": "SILENT"}


def test_slurm_gets_one_query_a_round_for_our_jobs_and_ever_fewer_rounds(ledger, events, capsys):
    for number in range(8, 57):
        ledger.add(Entry(f"t{number}", str(number), f"job {number}"))
    command("squeue", "echo \"$@\" >> calls; seq -f '%g|PENDING|Priority' 7 56")
    command("sacct", "echo sacct >> calls")
    watcher, seconds_of_queries = Watch(ledger), []
    for second in range(10, 300, 10):
        if second == 220:
            ledger.write("t.state", "RUNNING")
        watcher.look()
        wrappers.sacct(ledger, ["--name", "ours"])
        assert capsys.readouterr().out.count("|PENDING") == 50
        calls = ledger.read("calls").splitlines()
        seconds_of_queries += [second] * (len(calls) - len(seconds_of_queries))
    assert seconds_of_queries == [10, 20, 40, 80, 140, 200, 220, 230, 250, 290]
    assert all(f"--user {os.getuid()} --name ours" in call for call in calls)


def test_the_users_filters_hide_no_job(ledger, capsys, monkeypatch):
    monkeypatch.setenv("SQUEUE_PARTITION", "other")
    command("sacct", "exit 1")
    command(
        "squeue", '[ -z "$SQUEUE_PARTITION" ] && [ "$1" = --all ] && echo "7|RUNNING|None"; true'
    )
    assert told(ledger, capsys) == "RUNNING"


def test_a_job_that_is_given_up_is_cancelled(ledger, capsys):
    command("sacct", "exit 1")
    assert (told(ledger, capsys), ledger.read("cancelled")) == ("FAILED", "7")


def test_an_account_that_stays_invalid_is_given_up(ledger, events):
    command("squeue", "echo '7|PENDING|InvalidAccount'")
    ledger.write("t.doubted", "0")
    Watch(ledger).look()
    assert ledger.read("cancelled") == "7"


@pytest.mark.parametrize(
    ("longer", "cancelled"), [("1:00:00", ""), ("infinite", ""), ("9:00", "7")]
)
def test_a_job_waits_if_it_fits_any_of_its_partitions(longer, cancelled, ledger, events):
    command("squeue", "echo '7|PENDING|PartitionTimeLimit|short,long|16:00|x'")
    command("sinfo", f"echo 15:00; echo {longer}")
    Watch(ledger).look()
    assert ledger.read("cancelled") == cancelled


@pytest.mark.parametrize(
    "said",
    [
        "sbatch: error: MaxSubmitJobsPerAccount",
        "job rejected: only 5 jobs are allowed per cluster",
        "qsub: would exceed complex's per-user limit",
        "pbs_iff: cannot connect to server",
    ],
)
def test_a_full_or_absent_scheduler_spends_no_retry(said, ledger, capsys):
    command("squeue", "echo 7")
    command(
        "submit",
        f'echo >> calls; [ $(wc -l < calls) = 5 ] && echo 12 || {{ echo "{said}"; false; }}',
    )
    wrappers.mixeda_submit(ledger, ["submit", "job.sh"])
    assert capsys.readouterr().out == "12\n"


@pytest.mark.parametrize(
    ("queue", "calls", "job"), [(f"8|PENDING|None|p|9:00|{JOB.name}", 1, "8"), ("", 2, "9")]
)
def test_after_a_time_out_it_looks_before_it_submits_again(queue, calls, job, ledger, capsys):
    command("squeue", f"echo '7|FAILED|None|p|9:00|{JOB.name}'; echo '{queue}'")
    timed_out = "echo 'Socket timed out on send/recv operation'; false"
    command("sbatch", f"echo x >> calls; [ $(wc -l < calls) = 2 ] && echo 9 || {{ {timed_out}; }}")
    wrappers.sbatch(ledger, SBATCH)
    assert (capsys.readouterr().out.strip(), ledger.read("calls").count("x")) == (job, calls)


@pytest.mark.parametrize("starts_at_once", [True, False])
def test_a_job_that_was_accepted_without_an_answer_runs_once(starts_at_once, ledger, capsys):
    command("job.sh", "echo x >> runs")
    first = f"echo $1 > unanswered; {'JOB_ID=11 sh $1' if starts_at_once else 'true'}"
    command(
        "submit",
        f"[ -e unanswered ] || {{ {first}; echo failed receiving gdi request; exit 1; }}\n"
        "JOB_ID=12 sh $1; echo 12",
    )
    wrappers.mixeda_submit(ledger, ["submit", "job.sh"])
    if not starts_at_once:
        subprocess.run(["sh", ledger.read("unanswered")], env=os.environ | {"JOB_ID": "11"})
    assert capsys.readouterr().out.strip() == ("11" if starts_at_once else "12")
    assert ledger.read("runs") == "x"


SCHEDULERS = {  # its command, the answer to a submission, and its words for a job's three fates
    "PBS": (
        ["qstat", "-f"],
        "12.pbs-1.site",
        "echo 'Job Id: 12.pbs-1'; echo ' job_state = Q'; echo ' Variable_List = A=DONE,B=job_state = F'",
        "echo 'qstat: cannot connect to server pbs-1 (errno=15010)' >&2; exit 255",
        "echo 'qstat: 12.pbs-1.site Job has finished' >&2; exit 35",
    ),
    "Torque": (
        ["qstat", "-f"],
        "12.t",
        "echo 'Job Id: 12.t'; echo ' job_state = R'",
        "exit 1",
        "echo 'Job Id: 12.t'; echo ' job_state = C'",
    ),
    "LSF": (
        ["bjobs"],
        "Job <12> is submitted to queue <normal>.",
        "echo 12 PEND",
        "echo 'LSF is down. Please wait ...' >&2; exit 255",
        "echo 'Job <12> is not found' >&2; exit 255",
    ),
    "SGE": (
        ["qstat", "-j"],
        'Your job 12 ("mixeda") has been submitted',
        "echo '<a><b><JB_job_number>12</JB_job_number></b></a>'",
        "echo '<comunication_error><AN_status>11</AN_status></comunication_error>'",
        "echo '<unknown_jobs><ST_name>12</ST_name></unknown_jobs>'",
    ),
}


@pytest.mark.parametrize("scheduler", SCHEDULERS)
@pytest.mark.parametrize(
    ("script", "status"), [("true", "success"), ("exit 3", "failed"), ("", "failed")]
)
def test_only_a_note_or_a_definite_answer_ends_a_job(scheduler, script, status, ledger, capsys):
    words, answer, listed, silent, over = SCHEDULERS[scheduler]
    command("job.sh", script)
    command("submit", f"echo $1 > submitted; echo '{answer}'")
    wrappers.mixeda_submit(ledger, ["submit", "job.sh"])
    job = capsys.readouterr().out.strip()
    assert job.startswith("12")
    ledger.write("name", "")
    ledger.end(JOB, "COMPLETED")
    wrappers.mixeda_status(ledger, [*words, job])
    for said in (listed, silent, over):
        if said == over and script:  # else it is killed before it starts
            subprocess.run(["sh", ledger.read("submitted")], env=os.environ | {"JOB_ID": "12"})
        command(words[0], said)
        Watch(ledger).look()
        wrappers.mixeda_status(ledger, [*words, job])
    assert capsys.readouterr().out.split() == ["running", "running", "running", status]


PBS_JOBS = (
    "printf 'Job Id: 1.p.site\\n    job_state = R\\n\\nJob Id: 2.p.site\\n    job_state = Q\\n'"
)
PBS_GONE = "echo 'qstat: Unknown Job Id 3.p' >&2; echo 'qstat: 4.p Job has finished, use -x' >&2"
SGE_JOB = "<element><JB_job_number>%d</JB_job_number></element>"


@pytest.mark.parametrize(
    ("words", "suffix", "reply", "ended"),
    [
        ("qstat -f", ".p", f"{PBS_JOBS}; {PBS_GONE}; exit 35", "34"),
        ("qstat -f", "", PBS_JOBS, "34"),  # SLURM's own qstat
        ("qstat -f", "", "exit 153", "1234"),
        ("qstat -f", ".p", f"{PBS_JOBS}; echo 'qstat: End of File' >&2; exit 153", ""),
        (
            "bjobs",
            "",
            "echo 1 RUN; echo 2 PEND; echo 3 EXIT; echo 'Job <4> is not found' >&2; false",
            "34",
        ),
        ("bjobs", "", "echo 1 RUN; echo 'LSF is down' >&2; false", ""),
        ("qstat -j", "", f"echo '<a><djob_info>{SGE_JOB % 1}{SGE_JOB % 2}</djob_info></a>'", "34"),
        ("qstat -j", "", f"echo '<a><djob_info>{SGE_JOB % 1}'", ""),
    ],
)
def test_other_schedulers_get_one_query_for_all_jobs(words, suffix, reply, ended, ledger, events):
    ledger.write("name", "")
    ledger.end(JOB, "COMPLETED")
    command(words.split()[0], f'echo "$@" >> calls; {reply}')
    for number in "1234":
        ledger.add(Entry(number, number + suffix, number))
        wrappers.mixeda_status(ledger, [*words.split(), number + suffix])
    Watch(ledger).look()
    (call,) = ledger.read("calls").splitlines()
    assert all(number + suffix in call for number in "1234")
    assert sorted(job[0] for job, state in events.ends.items() if state == "GONE") == list(ended)


def test_jobs_that_a_silent_scheduler_keeps_are_named_and_stay_on_the_books(ledger, capsys):
    command("scancel", "exit 1")
    assert cancel_all(ledger, patience=0) is None
    assert "left: 7" in capsys.readouterr().err and ledger.open_entries() == [JOB]


def test_jobs_of_a_killed_workflow_are_cancelled_once_the_scheduler_answers(ledger, monkeypatch):
    monkeypatch.setattr(watch, "cancel_all", lambda own: cancel_all(own, patience=0))
    monkeypatch.setattr(watch, "lock_if_free", lambda path: True)
    earlier = Ledger(watch.LEDGERS / "earlier")
    earlier.write("settings", ledger.read("settings"))
    earlier.add(JOB)
    command("scancel", "exit 1")
    watch._cancel_orphans()
    late_start = earlier.with_notes(JOB.token, "touch computed")
    subprocess.run(["sh", "-c", late_start], env=os.environ | {"SLURM_JOB_ID": JOB.id}, check=True)
    assert earlier.open_entries() == [JOB] and not os.path.exists("computed")

    command("scancel", 'echo "$@" >> cancelled')
    watch._cancel_orphans()
    assert ledger.read("cancelled") == JOB.id and not earlier.folder.exists()
