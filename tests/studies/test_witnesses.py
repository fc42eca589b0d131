"""A change reaches the runs by any route, and a run inherits nothing from its job."""

import os
import sqlite3
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from desk import RANDOM_SEARCH, finish, planned, put, text_of
from helpers import ROOT, mixeda

OWN = "{name: p, function: model.py:cost, bounds: [[0, 1], [0, 1]]%s}"
SEARCH = "{name: r, factory: opt.py:Search}"


@pytest.fixture(autouse=True)
def witnessed(tried):
    put({"opt.py": RANDOM_SEARCH})


def study(code, keys="", algorithms=SEARCH, **more):
    put(
        {"model.py": code, "study.yaml": text_of(OWN % keys, algorithms, max_evaluations=3, **more)}
    )


def in_a_database(value):
    with sqlite3.connect("../base.db") as base:
        base.executescript(
            f"drop table if exists t; create table t (v); insert into t values ({value})"
        )


def as_one_more_file(value):
    put({f"{value}.part": str(value - sum(int(path.stem) for path in Path().glob("*.part")))})


ROUTES = {
    "parquet": (
        "import pyarrow.parquet as pq\ncost = lambda x: pq.read_table('t.' + 'parquet')[0][0].as_py()",
        lambda value: pd.DataFrame({"v": [value]}).to_parquet("t.parquet"),
    ),
    "listing": (
        "import os\ncost = lambda x: sum(int(open(f).read()) for f in os.listdir('.') if f.endswith('.part'))",
        as_one_more_file,
    ),
    "another program": (
        "import os\ncost = lambda x: float(os.popen('cat ../n').read())",
        lambda value: put({"../n": str(value)}),
    ),
    "environment": (
        "import os\ncost = lambda x: float(os.environ['MIXEDA_TEST_LEVEL'])",
        lambda value: os.environ.update(MIXEDA_TEST_LEVEL=str(value)),
    ),
    "database": (
        "import sqlite3\ncost = lambda x: sqlite3.connect('../base.db').execute('select v from t').fetchone()[0]",
        in_a_database,
    ),
    "cached kernel": (
        "from numba import njit\nfrom physics import level\n@njit(cache=True)\ndef cost(x):\n    return level()",
        lambda value: put(
            {"physics.py": f"from numba import njit\n@njit\ndef level():\n    return {value}"}
        ),
    ),
}


@pytest.mark.parametrize("route", ROUTES)
def test_a_change_by_any_route_is_noticed(route, monkeypatch):
    put({"s/opt.py": RANDOM_SEARCH})
    monkeypatch.chdir("s")
    monkeypatch.setenv("MIXEDA_TEST_LEVEL", "")
    code, set_to = ROUTES[route]
    study(code)
    set_to(1)
    assert finish().runs.best.tolist() == [1, 1]
    if route == "environment":
        assert finish().said == ""
    set_to(500)
    done = finish()
    assert done.runs.best.tolist() == [500, 500]
    assert "changed, so the runs that use it are computed again" in done.said


def test_runs_known_to_be_stale_are_not_used_while_the_function_fails(monkeypatch):
    def job_files(level):
        monkeypatch.setenv("MIXEDA_TEST_LEVEL", level)
        return set(planned().jobs)

    study(ROUTES["environment"][0])
    first = job_files("1")
    finish()
    assert job_files("500") != first
    assert job_files("no number") != first
    assert job_files("1") == first


def test_what_data_lists_counts_even_if_it_is_open_for_writing(here):
    study(
        "import numpy as np\ncost = lambda x: np.memmap('data.bin', float)[0]", ", data: data.bin"
    )
    for value, computes in ((1, True), (1, False), (500, True)):
        np.array([value], float).tofile("data.bin")
        done = finish()
        assert (done.runs.best[0], "computed" in done.said) == (value, computes)


def test_a_function_that_does_not_repeat_is_named_once_and_computed_once(capsys):
    study("import numpy as np\ncost = lambda x: np.random.default_rng().random()")
    first, second = finish(), finish()
    assert capsys.readouterr().err.count("does not repeat its own values") == 1
    assert (second.said, second.runs.best.tolist()) == ("", first.runs.best.tolist())


def test_a_slow_function_is_called_once_for_a_plan(monkeypatch):
    study(
        "import time\ndef cost(x):\n    open('calls', 'a').write('.')\n    time.sleep(0.6)\n    return x[0]",
        runs=1,
    )
    finish()
    put({"calls": ""})
    assert "computed" not in finish().said
    assert Path("calls").read_text() == "."


def test_a_floor_that_matters_only_near_the_optimum_is_noticed(monkeypatch):
    put({"model.py": "import os\ncost = lambda x: max(x @ x, float(os.environ['FLOOR']))"})
    put({"study.yaml": text_of(OWN % "", max_evaluations=600)})
    for floor, computes in (("1e-9", True), ("1e-6", True), ("1e-9", False)):
        monkeypatch.setenv("FLOOR", floor)
        done = finish()
        assert (set(done.runs.best), "computed" in done.said) == ({float(floor)}, computes)


def test_a_change_that_reaches_only_the_optimiser_is_noticed(monkeypatch):
    search = RANDOM_SEARCH.replace("batch=10", "batch=int(__import__('os').environ['BATCH'])")
    put({"opt.py": search, "study.yaml": text_of("{name: sphere, dimension: 2}", SEARCH)})
    for batch in (10, 20):
        monkeypatch.setenv("BATCH", str(batch))
        assert set(finish().runs.generations) == {40 // batch}


def test_an_optimiser_without_a_seed_is_named_once_and_computed_once(capsys):
    put({"opt.py": RANDOM_SEARCH.replace("default_rng(seed)", "default_rng()")})
    study("cost = lambda x: x @ x")
    assert ["computed" in finish().said for _ in range(3)] == [True, False, False]
    assert capsys.readouterr().err.count("opt.py:Search does not repeat itself") == 1


def test_a_call_that_hangs_while_planning_is_given_up(monkeypatch, capsys):
    study("import os, time\ncost = lambda x: time.sleep(int(os.environ['PAUSE'])) or 1")
    monkeypatch.setenv("PAUSE", "0")
    finish()
    monkeypatch.setenv("PAUSE", "9999")
    monkeypatch.setattr("mixeda.studies.planning.trials.START", 2)
    assert "computed" not in finish().said
    assert "does not answer, so its stored runs cannot be checked" in capsys.readouterr().err


def test_a_draw_at_import_is_the_same_for_all_algorithms():
    code = "import numpy as np\nZ = np.random.normal(size=5)\ncost = lambda x: Z @ Z"
    study(code, algorithms=f"[{SEARCH}, {SEARCH.replace('r,', 's, batch: 2,')}]")
    done = finish()
    assert (done.runs.best.nunique(), set(done.summary.leader)) == (1, {"tie"})


def test_jobs_and_a_replay_share_their_hash_seed_and_no_generator():
    code = """import numpy as np
RNG = np.random.default_rng(0)
ORDER = [word for word in {"alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta"}]
cost = lambda x: sum(place * len(word) for place, word in enumerate(ORDER)) + RNG.random()
"""
    study(code, runs=4)
    runs = "results/studies/s/runs.parquet"
    mixeda(".", "reproduce", "--study", "study.yaml", "--", runs, "--config", "runs_per_job=2")
    assert pd.read_parquet(runs).best.nunique() == 1
    assert "identical" in mixeda(".", "replay", pd.read_parquet(runs).run_id[1]).stdout


def test_a_spawn_pool_finds_the_functions_module(here):
    code = """import multiprocessing
from opt import Search
def part(k):
    return k * k
def cost(x):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return sum(pool.map_async(part, range(4)).get(60))
"""
    put({"model.py": code, "study.yaml": text_of(OWN % "", SEARCH, runs=1, max_evaluations=1)})
    assert finish().runs.best.tolist() == [14]


def test_the_plan_knows_an_optimiser_that_stops_early(monkeypatch):
    monkeypatch.setattr("mixeda.studies.planning.timings.PILOTS", 15)
    algorithm = f"{{name: mine, factory: {ROOT}/examples/my_optimizer.py:make}}"
    keys = "runs: 5\nonly: {problems: sphere, algorithms: []}"
    put({"study.yaml": f"name: s\nextends: bosman2008/table3\n{keys}\nalgorithms: {algorithm}"})
    estimate = sum(job.seconds for job in planned(scale="reference").jobs.values())
    started = time.monotonic()
    done = finish(scale="reference")
    assert set(done.runs.stop) <= {"converged", "target"}
    assert estimate < 20 * (time.monotonic() - started)  # by its budgets, it would be 600 s


def test_the_plan_counts_an_optimisers_slow_start_once(monkeypatch):
    monkeypatch.setattr("mixeda.studies.planning.timings.PILOTS", 15)
    put({"opt.py": f"import time\ntime.sleep(1.2)\n{RANDOM_SEARCH}"})
    text = text_of("{name: sphere, dimension: 2}", SEARCH, runs=1, max_evaluations=50_000)
    put({"study.yaml": text})
    (job,) = planned().jobs.values()
    assert 1.2 < job.seconds < 300  # at the pace of its start, it would be 3,000 s
