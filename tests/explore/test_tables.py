"""The papers' tables in their own layout, and figures that leave nothing out."""

import numpy as np
import pandas as pd
import pytest

import mixeda
from mixeda.analysis.results import printed_numbers
from mixeda.cli import main
from mixeda.explore.figures import drawn
from mixeda.outputs.tables import Pair
from mixeda.support.locations import RECORDED


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["bosman2000/table20", "bosman2001/table4"])
def test_the_printed_view_of_mixed_ideas_has_the_papers_numbers_in_its_order(name):
    owner, table = name.split("/")
    printed = printed_numbers(owner)
    printed = printed[printed.table == table]
    numbers = printed[["population", "mean_best", "mean_evaluations", "relative_time"]]
    assert (mixeda.table(name, show="printed").iloc[:, -4:].to_numpy() == numbers).all(axis=None)


def test_table_3_has_eight_rows_and_two_columns_for_each_function():
    table = mixeda.table("bosman2008/table3", show="printed")
    assert table.shape == (8, 14)
    rows = {"normal": 0, "avs": 2, "avs_ct": 4, "cmaes": 6}
    for line in printed_numbers("bosman2008").itertuples():
        cells = table[line.problem.replace("_", " ").capitalize()]
        shown = cells.iloc[rows[line.algorithm] + (line.dimension == 25)]
        assert shown.tolist() == [line.population, line.success_rate]


def test_a_cell_has_ours_the_published_value_and_a_mark_unless_it_agrees():
    ours, printed, both = (
        mixeda.table("pena2002/table4.2", show=show) for show in ("ours", "printed", "both")
    )
    lines = printed_numbers("pena2002").query("table == 'table4.2'")
    assert printed.iloc[::3, 1:].to_numpy().ravel().tolist() == lines.mean_evaluations.tolist()
    runs = mixeda.load_runs("pena2002", experiment="continuous")
    mean = runs.query("problem == 'twomax' and algorithm == 'emda'").evaluations.mean()
    assert ours.iloc[0, 3] == pytest.approx(mean)
    assert both.EMDA[0] == f"{mean:.0f} ({printed.iloc[0, 3]})"
    verdicts = pd.read_csv(RECORDED / "pena2002/table4.2.csv").evaluations_verdict
    cells = both[both.Measure == "Evaluations"].iloc[:, 2:].to_numpy().ravel()
    assert [cell.endswith("†") for cell in cells] == list(verdicts == "differs")
    assert all(cell.endswith("°") for cell in both.EMDA[both.Measure == "Seconds"])


def test_a_number_that_is_not_judged_is_marked_and_a_definition_stands_once():
    assert str(Pair(107588, 7268071, verdict="not run").parts("both")) == "107588 (7268071)°"
    assert str(Pair(107588, 7268071, verdict="agrees").parts("both")) == "107588 (7268071)"
    assert mixeda.table("maree2017/table1").MaxEvals[0] == "50000"


def test_only_the_view_of_both_has_the_evaluations_at_the_published_size():
    ours, both = (mixeda.table("bosman2001/table2", show=show) for show in ("ours", "both"))
    assert list(ours) == ["pdf", "n_min", "C", "evals", "RT"] == list(both)[:-1]
    at_printed = pd.read_csv(RECORDED / "bosman2001/table2.csv").evaluations_at_printed
    assert [cell.rstrip("†?") for cell in both.iloc[:, -1]] == list(at_printed.map("{:.0f}".format))


def test_the_command_prints_lists_and_writes_each_format(capsys, tmp_path):
    assert main(["table", "--list"]) == 0
    assert {"bosman2008/table3", "pena2002/claims", "bbob/ranking"} <= {
        *capsys.readouterr().out.split()
    }
    assert main(["table", "bosman2001/table2", "--show", "printed"]) == 0
    assert "| Normal | 150 | 0.000000 | 1403463 | 3.19 |" in capsys.readouterr().out
    for suffix, start in {"tex": "% Needs", "csv": '"pdf",', "html": "<"}.items():
        assert main(["table", "bosman2001/table2", "-o", f"t.{suffix}"]) == 0
        assert (tmp_path / f"t.{suffix}").read_text().startswith(start)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("table pena2002/table9", "table4.1"),
        ("table pena2002/table4.1 --show theirs", "printed"),
        ("table pena2002/table4.1 -o t.xlsx", ".tex, .html, .csv"),
        ("table pena2002/readings --scale quick", "on the recorded runs"),
    ],
)
def test_a_wrong_wish_gets_the_choices(words, said, capsys):
    assert main(words.split()) == 2 and said in capsys.readouterr().err


def test_runs_say_whether_their_population_is_printed_or_chosen():
    runs = mixeda.load_runs("bosman2001", experiment="tables").query("problem == 'griewank'")
    table = pd.read_csv(RECORDED / "bosman2001/table2.csv", index_col="variant")
    for mark, column in (("printed", "printed_population"), ("chosen", "population")):
        marked = runs[runs[mark]].groupby("algorithm", observed=True).population.agg(set)
        assert marked.to_dict() == {name: {size} for name, size in table[column].items()}


def test_an_overview_draws_each_number_at_its_true_place_and_counts_those_that_coincide():
    plot = drawn("pena2002/overview")
    axes = next(axes for axes in plot.figure.axes if axes.get_title() == "Success rate")
    to_data = axes.transAxes + axes.transData.inverted()
    marks = [
        tuple(to_data.transform(point).round(2))
        for line in axes.lines[1:]
        for point in line.get_xydata()
        for _ in range(round((line.get_markersize() / 3.6) ** 2))
    ]
    rates = plot.data.query("quantity == 'success'")[["published", "ours"]].round(2)
    assert sorted(marks) == sorted(map(tuple, rates.to_numpy()))


def test_the_heat_map_shows_the_numbers_of_its_csv():
    plot = drawn("bosman2000/factors", panels="rosenbrock")
    axes, _colour_bar = plot.figure.axes
    rows, columns = ([t.get_text() for t in a.get_ticklabels()] for a in (axes.yaxis, axes.xaxis))
    shown = axes.collections[0].get_array().reshape(8, 7)
    cell = plot.data.query("clustering == 'kmeans 5' and model == 'mixture 2'").iloc[0]
    value = shown[rows.index("k-means 5"), columns.index("mixture of 2")]
    assert value == pytest.approx(np.log10(cell.mean_gap))


def test_a_success_on_a_niching_problem_finds_all_optima():
    rates = drawn("niching/success_rate").data.set_index("problem").success_rate
    runs = mixeda.load_runs("niching").query("problem == 'problem 16'")
    assert rates["problem 16"] == (runs.peaks.str[-1] == 6).mean() < 1
