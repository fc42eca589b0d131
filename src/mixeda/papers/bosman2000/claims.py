"""Test the conclusions of sections 6 to 8 of the report on our runs."""

import numpy as np
import pandas as pd

from mixeda.analysis.claims import Cases, Claim, Claims, Untestable, claim
from mixeda.analysis.phrases import (
    ABOUT,
    NO_WORSE,
    about,
    always_in,
    answer,
    each,
    most_of,
    named,
    tally,
    within,
)
from mixeda.analysis.resampling import Outcome, all_of, less, lower, replicates
from mixeda.analysis.results import Results
from mixeda.analysis.sweeps import at_printed_populations
from mixeda.analysis.verdicts import always
from mixeda.papers.bosman2000.rows import DECIMALS, PAPER_RUNS, at_budget, by_algorithm, chosen_runs

PRINTED_CLUSTERS = {"3.5 euclidean": 7, "5 euclidean": 2, "3.5 mahalanobis": 11, "5 mahalanobis": 3}
PROBLEMS = ("griewank", "michalewicz", "rosenbrock")
NORMAL = ".*ic$"  # the label of an algorithm with single Gaussians ends in its metric, AIC or BIC
MODELS = {"Single Gaussians": NORMAL, "Mixtures": ".*mixture"}
SAVING = 20  # the factor on the evaluations that section 6.1 states
SOLVES = always_in(PAPER_RUNS)
MARGIN = f"{ABOUT} of the distance to the optimum"
FRESH = "In 40 runs at the published population sizes"
SMALL_CLUSTERS = "the rule that a cluster of one or two points has no offspring"
COVARIANCE_SIZE = "the size from which a cluster has a covariance matrix"
FITTED = {1: COVARIANCE_SIZE, 7: SMALL_CLUSTERS, 18: COVARIANCE_SIZE}


def _picked(runs: pd.DataFrame, problem: str, pattern: str) -> pd.DataFrame:
    """Return the runs whose problem and algorithm match `problem` and `pattern`.

    Both are regular expressions that match from the start, so an empty one selects everything.
    """
    return runs[runs.problem.str.match(problem) & runs.algorithm.str.match(pattern)]


class Algorithms:
    """The runs of the 56 algorithms. Methods select them by a regular expression on the label."""

    def __init__(self, results: Results) -> None:
        """Select the runs at the population sizes that we chose, and those at the published sizes.

        The first are kept as `runs`, with their distance to the optimum as `gap`, and the second as
        `fresh`.
        """
        runs = chosen_runs(results.experiment("tables"))
        self.runs = runs.assign(gap=(runs.best - runs.optimum).clip(lower=10.0**-DECIMALS))
        # The winner of a sweep has had lucky runs, so success is measured on other runs.
        self.fresh = at_printed_populations(results.experiment("tables"), results.printed())

    def shown(self, problem: str, pattern: str) -> pd.DataFrame:
        """Return the runs on `problem` of the algorithms that match the regex `pattern`.

        They are the runs that the tables show, at the population sizes that our sweeps chose.
        """
        return _picked(self.runs, problem, pattern)

    def best_rate(self, problem: str, pattern: str) -> float:
        """Return the highest success rate on `problem` among the algorithms that match `pattern`.

        Only the runs at the published population sizes count.
        """
        runs = _picked(self.fresh, problem, pattern)
        return float(runs.groupby("algorithm").success.mean().max())

    def solves(self, problem: str, pattern: str) -> bool:
        """Return whether any matching algorithm solves the problem in at least 90% of its runs.

        Only the runs at the published population sizes count.
        """
        return bool(always(self.best_rate(problem, pattern), PAPER_RUNS))

    def fails(self, problem: str, pattern: str) -> bool:
        """Return whether no matching algorithm solves the problem in at least 90% of its runs.

        This must hold both at the published population sizes and at those that our sweeps chose.
        """
        is_solved_in_table = by_algorithm(self.shown(problem, pattern)).solved.any()
        return not (self.solves(problem, pattern) or is_solved_in_table)

    def mean(self, problem: str, pattern: str, column: str = "gap") -> str:
        """Return, as text, a column's mean on `problem` over the algorithms that match `pattern`.

        Each algorithm has the same weight. The default column is the distance to the optimum.
        """
        mean = self.shown(problem, pattern).groupby("algorithm")[column].mean().mean()
        return f"{mean:.2g}" if column == "gap" else f"{mean:,.0f}"

    def claim(
        self,
        number: int,
        section: str,
        statement: str,
        holds: object,
        evidence: str,
        cases: Cases = (),
    ) -> Claim:
        """Return a `Claim` whose verdict follows from `holds`, which is None if runs cannot tell.

        The verdict is `not run` if the runs are too few or lack the report's budget. The claim also
        names any choice of ours that was made with its results in view.
        """
        return claim(
            number,
            statement,
            holds,
            evidence,
            self.runs,
            comparable=at_budget(self.runs),
            section=section,
            fitted=FITTED.get(number, ""),
            cases=cases,
        )

    def beats(
        self, problem: str, winner: str, loser: str, column: str = "gap"
    ) -> tuple[Outcome, str]:
        """Return whether the `winner` algorithms have a lower mean in `column` than the `loser`.

        Both are regular expressions on the labels. The result is a pair: the outcome, which is None
        if the difference is not significant, and a sentence with the two means.
        """
        holds = lower(self.shown(problem, winner), self.shown(problem, loser), column)
        return holds, self.compared(problem, winner, loser, column)

    def compared(self, problem: str, first: str, second: str, column: str = "gap") -> str:
        """Return a sentence with two groups' mean distances to the optimum, or mean evaluations.

        `first` and `second` are regular expressions on the algorithms' labels.
        """
        measure = "distance to the optimum" if column == "gap" else "number of evaluations"
        means = self.mean(problem, first, column), self.mean(problem, second, column)
        return f"The mean {measure} is {means[0]} against {means[1]}"

    def mostly_no_worse(self, patterns: dict[str, str]) -> tuple[Outcome, str, Cases]:
        """Test whether the first of two groups of algorithms is no worse in most of six cases.

        Return the outcome (None if the runs cannot tell), a sentence of evidence and a table of the
        cases. A case is a problem with single Gaussians or with mixtures. No worse means a mean
        distance to the optimum under 1.25 times the other group's. `patterns` maps each group's
        name to a regular expression for the start of its labels.
        """
        outcomes, cases = [], []
        for problem in PROBLEMS:
            for model, ending in MODELS.items():
                first, second = (self.shown(problem, start + ending) for start in patterns.values())
                outcomes.append(within(NO_WORSE, first, second, "gap"))
                means = {name: self.mean(problem, own + ending) for name, own in patterns.items()}
                names = {"Problem": named(problem), "Model": model}
                cases.append(names | means | {"No worse?": answer(outcomes[-1])})
        evidence = f"{tally(outcomes)}, judged by the mean distance to the optimum"
        return most_of(outcomes), evidence, cases


def _setup(algorithms: Algorithms) -> Claims:
    """Test and yield claims 1 and 2, on the number of clusters and on a single Gaussian.

    They say how many clusters the leader algorithm makes at each threshold, and that a single
    Gaussian solves only Griewank.
    """
    counts = {
        name: by_algorithm(algorithms.shown("", f"leader {name}")).mean_clusters.mean()
        for name in PRINTED_CLUSTERS
    }
    yield algorithms.claim(
        1,
        "6",
        "The leader algorithm with the thresholds 3.5 and 5 makes about 7 and 2 clusters with the"
        f" Euclidean distance, and 11 and 3 with the Mahalanobis distance ({ABOUT}, or off by"
        " one).",
        all(about(PRINTED_CLUSTERS[name], count) for name, count in counts.items()),
        "We count {:.1f} and {:.1f} clusters with the Euclidean distance, and {:.1f} and {:.1f}"
        " with the Mahalanobis distance".format(*counts.values()),
    )
    single = f"none{NORMAL}"
    rates = {problem: algorithms.best_rate(problem, single) for problem in PROBLEMS}
    yield algorithms.claim(
        2,
        "6.1-6.3",
        f"A single Gaussian solves Griewank ({SOLVES}), but neither Michalewicz nor Rosenbrock.",
        algorithms.solves("griewank", single)
        and all(algorithms.fails(problem, single) for problem in PROBLEMS[1:]),
        f"{FRESH}, the best of its four variants has a success rate of"
        f" {each(rates, '{:.2f} on {}')}",
    )


def _griewank(algorithms: Algorithms) -> Claims:
    """Test and yield claims 3 to 5, which compare models and clusterings on Griewank's function."""
    mixture = "none, mixture 10"
    evaluations = algorithms.shown("griewank", mixture).evaluations.mean()
    fastest = by_algorithm(algorithms.shown("griewank", f"none{NORMAL}")).evaluations.min()
    yield algorithms.claim(
        3,
        "6.1, 8",
        f"A mixture of ten Gaussians solves Griewank ({SOLVES}), and a single Gaussian needs about"
        f" {SAVING} times as many evaluations ({ABOUT} of our ratio).",
        algorithms.solves("griewank", mixture) and about(SAVING, fastest / evaluations),
        f"The fastest single Gaussian needs {fastest / evaluations:.1f} times the mixture's"
        f" evaluations, and the mixture's success rate is"
        f" {algorithms.best_rate('griewank', mixture):.2f} in 40 runs at the published population"
        " size",
    )
    yield algorithms.claim(
        4,
        "6.1",
        "On Griewank, clustering reaches better values with a mixture in each cluster than with a"
        " single Gaussian in each.",
        *algorithms.beats("griewank", "[kl].*mixture", f"[kl]{NORMAL}"),
    )
    yield algorithms.claim(
        5,
        "6.1",
        "On Griewank with a single Gaussian in each cluster, the leader algorithm reaches better"
        " values than k-means.",
        *algorithms.beats("griewank", f"leader{NORMAL}", f"kmeans{NORMAL}"),
    )


def _michalewicz(algorithms: Algorithms) -> Claims:
    """Test and yield claims 6 to 8 and 18, which compare the algorithms on Michalewicz's function.

    They favour mixtures over single Gaussians, leader clustering over k-means, and the Mahalanobis
    distance over the Euclidean.
    """
    problem, single = "michalewicz", f"none{NORMAL}"
    yield algorithms.claim(
        6,
        "6.2, 7, 8",
        f"Without clustering, only mixtures solve Michalewicz ({SOLVES}).",
        algorithms.solves(problem, "none, mixture") and algorithms.fails(problem, single),
        f"{FRESH}, the best success rate is {algorithms.best_rate(problem, 'none, mixture'):.2f}"
        f" with a mixture and {algorithms.best_rate(problem, single):.2f} with a single Gaussian",
    )
    kmeans = {k: f"kmeans {k}," for k in (2, 5, 10)}
    means = {k: algorithms.mean(problem, pattern) for k, pattern in kmeans.items()}
    yield algorithms.claim(
        7,
        "6.2",
        "On Michalewicz, the leader algorithm reaches better values than k-means with any number of"
        " clusters.",
        all_of(algorithms.beats(problem, "leader", pattern)[0] for pattern in kmeans.values()),
        f"The mean distance to the optimum is {algorithms.mean(problem, 'leader')} for the leader"
        f" algorithm, against {each(means, '{} for k = {}')}",
    )
    yield algorithms.claim(
        8,
        "6.2, 7",
        "On Michalewicz, mixtures need fewer evaluations than single Gaussians.",
        *algorithms.beats(problem, ".*mixture", NORMAL, "evaluations"),
    )
    yield algorithms.claim(
        18,
        "6.2",
        "On Michalewicz, the leader algorithm reaches better values with the Mahalanobis distance"
        " than with the Euclidean distance, if only slightly.",
        *algorithms.beats(problem, ".*mahalanobis", ".*euclidean"),
    )


def _factorizations(algorithms: Algorithms) -> Claims:
    """Test and yield claims 16 and 17, on conditional and unconditional dependencies.

    They say that on Michalewicz both reach about the same objective values, and that conditional
    ones more often need fewer evaluations.
    """
    sides = ".*, conditional", ".*, unconditional"
    first, second = (algorithms.shown("michalewicz", side) for side in sides)
    yield algorithms.claim(
        16,
        "6.2",
        "On Michalewicz, the values that conditional and unconditional dependencies reach are no"
        f" different ({MARGIN}).",
        all_of([within(NO_WORSE, first, second, "gap"), within(NO_WORSE, second, first, "gap")]),
        algorithms.compared("michalewicz", *sides),
    )
    pairs = [
        (own, second[second.algorithm == str(label).replace("conditional", "unconditional")])
        for label, own in first.groupby("algorithm")
    ]
    is_faster = [replicates(a, "evaluations") < replicates(b, "evaluations") for a, b in pairs]
    count = sum(a.evaluations.mean() < b.evaluations.mean() for a, b in pairs)
    yield algorithms.claim(
        17,
        "6.2",
        "On Michalewicz, conditional dependencies need fewer evaluations than unconditional ones"
        " more often than not.",
        less(0.5, np.mean(is_faster, axis=0)),
        f"They need fewer in {count} of the {len(pairs)} pairs of algorithms that differ in nothing"
        " else",
    )


def _rosenbrock(algorithms: Algorithms) -> Claims:
    """Test and yield claims 9 to 12, which compare the algorithms on Rosenbrock's function.

    They say that ten k-means clusters solve it, need no mixtures and beat leader clustering, and
    that the Euclidean distance beats the Mahalanobis distance.
    """
    problem = "rosenbrock"
    yield algorithms.claim(
        9,
        "6.3, 8",
        f"Ten k-means clusters solve Rosenbrock ({SOLVES}), and no algorithm without clustering"
        " does.",
        algorithms.solves(problem, "kmeans 10") and algorithms.fails(problem, "none"),
        f"{FRESH}, the best success rate is {algorithms.best_rate(problem, 'kmeans 10'):.2f} with"
        f" ten clusters and {algorithms.best_rate(problem, 'none'):.2f} without clustering",
    )
    sides = f"kmeans 10{NORMAL}", "kmeans 10, mixture"
    single, mixtures = (algorithms.shown(problem, side) for side in sides)
    yield algorithms.claim(
        10,
        "6.3",
        "On Rosenbrock with ten k-means clusters, a single Gaussian in each cluster does no worse"
        f" than a mixture ({MARGIN}).",
        within(NO_WORSE, single, mixtures, "gap"),
        algorithms.compared(problem, *sides),
    )
    yield algorithms.claim(
        11,
        "6.3",
        "On Rosenbrock, ten k-means clusters reach better values than the leader algorithm.",
        *algorithms.beats(problem, "kmeans 10", "leader"),
    )
    yield algorithms.claim(
        12,
        "6.3",
        "On Rosenbrock, the leader algorithm reaches better values with the Euclidean distance than"
        " with the Mahalanobis distance.",
        *algorithms.beats(problem, ".*euclidean", ".*mahalanobis"),
    )


def _discussion(algorithms: Algorithms) -> Claims:
    """Test and yield claims 13 to 15, the report's general conclusions on clustering.

    They say that the Euclidean distance is mostly no worse than the Mahalanobis distance, that
    leader clustering is mostly no worse than k-means, and that on Rosenbrock clusters beat
    mixtures.
    """
    yield algorithms.claim(
        13,
        "7",
        "In most cases the leader algorithm does no worse with the Euclidean distance than with the"
        f" Mahalanobis distance ({MARGIN}).",
        *algorithms.mostly_no_worse({"Euclidean": ".*euclidean", "Mahalanobis": ".*mahalanobis"}),
    )
    yield algorithms.claim(
        14,
        "7",
        f"In most cases the leader algorithm does no worse than k-means ({MARGIN}).",
        *algorithms.mostly_no_worse({"Leader": "leader", "k-means": "kmeans"}),
    )
    yield algorithms.claim(
        15,
        "7, 8",
        "On Rosenbrock, clusters of single Gaussians reach better values than mixtures without"
        " clustering.",
        *algorithms.beats("rosenbrock", f"[kl]{NORMAL}", "none, mixture"),
    )


def _untestable(algorithms: Algorithms) -> Claims:
    """Yield the report's four conclusions that runs cannot test, each with the reason.

    The one on run times quotes our measured ratio of a mixture's time to a single Gaussian's.
    """
    seconds = algorithms.shown("griewank", "none").groupby("algorithm").cpu_seconds.mean()
    ratio = seconds["none, mixture 10"] / seconds.filter(regex=NORMAL).mean()
    yield Untestable(
        "6.1, 7, 8",
        "Mixtures take more time than single Gaussians, and the leader algorithm takes less than"
        " k-means.",
        "Run times depend on the program and the computer, so we never judge them. On Griewank, our"
        f" mixture of ten takes {ratio:.1f} times as long as a single Gaussian, and the report's"
        " takes 2 to 3 times as long.",
    )
    yield Untestable(
        "6.1, 7, 8",
        "Conditional dependencies seem preferable, and the metrics AIC and BIC remain to be"
        " compared.",
        "The report draws no conclusion, because five variables are too few to tell.",
    )
    yield Untestable(
        "Abstract, 8",
        "AIC and BIC follow from the likelihood, and replace a limit on the dependencies.",
        "This is a derivation. All our algorithms with single Gaussians run without such a limit.",
    )
    yield Untestable(
        "6.3, 7, 8",
        "Adding gradient search, or weighting the clusters by fitness, would do better.",
        "These are proposals, and the report has no results for them.",
    )


def claims(results: Results) -> Claims:
    """Yield the report's claims with their verdicts, and then its untestable conclusions."""
    algorithms = Algorithms(results)
    parts = _setup, _griewank, _michalewicz, _factorizations, _rosenbrock, _discussion, _untestable
    for part in parts:
        yield from part(algorithms)
