"""The papers' workflow from end to end, at the smoke scale."""

import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
import run_examples
from helpers import ROOT, assert_same_runs, mixeda, modified

from mixeda.grids.papers import paper, paper_names
from mixeda.grids.yamlfile import Node
from mixeda.runs.storage import read
from mixeda.workflow.config import read_config
from mixeda.workflow.plan import Plan

SMOKE = ["reproduce", "--scale", "smoke"]
RUNS = "results/smoke/bosman2001/runs.parquet"
OLD_JOBS = ROOT / "tests/stored/1dfe21e/jobs"
IS_ON_SCREEN = "e => e.checkVisibility() && e.getBoundingClientRect().right <= this.width"
AS_ROOT = os.geteuid() == 0


@pytest.fixture(scope="module")
def smoke(tmp_path_factory):
    folder = tmp_path_factory.mktemp("smoke")
    shutil.copytree(OLD_JOBS, folder / "results/jobs")
    assert "report.html" in mixeda(folder, *SMOKE, "--cores", 2).stdout
    return folder


def test_the_jobs_of_an_earlier_release_stay(smoke):
    files = [path for path in OLD_JOBS.rglob("*") if path.is_file()]
    assert read(next(path for path in files if path.suffix == ".parquet")).num_rows
    for path in files:
        assert (
            smoke / "results/jobs" / path.relative_to(OLD_JOBS)
        ).read_bytes() == path.read_bytes()


def test_the_report_keeps_the_recorded_runs_and_this_run_apart(smoke):
    page = (smoke / "results/smoke/report.html").read_text().partition("<body>")[2]
    replication, this_run = page.split('<section id="this-run">')
    recorded = pd.read_csv(ROOT / "results/recorded/pena2002/rows.csv").verdict
    assert f"{(recorded == 'agrees').sum()} of {len(recorded)}" in replication
    assert "comes from recorded runs" in replication
    assert "scale full" in replication and "scale smoke" not in replication
    assert "scale smoke" in this_run and "scale full" not in this_run
    assert re.search(
        r"<code>mixeda reproduce --scale smoke --cores 2</code>, at commit \w+.*, on 20", this_run
    )


@pytest.mark.parametrize("name", paper_names())
def test_every_table_and_figure_is_made(smoke, name):
    results, figures = smoke / "results/smoke" / name, smoke / "figures/smoke" / name
    for table in paper(name).tables:
        assert set(pd.read_csv(results / f"{table}.csv").scale) == {"smoke"}
        for suffix in ("md", "tex"):
            assert "Replication of" in (results / f"{table}.{suffix}").read_text()
    for figure in paper(name).figures:
        assert (figures / f"{figure}.pdf").read_bytes().startswith(b"%PDF")
        needs_a_sweep = figure == "success_rate" and name.startswith("bosman")
        assert len(pd.read_csv(results / f"{figure}.csv")) or needs_a_sweep
    for kind in ("verdicts", "claims"):
        assert (pd.read_csv(results / f"{kind}.csv").verdict == "not run").all()


def test_plain_snakemake_finds_nothing_left_to_do(smoke):
    command = [sys.executable, "-m", "snakemake", "-c2", "-d", smoke, "--config", "scale=smoke"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "Nothing to be done" in done.stdout + done.stderr


def test_cores_and_batching_change_no_run(smoke, tmp_path):
    mixeda(tmp_path, *SMOKE, "bosman2001", "--cores", 1, "--", RUNS, "--config", "runs_per_job=4")
    assert_same_runs(tmp_path / RUNS, smoke / RUNS)


def test_replay(smoke):
    run = pd.read_parquet(smoke / RUNS).iloc[0]
    lines = mixeda(smoke, "replay", run.run_id).stdout.splitlines()
    assert lines[-3].split()[:2] == [str(run.generations), str(run.evaluations)]
    assert "identical" in lines[-1]


def test_the_guides_commands_run(smoke, tmp_path):
    """At the smoke scale where they would compute, which takes the same paths."""
    for name in ("results", "figures", ".snakemake"):
        shutil.copytree(smoke / name, tmp_path / name)
    for _, command, *words in run_examples.commands(ROOT / "docs/workflow.md"):
        words = [word.replace("quick", "smoke") for word in words]
        scale = ["--scale", "smoke"] if command == "reproduce" else []
        if command == "compare":  # the toy grids have no cell of the recorded ones
            words[0] = "results/smoke"
        mixeda(tmp_path, command, *words, *scale)
    assert (tmp_path / "search.gif").is_file()


def test_snakemakes_own_report(smoke):
    mixeda(smoke, *SMOKE, "pena2002/figure4.3", "--", "--report", "own.html")
    page = (smoke / "own.html").read_text()
    assert "figure4.3.png" in page and "population on binary two-max" in page


def test_the_graph_of_jobs_runs_nothing(tmp_path):
    graph = mixeda(tmp_path, *SMOKE, "pena2002", "--", "--dag").stdout
    assert graph.startswith("digraph")
    rules = set(re.findall(r'label = "(\w+)', graph))
    analyses = {rule for rule in rules if rule.startswith("pena2002_")}
    assert len(analyses) == 6  # of eight tables, figures and verdicts
    assert rules - analyses == {
        "run_job",
        "gather_experiment",
        "join_experiments",
        "write_report",
        "all",
    }
    assert not list(tmp_path.rglob("*.parquet"))


def dry_run(folder, *words):
    command = [sys.executable, "-m", "snakemake", "-n", "-d", folder, *words]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    return done.stdout + done.stderr


def test_a_dry_run_names_each_jobs_algorithm_problem_and_run(tmp_path):
    said = dry_run(
        tmp_path, "--config", "scale=smoke", "papers=pena2002/table4.1", "runs_per_job=1"
    )
    assert (
        "Computing run 0 of emda (population size 100) on grid16, d = 16 for pena2002/binary"
        in said
    )
    assert "Making table4.1 of pena2002 from umda; ebna; emda on twomax" in said
    assert not (tmp_path / "results").exists()


def test_a_file_of_another_scale_is_refused_with_the_setting_that_makes_it(tmp_path):
    said = dry_run(tmp_path, "results/full/pena2002/table4.1.tex")
    assert "--config scale=full" in said and "Traceback" not in said


def test_a_renamed_copy_of_a_papers_folder_has_not_changed(smoke, tmp_path):
    shutil.copytree(smoke / "results/smoke/pena2002", tmp_path / "before")
    said = mixeda(smoke, "compare", "results/smoke/pena2002", tmp_path / "before").stdout
    assert "none changed" in said


def is_description(path):
    """Return whether a file describes a job. Those are written before Snakemake picks its jobs."""
    return "jobs" in path.parts and path.suffix == ".json"


def test_one_figure_as_the_target_makes_only_itself(tmp_path):
    figure = f"figures/smoke/bosman2001/{next(iter(paper('bosman2001').figures))}.png"
    mixeda(tmp_path, *SMOKE, "--", figure)
    assert (tmp_path / figure).read_bytes().startswith(b"\x89PNG")
    made = [path for top in ("results", "figures") for path in (tmp_path / top).rglob("*.*")]
    assert {path.stem for path in made if not is_description(path)} == {"figure1"}


def test_forcing_one_target_leaves_the_others_alone(smoke, tmp_path):
    shutil.copytree(smoke, tmp_path, dirs_exist_ok=True)
    before = modified(tmp_path / "results", "*.*") | modified(tmp_path / "figures", "*.*")
    mixeda(tmp_path, *SMOKE, "--", "-F", "figures/smoke/bosman2008/figure8.png")
    after = modified(tmp_path / "results", "*.*") | modified(tmp_path / "figures", "*.*")
    (job,) = Plan(read_config(Node.of({"scale": "smoke", "papers": "bosman2008/figure8"}, ""))).jobs
    changed = [path for path in before if after[path] != before[path]]
    assert {path.stem for path in changed if not is_description(path)} == {
        "figure8",
        "runs-figure8",
        job.partition("/")[2],
    }
    assert " reused " not in (log := (tmp_path / f"logs/jobs/{job}.log").read_text()) and log


def test_a_variant_has_its_own_folder_and_says_what_was_changed(smoke, tmp_path):
    shutil.copytree(smoke, tmp_path, dirs_exist_ok=True)
    before = modified(tmp_path / "results/smoke", "*")
    changes = ["--seed", 3, "--runs", 2, "--set", "idea.tau=0.4"]
    mixeda(tmp_path, *SMOKE, "bosman2001", *changes)
    assert modified(tmp_path / "results/smoke", "*") == before
    folder, said = "smoke-seed3-runs2-idea.tau=0.4", "seed 3, runs 2, idea.tau=0.4"
    texts = [
        p
        for end in ("csv", "md", "tex", "html")
        for p in tmp_path.glob(f"results/{folder}/**/*.{end}")
        if p.name != "success_rate.csv"  # which has no rows without a sweep
    ]
    assert len(texts) > 15
    assert [path.name for path in texts if said not in path.read_text()] == []
    runs = pd.read_parquet(tmp_path / f"results/{folder}/bosman2001/runs.parquet")
    assert set(runs.run) == {0, 1} and runs.setting.str.contains('"tau":0.4').all()


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH")
@pytest.mark.parametrize("width", [1200, 390])
def test_the_report_fits_the_screen_and_needs_no_network(smoke, tmp_path, width):
    page = (smoke / "results/smoke/report.html").read_text()
    links = set(re.findall(r'(?:src|srcset|href)="((?!data:)[^"]*)', page))
    assert links and links <= {f"#{name}" for name in re.findall(r' id="([^"]*)', page)}
    (tmp_path / "report.html").write_text(page)
    # In a frame, since a headless window cannot be as narrow as a phone.
    (tmp_path / "probe.html").write_text(
        f'<iframe src="report.html" width="{width}" onload="const d = this.contentDocument;'
        f" const shown = name => [...d.querySelectorAll(name)].filter({IS_ON_SCREEN}).length;"
        " document.title = [d.documentElement.scrollWidth, shown(`.story dd`), shown(`.fitted`),"
        " shown(`.seed`), d.querySelector(`.opening img`).naturalWidth,"
        " shown(`#verdicts td`),"
        ' [...d.images].filter(i => i.checkVisibility()).length].join()"></iframe>'
    )
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync allow-file-access-from-files dump-dom"
    flags += f" user-data-dir={tmp_path / 'profile'}" + " no-sandbox" * AS_ROOT
    command = [
        "chromium",
        *(f"--{flag}" for flag in flags.split()),
        (tmp_path / "probe.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    counts = re.search(r"<title>([\d,]+)", dom)[1].split(",")
    needed, told, fitted, turning, opening, headline, pictures = map(int, counts)
    assert needed <= width and (opening < 700) == (width < 600)
    claims = pd.concat(pd.read_csv(path) for path in ROOT.glob("results/recorded/*/claims.csv"))
    assert (told, fitted) == (5 * len(paper_names()), claims.fitted.count()) and turning > 0
    assert headline == 6 * (len(paper_names()) + 1)
    assert pictures == sum(len(paper(name).figures) + 1 for name in paper_names())


def test_an_installed_wheel_works_in_an_empty_folder_with_spaces(smoke, tmp_path):
    site, work = tmp_path / "site packages", tmp_path / "my work"
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", site, ROOT], check=True, capture_output=True)
    environment = os.environ | {"PYTHONPATH": str(site)}
    mixeda(tmp_path, *SMOKE, "bosman2001", "--directory", work, env=environment)
    assert str(site / "mixeda/bundle") in (work / "logs/snakemake.log").read_text()
    assert_same_runs(work / RUNS, smoke / RUNS)
    assert not list(site.rglob("*.nb[ic]"))
    (empty := tmp_path / "empty").mkdir()
    words = "bosman2008/figure7 --only avs,cmaes --panels rosenbrock --width 8.5cm --no-stamp"
    mixeda(empty, "figure", *words.split(), "-o", "f.svg", env=environment)
    assert [path.name for path in empty.iterdir()] == ["f.svg"]
    assert "Rosenbrock" in (empty / "f.svg").read_text()
