"""Test the conclusions of sections 5.3.1 and 5.3.3, on the correlation trigger."""

import pandas as pd

from mixeda.analysis.claims import Claim, Claims, claim
from mixeda.analysis.phrases import SAME_RATE, each, in_each_way, no_rarer, tally
from mixeda.analysis.resampling import all_of, less, lower, rarer, replicates
from mixeda.analysis.results import Results
from mixeda.analysis.verdicts import always
from mixeda.papers.bosman2008.figures import applied_multipliers, with_threshold
from mixeda.papers.bosman2008.rows import PAPER_RUNS

RECOMMENDED, LOWEST_GOOD, HIGHEST_GOOD = -0.55, -0.6, -0.4  # thresholds of the trigger
MOST_NEEDLESS = 0.25  # the share of generations that section 5.3.1 states
ON_THE_SPHERE = "On the sphere, where scaling is needless"


def _saving(results: Results) -> Claim:
    """Test and return claim 10, that the correlation trigger saves evaluations on the sphere.

    Variance scaling with the trigger is compared with scaling without it, only at population sizes
    at which the EDA without any scaling always succeeds.
    """
    runs = results.experiment("trigger_saving")
    outcomes, ratios = [], []
    for _, own in runs.groupby(["dimension", "population"]):
        plain, avs, triggered = (own[own.algorithm == name] for name in ("normal", "avs", "avs_ct"))
        if always(plain.success.mean(), PAPER_RUNS):
            outcomes.append(lower(triggered, avs, "evaluations"))
            ratios.append(triggered.evaluations.mean() / avs.evaluations.mean())
    return claim(
        10,
        "On the sphere, at population sizes that suffice without scaling, AVS needs fewer"
        " evaluations with the correlation trigger than without it.",
        all_of(outcomes),
        f"With the trigger it needs {min(ratios, default=1):.0%} to {max(ratios, default=1):.0%} of"
        f" the evaluations, in {len(ratios)} configurations",
        runs,
        section="5.3.3",
    )


def _needless_at_recommended(results: Results) -> Claims:
    """Test and yield claims 11 and 12, on needless variance scaling on the sphere.

    They say that the trigger's recommended threshold of -0.55 fires in at most 25% of the
    generations, and about equally often in every dimension. The paper's population sizes are
    unpublished and partly luck, so a verdict stands only if the next larger sizes give it too.
    """
    runs = pd.concat(map(results.experiment, ("figure6", "larger_than_figure6")))
    runs = with_threshold(runs).query("threshold == @RECOMMENDED")
    steps = runs.groupby("dimension").population.rank(method="dense").astype(int) - 1
    at_most, constant, cases = [], [], []
    for step, own in runs.groupby(steps.to_numpy()):
        shares = own.groupby("dimension").scaled_share.mean()
        drawn = [replicates(cell, "scaled_share") for _, cell in own.groupby("dimension")]
        at_most.append(all_of(less(share, MOST_NEEDLESS) for share in drawn))
        constant.append(less(drawn[shares.argmax()] - drawn[shares.argmin()], SAME_RATE))
        size = f"{1.07**step - 1:.0%} larger" if step else "Smallest that suffices"
        cases.append(
            {"Population size": size} | {f"l = {d}": f"{s:.0%}" for d, s in shares.items()}
        )
    yield claim(
        11,
        f"{ON_THE_SPHERE}, a threshold of -0.55 triggers it in at most 25% of the generations.",
        in_each_way(at_most),
        f"{tally(at_most)}, where each case is a population size for each number of variables l",
        runs,
        section="5.3.1",
        cases=cases,
    )
    yield claim(
        12,
        f"{ON_THE_SPHERE}, the share of generations in which a threshold of -0.55 triggers it is no"
        f" different in any dimension (within {100 * SAME_RATE:.0f} percentage points).",
        in_each_way(constant),
        f"{tally(constant)}, at the population sizes of claim 11",
        runs,
        section="5.3.1",
    )


def _needless_at_smaller_thresholds(results: Results) -> Claim:
    """Test and return claim 13, that low thresholds trigger more scaling in more dimensions.

    It compares the share of generations with variance scaling on the sphere in the lowest and the
    highest dimension, at thresholds below -0.6.
    """
    runs = with_threshold(results.experiment("figure6")).query("threshold < @LOWEST_GOOD")
    fewest, most = runs.dimension.min(), runs.dimension.max()
    low, high = runs[runs.dimension == fewest], runs[runs.dimension == most]
    return claim(
        13,
        f"{ON_THE_SPHERE}, thresholds below {LOWEST_GOOD} trigger it more often as the dimension"
        " grows.",
        lower(low, high, "scaled_share"),
        f"They trigger it in {low.scaled_share.mean():.0%} of the generations with {fewest}"
        f" variables, and in {high.scaled_share.mean():.0%} with {most}",
        runs,
        section="5.3.1",
    )


def _needed(results: Results) -> Claim:
    """Test and return claim 14, that on Rosenbrock the variance is enlarged in most generations.

    This must hold for the EDA with the correlation trigger at each population size that was run.
    """
    runs = results.experiment("figure8").query("problem == 'rosenbrock'")
    runs = runs.assign(above=[(applied_multipliers(run) > 1).mean() for run in runs.itertuples()])
    cells = runs.groupby("population")
    return claim(
        14,
        "On Rosenbrock, AVS with the correlation trigger enlarges the variance in most generations,"
        " at large population sizes too.",
        all_of(less(0.5, replicates(own, "above")) for _, own in cells),
        f"The share of such generations is {each(cells.above.mean(), '{:.0%} at size {}')}",
        runs,
        section="5.3.3",
    )


def _other_thresholds(results: Results) -> Claims:
    """Test and yield claims 22 and 23, on which thresholds of the correlation trigger work.

    They say that on the parabolic ridge and Rosenbrock, thresholds from -0.6 to -0.4 succeed about
    as often as -0.55, and that 0.5 succeeds less often.
    """
    runs = with_threshold(results.experiment("thresholds"))
    successes = dict(iter(runs.groupby(["problem", "threshold"]).success))
    good = {key: own for key, own in successes.items() if key[1] <= HIGHEST_GOOD}
    table = results.experiment("table3").query("algorithm == 'avs_ct' and dimension == 5")
    usual = table[table.population == runs.population.iloc[0]]
    yield claim(
        22,
        "On the parabolic ridge and Rosenbrock, the correlation trigger does no worse at thresholds"
        f" from -0.6 to -0.4 than at -0.55 (within {100 * SAME_RATE:.0f} percentage points of"
        " success).",
        all_of(no_rarer(own, usual.success[usual.problem == p]) for (p, _), own in good.items()),
        "The lowest success rate at those thresholds is"
        f" {min(map(pd.Series.mean, good.values())):.2f}",
        runs,
        section="5.3.1",
    )
    large = {problem: own for (problem, threshold), own in successes.items() if threshold > 0}
    rates = {problem: own.mean() for problem, own in large.items()}
    yield claim(
        23,
        "With a much larger threshold of 0.5, the correlation trigger solves the parabolic ridge"
        " and Rosenbrock less often.",
        all_of(rarer(own, good[problem, -0.5]) for problem, own in large.items()),
        f"Its success rate is then {each(rates, '{:.2f} on {}')}",
        runs,
        section="5.3.1",
    )


def trigger_claims(results: Results) -> Claims:
    """Test and yield the claims on the correlation trigger, numbered 10 to 14, 22 and 23.

    The trigger decides when to scale the variance. The claims concern the evaluations that it
    saves, how often it fires, and which thresholds work.
    """
    yield _saving(results)
    yield from _needless_at_recommended(results)
    yield _needless_at_smaller_thresholds(results)
    yield _needed(results)
    yield from _other_thresholds(results)
