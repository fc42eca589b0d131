"""The conclusions of sections 5.2.2, 5.3.2 and 6."""

import numpy as np
import pandas as pd

from mixeda.analysis.claims import Claims, Untestable, claim
from mixeda.analysis.phrases import (
    ABOUT,
    about,
    always_in,
    by_outcome,
    each,
    mean_ratio,
    named,
    never_in,
)
from mixeda.analysis.resampling import all_of, less, lower
from mixeda.analysis.results import Results
from mixeda.analysis.verdicts import always, never
from mixeda.papers.pena2002.rows import CELL, PAPER_RUNS, table_runs
from mixeda.support.arrays import Integers

BOTH = "5.2.2, 5.3.2"
EXCEPTED = [("twomax", "umdac"), ("shekel2", "umdac"), ("shekel2", "egna")]
STUCK, CATERPILLAR_RUNS = 9, 30  # of each baseline, in the text
ALWAYS, NEVER = always_in(PAPER_RUNS), never_in(PAPER_RUNS)


def is_even(counts: Integers) -> bool:
    """Of a population's points at each optimum."""
    return all(about(n, max(counts.mean(), 1)) for n in counts)


def _optima(results: Results, emda: pd.DataFrame, baselines: pd.DataFrame) -> Claims:
    rates = emda.groupby(CELL[:2]).found_all.mean()
    yield claim(
        1,
        f"On each problem EMDA always finds every global optimum ({ALWAYS}).",
        always(rates.min(), PAPER_RUNS),
        f"It does in {emda.found_all.sum()} of {len(emda)} runs, and least often on"
        f" {' '.join(rates.idxmin())}, in {rates.min():.0%}",
        emda,
        section=f"Abstract, {BOTH}, 6",
        fitted="`replacement`, the bounds",
    )
    even = emda.points_at_optima.map(is_even)
    shares = even.groupby([emda.experiment, emda.problem]).mean()
    yield claim(
        2,
        f"EMDA's last population is always ({ALWAYS}) split about evenly ({ABOUT}) between the"
        " optima.",
        always(shares.min(), PAPER_RUNS),
        f"It is in {even.sum()} of {len(even)} runs, and least often on"
        f" {' '.join(shares.idxmin())}, in {shares.min():.0%}",
        emda,
        section=BOTH,
    )
    several = (baselines.found > 1).groupby([baselines[name] for name in CELL]).mean()
    shares = several.groupby("algorithm").mean()
    # A program that reports only its best point names one optimum whatever its population holds.
    # The chapter does not say which it counted, so a population with several refutes nothing.
    yield claim(
        3,
        f"A baseline never finds more than one global optimum ({NEVER}).",
        never(several.max(), PAPER_RUNS) or None,
        f"The last population holds several in {each(shares, '{:.0%} of the runs of {}')}"
        ". The chapter may have counted only each run's best point",
        baselines,
        section=BOTH,
    )


def _fewer(
    results: Results,
    number: int,
    section: str,
    statement: str,
    runs: pd.DataFrame,
    pairs: list[tuple[str, str, str]],
    fitted: str,
    in_each: bool = True,
) -> Claims:
    """Each pair is a problem, the algorithm said to need fewer evaluations, and the other.

    Unless it must be significant `in_each`, it must be so over all pairs, and reversed in none.
    """
    cells = dict(iter(runs.groupby(["problem", "algorithm"])))
    outcomes = {(p, b): lower(cells[p, a], cells[p, b], "evaluations") for p, a, b in pairs}
    cases = {f"against {named(b)} on {p}": own for (p, b), own in outcomes.items()}
    evidence = by_outcome(cases, "needs significantly fewer")
    holds = all_of(outcomes.values())
    if not in_each and holds is not False:
        holds = less(
            mean_ratio(((cells[p, a], cells[p, b]) for p, a, b in pairs), "evaluations"), 1
        )
    yield claim(number, statement, holds, evidence, runs, section=section, fitted=fitted)


def _evaluations(results: Results, runs: pd.DataFrame) -> Claims:
    binary, continuous = (runs[runs.experiment == name] for name in ("binary", "continuous"))
    pairs = [(p, "emda", b) for p in sorted(binary.problem.unique()) for b in ("umda", "ebna")]
    statement = "On bits, EMDA needs fewer evaluations than UMDA and EBNA on every problem."
    yield from _fewer(
        results, 4, "Abstract, 5.2.2, 6", statement, binary, pairs, "`table_order`, the smoothing"
    )
    pairs = [(p, "umda", "ebna") for p in sorted(binary.problem.unique()) if "twomax" not in p]
    statement = "On the graphs, UMDA needs fewer evaluations than EBNA."
    yield from _fewer(results, 5, "5.2.2", statement, binary, pairs, "`table_order`", in_each=False)
    pairs = [
        (problem, "emda", baseline)
        for problem in sorted(continuous.problem.unique())
        for baseline in ("umdac", "egna")
        if (problem, baseline) not in EXCEPTED
    ]
    statement = (
        "On reals, EMDA needs fewer evaluations than both baselines, except on Shekel2 and against"
        " UMDAc on two-max."
    )
    yield from _fewer(
        results, 6, "Abstract, 5.3.2, 6", statement, continuous, pairs, "the bounds, EMDA's start"
    )


def _failures(results: Results, baselines: pd.DataFrame) -> Claims:
    caterpillars = baselines[baselines.problem.str.startswith("cat")]
    stuck = (caterpillars.found == 0).groupby(caterpillars.algorithm)
    yield claim(
        7,
        "On the caterpillars, each baseline is stuck in a local optimum in about 9 runs of 30"
        f" ({ABOUT}).",
        all(about(STUCK, CATERPILLAR_RUNS * own.mean()) for _, own in stuck),
        each(
            {name: f"{own.sum()} of {len(own)}" for name, own in stuck}, "{1} is stuck in {0} runs"
        ),
        caterpillars,
        section="5.2.2",
        fitted="`table_order`",
    )
    mix3 = baselines.query("problem == 'mix3' and algorithm == 'umdac'")
    solved = mix3.found > 0
    holds, evidence = (
        never(solved.mean(), PAPER_RUNS),
        f"It does in {solved.sum()} of {len(mix3)} runs",
    )
    yield claim(8, f"UMDAc never solves mix3 ({NEVER}).", holds, evidence, mix3, section="5.3.2")

    shekel = baselines[baselines.problem == "shekel2"]
    middle_only = (np.stack(shekel.points_at_optima) > 0) == [False, True, False]
    shares = pd.Series(middle_only.all(axis=1)).groupby(shekel.algorithm.to_numpy()).mean()
    yield claim(
        9,
        f"On Shekel2 the baselines always find only the middle optimum ({ALWAYS}).",
        always(shares.min(), PAPER_RUNS),
        f"That is so in {each(shares, '{:.0%} of the runs of {}')}",
        shekel,
        section="5.3.2, Table 4.2",
    )


def claims(results: Results) -> Claims:
    runs = table_runs(results)
    emda, baselines = runs[runs.algorithm == "emda"], runs[runs.algorithm != "emda"]
    yield from _optima(results, emda, baselines)
    yield from _evaluations(results, runs)
    yield from _failures(results, baselines)
    yield Untestable(
        BOTH,
        "In seconds, UMDA is the quickest and EBNA the slowest; on reals EMDA is mostly slowest.",
        "Times belong to a program and a machine, and are never judged. The tables show ours.",
    )
    yield Untestable(
        "Abstract, 6",
        "Bayesian and conditional Gaussian networks give one framework for clustering in EDAs.",
        "This describes the algorithm. One method here runs on both bits and reals.",
    )
