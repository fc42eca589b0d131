"""Test the conclusions of sections 5.2.2, 5.3.2 and 6 of the chapter on our runs."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from mixeda.analysis.claims import Cases, Claims, Untestable, claim
from mixeda.analysis.phrases import (
    ABOUT,
    about,
    always_in,
    answer,
    listed,
    mean_ratio,
    named,
    never_in,
    tally,
)
from mixeda.analysis.resampling import Outcome, all_of, less, lower
from mixeda.analysis.results import Results
from mixeda.analysis.verdicts import always, never
from mixeda.papers.pena2002.names import distinct_name, problem_name
from mixeda.papers.pena2002.rows import CELL, PAPER_RUNS, table_runs
from mixeda.support.arrays import Integers

BOTH_SECTIONS = "5.2.2, 5.3.2"
BASELINES = "umda", "ebna", "umdac", "egna"
# The continuous problems and baselines on which the chapter does not put EMDA ahead.
EXCEPTED = [("twomax", "umdac"), ("shekel2", "umdac"), ("shekel2", "egna")]
STUCK, CATERPILLAR_RUNS = 9, 30  # the chapter's counts, for each baseline
ALWAYS, NEVER = always_in(PAPER_RUNS), never_in(PAPER_RUNS)
REPLACEMENT = "the rule by which offspring replace their parents"
EBNA_BUG = "which bug of EBNA to emulate under the reading `best`"


class Race(NamedTuple):
    """The evaluations of one algorithm against those of its rivals, problem by problem."""

    pairs: list[tuple[pd.DataFrame, pd.DataFrame]]  # its runs and a rival's, on one problem
    outcomes: list[Outcome]  # for each pair, whether it needs significantly fewer
    cases: Cases


def is_even(counts: Integers) -> bool:
    """Return whether the number of points at each optimum is within 25% of their mean.

    The mean is taken to be at least 1, so a population with no point at any optimum is not even.
    """
    return all(about(count, max(counts.mean(), 1)) for count in counts)


def _count(outcomes: pd.Series) -> str:
    """Return in how many runs something happened, as in "27 of 30"."""
    return f"{outcomes.sum()} of {len(outcomes)}"


def _on_every_problem(runs: pd.DataFrame, outcomes: pd.Series) -> tuple[bool, str]:
    """Return whether `outcomes` is true in 90% or more of each problem's runs, and a text.

    The text counts the runs in which it is true and, unless that is all of them, names the problem
    with the lowest share.
    """
    by_problem = outcomes.groupby([runs.experiment, runs.problem])
    worst = by_problem.mean().idxmin()
    least = by_problem.get_group(worst)
    counts = f"{_count(outcomes)} runs"
    if not outcomes.all():
        counts += f", and least often on {distinct_name(*worst)}, in {_count(least)}"
    return always(least.mean(), PAPER_RUNS), counts


def _optima_of_emda(runs: pd.DataFrame) -> Claims:
    """Test and yield claims 1 and 2, that EMDA finds all global optima and splits evenly on them.

    Both are tested on the last population of each run, and must hold in 90% of each problem's runs.
    """
    holds, counts = _on_every_problem(runs, runs.found_all)
    yield claim(
        1,
        f"On each of the 14 problems, EMDA always ({ALWAYS}) finds every global optimum.",
        holds,
        f"It finds them all in {counts}",
        runs,
        section=f"Abstract, {BOTH_SECTIONS}, 6",
        fitted=f"{REPLACEMENT} and the handling of bounds",
    )
    holds, counts = _on_every_problem(runs, runs.points_at_optima.map(is_even))
    yield claim(
        2,
        f"On each problem, EMDA's last population is always ({ALWAYS}) split about evenly"
        f" ({ABOUT}) between the global optima.",
        holds,
        f"The split is even in {counts}",
        runs,
        section=BOTH_SECTIONS,
    )


def _optima_of_baselines(runs: pd.DataFrame) -> Claims:
    """Test and yield claim 3, that an algorithm without clusters finds one optimum at most.

    If our runs find several too often, the verdict is `unclear` and not `differs`, because the
    chapter may have counted only each run's best point.
    """
    has_several = runs.found > 1
    highest_rate = has_several.groupby([runs[column] for column in CELL]).mean().max()
    # A program that reports only its best point names one optimum whatever its population holds.
    # The chapter does not say which it counted, so a population with several refutes nothing.
    holds = True if never(highest_rate, PAPER_RUNS) else None
    evidence = f"The last population holds several optima in {_count(has_several)} runs"
    if not holds:
        evidence += ", but the chapter may have counted only the best point of each run"
    yield claim(
        3,
        f"UMDA, EBNA, UMDAc and EGNA never ({NEVER}) find more than one global optimum in a run.",
        holds,
        evidence,
        runs,
        section=BOTH_SECTIONS,
        cases=[
            {
                "Algorithm": named(name),
                "Runs that end with several optima": _count(has_several[runs.algorithm == name]),
            }
            for name in BASELINES
        ],
    )


def _race(
    runs: pd.DataFrame,
    algorithm: str,
    rivals: Sequence[str],
    excepted: Collection[tuple[str, str]] = (),
) -> Race:
    """Test on each problem whether an algorithm needs fewer evaluations than each rival.

    Return a `Race` with the pairs of runs, their outcomes and a table of mean evaluations. An
    outcome is None if the difference is not significant. The pairs of a problem and a rival in
    `excepted` are not tested.
    """
    pairs, outcomes, cases = [], [], []
    for problem, on_problem in runs.groupby("problem", sort=False):
        runs_of = dict(iter(on_problem.groupby("algorithm")))
        case = {"Problem": problem_name(str(problem))}
        for name in (algorithm, *rivals):
            case[f"Evaluations of {named(name)}"] = f"{runs_of[name].evaluations.mean():,.0f}"
        for rival in rivals:
            heading = f"Fewer than {named(rival)}?"
            if (problem, rival) in excepted:
                case[heading] = "not claimed"
                continue
            pairs.append((runs_of[algorithm], runs_of[rival]))
            outcomes.append(lower(runs_of[algorithm], runs_of[rival], "evaluations"))
            case[heading] = answer(outcomes[-1])
        cases.append(case)
    return Race(pairs, outcomes, cases)


def _evidence_of(race: Race, runs: pd.DataFrame) -> str:
    """Return a sentence that counts the comparisons in `race` that hold, fail or are undecided.

    It also says how many of each algorithm's `runs` used up their evaluation budget, if any did.
    """
    evidence = tally(race.outcomes)
    cut_short = runs.algorithm[runs.evaluations >= runs.budget].value_counts()
    counts = [
        f"{count} {'run' if count == 1 else 'runs'} of {named(name)}"
        for name, count in cut_short.items()
    ]
    return f"{evidence}; our budget cut short {listed(counts)}" if counts else evidence


def _evaluations(runs: pd.DataFrame) -> Claims:
    """Test and yield claims 4 to 6, on which algorithm converges in fewer evaluations.

    They put EMDA ahead of the other algorithms on the binary problems and on most continuous ones,
    and UMDA ahead of EBNA on graph bisection.
    """
    binary = runs[runs.experiment == "binary"]
    race = _race(binary, "emda", ["umda", "ebna"])
    yield claim(
        4,
        "On every binary problem, EMDA converges in fewer evaluations than UMDA and EBNA.",
        all_of(race.outcomes),
        _evidence_of(race, binary),
        binary,
        section="Abstract, 5.2.2, 6",
        fitted=f"{REPLACEMENT}, the smoothing and {EBNA_BUG}",
        cases=race.cases,
    )

    graphs = binary[~binary.problem.str.startswith("twomax")]
    race = _race(graphs, "umda", ["ebna"])
    # Some of the published leads are small. So the lead must be significant over all the graphs
    # together, and significantly reversed on none.
    is_reversed = False in race.outcomes
    yield claim(
        5,
        "On the graph bisection problems, UMDA converges in fewer evaluations than EBNA.",
        False if is_reversed else less(mean_ratio(race.pairs, "evaluations"), 1),
        _evidence_of(race, graphs[graphs.algorithm != "emda"]),
        binary,
        section="5.2.2",
        fitted=EBNA_BUG,
        cases=race.cases,
    )

    continuous = runs[runs.experiment == "continuous"]
    race = _race(continuous, "emda", ["umdac", "egna"], EXCEPTED)
    yield claim(
        6,
        "On the continuous problems, EMDA converges in fewer evaluations than UMDAc and EGNA,"
        " except on Shekel2 and against UMDAc on two-max.",
        all_of(race.outcomes),
        _evidence_of(race, continuous),
        continuous,
        section="Abstract, 5.3.2, 6",
        fitted=f"{REPLACEMENT}, the handling of bounds and EMDA's first population",
        cases=race.cases,
    )


def _failures(baselines: pd.DataFrame) -> Claims:
    """Test and yield claims 7 to 9, on where the algorithms without clusters miss global optima.

    They say that UMDA and EBNA sometimes get stuck on the caterpillar graphs, that UMDAc never
    solves mix3, and that UMDAc and EGNA find only the middle optimum of Shekel2.
    """
    caterpillars = baselines[baselines.problem.str.startswith("cat")]
    stuck = {
        name: caterpillars.found[caterpillars.algorithm == name] == 0 for name in BASELINES[:2]
    }
    yield claim(
        7,
        "On the caterpillar graphs, UMDA and EBNA each get stuck in a local optimum in about"
        f" {STUCK} of {CATERPILLAR_RUNS} runs ({ABOUT}).",
        all(about(STUCK, CATERPILLAR_RUNS * is_stuck.mean()) for is_stuck in stuck.values()),
        f"UMDA gets stuck in {_count(stuck['umda'])} runs, and EBNA in {_count(stuck['ebna'])}",
        caterpillars,
        section="5.2.2",
        fitted=EBNA_BUG,
    )

    mix3 = baselines.query("problem == 'mix3' and algorithm == 'umdac'")
    yield claim(
        8,
        f"On mix3, a mixture of two wide Gaussians, UMDAc never ({NEVER}) finds a global optimum.",
        never(mix3.found_any.mean(), PAPER_RUNS),
        f"It finds one in {_count(mix3.found_any)} runs",
        mix3,
        section="5.3.2",
    )

    shekel = baselines[baselines.problem == "shekel2"]
    is_found = np.stack(shekel.points_at_optima) > 0
    only_middle = pd.Series((is_found == [False, True, False]).all(axis=1), shekel.index)
    by_algorithm = dict(iter(only_middle.groupby(shekel.algorithm)))
    yield claim(
        9,
        f"On Shekel2, UMDAc and EGNA always ({ALWAYS}) find only the middle one of the three"
        " global optima.",
        all(always(outcomes.mean(), PAPER_RUNS) for outcomes in by_algorithm.values()),
        f"UMDAc does so in {_count(by_algorithm['umdac'])} runs, and EGNA in"
        f" {_count(by_algorithm['egna'])}",
        shekel,
        section="5.3.2, Table 4.2",
    )


def claims(results: Results) -> Claims:
    """Yield each conclusion of the chapter with its verdict, or with the reason why it has none."""
    runs = table_runs(results)
    baselines = runs[runs.algorithm != "emda"]
    yield from _optima_of_emda(runs[runs.algorithm == "emda"])
    yield from _optima_of_baselines(baselines)
    yield from _evaluations(runs)
    yield from _failures(baselines)
    yield Untestable(
        BOTH_SECTIONS,
        "In run time, UMDA is the fastest and EBNA the slowest on the binary problems, and EMDA is"
        " usually the slowest on the continuous ones.",
        "Run times depend on the program and the machine, so we never judge them. The tables show"
        " ours.",
    )
    yield Untestable(
        "Abstract, 6",
        "Bayesian networks and conditional Gaussian networks give one framework for clustering in"
        " binary and continuous EDAs.",
        "This describes the algorithm, and is not a result. Our EMDA is also one method for both"
        " kinds of variable.",
    )
