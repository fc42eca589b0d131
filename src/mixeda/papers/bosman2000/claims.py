"""The conclusions of sections 6 to 8."""

import pandas as pd

from mixeda.analysis.output import Findings
from mixeda.analysis.phrases import ABOUT, NO_WORSE, about, always_in, by_outcome, most_of, within
from mixeda.analysis.resampling import Outcome, all_of, lower
from mixeda.papers.bosman2000.tables import DECIMALS, PAPER_RUNS, at_budget, chosen_runs, variants

PRINTED_CLUSTERS = {"3.5 euclidean": 7, "5 euclidean": 2, "3.5 mahalanobis": 11, "5 mahalanobis": 3}
PROBLEMS = ("griewank", "michalewicz", "rosenbrock")
NORMAL = ".*ic$"  # a variant with single normals ends in its metric
MODELS = {"single normals": NORMAL, "mixtures": ".*mixture"}
SAVING = 20  # times the evaluations
SOLVES = always_in(PAPER_RUNS)
MARGIN = f"{ABOUT} of the distance to the optimum"


class Variants:
    """Each variant's runs at its chosen population, picked by a pattern of its name."""

    def __init__(self, output: Findings) -> None:
        self.output, runs = output, chosen_runs(output.experiment("tables"))
        self.runs = runs.assign(gap=(runs.best - runs.optimum).clip(lower=10.0**-DECIMALS))

    def __call__(self, problem: str, pattern: str) -> pd.DataFrame:
        runs = self.runs
        return runs[runs.problem.str.match(problem) & runs.algorithm.str.match(pattern)]

    def solving(self, problem: str, pattern: str = "") -> list[str]:
        return list(variants(self(problem, pattern)).query("solved").index.unique("algorithm"))

    def claim(
        self, section: str, statement: str, holds: object, evidence: str, fitted: str = ""
    ) -> None:
        comparable = at_budget(self.runs)
        self.output.claim(statement, holds, evidence, self.runs, comparable, section, fitted=fitted)

    def means(self, problem: str, first: str, second: str, column: str = "gap") -> str:
        means = (
            self(problem, side).groupby("algorithm")[column].mean() for side in (first, second)
        )
        shown = "{:.2g}" if column == "gap" else "{:,.0f}"
        return " against ".join(shown.format(own.mean()) for own in means)

    def beats(
        self,
        section: str,
        statement: str,
        problem: str,
        winner: str,
        loser: str,
        column: str = "gap",
        fitted: str = "",
    ) -> None:
        holds = lower(self(problem, winner), self(problem, loser), column)
        measure = "distance to the optimum" if column == "gap" else column
        evidence = f"Mean {measure}: {self.means(problem, winner, loser, column)}"
        self.claim(section, statement, holds, evidence, fitted)

    def by_model(
        self, problems: tuple[str, ...], first: str, second: str, factor: float
    ) -> dict[str, Outcome]:
        """Apart for single normals and mixtures, since pooling them would hide a reversal."""
        outcomes = {}
        for problem in problems:
            for model, ending in MODELS.items():
                sides = first + ending, second + ending
                name = f"{problem}, {model} ({self.means(problem, *sides)})"
                one, other = (self(problem, side) for side in sides)
                outcomes[name] = within(factor, one, other, "gap")
        return outcomes


def _setup(rows: Variants) -> None:
    counts = {
        name: variants(rows("", f"leader {name}")).mean_clusters.mean() for name in PRINTED_CLUSTERS
    }
    rows.claim(
        "6",
        "Thresholds 3.5 and 5 give about 7 and 2 clusters (Euclidean), 11 and 3 (Mahalanobis):"
        f" {ABOUT}, or off by one.",
        all(about(PRINTED_CLUSTERS[name], count) for name, count in counts.items()),
        "; ".join(f"{name}: {count:.1f}" for name, count in counts.items()),
        fitted="the size from which a cluster has a covariance",
    )
    solving = {problem: len(rows.solving(problem, f"none{NORMAL}")) for problem in PROBLEMS}
    rows.claim(
        "6.1-6.3",
        f"One normal solves Griewank ({SOLVES}), but neither Michalewicz nor Rosenbrock.",
        [problem for problem, count in solving.items() if count] == ["griewank"],
        "Variants that solve it, of 4: " + ", ".join(f"{p} {n}" for p, n in solving.items()),
    )


def _griewank(rows: Variants) -> None:
    mixture = rows("griewank", "none, mixture 10")
    fastest = variants(rows("griewank", f"none{NORMAL}")).evaluations.min()
    solved, saving = (
        rows.solving("griewank", "none, mixture 10"),
        fastest / mixture.evaluations.mean(),
    )
    rows.claim(
        "6.1, 8",
        f"Ten EM components solve Griewank ({SOLVES}), and one normal takes about {SAVING} times"
        f" their evaluations ({ABOUT}).",
        bool(solved) and about(SAVING, saving),
        f"{fastest:,.0f} against {mixture.evaluations.mean():,.0f} evaluations, {saving:.1f} times;"
        f" success {mixture.success.mean():.2f}",
    )
    statement = "On Griewank, clusters end lower with mixtures than with single normals."
    rows.beats("6.1", statement, "griewank", "[kl].*mixture", f"[kl]{NORMAL}")
    statement = "On Griewank with single normals, the leader algorithm ends lower than k-means."
    rows.beats("6.1", statement, "griewank", f"leader{NORMAL}", f"kmeans{NORMAL}")


def _michalewicz(rows: Variants) -> None:
    solving = rows.solving("michalewicz", "none")
    rows.claim(
        "6.2, 7, 8",
        f"Without clustering, only mixtures solve Michalewicz ({SOLVES}).",
        bool(solving) and all("mixture" in name for name in solving),
        f"Solved by: {'; '.join(solving) or 'none'}",
    )
    statement = "On Michalewicz with single normals, the leader algorithm ends lower than k-means."
    sides = f"leader{NORMAL}", f"kmeans{NORMAL}"
    rows.beats("6.2", statement, "michalewicz", *sides, fitted="`smallest_cluster`")
    statement = "On Michalewicz, mixtures need fewer evaluations than single normals."
    rows.beats("6.2, 7", statement, "michalewicz", ".*mixture", NORMAL, "evaluations")


def _rosenbrock(rows: Variants) -> None:
    tens, unclustered = rows.solving("rosenbrock", "kmeans 10"), rows.solving("rosenbrock", "none")
    rows.claim(
        "6.3, 8",
        f"Ten k-means clusters solve Rosenbrock ({SOLVES}), and no unclustered variant does.",
        bool(tens) and not unclustered,
        f"Variants that solve it, of 7 each: {len(tens)} and {len(unclustered)}",
    )
    sides = f"kmeans 10{NORMAL}", "kmeans 10, mixture"
    kmeans, mixtures = (rows("rosenbrock", side) for side in sides)
    rows.claim(
        "6.3",
        f"On Rosenbrock with ten clusters, single normals end no worse than mixtures ({MARGIN}).",
        within(NO_WORSE, kmeans, mixtures, "gap"),
        f"Mean distance to the optimum: {rows.means('rosenbrock', *sides)}",
    )
    outcomes = {
        name: lower(kmeans, rows("rosenbrock", f"leader {name}{NORMAL}"), "gap")
        for name in PRINTED_CLUSTERS
    }
    statement = "On Rosenbrock, ten k-means clusters end lower than each setting of the leader."
    rows.claim("6.3", statement, all_of(outcomes.values()), by_outcome(outcomes))
    outcomes = rows.by_model(("rosenbrock",), ".*euclidean", ".*mahalanobis", 1)
    statement = "On Rosenbrock the Euclidean distance ends lower than the Mahalanobis distance."
    rows.claim("6.3", statement, all_of(outcomes.values()), by_outcome(outcomes))


def _discussion(rows: Variants) -> None:
    outcomes = rows.by_model(PROBLEMS, ".*euclidean", ".*mahalanobis", NO_WORSE)
    statement = f"The Euclidean distance ends no worse than the Mahalanobis distance ({MARGIN})."
    rows.claim("7", statement, all_of(outcomes.values()), by_outcome(outcomes))
    outcomes = rows.by_model(PROBLEMS, "leader", "kmeans", NO_WORSE)
    statement = f"In most cases the leader algorithm ends no worse than k-means ({MARGIN})."
    rows.claim("7", statement, most_of(outcomes.values()), by_outcome(outcomes))
    statement = (
        "On Rosenbrock, clusters of single normals end lower than mixtures without clusters."
    )
    rows.beats("7, 8", statement, "rosenbrock", f"[kl]{NORMAL}", "none, mixture")
    sides = ".*, conditional", ".*, unconditional"
    first, second = (rows("michalewicz", side) for side in sides)
    rows.claim(
        "6.2",
        f"On Michalewicz, conditional and unconditional models end no different ({MARGIN}).",
        all_of([within(NO_WORSE, first, second, "gap"), within(NO_WORSE, second, first, "gap")]),
        f"Mean distance to the optimum: {rows.means('michalewicz', *sides)}",
    )


def _beyond_runs(rows: Variants) -> None:
    seconds = rows("griewank", "none").groupby("algorithm").cpu_seconds.mean()
    ratio = seconds["none, mixture 10"] / seconds.filter(regex=NORMAL).mean()
    rows.output.cannot_test(
        "6.1, 7, 8",
        "EM takes more time than single normals, and the leader algorithm less than k-means.",
        "Times belong to a program and a machine, and are never judged. Here ten EM components"
        f" take {ratio:.1f} times as long as one normal on Griewank; the paper has 2 to 3.",
    )
    rows.output.cannot_test(
        "6.1, 7, 8",
        "Conditional factorizations seem preferable, and AIC and BIC remain to be compared.",
        "The paper draws no conclusion: it says that five variables are too few to tell.",
    )
    rows.output.cannot_test(
        "Abstract, 8",
        "AIC and BIC follow from the likelihood, and replace a limit on the dependencies.",
        "This is a derivation. Every variant here with single normals runs without such a limit.",
    )
    rows.output.cannot_test(
        "6.3, 7, 8",
        "A hybrid with gradient search, and weights by fitness, would do better.",
        "These are proposals. The paper gives no such algorithm, and no results.",
    )


def claims(output: Findings) -> None:
    rows = Variants(output)
    for part in (_setup, _griewank, _michalewicz, _rosenbrock, _discussion, _beyond_runs):
        part(rows)
