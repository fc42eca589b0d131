"""The conclusions of sections 5.3.1 and 5.3.3, on the correlation trigger."""

from mixeda.analysis.output import Findings
from mixeda.analysis.phrases import SAME_RATE, by_outcome, no_rarer
from mixeda.analysis.resampling import all_of, less, lower, rarer, replicates
from mixeda.analysis.verdicts import always
from mixeda.papers.bosman2008.figures import applied_multipliers, with_threshold
from mixeda.papers.bosman2008.tables import PAPER_RUNS

RECOMMENDED, LOWEST_GOOD, HIGHEST_GOOD = -0.55, -0.6, -0.4  # thresholds


def _saving(output: Findings) -> None:
    runs = output.experiment("trigger_saving")
    outcomes, ratios = [], []
    for (size, population), own in runs.groupby(["dimension", "population"]):
        plain, avs, triggered = (own[own.algorithm == name] for name in ("normal", "avs", "avs_ct"))
        if always(plain.success.mean(), PAPER_RUNS):
            outcomes.append(lower(triggered, avs, "evaluations"))
            ratio = triggered.evaluations.mean() / avs.evaluations.mean()
            ratios.append(f"l={size} n={population}: {ratio:.2f}")
    output.claim(
        10,
        "At populations large enough for the plain EDA, the trigger saves evaluations over AVS on"
        " the sphere.",
        all_of(outcomes),
        f"Evaluations with the trigger over those without: {'; '.join(ratios)}",
        runs,
        section="5.3.3",
    )


def _needless(output: Findings) -> None:
    runs = with_threshold(output.experiment("figure6"))
    chosen = runs[runs.threshold == RECOMMENDED]
    shares = chosen.groupby("dimension").scaled_share.mean()
    evidence = "; ".join(f"l={size}: {share:.0%}" for size, share in shares.items())
    cells = [replicates(own, "scaled_share") for _, own in chosen.groupby("dimension")]
    statement = "At a threshold of -0.55 at most 25% of the generations trigger needlessly."
    holds = all_of(less(cell, 0.25) for cell in cells)
    output.claim(11, statement, holds, evidence, chosen, section="5.3.1")
    statement = (
        f"At -0.55 that share is no different in any dimension ({100 * SAME_RATE:.0f} points)."
    )
    holds = less(cells[shares.argmax()] - cells[shares.argmin()], SAME_RATE)
    evidence = f"From {shares.min():.0%} to {shares.max():.0%}"
    output.claim(12, statement, holds, evidence, chosen, section="5.3.1")

    smaller = runs[runs.threshold < LOWEST_GOOD]
    low, high = (smaller[smaller.dimension == size] for size in shares.index[[0, -1]])
    output.claim(
        13,
        "At smaller thresholds the needless triggers grow with the dimension.",
        lower(low, high, "scaled_share"),
        f"Over all below {LOWEST_GOOD}: {low.scaled_share.mean():.0%} at l={shares.index[0]},"
        f" {high.scaled_share.mean():.0%} at l={shares.index[-1]}",
        smaller,
        section="5.3.1",
    )


def _needed(output: Findings) -> None:
    runs = output.experiment("figure8").query("problem == 'rosenbrock'")
    runs = runs.assign(above=[(applied_multipliers(run) > 1).mean() for run in runs.itertuples()])
    cells = runs.groupby("population")
    output.claim(
        14,
        "On Rosenbrock the multiplier is above 1 in most generations, at large populations too.",
        all_of(less(0.5, replicates(own, "above")) for _, own in cells),
        "Generations above 1: " + "; ".join(f"n={n}: {own.above.mean():.0%}" for n, own in cells),
        runs,
        section="5.3.3",
    )


def _other_thresholds(output: Findings) -> None:
    runs = with_threshold(output.experiment("thresholds"))
    cells = runs.groupby(["problem", "threshold"]).success
    good = {key: own for key, own in cells if key[1] <= HIGHEST_GOOD}
    table = output.experiment("table3").query("algorithm == 'avs_ct' and dimension == 5")
    usual = table[table.population == runs.population.iloc[0]]
    output.claim(
        22,
        "At thresholds of -0.6 to -0.4, AVS does no worse on both slopes than at -0.55"
        f" (within {100 * SAME_RATE:.0f} points of success).",
        all_of(no_rarer(own, usual.success[usual.problem == p]) for (p, _), own in good.items()),
        "; ".join(f"{p} at {threshold}: {own.mean():.2f}" for (p, threshold), own in good.items()),
        runs,
        section="5.3.1",
    )
    outcomes = {
        f"{problem} ({own.mean():.2f})": rarer(own, good[problem, -0.5])
        for (problem, threshold), own in cells
        if threshold > 0
    }
    statement = "With a much larger threshold, 0.5, it solves them less often."
    output.claim(
        23, statement, all_of(outcomes.values()), by_outcome(outcomes), runs, section="5.3.1"
    )


def trigger_claims(output: Findings) -> None:
    for part in (_saving, _needless, _needed, _other_thresholds):
        part(output)
