"""Every claim can go both ways, on the reference runs once they are doctored for or against it."""

import copy
import re
from functools import cache
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from mixeda.analysis.claims import Claim
from mixeda.analysis.results import Results
from mixeda.grids.papers import paper_names
from mixeda.papers.bosman2008 import illustrated_claims
from mixeda.runs.storage import read
from mixeda.support.locations import RECORDED, newest_files


def where(query, **values):
    """A doctor. It gives the rows that match each value, or what a function makes of the old."""

    def doctor(runs):
        rows, changed = runs.eval(query, engine="python"), {}
        assert rows.any(), query
        for name, value in values.items():
            new = value if callable(value) else lambda old, value=value: value
            changed[name] = [
                new(old) if hit else old for old, hit in zip(runs[name], rows, strict=True)
            ]
        return runs.assign(**changed)

    return doctor


def like(pattern, problem=""):
    return f"algorithm.str.contains('{pattern}') and problem.str.startswith('{problem}')"


def both(first, second):
    return lambda runs: second(first(runs))


def swept(runs, cmaes_alone=False):
    """A small population for each cell of Table 3, with which only the EDAs succeed."""
    table = runs[runs.experiment == "table3"].assign(borrowed=False, success=True, best=0.0)
    small = table.assign(population=4, success=(table.algorithm == "cmaes") == cmaes_alone)
    return pd.concat([runs[runs.experiment != "table3"], table, small], ignore_index=True)


def needing(**evaluations):
    """These algorithms always succeed, each in so many evaluations."""

    def doctor(runs):
        for name, count in evaluations.items():
            runs = where(f"algorithm == '{name}'", success=True, evaluations=count)(runs)
        return runs

    return doctor


def declining(**successes):
    """On problem 8, these always succeed, except at p = 9: there only so many runs do."""

    def doctor(runs):
        for name, count in successes.items():
            rows = f"algorithm == '{name}' and problem == '8'"
            last = f"{rows} and population == 2**9 * (dimension + 1) and run >= {count}"
            runs = where(last, success=False)(where(rows, success=True)(runs))
        return runs

    return doctor


def only_first(counts):
    return np.r_[counts.sum() + 1, 0 * counts[1:]]


FAILS, SOLVES = {"success": False, "best": 99.0}, {"success": True, "best": -1e11}
SLOW, EMDA = {"evaluations": 10**8}, "algorithm == 'emda'"
AGAINST = {
    "bosman2000": [
        where(like("leader 5"), mean_clusters=9.0),
        where(like("none", "rosenbrock"), **SOLVES),
        where(like("none, mixture 10", "griewank"), **SLOW),
        where(like("mixture", "griewank"), **FAILS),
        where(like("leader", "griewank"), **FAILS),
        where(like("none", "michalewicz"), **SOLVES),
        where(like("leader", "michalewicz"), **FAILS),
        where(like("mixture", "michalewicz"), **SLOW),
        where(like("kmeans 10", "rosenbrock"), **FAILS),
        where(like("mixture", "rosenbrock"), **SOLVES),
        where(like("leader", "rosenbrock"), **SOLVES),
        where(like("euclidean", "rosenbrock"), **FAILS),
        where(like("euclidean"), **FAILS),
        where(like("leader"), **FAILS),
        where(like("none, mixture", "rosenbrock"), **SOLVES),
        where(like(", conditional", "michalewicz"), **FAILS),
        where(like(", conditional", "michalewicz"), **SLOW),
        where(like("mahalanobis", "michalewicz"), **FAILS),
    ],
    "bosman2001": [
        where(like("", "michalewicz"), **FAILS),
        where(like("normal", "rosenbrock"), **SOLVES),
        where(like("em", "michalewicz"), **SLOW),
        where(like("em", "griewank"), **SLOW),
        where(like("leader", "griewank"), **SOLVES),
        where(like("em", "rosenbrock"), **SOLVES),
        where("experiment == 'lower_threshold'", **SLOW),
        where(like("em", "michalewicz"), **FAILS),
        where("population == 20000 and problem == 'rosenbrock'", **SOLVES),
    ],
    "pena2002": [
        where(f"{EMDA} and problem == 'mix1'", points_at_optima=only_first),
        where(f"{EMDA} and problem == 'mix1'", points_at_optima=lambda n: only_first(n) + 1),
        None,
        where(f"{EMDA} and problem == 'cat28'", **SLOW),
        where(like("umda", "cat28"), **SLOW),
        where(f"{EMDA} and problem == 'mix2'", **SLOW),
        where(like("ebna", "cat"), points_at_optima=lambda counts: 0 * counts),
        where(like("umdac", "mix3"), points_at_optima=only_first),
        where(like("egna", "shekel2"), points_at_optima=only_first),
    ],
    "bosman2008": [
        where("experiment == 'slope'", population_sums=lambda sums: [s + 50 for s in sums]),
        where(like("normal", "rosenbrock"), **SOLVES),
        where(like("avs", "parabolic"), **FAILS),
        where(like("avs", "griewank"), **FAILS),
        where(like("avs", "michalewicz"), **FAILS),
        where(like("cmaes"), **SLOW),
        where(like("avs_ct"), **FAILS, **SLOW),
        swept,
        where(like("avs_ct", "rosenbrock"), **FAILS),
        where("experiment == 'trigger_saving' and algorithm == 'avs_ct'", **SLOW),
        where("algorithm == 'trigger -0.55'", scaled_share=0.5),
        where("algorithm == 'trigger -0.55' and dimension == 80", scaled_share=0.9),
        where(like("trigger -0.[6-9]") + " and dimension == 80", scaled_share=0.0),
        where("experiment == 'figure8'", history_scaled=np.zeros_like),
        where(like("avs_ct", "parabolic"), **SLOW),
        where(like("avs_ct"), **FAILS),
        where(like("normal"), **SOLVES, evaluations=1),
        where(like("normal", "sphere"), **SLOW),
        where(like("normal") + " and dimension == 1", history_best=np.zeros_like),
        where("dimension == 1 and algorithm == 'avs_ct'", history_best=np.ones_like),
        None,
        where(like("trigger -0.4", "rosenbrock"), success=False),
        both(
            where("experiment == 'thresholds'", success=False), where(like("r 0.5"), success=True)
        ),
    ],
    "maree2017": [
        where(like("local", "40 peaks"), success=False),
        where(like("amalgam", "2 peaks"), success=True),
        where(like("global") + " and population > 2000", success=False),
        where(like("local"), success=False),
        where("dimension == 2", success=False),
        where("experiment == 'figure2'", history_clusters=lambda n: np.r_[[1] * 9, n]),
        where("experiment == 'figure2'", history_clusters=lambda n: n + 1),
        where("experiment == 'figure2' and algorithm == 'global'", success=False),
        where(like("global", "8"), success=False),
        where(like("amalgam") + " and population > 1000", success=True),
        lambda runs: runs.assign(success=runs.population > 2000),
        where(like("local"), success=True),
        where("algorithm == 'one run'", peaks=np.zeros_like),
        where("experiment == 'figure4' and dimension < 5", peaks=np.zeros_like),
        where(like("global", "40 peaks"), success=False),
        where(like("global") + " and dimension == 20", success=False),
        where(like("global") + " and population > 1000", success=False),
    ],
}
EVEN = where(
    f"{EMDA} and experiment != 'dynamics'", points_at_optima=lambda counts: 0 * counts + 500
)
FOR = {  # the others agree as they are
    ("bosman2000", 3): both(
        where(like("none", "griewank"), success=True, evaluations=10**6),
        where(like("none, mixture 10", "griewank"), evaluations=50_000),
    ),
    ("bosman2000", 9): where(like("kmeans 10", "rosenbrock"), success=True),
    ("bosman2000", 16): where(like("conditional", "michalewicz"), **FAILS),
    ("bosman2000", 17): where(like("unconditional", "michalewicz"), **SLOW),
    ("bosman2000", 18): where(like("euclidean", "michalewicz"), **FAILS),
    ("bosman2001", 1): where(like("kmeans", "rosenbrock"), success=True),
    ("pena2002", 2): EVEN,
    ("pena2002", 3): where(f"not {EMDA}", points_at_optima=only_first),
    **{("pena2002", k): where(like("ebna"), **SLOW) for k in (4, 5)},
    ("pena2002", 7): both(
        where(like("ebna", "cat"), points_at_optima=only_first),
        where(like("ebna", "cat") + " and run < 9", points_at_optima=np.zeros_like),
    ),
    ("bosman2008", 6): needing(cmaes=1000, avs=1500, avs_ct=1500),
    ("bosman2008", 7): needing(cmaes=1500, avs_ct=1000),
    ("bosman2008", 8): lambda runs: swept(runs, cmaes_alone=True),
    ("bosman2008", 9): where("algorithm == 'avs' and experiment == 'table3'", **FAILS),
    **{("bosman2008", k): where(like("trigger -0.55"), scaled_share=0.2) for k in (11, 12)},
    ("bosman2008", 18): where(like("avs_ct", "sphere"), **SLOW),
    ("bosman2008", 20): where("dimension == 1", history_best=np.zeros_like),
    ("maree2017", 2): where(like("amalgam"), success=False),
    ("maree2017", 4): both(
        where("run >= 0", success=True), where(like("global") + " and run == 0", success=False)
    ),
    ("maree2017", 10): where(like("amalgam") + " and population > 40", success=False),
    ("maree2017", 11): declining(local=5, amalgam=0),
    ("maree2017", 12): both(
        where(like("amalgam|local"), success=False), where(like("global"), success=True)
    ),
    ("maree2017", 13): where("algorithm == 'restarts'", peaks=np.zeros_like),
    **{("maree2017", k): where(like("amalgam"), success=False) for k in (15, 16, 17)},
}


@cache
def recorded(name):
    return Results(name, read(newest_files(name)[0]))


@cache
def claims_on(name, doctor, last=None):
    """The judging ends at the claim that a test asks for."""
    results, claims = copy.copy(recorded(name)), []
    if doctor:
        results.runs = doctor(recorded(name).runs)
    for each in import_module(f"mixeda.papers.{name}.claims").claims(results):
        claims += [each] if isinstance(each, Claim) else []
        if claims and claims[-1].claim == last:
            break
    return sorted(claims, key=lambda claim: claim.claim)


def verdict_on(name, number, doctor):
    claims = claims_on(name, doctor, number if doctor else None)
    return next(claim.verdict for claim in claims if claim.claim == number)


@pytest.mark.parametrize("name", paper_names())
def test_each_claim_cites_its_section_and_has_a_doctor(name):
    claims = pd.read_csv(RECORDED / name / "claims.csv")
    assert len(claims) == len(AGAINST[name])
    assert claims.section.notna().all()


DOCTORED = [(name, k + 1) for name, own in AGAINST.items() for k in range(len(own)) if own[k]]


@pytest.mark.parametrize(("name", "number"), DOCTORED)
def test_a_claim_differs_on_runs_that_contradict_it(name, number):
    assert verdict_on(name, number, AGAINST[name][number - 1]) == "differs"


@pytest.mark.parametrize(("name", "number"), DOCTORED)
def test_a_claim_agrees_on_runs_that_bear_it_out(name, number):
    assert verdict_on(name, number, FOR.get((name, number))) == "agrees"


ONE_PART = {  # of a claim with several, or one of the cases that it covers
    ("pena2002", 9): where(like("egna", "shekel2"), points_at_optima=lambda counts: counts + 1),
    ("bosman2008", 8): both(
        FOR["bosman2008", 8],
        both(
            where(like("cmaes") + " and population == 4", population=8),
            where("algorithm == 'avs' and population == 4", success=True),
        ),
    ),
    ("bosman2008", 18): both(
        FOR["bosman2008", 18],
        where(like("normal", "sphere") + " and dimension == 5 and run < 20", success=False),
    ),
    ("bosman2008", 6): needing(cmaes=1000, avs=3000, avs_ct=3000),  # ahead, but not slightly
    ("maree2017", 11): declining(local=0, amalgam=10),  # it declines, but not less
    ("bosman2008", 19): where("dimension == 1 and algorithm == 'avs'", history_best=np.ones_like),
    ("bosman2008", 22): where(like("trigger -0.6", "parabolic"), success=False),
    ("maree2017", 3): where(like("local") + " and population > 2000", success=False),
    ("maree2017", 17): lambda runs: runs.assign(  # AMaLGaM gains less, but does not stagnate
        success=(
            runs.population == runs.groupby(["experiment", "dimension"]).population.transform("max")
        )
        & ((runs.algorithm == "global") | (runs.run % 2 == 0))
    ),
    ("maree2017", 8): where(
        "experiment == 'figure2' and algorithm == 'local' and run < 5", **FAILS
    ),
}


@pytest.mark.parametrize(("name", "number"), ONE_PART)
def test_a_claim_differs_if_only_one_part_fails(name, number):
    assert verdict_on(name, number, ONE_PART[name, number]) == "differs"


@pytest.mark.parametrize(
    ("name", "number", "doctor"),
    [
        ("pena2002", 3, where(like("umda", "grid16"), points_at_optima=lambda counts: counts + 1)),
    ],
)
def test_runs_can_bear_out_a_claim_that_they_cannot_refute(name, number, doctor):
    assert verdict_on(name, number, doctor) == "unclear"
    assert verdict_on(name, number, FOR[name, number]) == "agrees"


@pytest.mark.parametrize("number", [3, 4])
def test_a_lucky_winner_of_a_sweep_does_not_show_that_scaling_solves_a_problem(number):
    def doctor(runs):
        published = f"{like('^avs$', 'rosenbrock')} and population > 4 and run < 10"
        runs = where(published, success=False)(swept(runs))
        return where("problem == 'michalewicz'", success=False)(runs)

    assert verdict_on("bosman2008", number, doctor) == "differs"


def test_a_verdict_that_turns_on_the_choice_of_populations_is_unclear():
    def doctor(runs):
        runs = needing(cmaes=1000, avs_ct=1000)(swept(runs))
        return where("algorithm == 'avs_ct' and population == 4", **SLOW)(runs)

    assert verdict_on("bosman2008", 16, doctor) == "unclear"


def test_needless_triggers_are_unclear_if_only_the_smallest_population_size_has_too_many():
    few = where(like("trigger -0.55"), scaled_share=0.2)
    many = where("experiment == 'figure6' and dimension == 20", scaled_share=0.5)
    for number in (11, 12):
        assert verdict_on("bosman2008", number, both(few, many)) == "unclear"


@pytest.mark.parametrize("name", paper_names())
def test_a_claim_that_changes_with_the_reading_is_marked_as_fitted(name):
    by_reading = pd.read_csv(RECORDED / name / "claims_by_reading.csv").groupby("claim").verdict
    marks = pd.read_csv(RECORDED / name / "claims.csv", index_col="claim").fitted
    assert marks.index[marks.isna() & (by_reading.nunique() > 1)].tolist() == []


def test_a_claim_on_sweeps_is_not_judged_at_borrowed_populations():
    claims = claims_on("bosman2001", where("run >= 0", borrowed=True))
    assert {claim.verdict for claim in claims[:8]} == {"not run"}


@pytest.mark.parametrize(("printed", "verdict"), [(-0.33, "agrees"), (-0.5, "differs")])
def test_the_correlations_of_figure_4_need_no_runs_and_go_both_ways(printed, verdict, monkeypatch):
    monkeypatch.setitem(illustrated_claims.CORRELATIONS, (-10, -5), printed)
    assert claims_on.__wrapped__("bosman2008", None)[20].verdict == verdict


@pytest.mark.parametrize("name", paper_names())
def test_a_statement_shows_the_rule_of_each_loose_phrase(name):
    shown = {
        r"always|\bsolves?\b": r"% of runs (or more|at most)",
        "never": "% of runs at most",
        r"\babout\b": "within 25%",
        "no worse|no different|no more often|competitive": r"\((within|10 points)",
    }
    for claim in claims_on(name, None, None):
        for phrase, rule in shown.items():
            if re.search(phrase, claim.statement) and "less often" not in claim.statement:
                assert re.search(rule, claim.statement), claim.statement
