"""Test the conclusions of sections 6 and 8 of the paper on our runs.

Objective values and evaluations are those that the tables show. Success is measured at the
published population sizes, because the winner of a sweep has had lucky runs.
"""

import pandas as pd

from mixeda.analysis.claims import Claim, Claims, Untestable, claim
from mixeda.analysis.phrases import each, tally
from mixeda.analysis.resampling import Outcome, all_of, less, lower, replicates
from mixeda.analysis.results import Results
from mixeda.analysis.sweeps import at_printed_populations
from mixeda.analysis.verdicts import always
from mixeda.papers.bosman2000.claims import FRESH, SMALL_CLUSTERS, SOLVES
from mixeda.papers.bosman2000.rows import PAPER_RUNS, at_budget, by_algorithm, chosen_runs

PRINTED_LOWER_THRESHOLD = 161_017  # evaluations, in the paper's text
CLUSTERED, UNCLUSTERED = ("leader", "kmeans"), ("normal", "em")
REPEATS = {2: "bosman2000 claim 2", 4: "bosman2000 claim 3"}


class Sweeps:
    """The runs of the four algorithms on the three problems."""

    def __init__(self, results: Results) -> None:
        """Select the runs at our chosen population sizes, and compute each algorithm's means.

        `means` is at the sizes that our sweeps chose, and `fresh` at the published sizes.
        """
        self.shown = chosen_runs(results.experiment("tables"))
        self.means = by_algorithm(self.shown)
        self.runs: dict[tuple[str, str], pd.DataFrame]
        self.runs = dict(iter(self.shown.groupby(["problem", "algorithm"])))
        both = results.runs[results.runs.experiment.isin(["tables", "printed"])]
        self.fresh = by_algorithm(at_printed_populations(both, results.printed()))

    def claim(
        self, number: int, statement: str, holds: object, evidence: str, section: str = "6"
    ) -> Claim:
        """Return a `Claim` whose verdict follows from `holds`, which is None if runs cannot tell.

        The verdict is `not run` if the runs are too few, lack the paper's budget, or did not come
        from a sweep over population sizes. A claim that repeats one of Bosman and Thierens (2000)
        is marked as such.
        """
        return claim(
            number,
            statement,
            holds,
            evidence,
            self.shown,
            comparable=at_budget(self.shown) and not self.shown.borrowed.any(),
            section=section,
            repeats=REPEATS.get(number, ""),
        )

    def ranking(self, problem: str) -> str:
        """Return a sentence with each algorithm's mean objective value on a problem, best first."""
        ranked = self.means.loc[problem].best.sort_values()
        return f"The mean objective value is {each(ranked, '{:.6f} for {}')}"


def _success(sweeps: Sweeps) -> Claims:
    """Test and yield claims 1 to 4, on which algorithm solves which problem, and how quickly.

    They say that each problem is solved by some algorithm, that a single Gaussian solves only
    Griewank, and that a mixture solves Michalewicz and Griewank in few evaluations.
    """
    rates = sweeps.fresh.success.groupby("problem").max()
    yield sweeps.claim(
        1,
        f"On each of the three problems, at least one algorithm solves it ({SOLVES}).",
        sweeps.fresh.solved.groupby("problem").any().all(),
        f"{FRESH}, the best success rate is {each(rates, '{:.2f} on {}')}",
    )
    single, in_tables = (
        own.xs("normal", level="algorithm") for own in (sweeps.fresh, sweeps.means)
    )
    yield sweeps.claim(
        2,
        "With a population size of up to 5,000, a single Gaussian solves only Griewank"
        f" ({SOLVES}).",
        list(single.index[single.solved]) == ["griewank"]
        and not in_tables.solved.drop("griewank").any(),
        f"{FRESH}, its success rate is {each(single.success, '{:.2f} on {}')}",
    )
    fresh, runs = sweeps.fresh.loc["michalewicz", "em"], sweeps.runs["michalewicz", "em"]
    yield sweeps.claim(
        3,
        f"A mixture of ten Gaussians solves Michalewicz ({SOLVES}), in under 40,000 evaluations.",
        all_of([fresh.solved, less(replicates(runs, "evaluations"), 40_000)]),
        f"It needs {runs.evaluations.mean():,.0f} evaluations, and its success rate is"
        f" {fresh.success:.2f} in 40 runs at the published population size",
    )
    fresh, runs = sweeps.fresh.loc["griewank", "em"], sweeps.runs["griewank", "em"]
    rival = sweeps.runs["griewank", "normal"]
    yield sweeps.claim(
        4,
        f"A mixture of ten Gaussians solves Griewank ({SOLVES}), in fewer evaluations than a single"
        " Gaussian.",
        all_of([fresh.solved, lower(runs, rival, "evaluations")]),
        f"It needs {runs.evaluations.mean():,.0f} evaluations against"
        f" {rival.evaluations.mean():,.0f}, and its success rate is {fresh.success:.2f} in 40 runs"
        " at the published population size",
    )


def _rankings(sweeps: Sweeps) -> Claims:
    """Test and yield claims 5, 6 and 8, which rank the algorithms by mean objective value.

    They say that clustering is worse on Griewank and better on Rosenbrock, and that a single
    Gaussian is beaten on Michalewicz and Rosenbrock.
    """

    def outcomes(problem: str, ahead: tuple[str, ...], behind: tuple[str, ...]) -> list[Outcome]:
        runs = sweeps.runs
        return [lower(runs[problem, a], runs[problem, b], "best") for a in ahead for b in behind]

    rivals = "than a single Gaussian and than a mixture without clustering"
    yield sweeps.claim(
        5,
        f"On Griewank, both kinds of clustering reach worse values {rivals}.",
        all_of(outcomes("griewank", UNCLUSTERED, CLUSTERED)),
        sweeps.ranking("griewank"),
    )
    yield sweeps.claim(
        6,
        f"On Rosenbrock, both kinds of clustering reach better values {rivals}.",
        all_of(outcomes("rosenbrock", CLUSTERED, UNCLUSTERED)),
        sweeps.ranking("rosenbrock"),
    )
    against_single = [
        *outcomes("michalewicz", ("em",), ("normal",)),
        *outcomes("rosenbrock", CLUSTERED, ("normal",)),
    ]
    yield sweeps.claim(
        8,
        "A single Gaussian reaches worse values than a mixture on Michalewicz, and than both kinds"
        " of clustering on Rosenbrock.",
        all_of(against_single),
        tally(against_single),
        section="6, 8",
    )


def _lower_threshold(results: Results) -> Claim:
    """Test and return claim 7, that leader clustering with a lower threshold solves Rosenbrock.

    It must also need fewer evaluations than the paper states. The paper gives no population size,
    so our first ten runs choose one and the later runs test the claim.
    """
    swept = results.experiment("lower_threshold")
    runs = swept[swept.population == chosen_runs(swept).population.iloc[0]]
    if (runs.run >= PAPER_RUNS).any():
        runs = runs[runs.run >= PAPER_RUNS]
    means = by_algorithm(runs).iloc[0]
    return claim(
        7,
        f"With a lower threshold, the leader algorithm solves Rosenbrock ({SOLVES}), in under"
        f" {PRINTED_LOWER_THRESHOLD:,} evaluations.",
        all_of([means.solved, less(replicates(runs, "evaluations"), PRINTED_LOWER_THRESHOLD)]),
        f"At a threshold of 0.2 it needs {means.evaluations:,.0f} evaluations, and its success rate"
        f" is {means.success:.2f}",
        runs,
        comparable=at_budget(runs) and not runs.borrowed.any() and runs.run.min() >= PAPER_RUNS,
        section="6",
        fitted=SMALL_CLUSTERS,
    )


def _larger_populations(results: Results) -> Claim:
    """Test and return claim 9, that a single Gaussian fails even with very large populations.

    The claim is that sizes of 10,000 to 40,000 solve neither Michalewicz nor Rosenbrock in 90% of
    the runs.
    """
    runs = results.experiment("larger_populations")
    rates = runs.groupby(["problem", "population"]).success.mean().groupby("problem").max()
    return claim(
        9,
        "With population sizes of 10,000 to 40,000, a single Gaussian solves neither Michalewicz"
        f" nor Rosenbrock ({SOLVES}).",
        not always(rates.max(), PAPER_RUNS),
        f"Its best success rate is {each(rates, '{:.2f} on {}')}",
        runs,
        comparable=at_budget(runs),
        section="6",
    )


def claims(results: Results) -> Claims:
    """Yield the paper's claims with their verdicts, and then its untestable conclusions."""
    sweeps = Sweeps(results)
    yield from _success(sweeps)
    yield from _rankings(sweeps)
    yield _lower_threshold(results)
    yield _larger_populations(results)
    yield Untestable(
        "6",
        "Fitting a mixture takes much more time than the leader algorithm.",
        "Run times depend on the program and the computer, so we never judge them. The tables show"
        " ours.",
    )
    yield Untestable(
        "6",
        "More variables will need more clusters, and adding gradient search would do better.",
        "These are forecasts, and the paper has no results for them.",
    )
    yield Untestable(
        "Abstract, 8",
        "The metric BIC replaces a limit on the dependencies.",
        "This describes the algorithm. Our single Gaussians run without such a limit.",
    )
