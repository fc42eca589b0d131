"""The conclusions of sections 6 to 8."""

import pandas as pd

from mixeda.analysis.claims import Claim, Claims, Untestable, claim
from mixeda.analysis.phrases import (
    ABOUT,
    NO_WORSE,
    about,
    always_in,
    by_outcome,
    each,
    most_of,
    named,
    within,
)
from mixeda.analysis.resampling import Outcome, all_of, lower
from mixeda.analysis.results import Results
from mixeda.analysis.sweeps import at_printed_populations
from mixeda.analysis.verdicts import always
from mixeda.papers.bosman2000.rows import DECIMALS, PAPER_RUNS, at_budget, by_algorithm, chosen_runs

PRINTED_CLUSTERS = {"3.5 euclidean": 7, "5 euclidean": 2, "3.5 mahalanobis": 11, "5 mahalanobis": 3}
PROBLEMS = ("griewank", "michalewicz", "rosenbrock")
NORMAL = ".*ic$"  # an algorithm with single normals ends in its metric
MODELS = {"single normals": NORMAL, "mixtures": ".*mixture"}
SAVING = 20  # times the evaluations
SOLVES = always_in(PAPER_RUNS)
MARGIN = f"{ABOUT} of the distance to the optimum"
FITTED = {
    1: "the size from which a cluster has a covariance",
    7: "`smallest_cluster`",
    12: "`smallest_cluster` and `inverse`",
    **dict.fromkeys((3, 9, 13, 16), "`inverse`"),
}


def _picked(runs: pd.DataFrame, problem: str, pattern: str) -> pd.DataFrame:
    return runs[runs.problem.str.match(problem) & runs.algorithm.str.match(pattern)]


class Algorithms:
    """Each algorithm's runs at its chosen population, picked by a pattern of its name."""

    def __init__(self, results: Results) -> None:
        runs = chosen_runs(results.experiment("tables"))
        self.runs = runs.assign(gap=(runs.best - runs.optimum).clip(lower=10.0**-DECIMALS))
        printed = results.printed()
        self.fresh = at_printed_populations(results.experiment("tables"), printed)

    def __call__(self, problem: str, pattern: str) -> pd.DataFrame:
        return _picked(self.runs, problem, pattern)

    def rates(self, problem: str, pattern: str) -> pd.Series:
        """Of success at the printed populations. A sweep's winner has had lucky runs."""
        return _picked(self.fresh, problem, pattern).groupby("algorithm").success.mean()

    def solves(self, problem: str, pattern: str) -> bool:
        """Whether any of these algorithms does."""
        return bool(always(self.rates(problem, pattern).max(), PAPER_RUNS))

    def fails(self, problem: str, pattern: str) -> bool:
        """Whether none of them solves it, not even in the runs that won our sweeps."""
        return not (
            self.solves(problem, pattern) or by_algorithm(self(problem, pattern)).solved.any()
        )

    def success(self, problem: str, pattern: str) -> str:
        """Of the best of these algorithms, as evidence."""
        said = f"{self.rates(problem, pattern).max():.2f}"
        if self.runs.borrowed.any():
            return said
        lucky = self(problem, pattern).groupby("algorithm").success.mean().max()
        return f"{said} ({lucky:.2f} in the runs that won our sweep)"

    def claim(
        self, number: int, section: str, statement: str, holds: object, evidence: str
    ) -> Claim:
        comparable, fitted = at_budget(self.runs), FITTED.get(number, "")
        return claim(
            number, statement, holds, evidence, self.runs, comparable, section, fitted=fitted
        )

    def means(self, problem: str, first: str, second: str, column: str = "gap") -> str:
        means = (
            self(problem, side).groupby("algorithm")[column].mean() for side in (first, second)
        )
        shown = "{:.2g}" if column == "gap" else "{:,.0f}"
        return " against ".join(shown.format(own.mean()) for own in means)

    def beats(
        self,
        number: int,
        section: str,
        statement: str,
        problem: str,
        winner: str,
        loser: str,
        column: str = "gap",
    ) -> Claim:
        holds = lower(self(problem, winner), self(problem, loser), column)
        measure = "distance to the optimum" if column == "gap" else "count of evaluations"
        evidence = f"The mean {measure} is {self.means(problem, winner, loser, column)}"
        return self.claim(number, section, statement, holds, evidence)

    def by_model(self, first: str, second: str) -> dict[str, Outcome]:
        """Whether the first ends no worse, on each problem with each kind of model."""
        outcomes = {}
        for problem in PROBLEMS:
            for model, ending in MODELS.items():
                sides = first + ending, second + ending
                name = f"on {named(problem)} with {model} ({self.means(problem, *sides)})"
                one, other = (self(problem, side) for side in sides)
                outcomes[name] = within(NO_WORSE, one, other, "gap")
        return outcomes


def _setup(rows: Algorithms) -> Claims:
    counts = {
        name: by_algorithm(rows("", f"leader {name}")).mean_clusters.mean()
        for name in PRINTED_CLUSTERS
    }
    yield rows.claim(
        1,
        "6",
        "Thresholds 3.5 and 5 give about 7 and 2 clusters (Euclidean), 11 and 3 (Mahalanobis):"
        f" {ABOUT}, or off by one.",
        all(about(PRINTED_CLUSTERS[name], count) for name, count in counts.items()),
        "We count {:.1f} and {:.1f} (Euclidean), {:.1f} and {:.1f} (Mahalanobis)".format(
            *counts.values()
        ),
    )
    yield rows.claim(
        2,
        "6.1-6.3",
        f"One normal solves Griewank ({SOLVES}), but neither Michalewicz nor Rosenbrock.",
        rows.solves("griewank", f"none{NORMAL}")
        and all(rows.fails(problem, f"none{NORMAL}") for problem in PROBLEMS[1:]),
        "The best of its four algorithms has a success rate of "
        + each(
            {problem: rows.success(problem, f"none{NORMAL}") for problem in PROBLEMS}, "{} on {}"
        ),
    )


def _griewank(rows: Algorithms) -> Claims:
    mixture = rows("griewank", "none, mixture 10")
    fastest = by_algorithm(rows("griewank", f"none{NORMAL}")).evaluations.min()
    saving = fastest / mixture.evaluations.mean()
    yield rows.claim(
        3,
        "6.1, 8",
        f"Ten EM components solve Griewank ({SOLVES}), and one normal takes about {SAVING} times"
        f" their evaluations ({ABOUT}).",
        rows.solves("griewank", "none, mixture 10") and about(SAVING, saving),
        f"The fastest single normal takes {fastest:,.0f} evaluations, {saving:.1f} times the"
        f" {mixture.evaluations.mean():,.0f} of EM, whose success rate is"
        f" {rows.success('griewank', 'none, mixture 10')}",
    )
    statement = "On Griewank, clusters end lower with mixtures than with single normals."
    yield rows.beats(4, "6.1", statement, "griewank", "[kl].*mixture", f"[kl]{NORMAL}")
    statement = "On Griewank with single normals, the leader algorithm ends lower than k-means."
    yield rows.beats(5, "6.1", statement, "griewank", f"leader{NORMAL}", f"kmeans{NORMAL}")


def _michalewicz(rows: Algorithms) -> Claims:
    yield rows.claim(
        6,
        "6.2, 7, 8",
        f"Without clustering, only mixtures solve Michalewicz ({SOLVES}).",
        rows.solves("michalewicz", "none, mixture") and rows.fails("michalewicz", f"none{NORMAL}"),
        f"The best success rate is {rows.success('michalewicz', 'none, mixture')} with mixtures,"
        f" and {rows.success('michalewicz', f'none{NORMAL}')} with single normals",
    )
    outcomes = {
        f"for k = {k} ({rows.means('michalewicz', 'leader', f'kmeans {k},')})": lower(
            rows("michalewicz", "leader"), rows("michalewicz", f"kmeans {k},"), "gap"
        )
        for k in (2, 5, 10)
    }
    statement = "On Michalewicz, the leader algorithm ends lower than k-means with any k."
    yield rows.claim(7, "6.2", statement, all_of(outcomes.values()), by_outcome(outcomes))
    statement = "On Michalewicz, mixtures need fewer evaluations than single normals."
    yield rows.beats(8, "6.2, 7", statement, "michalewicz", ".*mixture", NORMAL, "evaluations")


def _rosenbrock(rows: Algorithms) -> Claims:
    yield rows.claim(
        9,
        "6.3, 8",
        f"Ten k-means clusters solve Rosenbrock ({SOLVES}), and no unclustered algorithm does.",
        rows.solves("rosenbrock", "kmeans 10") and rows.fails("rosenbrock", "none"),
        f"The best of seven algorithms has a success rate of"
        f" {rows.success('rosenbrock', 'kmeans 10')} with ten clusters, and"
        f" {rows.success('rosenbrock', 'none')} without",
    )
    sides = f"kmeans 10{NORMAL}", "kmeans 10, mixture"
    kmeans, mixtures = (rows("rosenbrock", side) for side in sides)
    yield rows.claim(
        10,
        "6.3",
        f"On Rosenbrock with ten clusters, single normals end no worse than mixtures ({MARGIN}).",
        within(NO_WORSE, kmeans, mixtures, "gap"),
        f"The mean distance to the optimum is {rows.means('rosenbrock', *sides)}",
    )
    statement = "On Rosenbrock, ten k-means clusters end lower than the leader algorithm."
    yield rows.beats(11, "6.3", statement, "rosenbrock", "kmeans 10", "leader")
    statement = "On Rosenbrock the Euclidean distance ends lower than the Mahalanobis distance."
    yield rows.beats(12, "6.3", statement, "rosenbrock", ".*euclidean", ".*mahalanobis")


def _discussion(rows: Algorithms) -> Claims:
    outcomes = rows.by_model(".*euclidean", ".*mahalanobis")
    statement = (
        "In most cases the Euclidean distance ends no worse than the Mahalanobis distance"
        f" ({MARGIN})."
    )
    yield rows.claim(13, "7", statement, most_of(outcomes.values()), by_outcome(outcomes))
    outcomes = rows.by_model("leader", "kmeans")
    statement = f"In most cases the leader algorithm ends no worse than k-means ({MARGIN})."
    yield rows.claim(14, "7", statement, most_of(outcomes.values()), by_outcome(outcomes))
    statement = (
        "On Rosenbrock, clusters of single normals end lower than mixtures without clusters."
    )
    yield rows.beats(15, "7, 8", statement, "rosenbrock", f"[kl]{NORMAL}", "none, mixture")
    sides = ".*, conditional", ".*, unconditional"
    first, second = (rows("michalewicz", side) for side in sides)
    yield rows.claim(
        16,
        "6.2",
        f"On Michalewicz, conditional and unconditional models end no different ({MARGIN}).",
        all_of([within(NO_WORSE, first, second, "gap"), within(NO_WORSE, second, first, "gap")]),
        f"The mean distance to the optimum is {rows.means('michalewicz', *sides)}",
    )


def _beyond_runs(rows: Algorithms) -> Claims:
    seconds = rows("griewank", "none").groupby("algorithm").cpu_seconds.mean()
    ratio = seconds["none, mixture 10"] / seconds.filter(regex=NORMAL).mean()
    yield Untestable(
        "6.1, 7, 8",
        "EM takes more time than single normals, and the leader algorithm less than k-means.",
        "Times belong to a program and a machine, and are never judged. Here ten EM components"
        f" take {ratio:.1f} times as long as one normal on Griewank; the paper has 2 to 3.",
    )
    yield Untestable(
        "6.1, 7, 8",
        "Conditional factorizations seem preferable, and AIC and BIC remain to be compared.",
        "The paper draws no conclusion: it says that five variables are too few to tell.",
    )
    yield Untestable(
        "Abstract, 8",
        "AIC and BIC follow from the likelihood, and replace a limit on the dependencies.",
        "This is a derivation. Every algorithm here with single normals runs without such a limit.",
    )
    yield Untestable(
        "6.3, 7, 8",
        "A hybrid with gradient search, and weights by fitness, would do better.",
        "These are proposals, with no results. `weights: fitness` runs the second.",
    )


def claims(results: Results) -> Claims:
    rows = Algorithms(results)
    for part in (_setup, _griewank, _michalewicz, _rosenbrock, _discussion, _beyond_runs):
        yield from part(rows)
