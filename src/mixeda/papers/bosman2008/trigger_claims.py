"""The conclusions of sections 5.3.1 and 5.3.3, on the correlation trigger."""

from mixeda.analysis.claims import Claims, claim
from mixeda.analysis.phrases import SAME_RATE, by_outcome, each, listed, named, no_rarer
from mixeda.analysis.resampling import all_of, less, lower, rarer, replicates
from mixeda.analysis.results import Results
from mixeda.analysis.verdicts import always
from mixeda.papers.bosman2008.figures import applied_multipliers, with_threshold
from mixeda.papers.bosman2008.rows import PAPER_RUNS

RECOMMENDED, LOWEST_GOOD, HIGHEST_GOOD = -0.55, -0.6, -0.4  # thresholds


def _saving(results: Results) -> Claims:
    runs = results.experiment("trigger_saving")
    outcomes, ratios = [], []
    for (size, population), own in runs.groupby(["dimension", "population"]):
        plain, avs, triggered = (own[own.algorithm == name] for name in ("normal", "avs", "avs_ct"))
        if always(plain.success.mean(), PAPER_RUNS):
            outcomes.append(lower(triggered, avs, "evaluations"))
            ratio = triggered.evaluations.mean() / avs.evaluations.mean()
            ratios.append(f"{ratio:.0%} at l = {size} with n = {population}")
    yield claim(
        10,
        "At populations large enough for the plain EDA, the trigger saves evaluations over AVS on"
        " the sphere.",
        all_of(outcomes),
        f"Of the evaluations of AVS it takes {listed(ratios)}",
        runs,
        section="5.3.3",
    )


def _needless(results: Results) -> Claims:
    runs = with_threshold(results.experiment("figure6"))
    chosen = runs[runs.threshold == RECOMMENDED]
    shares = chosen.groupby("dimension").scaled_share.mean()
    evidence = f"The share is {each(shares, '{:.0%} at l = {}')}"
    cells = [replicates(own, "scaled_share") for _, own in chosen.groupby("dimension")]
    statement = "At a threshold of -0.55 at most 25% of the generations trigger needlessly."
    holds = all_of(less(cell, 0.25) for cell in cells)
    yield claim(11, statement, holds, evidence, chosen, section="5.3.1")
    statement = (
        f"At -0.55 that share is no different in any dimension ({100 * SAME_RATE:.0f} points)."
    )
    holds = less(cells[shares.argmax()] - cells[shares.argmin()], SAME_RATE)
    evidence = f"It runs from {shares.min():.0%} to {shares.max():.0%}"
    yield claim(12, statement, holds, evidence, chosen, section="5.3.1")

    smaller = runs[runs.threshold < LOWEST_GOOD]
    low, high = (smaller[smaller.dimension == size] for size in shares.index[[0, -1]])
    yield claim(
        13,
        "At smaller thresholds the needless triggers grow with the dimension.",
        lower(low, high, "scaled_share"),
        f"Below {LOWEST_GOOD} their share is {low.scaled_share.mean():.0%} at"
        f" l = {shares.index[0]}, and {high.scaled_share.mean():.0%} at l = {shares.index[-1]}",
        smaller,
        section="5.3.1",
    )


def _needed(results: Results) -> Claims:
    runs = results.experiment("figure8").query("problem == 'rosenbrock'")
    runs = runs.assign(above=[(applied_multipliers(run) > 1).mean() for run in runs.itertuples()])
    cells = runs.groupby("population")
    yield claim(
        14,
        "On Rosenbrock the multiplier is above 1 in most generations, at large populations too.",
        all_of(less(0.5, replicates(own, "above")) for _, own in cells),
        f"Their share is {each(cells.above.mean(), '{:.0%} at n = {}')}",
        runs,
        section="5.3.3",
    )


def _other_thresholds(results: Results) -> Claims:
    runs = with_threshold(results.experiment("thresholds"))
    cells = runs.groupby(["problem", "threshold"]).success
    good = {key: own for key, own in cells if key[1] <= HIGHEST_GOOD}
    table = results.experiment("table3").query("algorithm == 'avs_ct' and dimension == 5")
    usual = table[table.population == runs.population.iloc[0]]
    yield claim(
        22,
        "At thresholds of -0.6 to -0.4, AVS does no worse on both slopes than at -0.55"
        f" (within {100 * SAME_RATE:.0f} points of success).",
        all_of(no_rarer(own, usual.success[usual.problem == p]) for (p, _), own in good.items()),
        "Its success rate is "
        + each({key: own.mean() for key, own in good.items()}, "{:.2f} on {} at {}"),
        runs,
        section="5.3.1",
    )
    outcomes = {
        f"on {named(problem)} (a rate of {own.mean():.2f})": rarer(own, good[problem, -0.5])
        for (problem, threshold), own in cells
        if threshold > 0
    }
    statement = "With a much larger threshold, 0.5, it solves them less often."
    yield claim(
        23, statement, all_of(outcomes.values()), by_outcome(outcomes), runs, section="5.3.1"
    )


def trigger_claims(results: Results) -> Claims:
    for part in (_saving, _needless, _needed, _other_thresholds):
        yield from part(results)
