"""The conclusions of sections 5.2 to 7."""

import numpy as np
import pandas as pd

from mixeda.analysis.output import Findings
from mixeda.analysis.phrases import ABOUT, SAME_RATE, about, always_in, by_outcome, most_of
from mixeda.analysis.resampling import all_of, less, lower, rarer, replicates
from mixeda.analysis.verdicts import always
from mixeda.papers.maree2017.closing_claims import closing_claims
from mixeda.papers.maree2017.measures import (
    FITTED,
    PAPER_RUNS,
    described_in_figure3,
    peak_ratios,
    rates,
    with_power,
    with_ratio,
)

PEAKS, FIRST_SPLIT = 10, 4  # in the setting of Figure 2
AS_WELL = 0.05  # of the peak ratio
ALWAYS = always_in(PAPER_RUNS)


def _rate(runs: pd.DataFrame) -> str:
    return f"{runs.success.mean():.2f}"


def _gaussians(output: Findings) -> None:
    everything = with_power(output.experiment("figure1"))
    runs = everything[everything.dimension <= 5]
    data = rates(output, "figure1").query("dimension <= 5")
    best = data.groupby(["algorithm", "problem", "dimension"]).success_rate.max()
    clustered, single = best[["global", "local"]], best["amalgam"]
    sure, unsure = always(clustered, PAPER_RUNS).sum(), (~always(single, PAPER_RUNS)).sum()
    output.claim(
        1,
        f"For d = 2, 3 and 5 both CAMaLGaM schemes always succeed ({ALWAYS}) at some population.",
        sure == len(clustered),
        f"{sure} of {len(clustered)} curves do; the lowest reaches"
        " {:.2f} ({}, {}, d = {})".format(clustered.min(), *clustered.idxmin()),
        runs,
        section="5.2",
        stated={"CAMaLGaM's curves that reach 1.0": (len(clustered), sure)},
        fitted=FITTED,
    )
    output.claim(
        2,
        "AMaLGaM does so on none of these problems.",
        unsure == len(single),
        f"Its best rates run from {single.min():.2f} to {single.max():.2f}; it falls short on"
        f" {unsure} of {len(single)} problems",
        runs,
        section="5.2",
        stated={"AMaLGaM's curves that stay below 1.0": (len(single), unsure)},
    )
    of = dict(iter(runs.groupby("algorithm")))
    small, large = (
        {a: own[own.p == p] for a, own in of.items()} for p in (runs.p.min(), runs.p.max())
    )
    output.claim(
        3,
        "There success grows with the population, and with a large one CAMaLGaM with global"
        " selection beats AMaLGaM.",
        all_of(
            [
                *(lower(small[name], large[name], "success") for name in of),
                lower(large["amalgam"], large["global"], "success"),
            ]
        ),
        f"From p = {runs.p.min()} to {runs.p.max()}: "
        + "; ".join(f"{name} {_rate(small[name])} to {_rate(large[name])}" for name in of),
        runs,
        section="5.2, 6, 7",
    )
    lead = replicates(of["local"], "success") - replicates(of["global"], "success")
    output.claim(
        4,
        "There local selection succeeds slightly more often than global selection (by under"
        f" {100 * SAME_RATE:.0f} points).",
        all_of([less(0, lead), less(lead, SAME_RATE)]),
        f"Mean success over all populations: {_rate(of['local'])} against {_rate(of['global'])}",
        runs,
        section="5.2",
        fitted=FITTED,
    )
    shared = everything[everything.p.isin(everything.p[everything.dimension == 20])]
    pairs = [
        (shared[shared.dimension == 20], shared[shared.dimension == 2]),
        (shared[shared.problem == "40 peaks"], shared[shared.problem == "2 peaks"]),
    ]
    output.claim(
        5,
        "Success falls with the dimension and with the number of peaks.",
        all_of(lower(*pair, "success") for pair in pairs),
        "{} at d = 20 against {} at d = 2; {} with 40 peaks against {} with 2".format(
            *(_rate(side) for pair in pairs for side in pair)
        ),
        shared,
        section="5.2",
    )


def _adaptive_clustering(output: Findings) -> None:
    runs = output.experiment("figure2")
    of = dict(iter(runs.groupby("algorithm")))
    histories = list(of["local"].history_clusters)
    first = np.median([np.argmax(np.r_[counts, 2] > 1) for counts in histories])
    output.claim(
        6,
        f"From a wide start, one cluster lasts about four generations ({ABOUT}, or off by one).",
        about(FIRST_SPLIT, first),
        f"The median is {first:g} generations",
        of["local"],
        section="5.3",
        stated={"Generations before the first split": (FIRST_SPLIT, first)},
        fitted=FITTED,
    )
    keeping = np.array([(counts[-(len(counts) // 4) :] == PEAKS).all() for counts in histories])
    output.claim(
        7,
        f"On 10 peaks, local selection always converges to 10 clusters and keeps them ({ALWAYS}).",
        always(keeping.mean(), PAPER_RUNS),
        f"{keeping.sum()} of {len(keeping)} runs hold 10 through their last quarter; the most that"
        f" any holds is {max(map(max, histories)):g}",
        of["local"],
        section="Abstract, 5.3, 7",
        fitted=FITTED,
        stated={"Mean clusters at the end": (PEAKS, np.mean([counts[-1] for counts in histories]))},
    )
    clustered = runs[runs.algorithm != "amalgam"]
    least = clustered.groupby("algorithm").success.mean().min()
    output.claim(
        8,
        f"There CAMaLGaM always ends in the global optimum ({ALWAYS}), and AMaLGaM less often.",
        all_of([always(least, PAPER_RUNS), rarer(of["amalgam"].success, clustered.success)]),
        "Success: " + ", ".join(f"{name} {_rate(own)}" for name, own in of.items()),
        runs,
        section="5.3",
        stated={"CAMaLGaM's success from a wide start": (1, least)},
        fitted=FITTED,
    )


def _one_optimum(output: Findings) -> None:
    runs, data = described_in_figure3(output), rates(output, "figure3")
    at_nine = data.query("algorithm == 'global' and p == 9").set_index("problem").success_rate
    output.claim(
        9,
        f"At p = 9, global selection always succeeds on problems 3, 6 and 8 ({ALWAYS}).",
        always(at_nine.min(), PAPER_RUNS),
        "; ".join(f"problem {problem}: {rate:.2f}" for problem, rate in sorted(at_nine.items())),
        runs,
        section="5.4",
        stated={f"Success on problem {p} at p = 9": (1, r) for p, r in sorted(at_nine.items())},
    )
    single = runs[runs.algorithm == "amalgam"]
    means = single.groupby("p").success.mean().astype(float)
    output.claim(
        10,
        f"There AMaLGaM is best at about p = 3 ({ABOUT}, or off by one), and declines up to p = 9.",
        all_of(
            [
                about(3, means.idxmax()),
                lower(single[single.p == single.p.max()], single[single.p == 3], "success"),
            ]
        ),
        "Mean success: " + ", ".join(f"p={p} {rate:.2f}" for p, rate in means.items()),
        runs,
        section="5.4",
        stated={"AMaLGaM's best p there": (3, means.idxmax())},
    )
    falls, said = {}, []
    for name in ("local", "amalgam"):
        own = runs[(runs.algorithm == name) & (runs.problem == "8")]
        earlier, last = own[own.p < own.p.max()], own[own.p == own.p.max()]
        peak = earlier[earlier.p == earlier.groupby("p").success.mean().astype(float).idxmax()]
        falls[name] = replicates(peak, "success") - replicates(last, "success")
        start, end = (f"{_rate(side)} at p = {side.p.iloc[0]}" for side in (peak, last))
        said.append(f"{name} from {start} to {end}")
    output.claim(
        11,
        "On problem 8 local selection declines too, but less than AMaLGaM.",
        all_of([less(0, falls["local"]), less(falls["local"], falls["amalgam"])]),
        "Success: " + "; ".join(said),
        runs,
        section="5.4",
    )
    worst = data[data.p == runs.p.max()].groupby("algorithm").success_rate.min()
    output.claim(
        12,
        f"At p = 9, global selection is the only algorithm that always succeeds ({ALWAYS}).",
        [name for name, rate in worst.items() if always(rate, PAPER_RUNS)] == ["global"],
        "The lowest success: " + ", ".join(f"{name} {rate:.2f}" for name, rate in worst.items()),
        runs,
        section="5.4",
    )


def _niching(output: Findings) -> None:
    runs, best = with_ratio(output.experiment("figure4")), peak_ratios(output)
    ratios = best.pivot(index="pid", columns="algorithm", values="peak_ratio")
    chosen = runs.merge(best[["algorithm", "pid", "p"]])
    draws = {
        key: replicates(own, "peak_ratio") for key, own in chosen.groupby(["algorithm", "pid"])
    }
    outcomes = {
        str(pid): less(draws["restarts", pid] - draws["one run", pid], AS_WELL)
        for pid in ratios.index
    }
    ties = (ratios[["one run", "restarts"]].min(axis=1) == 1).sum()
    output.claim(
        13,
        f"On most problems one run is no worse than restarts (within {AS_WELL} of the peak ratio).",
        most_of(outcomes.values()),
        f"{by_outcome(outcomes).replace(';', ',')}. On {ties} problems both find every optimum",
        runs,
        section="5.5",
    )
    low, high = chosen[chosen.dimension < 5], chosen[chosen.dimension >= 5]
    means = ratios.loc[high.pid.unique()].mean()
    weaker_peer = means.filter(like="published").min()
    ours = [replicates(own, "peak_ratio") for _, own in high.groupby("algorithm")]
    output.claim(
        14,
        "The peak ratio falls with the dimension, and in high ones RS-CMSA and NEA2 are ahead.",
        all_of([lower(high, low, "peak_ratio"), *(less(own, weaker_peer) for own in ours)]),
        f"Mean peak ratio {low.peak_ratio.mean():.2f} for d < 5. For d >= 5: "
        + ", ".join(f"{name} {ratio:.2f}" for name, ratio in means.items()),
        runs,
        section="5.5",
    )


def claims(output: Findings) -> None:
    for part in (_gaussians, _adaptive_clustering, _one_optimum, _niching, closing_claims):
        part(output)
    output.cannot_test(
        "5.5, 6",
        "Informed restarts, another selection or another core would do better.",
        "These are proposals. The paper gives no such algorithm, and no results.",
    )
