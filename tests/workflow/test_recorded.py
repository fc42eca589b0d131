"""The committed runs, and what is made from them."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
import scoreboard
from helpers import mixeda

from mixeda.analysis.verdicts import NOT_RUN
from mixeda.grids.definitions import cells_of
from mixeda.grids.papers import paper, paper_names
from mixeda.grids.recorded import recorded_files, reference_cells
from mixeda.outputs.headline import headline
from mixeda.runs.index import RunIndex, keys_in
from mixeda.runs.repeat import Repeated, machine_differences, replays_exactly
from mixeda.runs.runner import run_once
from mixeda.runs.setting import Setting
from mixeda.runs.storage import LABELS, read, run_ids
from mixeda.studies.names import shipped_studies
from mixeda.studies.reading.study_file import read_study
from mixeda.support.arithmetic import LEVEL
from mixeda.support.locations import NEXT, RECORDED, newest_files
from mixeda.workflow import analyses

FOLDERS = [*paper_names(), *(f"studies/{name}" for name in shipped_studies())]


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_first_run_file_is_the_whole_grid_of_its_scale(folder):
    table, name = read(RECORDED / folder / "runs.parquet"), folder.split("/")[-1]
    scale = table.schema.metadata[b"scale"].decode()
    own = shipped_studies().get(name)
    cells = read_study(own, scale, None, {}).cells if own else cells_of(name, scale)
    planned = [cell.setting.run_id(run) for cell in cells for run in range(cell.runs)]
    assert sorted(table["run_id"].to_pylist()) == sorted(planned)


NEXT_FOLDERS = [str(path.relative_to(RECORDED)) for path in sorted(RECORDED.glob(f"*/{NEXT}"))]


@pytest.mark.parametrize("folder", [*paper_names(), *NEXT_FOLDERS])
def test_a_sample_of_a_papers_runs_is_identical_or_where_it_cannot_be_alike(folder):
    store = RunIndex.of(recorded_files(folder))
    runs = store.table.select(["setting", "cpu_seconds"]).to_pandas()
    quick = runs.groupby("setting", observed=True).cpu_seconds.transform("mean") < 0.2
    assert Repeated(store, runs[quick].sample(25, random_state=0).index).faults() == []


@pytest.mark.parametrize("name", shipped_studies())
def test_a_sample_of_a_studys_runs_replays(name):
    runs = read(RECORDED / "studies" / name / "runs.parquet").to_pandas()
    own = ~runs.setting.str.contains("peers.py")  # a peer's runs depend on its linear algebra
    sample = runs[own & (runs.cpu_seconds < 0.5)].sample(12, random_state=0)
    again = pd.DataFrame(
        [run_once(Setting.from_key(run.setting), run.run) for run in sample.itertuples()],
        sample.index,
    )
    (stored,) = set(sample.environment)
    if replays_exactly(stored) and not machine_differences(stored, ["libc"]):  # `auto` calls it
        assert again.evaluations.tolist() == sample.evaluations.tolist()
        assert again.best.tolist() == sample.best.tolist()
    else:  # another machine rounds otherwise, so a run may take another course
        warnings.warn("; ".join(machine_differences(stored)), stacklevel=1)
        assert np.median(np.abs(np.log(again.evaluations / sample.evaluations))) < np.log(1.3)
        same_cost = np.isclose(again.best, sample.best, rtol=1e-3, atol=1e-3)
        # A run without a target does not judge its own success.
        same_end = np.where(again.success.isna(), same_cost, again.success == sample.success)
        assert (~same_end).sum() <= 4


@pytest.mark.parametrize("name", paper_names())
def test_the_newest_runs_repeat_exactly_and_have_labels_and_traces(name):
    files, references = newest_files(name), reference_cells(name)
    assert [RunIndex.of(files).has(cells) for cells in references.values()] == [True] * len(
        references
    )
    for path in files:
        table = read(path)
        assert not any(table[label].null_count for label in LABELS), path
        stored = [json.loads(text) for text in set(table["environment"].to_pylist())]
        assert {(each["arithmetic"], each["functions"]) for each in stored} == {(LEVEL, "own")}
    runs = read(files[0]).to_pandas()
    if printed := paper(name).judged[-1:]:
        assert runs[runs.experiment.isin(printed)].trace_best.notna().all()


def assert_as_committed(made, folder, patterns):
    tables = [path for pattern in patterns for path in (RECORDED / folder).glob(pattern)]
    assert len(tables) > 2
    for path in tables:
        assert (made / path.name).read_text() == path.read_text(), path


def test_redrawing_runs_no_optimiser_and_changes_no_table(tmp_path):
    mixeda(tmp_path, "reproduce", "bosman2001/verdicts", "--recorded")
    assert not (tmp_path / "results/jobs").exists()
    made = tmp_path / "results/recorded/bosman2001"
    assert_as_committed(made, "bosman2001", ["controls.*", "rows.csv", "claims.csv", "*reading*"])


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_committed_tables_follow_from_the_committed_runs(folder, tmp_path, monkeypatch):
    """In this process, and without the figures, which take most of a redraw's time."""
    name, patterns = folder.split("/")[-1], ["[!c]*.md", "[!c]*.tex", "comparison.tex"]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(analyses, "_draw", lambda *_, **__: None)
    if name in shipped_studies():
        analyses.analyse_study(name, f"recorded/{folder}", RECORDED / folder / "runs.parquet")
    else:
        origin = {"scale": "recorded", "reading": "corrected", "changes": ""}
        steps = analyses.PaperSteps(name, f"recorded/{folder}", [], origin)
        for step in (*paper(name).tables, "verdicts"):
            steps.make(step)
        patterns += ["rows.csv", "claims.csv"]
    assert_as_committed(tmp_path / "results/recorded" / folder, folder, patterns)


def test_the_recorded_runs_are_small_and_so_are_those_that_will_replace_them():
    for files in (recorded_files, newest_files):
        assert sum(path.stat().st_size for name in FOLDERS for path in files(name)) < 30e6


@pytest.mark.parametrize("name", paper_names())
def test_the_recorded_runs_are_the_full_experiments_of_all_readings_and_no_others(name):
    stored = {run_id for path in recorded_files(name) for run_id in run_ids(path)}
    planned = keys_in(*(cells_of(name, "full", reading=each) for each in paper(name).readings))
    assert len(stored ^ {run_id for run_id, _ in planned}) == 0


@pytest.mark.parametrize("name", paper_names())
def test_every_run_of_quick_and_of_reference_is_a_recorded_run(name):
    stored = {run_id for path in recorded_files(name) for run_id in run_ids(path)}
    planned = keys_in(cells_of(name, "quick"), cells_of(name, "reference"))
    assert len({run_id for run_id, _ in planned} - stored) == 0


@pytest.mark.parametrize("name", paper_names())
def test_a_recorded_run_has_the_label_of_the_first_reading_that_has_it(name):
    runs = pd.concat(
        read(path, ["reading", "setting"]).to_pandas() for path in recorded_files(name)
    )
    first = {}
    for reading in paper(name).readings:
        for cell in cells_of(name, "full", reading=reading):
            first.setdefault(cell.setting.key, reading)
    assert list(runs.reading) == list(runs.setting.map(first))


@pytest.mark.parametrize("name", paper_names())
def test_the_recorded_tables_are_at_full_with_nothing_borrowed_or_not_run(name):
    tables = {path.stem: pd.read_csv(path) for path in (RECORDED / name).glob("*.csv")}
    assert tables.pop("readings").scale.nunique() == 1
    assert all(set(own.scale) == {"full"} for own in tables.values() if "scale" in own)
    assert not [key for key, own in tables.items() if "borrowed" in own and own.borrowed.any()]
    assert NOT_RUN not in {*tables["verdicts"].verdict, *tables["claims"].verdict}


@pytest.mark.parametrize("name", paper_names())
def test_every_claim_and_row_is_judged_with_three_seeds(name):
    claims, rows, stability = (
        pd.read_csv(RECORDED / name / f"{kind}.csv") for kind in ("claims", "rows", "stability")
    )
    items = {*rows["item"], *(f"claim {number}" for number in claims.claim)}
    assert stability.groupby("seed")["item"].agg(set).to_dict() == dict.fromkeys((0, 1, 2), items)


@pytest.mark.parametrize("name", paper_names())
def test_a_robust_claim_is_not_fitted_and_agrees_on_all_runs_and_with_every_seed(name):
    claims, seeds = (pd.read_csv(RECORDED / name / f"{n}.csv") for n in ("claims", "stability"))
    unfitted = claims.claim[(claims.verdict == "agrees") & claims.fitted.isna()]
    robust = {f"claim {number}" for number in unfitted} - {*seeds.item[seeds.verdict != "agrees"]}
    assert headline([name]).robust_claims[name] == str(len(robust))


def test_a_table_starts_below_its_marker_since_markdown_would_hide_its_heading_otherwise():
    assert [page for page in scoreboard.PAGES if "-->|" in page.read_text()] == []


def test_the_docs_tables_are_current():
    for page in scoreboard.PAGES:
        assert scoreboard.current(page) == page.read_text(), page
        assert "--><!-- end" not in page.read_text(), page


def test_the_triggers_figure_runs_at_the_populations_that_its_sweep_found():
    drawn = pd.read_csv(RECORDED / "bosman2008/figure6.csv")
    assert drawn.population.tolist() == drawn.least_population.tolist()
