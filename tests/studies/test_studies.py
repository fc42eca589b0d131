"""A user's study from end to end, and the faults that it must survive."""

import json
import os
import shutil
import signal
import subprocess
import time
import zipfile

import ioh
import pandas as pd
import pytest
from helpers import MIXEDA, ROOT, assert_same_runs, mixeda, modified

from mixeda.runs.storage import DamagedError, read, schema, write

LABEL = r"<b>a & b_1% $\x$"
STUDY = f"""name: my study
runs: 4
max_evaluations: 300
problems: {{name: '{LABEL}', function: slow.py:cost, bounds: [[0, 5], [0, 1]], target: 0.01}}
algorithms:
  - {{name: amalgam, population: [20, 30]}}
  - {{name: mine, factory: my_optimizer.py:make}}
"""
SLOW = """import os, time
import model

def cost(x):
    if os.environ.get("BREAK"):
        raise RuntimeError("the licence has expired")
    time.sleep(float(os.environ.get("PAUSE", 0)))
    return model.cost(x)
"""
RUNS = "results/studies/my study/runs.parquet"
WHOLE = ["reproduce", "--study", "study.yaml", "--cores", "2"]
RUNS_ONLY = [*WHOLE, "--", RUNS]


def set_up(folder):
    shutil.copytree(ROOT / "examples", folder, dirs_exist_ok=True)
    (folder / "study.yaml").write_text(STUDY)
    (folder / "slow.py").write_text(SLOW)
    return folder


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = set_up(tmp_path_factory.mktemp("a study"))
    mixeda(folder, *WHOLE)
    return folder


@pytest.fixture
def copy(finished, tmp_path):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    return tmp_path


def computed(folder):
    return sum(log.read_text().count(" computed ") for log in folder.glob("logs/jobs/*/*.log"))


def test_the_summary_follows_from_the_runs(finished):
    runs = pd.read_parquet(finished / RUNS).query("population == 20")
    row = pd.read_csv(finished / "results/studies/my study/summary.csv").iloc[0]
    assert (row.problem, row.algorithm) == (LABEL, "amalgam population=20")
    assert row.ert == pytest.approx(
        runs.first_hit.fillna(runs.evaluations).sum() / runs.success.sum()
    )
    assert row.median_best == pytest.approx(runs.best.median())
    assert row.success_low < row.success_rate == runs.success.mean()


def test_names_stay_text(finished):
    results = finished / "results/studies/my study"
    assert ">&lt;b&gt;a &amp; b_1%" in (results / "report.html").read_text()
    assert r"\textless{}b\textgreater{}a \& b\_1\% \$" in (results / "summary.tex").read_text()


def test_the_export_has_the_shape_of_iohs_own(finished, tmp_path):
    problem, logger = ioh.get_problem(1, 1, 2), ioh.logger.Analyzer(root=str(tmp_path))
    problem.attach_logger(logger)
    problem([0.0, 0.0])
    problem.reset()
    logger.close()

    def shape(value):
        if isinstance(value, dict):
            return {key: shape(item) for key, item in value.items() if key != "x"}
        return [shape(value[0])] if isinstance(value, list) else type(value)

    with zipfile.ZipFile(finished / "results/studies/my study/iohanalyzer.zip") as archive:
        ours = json.loads(archive.read("algorithm1/IOHprofiler_f1.json"))
        data = archive.read(f"algorithm1/{ours['scenarios'][0]['path']}").decode()
    assert shape(ours) == shape(json.loads(next(tmp_path.rglob("*.json")).read_text()))
    assert data.count(next(tmp_path.rglob("*.dat")).read_text().splitlines()[0]) == 4


def test_more_runs_and_algorithms_compute_only_what_is_new(copy):
    shutil.rmtree(copy / "logs")
    (copy / "study.yaml").write_text(STUDY.replace("runs: 4", "runs: 5").replace("30]", "30, 40]"))
    mixeda(copy, *RUNS_ONLY)
    assert computed(copy) == 3 + 5


@pytest.mark.parametrize(
    ("file", "old", "new", "runs"),
    [("my_optimizer.py", "1.3", "1.4", 4), ("model.py", "0.41", "0.42", 12)],
)
def test_editing_users_code_reruns_its_jobs(copy, file, old, new, runs):
    shutil.rmtree(copy / "logs")
    (copy / file).write_text((copy / file).read_text().replace(old, new))
    mixeda(copy, *RUNS_ONLY)
    assert computed(copy) == runs


def test_truncated_and_corrupt_files_are_made_again(copy, finished):
    first, second, _ = copy.glob("results/jobs/*/*.parquet")
    for path in (first, copy / RUNS):
        path.write_bytes(path.read_bytes()[:500])
    second.write_bytes(second.read_bytes()[:60] + b"?" + second.read_bytes()[61:])
    shutil.rmtree(copy / "logs")
    assert mixeda(copy, *RUNS_ONLY).stderr.count("is damaged") == 3
    assert computed(copy) == 8 and first.with_suffix(".damaged").is_file()
    assert_same_runs(copy / RUNS, finished / RUNS)
    assert "Nothing to be done" in mixeda(copy, *RUNS_ONLY, "-n").stdout


def test_a_failed_rerun_leaves_no_old_report(copy):
    (copy / "model.py").write_text("cost = lambda x: 1 / 0")
    jobs = modified(copy / "results/jobs", "*.parquet")
    mixeda(copy, *WHOLE, code=1)
    assert not [*copy.rglob("report.html"), *copy.rglob("summary.*")]
    assert modified(copy / "results/jobs", "*.parquet") == jobs


def contents(folder):
    files = (path for top in ("results", "figures") for path in (folder / top).rglob("*.*"))
    kinds = (".parquet", ".csv", ".md", ".tex", ".png", ".pdf", ".html")
    return {path: path.read_bytes() for path in files if path.suffix in kinds}


@pytest.mark.parametrize("end", ["failure", signal.SIGINT, signal.SIGKILL], ids=str)
def test_a_forced_run_that_ends_early_loses_nothing(copy, end):
    before = contents(copy)
    shutil.rmtree(copy / "logs")
    environment = os.environ | ({"BREAK": "1"} if end == "failure" else {"PAUSE": "0.002"})
    command = [*MIXEDA, *WHOLE, "--fresh"]
    process = subprocess.Popen(command, cwd=copy, env=environment, start_new_session=True)
    while end != "failure" and not computed(copy):
        assert process.poll() is None
        time.sleep(0.02)
    if end != "failure":
        os.killpg(process.pid, end)
    assert process.wait() != 0
    assert contents(copy).items() >= before.items()
    shutil.rmtree(copy / "logs")
    mixeda(copy, *RUNS_ONLY)
    assert computed(copy) == 0


def test_a_changed_byte_is_noticed(copy):
    data = bytearray((copy / RUNS).read_bytes())
    data[60] ^= 0xFF
    (copy / RUNS).write_bytes(data)
    with pytest.raises(DamagedError, match=r"runs\.parquet"):
        read(copy / RUNS)


def test_a_full_disk_leaves_the_old_file(tmp_path):
    def tables():
        yield schema([]).empty_table()
        raise OSError(28, "No space left on device")

    (tmp_path / "runs.parquet").write_text("old")
    with pytest.raises(OSError, match="No space"):
        write(tmp_path / "runs.parquet", schema([]), tables())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_failing_run_is_named_and_the_others_go_on(tmp_path):
    both = STUDY.replace("problems: {", "problems:\n  - {name: sphere, dimension: 2}\n  - {")
    (set_up(tmp_path) / "study.yaml").write_text(both)
    errors = mixeda(tmp_path, *WHOLE, code=1, env=os.environ | {"BREAK": "1"}).stderr
    assert "RuntimeError: the licence has expired" in errors
    run_id = errors.split("mixeda: run ")[1].split()[0]
    assert run_id in (tmp_path / errors.split("log: ")[1].splitlines()[0]).read_text()
    assert computed(tmp_path) == 12
    assert not (tmp_path / RUNS).exists()


def test_killed_at_several_moments(tmp_path, finished):
    def jobs_done():
        return {p: time for p, time in modified(tmp_path, "*.parquet").items() if "jobs" in p.parts}

    moments = [
        (signal.SIGKILL, lambda: modified(tmp_path / ".snakemake/locks", "*")),
        (signal.SIGINT, lambda: computed(tmp_path) >= 1),
        (signal.SIGKILL, lambda: jobs_done() and "Finished jobid" in log.read_text()),
    ]
    log, slow = set_up(tmp_path) / "logs/snakemake.log", os.environ | {"PAUSE": "0.003"}
    for kill, reached in moments:
        process = subprocess.Popen(
            [*MIXEDA, *RUNS_ONLY], cwd=tmp_path, env=slow, start_new_session=True
        )
        while not reached():
            assert process.poll() is None
            time.sleep(0.02)
        os.killpg(process.pid, kill)
        assert process.wait() != 0
    before = jobs_done()
    mixeda(tmp_path, *RUNS_ONLY)
    assert before.items() & jobs_done().items()
    assert_same_runs(tmp_path / RUNS, finished / RUNS)
