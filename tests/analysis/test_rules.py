"""The rules of docs/verdicts.md, and their controls."""

import numpy as np
import pandas as pd
import pytest

from mixeda.analysis.controls import controls
from mixeda.analysis.resampling import all_of, lower, rarer
from mixeda.analysis.sweeps import Sweep
from mixeda.analysis.verdicts import Comparison, Judge, Source, of_row
from mixeda.papers.bosman2000.rows import best_population

JUDGE = Judge("cell", 10)


def cell(best, population=100, name="a"):
    runs = pd.DataFrame({"best": best, "run": range(len(best))})
    labels = {"experiment": "e", "algorithm": name, "problem": "p", "dimension": 1}
    runs = runs.assign(**labels, population=population, success=False, evaluations=population)
    return runs.assign(run_id=[f"{name}{population}-{run}" for run in runs.run])


def test_a_printed_number_stands_for_what_rounds_to_it():
    costs = np.r_[np.full(15, 2e-7), np.full(5, 0.01)]
    assert JUDGE.best(0, costs, 6).verdict == "agrees"
    assert JUDGE.best(0, costs + 4e-7, 6).verdict == "differs"


def test_a_wide_interval_alone_is_unclear():
    counts = np.r_[np.full(18, 1e4), 1e7, 1e7]
    verdicts = [JUDGE.evaluations(n, counts).verdict for n in (5e3, 2e4, 5e5, 4e6, 9e6)]
    assert verdicts == ["differs", "unclear", "agrees", "unclear", "differs"]


@pytest.mark.parametrize(
    ("ours", "published", "verdict"),
    [
        (0.010, 0.019, "agrees"),
        (0.010, 0.0051, "agrees"),
        (0.010, 0.021, "differs"),
        (0.010, 0, "differs"),
        (1e-9, 0.000002, "agrees"),  # gaps up to the last published decimal are equal
        (1e-9, 0.000003, "differs"),
        (-0.05, 0, "agrees"),
    ],
)
def test_after_a_sweep_the_winners_gaps_agree_within_a_factor_of_two(ours, published, verdict):
    optimum = -4
    runs = pd.concat([cell([optimum + ours] * 10, 100), cell([optimum + 1.0] * 10, 200)])
    judged = on_winner(optimum + published, Sweep(runs, best_population), optimum).verdict
    assert (judged.ours, judged.verdict) == (pytest.approx(optimum + ours), verdict)


def test_a_value_that_another_winner_might_have_had_is_unclear():
    runs = pd.concat([cell([0.0] * 9 + [1], 100), cell([5.0] * 10, 200)])
    sweep = Sweep(runs, best_population)
    numbers = [on_winner(value, sweep, 0) for value in (0, 0.1, 0.3, 0.9)]
    expected = ["unclear", "agrees", "unclear", "differs"]
    assert [number.verdict.verdict for number in numbers] == expected
    assert [number.brief_verdict.verdict for number in numbers] == expected
    assert [number.agrees() for number in numbers] == [False, True, False, False]


def on_winner(published, sweep, optimum):
    values = sweep.winning_values("best")
    return Comparison(JUDGE, "problem", "best", published, values, 6, optimum, sweep)


def test_mirror_optima_are_unclear_where_their_sum_and_any_of_them_disagree():
    """The paper has (4, 6). Our runs find one optimum each, both, or mostly none."""
    counts = np.ones(30), np.full(30, 2), np.arange(30) < 5
    verdicts = [JUDGE.success(10, found, optima=2).verdict for found in counts]
    assert verdicts == ["agrees", "unclear", "differs"]


def test_a_population_that_might_have_won_is_unclear():
    costs = np.linspace(1, 2, 10)
    runs = pd.concat([cell(costs, 100), cell(costs + 0.01, 900), cell(costs + 9, 5000)])
    sweep = Sweep(runs, best_population)
    winners = sweep.resampled.population
    assert (sweep.winner, set(winners)) == (100, {100, 900})
    verdicts = [JUDGE.population(n, 100, 10, winners).verdict for n in (200, 900, 5000)]
    assert verdicts == ["agrees", "unclear", "differs"]


def test_comparisons_are_significant_at_five_percent(rng):
    def outcome(shift):
        return lower(cell(rng.normal(0, 1, 40)), cell(rng.normal(shift, 1, 40), name="b"), "best")

    assert (outcome(2), outcome(-2)) == (True, False)
    assert np.mean([outcome(0) is not None for _ in range(150)]) == pytest.approx(0.055, abs=0.05)
    sure = pd.Series([True] * 10)
    assert [rarer(pd.Series(np.arange(10) < n), sure) for n in (5, 6)] == [True, None]
    assert [all_of(each) for each in ([1, 1], [1, None], [None, 0], [])] == [
        True,
        None,
        False,
        None,
    ]


@pytest.mark.parametrize(("spacing", "floor"), [(10, 0), (0, 1)])
def test_controls_tell_a_sharp_rule_from_a_blunt_one(spacing, floor, rng):
    means = spacing * np.arange(5) + 1e-4 * np.arange(5)
    rows = [Comparison(Judge(str(m), 10), "p", "best", m, rng.normal(m, 1, 60), 6) for m in means]
    row, _ = controls(rows).itertuples()
    assert (row.agrees, row.wrong_row) == (1, floor)
    assert row.own_rerun > 0.9
    assert row.rank_correlation == 1 or not spacing


def test_own_reruns_are_judged_against_other_runs():
    values = np.repeat([0.0, 100], 10)
    assert controls([Comparison(JUDGE, "p", "best", 50, values)]).own_rerun[0] == 0


@pytest.mark.parametrize("odd_ten", range(3))
def test_each_ten_runs_stand_in_once(odd_ten):
    values = np.repeat(np.arange(3) == odd_ten, 10) * 0.001
    rows = [Comparison(JUDGE, "p", "best", 0, values, 6)]
    # The odd ten lie far from the others. The others lie just within an interval that holds both.
    assert controls(rows).own_rerun[0] == pytest.approx(2 / 3, abs=1e-3)


def test_the_ceiling_of_a_row_has_all_its_numbers():
    steady, unrepeatable = np.full(40, 5.0), np.repeat([0.0, 100], 5)
    numbers = {"evaluations": steady, "best": unrepeatable}
    rows = [Comparison(JUDGE, "p", name, 5, values) for name, values in numbers.items()]
    ceilings = controls(rows).set_index("quantity").own_rerun
    assert ceilings.to_dict() == {"evaluations": 1, "best": 0, "row": 0}


def test_as_many_runs_stand_in_as_the_paper_made():
    values = np.repeat([0.0, 100, 0, 100], 10)  # only twenty in a row are like the others
    ceilings = [
        controls([Comparison(Judge("cell", runs), "p", "best", 50, values)]).own_rerun[0]
        for runs in (10, 20)
    ]
    assert ceilings == [0, 1]


def test_two_rows_have_a_rank_correlation_and_without_their_runs_no_floor():
    source = Source.of("best", 100, cell([1.0] * 10))
    first = Comparison(Judge("a", 10), "p", "best", 2, source.values(source), source=source)
    table = controls([first, Comparison(Judge("b", 10), "p", "best", 1, np.full(10, 2.0))])
    assert table.rank_correlation[0] == -1 and table.wrong_algorithm.isna().all()


@pytest.mark.parametrize(
    ("numbers", "row"),
    [
        (["agrees", "agrees"], "agrees"),
        (["agrees", "unclear"], "unclear"),
        (["agrees", "not run"], "not run"),
        (["unclear", "differs", "agrees"], "differs"),
    ],
)
def test_a_row_agrees_only_if_all_its_numbers_do(numbers, row):
    assert of_row(numbers) == row


def test_a_wrong_algorithm_stands_in_at_the_printed_population():
    """a and b cost the same at 100, and spend the same at 200. c has run at neither."""

    def numbers(name, printed, ends):
        runs = pd.concat(
            cell([cost] * 10, n).assign(evaluations=e) for n, (cost, e) in ends.items()
        )
        for column, value in zip(("best", "evaluations"), ends[printed], strict=True):
            source = Source.of(column, printed, runs)
            yield Comparison(
                Judge(name, 10), "p", column, value, source.values(source), source=source
            )

    a = numbers("a", 100, {100: (1, 1000), 200: (5, 7000)})
    b = numbers("b", 200, {100: (1, 3000), 200: (9, 7000)})
    both = [*a, *b]
    table = controls(both).set_index("quantity")
    assert table.wrong_algorithm.to_dict() == {"best": 0.5, "evaluations": 0.5, "row": 0}
    assert set(table.agrees) == {1}
    assert controls([*both, *numbers("c", 400, {400: (1, 1000)})]).wrong_algorithm.isna().all()
