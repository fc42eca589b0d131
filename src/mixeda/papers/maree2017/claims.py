"""The paper's eight claims."""

import numpy as np

from mixeda.analysis.output import Output
from mixeda.analysis.verdicts import Judge, always
from mixeda.papers.maree2017.measures import PAPER_RUNS, peak_ratios, rates, with_power


def gaussian_claims(output: Output) -> None:
    runs = output.experiment("figure1").query("dimension <= 5")
    data = rates(output, "figure1").query("dimension <= 5")
    best = data.groupby(["algorithm", "problem", "dimension"]).success_rate.max()
    clustered = best[["global", "local"]]
    output.claim(
        "For d = 2, 3 and 5 both CAMaLGaM schemes reach a success rate of 1.0.",
        always(clustered.min(), PAPER_RUNS),
        f"{(clustered == 1).sum()} of {len(clustered)} curves reach 1.0; the lowest reaches"
        " {:.2f} ({}, {}, d = {})".format(clustered.min(), *clustered.idxmin()),
        runs,
    )
    single = best["amalgam"]
    output.claim(
        "AMaLGaM levels off below that on each of these problems.",
        single.max() < 1,
        f"Its best rates run from {single.min():.2f} to {single.max():.2f}; it stays below 1.0 on"
        f" {(single < 1).sum()} of {len(single)} problems",
        runs,
    )
    pooled = data.groupby("algorithm").success_rate.mean()
    output.claim(
        "Local selection does at least as well as global selection there.",
        pooled["local"] >= pooled["global"],
        f"Mean success over all populations: {pooled['local']:.3f} against {pooled['global']:.3f}",
        runs,
    )
    local = output.experiment("figure2").query("algorithm == 'local'")
    settled = local.history_clusters.map(lambda counts: np.median(counts[len(counts) // 2 :]))
    output.claim(
        "Local selection settles at 10 clusters on the 10-peak problem.",
        abs(settled.median() - 10) <= 1,
        f"In the second half of a run: a median of {settled.median():g} clusters, quartiles"
        f" {settled.quantile(0.25):g} and {settled.quantile(0.75):g}",
        local,
    )


def success_claims(output: Output) -> None:
    runs, data = with_power(output.experiment("figure3")), rates(output, "figure3")
    for problem, own in runs.query("algorithm == 'global' and p == 9").groupby("problem"):
        judge = Judge(f"problem {problem}: global selection, p = 9", PAPER_RUNS)
        output.verdicts.append(judge.success(PAPER_RUNS, own.success))
    at_nine = data.query("algorithm == 'global' and p == 9")
    output.claim(
        "Global selection reaches 1.0 on problems 3, 6 and 8 at p = 9.",
        always(at_nine.success_rate.min(), PAPER_RUNS),
        "; ".join(f"problem {row.problem}: {row.success_rate:.2f}" for row in at_nine.itertuples()),
        runs,
    )
    single = data[data.algorithm == "amalgam"].groupby("p").success_rate.mean()
    output.claim(
        "There AMaLGaM is best near p = 3 and then declines.",
        abs(single.idxmax() - 3) <= 1 and single.iloc[-1] < single.max(),
        "Mean success: " + ", ".join(f"p={p} {rate:.2f}" for p, rate in single.items()),
        runs,
    )


def niching_claims(output: Output) -> None:
    runs = output.experiment("figure4")
    ratios = peak_ratios(output).pivot(index="pid", columns="algorithm", values="peak_ratio")
    close = (ratios["one run"] >= ratios["restarts"] - 0.05).sum()
    output.claim(
        "On most problems one run does as well as restarts.",
        close > len(ratios) / 2,
        f"Within 0.05 of the peak ratio with restarts on {close} of {len(ratios)} problems",
        runs,
    )
    means = ratios.loc[runs.problem[runs.dimension >= 5].astype(int).unique()].mean()
    output.claim(
        "In high dimensions RS-CMSA and NEA2 are ahead.",
        means.filter(like="published").min() > means[["one run", "restarts"]].max(),
        "Mean peak ratio for d >= 5: " + ", ".join(f"{name} {v:.2f}" for name, v in means.items()),
        runs,
    )
