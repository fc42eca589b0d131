"""Tests the claims about Figure 1: finding the highest peak of a sum of Gaussians."""

import pandas as pd

from mixeda.analysis.claims import Claim, Claims, claim
from mixeda.analysis.phrases import SAME_RATE, answer, named, tally
from mixeda.analysis.resampling import Outcome, all_of, less, lower, replicates
from mixeda.analysis.results import Results
from mixeda.analysis.verdicts import always, least_rate
from mixeda.papers.maree2017.measures import (
    ALGORITHMS,
    ALWAYS,
    FITTED,
    PAPER_RUNS,
    PEAKS,
    rates,
    shown_rate,
    with_power,
)

FEW_DIMENSIONS = "On the sums of Gaussians in 2, 3 and 5 dimensions"
RELIABLE = f"{least_rate(PAPER_RUNS):.0%} success"


def against_amalgam(
    heading: str, groups: dict[str, pd.DataFrame]
) -> tuple[list[Outcome], list[dict[str, str]]]:
    """Test in each group of runs whether global selection succeeds more often than AMaLGaM.

    Return the outcomes, and a table of them whose first column has this heading.
    """
    outcomes, cases = [], []
    for name, runs in groups.items():
        single, clustered = runs[runs.algorithm == "amalgam"], runs[runs.algorithm == "global"]
        outcomes.append(lower(single, clustered, "success"))
        cases.append(
            {
                heading: name,
                "CAMaLGaM's success rate": shown_rate(clustered),
                "AMaLGaM's success rate": shown_rate(single),
                "CAMaLGaM is ahead": answer(outcomes[-1]),
            }
        )
    return outcomes, cases


def _camalgam_becomes_reliable(runs: pd.DataFrame, highest: pd.Series) -> Claim:
    """Test and return claim 1, that CAMaLGaM always finds the optimum at some population size.

    `highest` has the best success rate over the sizes, by selection scheme, problem and dimension.
    """
    reliable = always(highest, PAPER_RUNS).sum()
    selection, problem, dimension = highest.idxmin()
    label = (
        f"Cases in which CAMaLGaM reaches {RELIABLE} on a sum of Gaussians with d ≤ 5"
        " (9 problems, 2 selection schemes)"
    )
    return claim(
        1,
        f"{FEW_DIMENSIONS}, CAMaLGaM always finds the global optimum ({ALWAYS}) at some"
        " population size, with global and with local selection.",
        reliable == len(highest),
        f"It does so in {reliable} of {len(highest)} cases, and the weakest case reaches a success"
        f" rate of {highest.min():.2f} ({named(selection)} on {problem} in {dimension} dimensions)",
        runs,
        section="5.2",
        stated={label: (len(highest), reliable)},
        fitted=FITTED,
    )


def _amalgam_stays_unreliable(runs: pd.DataFrame, highest: pd.Series) -> Claim:
    """Test and return claim 2, that AMaLGaM does not always find the optimum at any size.

    `highest` has its best success rate over the population sizes, by problem and dimension.
    """
    unreliable = (~always(highest, PAPER_RUNS)).sum()
    label = f"Sums of Gaussians with d ≤ 5 on which AMaLGaM stays below {RELIABLE}"
    cases = [
        {"Highest success rate on": problem}
        | {f"d = {dimension}": f"{rate:.2f}" for dimension, rate in highest[problem].items()}
        for problem in PEAKS
    ]
    return claim(
        2,
        f"{FEW_DIMENSIONS}, there is no problem and no population size at which AMaLGaM always"
        f" finds the global optimum ({ALWAYS}).",
        unreliable == len(highest),
        f"AMaLGaM stays below that rate on {unreliable} of the {len(highest)} problems",
        runs,
        section="5.2",
        stated={label: (len(highest), unreliable)},
        cases=cases,
    )


def _success_grows(runs: pd.DataFrame) -> Claim:
    """Test and return claim 3, that each algorithm's success rate grows with the population size.

    At the largest size, CAMaLGaM with global selection must also succeed more often than AMaLGaM.
    """
    smallest = dict(iter(runs[runs.p == runs.p.min()].groupby("algorithm")))
    largest = dict(iter(runs[runs.p == runs.p.max()].groupby("algorithm")))
    growth = [lower(smallest[name], largest[name], "success") for name in ALGORITHMS]
    cases = [
        {
            "Algorithm": title,
            f"Population size {2 ** runs.p.min()}(d + 1)": shown_rate(smallest[name]),
            f"Population size {2 ** runs.p.max()}(d + 1)": shown_rate(largest[name]),
        }
        for name, title in ALGORITHMS.items()
    ]
    return claim(
        3,
        f"{FEW_DIMENSIONS}, the success rate grows with the population size, and at a large size"
        " CAMaLGaM with global selection succeeds more often than AMaLGaM.",
        all_of([*growth, lower(largest["amalgam"], largest["global"], "success")]),
        f"The success rate grows significantly for {growth.count(True)} of the {len(growth)}"
        " algorithms between the smallest and the largest population size",
        runs,
        section="5.2",
        cases=cases,
    )


def _local_selection_leads(runs: pd.DataFrame) -> Claim:
    """Test and return claim 4, that local selection beats global by under 10 points of success."""
    of = dict(iter(runs.groupby("algorithm")))
    lead = replicates(of["local"], "success") - replicates(of["global"], "success")
    return claim(
        4,
        f"{FEW_DIMENSIONS}, CAMaLGaM succeeds slightly more often with local than with global"
        f" selection (by under {100 * SAME_RATE:.0f} percentage points).",
        all_of([less(0, lead), less(lead, SAME_RATE)]),
        f"Over all population sizes, the success rate is {shown_rate(of['local'])} with local"
        f" selection and {shown_rate(of['global'])} with global selection",
        runs,
        section="5.2",
        fitted=FITTED,
    )


def _success_falls(runs: pd.DataFrame) -> Claim:
    """Test and return claim 5, that the success rate falls with more dimensions or more peaks."""
    # Below the scale `full`, only some population sizes are run in every dimension.
    shared = runs[runs.p.isin(runs.p[runs.dimension == 20])]
    pairs = {
        "From 2 to 20 dimensions": (shared.dimension == 2, shared.dimension == 20),
        "From 2 to 40 peaks": (shared.problem == "2 peaks", shared.problem == "40 peaks"),
    }
    outcomes, cases = [], []
    for change, (is_easy, is_hard) in pairs.items():
        easy, hard = shared[is_easy], shared[is_hard]
        outcomes.append(lower(hard, easy, "success"))
        course = f"from {shown_rate(easy)} to {shown_rate(hard)}"
        cases.append({"Change": change, "Success rate": course, "It falls": answer(outcomes[-1])})
    return claim(
        5,
        "On the sums of Gaussians, the success rate falls as the dimension or the number of peaks"
        " grows.",
        all_of(outcomes),
        f"{tally(outcomes)}, with the three algorithms and their population sizes taken together",
        shared,
        section="5.2",
        cases=cases,
    )


def _ahead_in_every_dimension(runs: pd.DataFrame) -> Claim:
    """Test and return claim 16, that global selection beats AMaLGaM's success in each dimension."""
    groups = {str(dimension): own for dimension, own in runs.groupby("dimension")}
    outcomes, cases = against_amalgam("Dimension", groups)
    return claim(
        16,
        "On the sums of Gaussians, CAMaLGaM with global selection succeeds more often than AMaLGaM"
        " in every dimension up to 20.",
        all_of(outcomes),
        f"{tally(outcomes)}, with all population sizes taken together",
        runs,
        section="Abstract, 7",
        cases=cases,
    )


def _amalgam_stagnates(runs: pd.DataFrame) -> Claim:
    """Test and return claim 17, that larger populations help CAMaLGaM, but not AMaLGaM.

    From the middle population size to the largest, the success rate with global selection must
    grow. AMaLGaM's must grow less than that, and by under 10 percentage points.
    """
    powers = runs.groupby("dimension").p
    is_middle = runs.p == powers.transform(lambda own: sorted(set(own))[(own.nunique() - 1) // 2])
    is_largest = runs.p == powers.transform("max")
    gains, cases = {}, []
    for name in ("global", "amalgam"):
        middle = runs[is_middle & (runs.algorithm == name)]
        largest = runs[is_largest & (runs.algorithm == name)]
        gains[name] = replicates(largest, "success") - replicates(middle, "success")
        cases.append(
            {
                "Algorithm": ALGORITHMS[name],
                "Success rate at the middle size": shown_rate(middle),
                "At the largest size": shown_rate(largest),
            }
        )
    stagnates = [less(gains["amalgam"], limit) for limit in (gains["global"], SAME_RATE)]
    return claim(
        17,
        "On the sums of Gaussians, from the middle population size to the largest, the success"
        " rate of CAMaLGaM with global selection grows, whereas AMaLGaM's stagnates (it grows less,"
        f" and by under {100 * SAME_RATE:.0f} percentage points).",
        all_of([less(0, gains["global"]), *stagnates]),
        f"Over all dimensions, CAMaLGaM gains {100 * gains['global'].mean():.0f} percentage points"
        f" and AMaLGaM gains {100 * gains['amalgam'].mean():.0f}",
        runs,
        section="5.2, 6, 7",
        fitted=FITTED,
        cases=cases,
    )


def gaussian_claims(results: Results) -> Claims:
    """Test and yield claims 1 to 5, 16 and 17, on finding the highest peak of a sum of Gaussians.

    They compare the success rates of CAMaLGaM and AMaLGaM across population sizes, dimensions and
    numbers of peaks.
    """
    runs = with_power(results.experiment("figure1"))
    few_dimensions = runs[runs.dimension <= 5]
    curves = rates(results, "figure1").query("dimension <= 5")
    highest = curves.groupby(["algorithm", "problem", "dimension"]).success_rate.max()
    yield _camalgam_becomes_reliable(few_dimensions, highest[["global", "local"]])
    yield _amalgam_stays_unreliable(few_dimensions, highest["amalgam"])
    yield _success_grows(few_dimensions)
    yield _local_selection_leads(few_dimensions)
    yield _success_falls(runs)
    yield _ahead_in_every_dimension(runs)
    yield _amalgam_stagnates(runs)
