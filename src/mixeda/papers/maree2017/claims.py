"""The conclusions of sections 5.2 to 7."""

import numpy as np
import pandas as pd

from mixeda.analysis.claims import Claims, Untestable, claim
from mixeda.analysis.phrases import (
    ABOUT,
    SAME_RATE,
    about,
    always_in,
    by_outcome,
    each,
    listed,
    most_of,
    named,
)
from mixeda.analysis.resampling import all_of, less, lower, rarer, replicates
from mixeda.analysis.results import Results
from mixeda.analysis.verdicts import always, least_rate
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
ALWAYS, SURE = always_in(PAPER_RUNS), least_rate(PAPER_RUNS)


def _rate(runs: pd.DataFrame) -> str:
    return f"{runs.success.mean():.2f}"


def _gaussians(results: Results) -> Claims:
    everything = with_power(results.experiment("figure1"))
    runs = everything[everything.dimension <= 5]
    data = rates(results, "figure1").query("dimension <= 5")
    best = data.groupby(["algorithm", "problem", "dimension"]).success_rate.max()
    clustered, single = best[["global", "local"]], best["amalgam"]
    sure, unsure = always(clustered, PAPER_RUNS).sum(), (~always(single, PAPER_RUNS)).sum()
    yield claim(
        1,
        f"For d = 2, 3 and 5 both CAMaLGaM schemes always succeed ({ALWAYS}) at some population.",
        sure == len(clustered),
        f"{sure} of {len(clustered)} curves do. The lowest reaches"
        " {:.2f}, with {} selection on {} at d = {}".format(clustered.min(), *clustered.idxmin()),
        runs,
        section="5.2",
        stated={f"CAMaLGaM's curves that reach {SURE:.2f}": (len(clustered), sure)},
        fitted=FITTED,
    )
    yield claim(
        2,
        "AMaLGaM does so on none of these problems.",
        unsure == len(single),
        f"Its best rates run from {single.min():.2f} to {single.max():.2f}; it falls short on"
        f" {unsure} of {len(single)} problems",
        runs,
        section="5.2",
        stated={f"AMaLGaM's curves that stay below {SURE:.2f}": (len(single), unsure)},
    )
    of = dict(iter(runs.groupby("algorithm")))
    small, large = (
        {a: own[own.p == p] for a, own in of.items()} for p in (runs.p.min(), runs.p.max())
    )
    yield claim(
        3,
        "There success grows with the population, and with a large one CAMaLGaM with global"
        " selection beats AMaLGaM.",
        all_of(
            [
                *(lower(small[name], large[name], "success") for name in of),
                lower(large["amalgam"], large["global"], "success"),
            ]
        ),
        f"From p = {runs.p.min()} to {runs.p.max()} the rate goes "
        + listed(f"from {_rate(small[n])} to {_rate(large[n])} for {named(n)}" for n in of),
        runs,
        section="5.2, 6, 7",
    )
    lead = replicates(of["local"], "success") - replicates(of["global"], "success")
    yield claim(
        4,
        "There local selection succeeds slightly more often than global selection (by under"
        f" {100 * SAME_RATE:.0f} points).",
        all_of([less(0, lead), less(lead, SAME_RATE)]),
        f"Over all populations the rate is {_rate(of['local'])} against {_rate(of['global'])}",
        runs,
        section="5.2",
        fitted=FITTED,
    )
    shared = everything[everything.p.isin(everything.p[everything.dimension == 20])]
    pairs = [
        (shared[shared.dimension == 20], shared[shared.dimension == 2]),
        (shared[shared.problem == "40 peaks"], shared[shared.problem == "2 peaks"]),
    ]
    yield claim(
        5,
        "Success falls with the dimension and with the number of peaks.",
        all_of(lower(*pair, "success") for pair in pairs),
        "It is {} at d = 20 against {} at d = 2, and {} with 40 peaks against {} with 2".format(
            *(_rate(side) for pair in pairs for side in pair)
        ),
        shared,
        section="5.2",
    )


def _adaptive_clustering(results: Results) -> Claims:
    runs = results.experiment("figure2")
    of = dict(iter(runs.groupby("algorithm")))
    histories = list(of["local"].history_clusters)
    first = np.median([np.argmax(np.r_[counts, 2] > 1) for counts in histories])
    yield claim(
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
    yield claim(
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
    yield claim(
        8,
        f"There CAMaLGaM always ends in the global optimum ({ALWAYS}), and AMaLGaM less often.",
        all_of([always(least, PAPER_RUNS), rarer(of["amalgam"].success, clustered.success)]),
        "The success rate is " + listed(f"{_rate(own)} for {named(n)}" for n, own in of.items()),
        runs,
        section="5.3",
        stated={"CAMaLGaM's success from a wide start": (1, least)},
        fitted=FITTED,
    )


def _one_optimum(results: Results) -> Claims:
    runs, data = described_in_figure3(results), rates(results, "figure3")
    at_nine = data.query("algorithm == 'global' and p == 9").set_index("problem").success_rate
    yield claim(
        9,
        f"At p = 9, global selection always succeeds on problems 3, 6 and 8 ({ALWAYS}).",
        always(at_nine.min(), PAPER_RUNS),
        f"Its success rate is {each(at_nine.sort_index(), '{:.2f} on problem {}')}",
        runs,
        section="5.4",
        stated={f"Success on problem {p} at p = 9": (1, r) for p, r in sorted(at_nine.items())},
    )
    single = runs[runs.algorithm == "amalgam"]
    means = single.groupby("p").success.mean().astype(float)
    yield claim(
        10,
        f"There AMaLGaM is best at about p = 3 ({ABOUT}, or off by one), and declines up to p = 9.",
        all_of(
            [
                about(3, means.idxmax()),
                lower(single[single.p == single.p.max()], single[single.p == 3], "success"),
            ]
        ),
        f"Its mean success rate is {each(means, '{:.2f} at p = {}')}",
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
        said.append(f"from {start} to {end} for {named(name)}")
    yield claim(
        11,
        "On problem 8 local selection declines too, but less than AMaLGaM.",
        all_of([less(0, falls["local"]), less(falls["local"], falls["amalgam"])]),
        f"The success rate goes {listed(said)}",
        runs,
        section="5.4",
    )
    worst = data[data.p == runs.p.max()].groupby("algorithm").success_rate.min()
    yield claim(
        12,
        f"At p = 9, global selection is the only algorithm that always succeeds ({ALWAYS}).",
        [name for name, rate in worst.items() if always(rate, PAPER_RUNS)] == ["global"],
        f"The lowest success rate is {each(worst, '{:.2f} for {}')}",
        runs,
        section="5.4",
    )


def _niching(results: Results) -> Claims:
    runs, best = with_ratio(results.experiment("figure4")), peak_ratios(results)
    ratios = best.pivot(index="pid", columns="algorithm", values="peak_ratio")
    chosen = runs.merge(best[["algorithm", "pid", "p"]])
    draws = {
        key: replicates(own, "peak_ratio") for key, own in chosen.groupby(["algorithm", "pid"])
    }
    outcomes = {
        f"on problem {pid}": less(draws["restarts", pid] - draws["one run", pid], AS_WELL)
        for pid in ratios.index
    }
    ties = (ratios[["one run", "restarts"]].min(axis=1) == 1).sum()
    yield claim(
        13,
        f"On most problems one run is no worse than restarts (within {AS_WELL} of the peak ratio).",
        most_of(outcomes.values()),
        f"{by_outcome(outcomes)}. On {ties} problems both find every optimum",
        runs,
        section="5.5",
    )
    low, high = chosen[chosen.dimension < 5], chosen[chosen.dimension >= 5]
    means = ratios.loc[high.pid.unique()].mean()
    weaker_peer = means.filter(like="published").min()
    ours = [replicates(own, "peak_ratio") for _, own in high.groupby("algorithm")]
    yield claim(
        14,
        "The peak ratio falls with the dimension, and in high ones RS-CMSA and NEA2 are ahead.",
        all_of([lower(high, low, "peak_ratio"), *(less(own, weaker_peer) for own in ours)]),
        f"The mean peak ratio is {low.peak_ratio.mean():.2f} below d = 5. From there on it is "
        + each(means, "{:.2f} for {}"),
        runs,
        section="5.5",
    )


def claims(results: Results) -> Claims:
    for part in (_gaussians, _adaptive_clustering, _one_optimum, _niching, closing_claims):
        yield from part(results)
    yield Untestable(
        "5.5, 6",
        "Informed restarts, another selection or another core would do better.",
        "These are proposals. The paper gives no such algorithm, and no results.",
    )
