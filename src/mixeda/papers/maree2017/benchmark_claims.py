"""Tests the claims about Figures 3 and 4, which use the CEC'2013 niching benchmark."""

import pandas as pd

from mixeda.analysis.claims import Claim, Claims, claim
from mixeda.analysis.phrases import ABOUT, about, answer, each, listed, most_of, tally
from mixeda.analysis.resampling import all_of, less, lower, replicates
from mixeda.analysis.results import Results
from mixeda.analysis.verdicts import always
from mixeda.papers.maree2017.gaussian_claims import against_amalgam
from mixeda.papers.maree2017.measures import (
    ALGORITHMS,
    ALWAYS,
    PAPER_RUNS,
    benchmark_name,
    peak_ratios,
    shown_rate,
    with_power,
    with_ratio,
)

LARGEST_POWER = 9  # the largest p that the text names for Figure 3
AMALGAMS_BEST_POWER = 3  # as section 5.4 states it
AS_WELL = 0.05  # the margin within which two peak ratios count as equal
THREE_PROBLEMS = "On Uneven Decreasing Maxima and on Shubert in 2 and 3 dimensions"
VARIANTS = {"one run": "CAMaLGaM, one run", "restarts": "CAMaLGaM with restarts"}


def _size(power: int) -> str:
    """Return the population size 2^power (d + 1) as text, such as "8(d + 1)"."""
    return f"{2**power}(d + 1)"


def _success_by(runs: pd.DataFrame, columns: str | list[str]) -> pd.Series:
    """Return the success rate of each group of runs."""
    return runs.groupby(columns).success.mean().astype(float)


def _global_selection_succeeds(runs: pd.DataFrame) -> Claim:
    """Test and return claim 9, that CAMaLGaM with global selection always finds a global optimum.

    It is tested on three benchmark problems at the population size 512(d + 1).
    """
    own = runs[(runs.algorithm == "global") & (runs.p == LARGEST_POWER)]
    rates = _success_by(own, "problem").rename(benchmark_name)
    label = f"Success rate of CAMaLGaM with global selection at size {_size(LARGEST_POWER)} on"
    return claim(
        9,
        f"{THREE_PROBLEMS}, CAMaLGaM with global selection always finds a global optimum ({ALWAYS})"
        f" at the population size {_size(LARGEST_POWER)}.",
        always(rates.min(), PAPER_RUNS),
        f"Its success rate is {each(rates, '{:.2f} on {}')}",
        runs,
        section="5.4",
        stated={f"{label} {problem}": (1, rate) for problem, rate in rates.items()},
    )


def _amalgam_declines(runs: pd.DataFrame) -> Claim:
    """Test and return claim 10, that AMaLGaM succeeds most often near the size 8(d + 1).

    Its success rate must also be significantly lower at the largest population size.
    """
    single = runs[runs.algorithm == "amalgam"]
    rates = _success_by(single, "p")
    best_power, last_power = rates.idxmax(), single.p.max()
    stated, last = single[single.p == AMALGAMS_BEST_POWER], single[single.p == last_power]
    label = (
        "Exponent p of AMaLGaM's best population size 2ᵖ(d + 1), on Uneven Decreasing Maxima and"
        " Shubert"
    )
    return claim(
        10,
        f"{THREE_PROBLEMS}, AMaLGaM does best when its population size is d + 1 times 2 to a power"
        f" p of about 3 ({ABOUT}, or off by one), and its success rate is lower at p = 9.",
        all_of([about(AMALGAMS_BEST_POWER, best_power), lower(last, stated, "success")]),
        f"Its mean success rate is {shown_rate(stated)} at p = {AMALGAMS_BEST_POWER}, first reaches"
        f" its highest value of {rates.max():.2f} at p = {best_power}, and is {shown_rate(last)} at"
        f" p = {last_power}",
        runs,
        section="5.4",
        stated={label: (AMALGAMS_BEST_POWER, best_power)},
    )


def _local_selection_declines(runs: pd.DataFrame) -> Claim:
    """Test and return claim 11, that local selection succeeds less often at the largest size.

    On Shubert in 3 dimensions, CAMaLGaM's success rate must fall from its best at a smaller
    population size, but by less than AMaLGaM's.
    """
    falls, cases = {}, []
    for name in ("local", "amalgam"):
        own = runs[(runs.algorithm == name) & (runs.problem == "8")]
        earlier, last = own[own.p < own.p.max()], own[own.p == own.p.max()]
        best_power = _success_by(earlier, "p").idxmax()
        best = earlier[earlier.p == best_power]
        falls[name] = replicates(best, "success") - replicates(last, "success")
        cases.append(
            {
                "Algorithm": ALGORITHMS[name],
                "Highest success rate at a smaller size": (
                    f"{shown_rate(best)} at {_size(best_power)}"
                ),
                f"Success rate at {_size(own.p.max())}": shown_rate(last),
            }
        )
    return claim(
        11,
        "On Shubert in 3 dimensions, the success rate of CAMaLGaM with local selection falls at"
        " large population sizes, but by less than AMaLGaM's.",
        all_of([less(0, falls["local"]), less(falls["local"], falls["amalgam"])]),
        f"It falls by {100 * falls['local'].mean():.0f} percentage points, and AMaLGaM's falls by"
        f" {100 * falls['amalgam'].mean():.0f}",
        runs,
        section="5.4",
        cases=cases,
    )


def _only_global_selection_succeeds(runs: pd.DataFrame) -> Claim:
    """Test and return claim 12, that only global selection always succeeds at the largest size.

    CAMaLGaM with global selection is compared with local selection and with AMaLGaM, by the lowest
    success rate on three benchmark problems.
    """
    rates = _success_by(runs[runs.p == runs.p.max()], ["algorithm", "problem"])
    lowest = rates.groupby("algorithm").min()
    reliable = [name for name, rate in lowest.items() if always(rate, PAPER_RUNS)]
    return claim(
        12,
        f"{THREE_PROBLEMS}, CAMaLGaM with global selection is the only one of the three algorithms"
        f" that always succeeds ({ALWAYS}) at the population size {_size(LARGEST_POWER)}.",
        reliable == ["global"],
        f"The lowest success rate on the three problems is {lowest['global']:.2f} with global"
        f" selection, {lowest['local']:.2f} with local selection and {lowest['amalgam']:.2f} for"
        " AMaLGaM",
        runs,
        section="5.4",
    )


def _one_run_is_enough(runs: pd.DataFrame, chosen: pd.DataFrame, ratios: pd.DataFrame) -> Claim:
    """Test and return claim 13, that one run mostly finds about as many optima as restarts do.

    `chosen` has CAMaLGaM's runs at each problem's best population size, and `ratios` has the mean
    share of the global optima found, by problem and algorithm.
    """
    draws = {
        key: replicates(own, "peak_ratio") for key, own in chosen.groupby(["algorithm", "pid"])
    }
    outcomes = {
        problem: less(draws["restarts", problem] - draws["one run", problem], AS_WELL)
        for problem in ratios.index
    }
    cases = []
    for outcome in (True, None, False):
        if problems := [str(problem) for problem, own in outcomes.items() if own is outcome]:
            cases.append({"One run is no worse": answer(outcome), "Problems": listed(problems)})
    solved = (ratios[list(VARIANTS)].min(axis=1) == 1).sum()
    return claim(
        13,
        "On most of the 20 problems of the CEC'2013 niching benchmark, one run of CAMaLGaM is no"
        f" worse than CAMaLGaM with restarts (within {AS_WELL} of the share of the global optima"
        " found).",
        most_of(outcomes.values()),
        f"{tally(outcomes.values())}; on {solved} of the problems both find every global optimum",
        runs,
        section="5.5",
        cases=cases,
    )


def _peers_are_ahead(runs: pd.DataFrame, chosen: pd.DataFrame, ratios: pd.DataFrame) -> Claim:
    """Test and return claim 14, that RS-CMSA and NEA2 find more optima from 5 dimensions on.

    The share that CAMaLGaM finds must also fall with the dimension. `chosen` has its runs at each
    problem's best population size, and `ratios` has the mean shares by problem and algorithm.
    """
    low, high = chosen[chosen.dimension < 5], chosen[chosen.dimension >= 5]
    low_means, high_means = (
        ratios.loc[low.pid.unique()].mean(),
        ratios.loc[high.pid.unique()].mean(),
    )
    peers = high_means.filter(like="published")
    ours = [replicates(own, "peak_ratio") for _, own in high.groupby("algorithm")]
    cases = [
        {
            "Algorithm": VARIANTS.get(name, name),
            "Share found, d < 5": f"{low_means[name]:.2f}",
            "Share found, d ≥ 5": f"{high_means[name]:.2f}",
        }
        for name in (*VARIANTS, *peers.index)
    ]
    return claim(
        14,
        "On the CEC'2013 niching benchmark, the share of the global optima that CAMaLGaM finds"
        " falls with the dimension, and from 5 dimensions on the niching algorithms RS-CMSA and"
        " NEA2 find more.",
        all_of([lower(high, low, "peak_ratio"), *(less(own, peers.min()) for own in ours)]),
        f"From 5 dimensions on, CAMaLGaM finds at most {high_means[list(VARIANTS)].max():.0%} of"
        f" the global optima on average, and the other two find at least {peers.min():.0%}",
        runs,
        section="5.5",
        cases=cases,
    )


def _ahead_with_many_optima(runs: pd.DataFrame, gaussians: pd.DataFrame) -> Claim:
    """Test and return claim 15, that global selection beats AMaLGaM amid many local optima.

    The success rates are compared on two Shubert problems in `runs`, and on the sums of 40
    Gaussians in `gaussians`.
    """
    groups = {"Sums of 40 Gaussians": gaussians[gaussians.problem == "40 peaks"]}
    for shubert in ("6", "8"):
        groups[benchmark_name(shubert)] = runs[runs.problem == shubert]
    outcomes, cases = against_amalgam("Problem", groups)
    return claim(
        15,
        "On problems with many local optima, CAMaLGaM with global selection succeeds more often"
        " than AMaLGaM.",
        all_of(outcomes),
        f"{tally(outcomes)}, with the population sizes taken together (on Shubert, those up to"
        f" {_size(LARGEST_POWER)})",
        pd.concat(groups.values()),
        section="6",
        cases=cases,
    )


def benchmark_claims(results: Results) -> Claims:
    """Test and yield claims 9 to 15, on the CEC'2013 niching benchmark.

    They compare the success rates of CAMaLGaM and AMaLGaM, and the share of the global optima found
    by one run, by restarts, and by the published RS-CMSA and NEA2.
    """
    figure3 = with_power(results.experiment("figure3"))
    figure3 = figure3[figure3.p <= LARGEST_POWER]
    yield _global_selection_succeeds(figure3)
    yield _amalgam_declines(figure3)
    yield _local_selection_declines(figure3)
    yield _only_global_selection_succeeds(figure3)

    figure4, best = with_ratio(results.experiment("figure4")), peak_ratios(results)
    chosen = figure4.merge(best[["algorithm", "pid", "p"]])  # the runs at each problem's best p
    ratios = best.pivot(index="pid", columns="algorithm", values="peak_ratio")
    yield _one_run_is_enough(figure4, chosen, ratios)
    yield _peers_are_ahead(figure4, chosen, ratios)
    yield _ahead_with_many_optima(figure3, results.experiment("figure1"))
