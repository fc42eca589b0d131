"""The conclusions of sections 6 and 8.

Costs and evaluations are those of the populations that our sweeps choose. Success is measured at
the printed ones, since a sweep's winner has had lucky runs.
"""

from mixeda.analysis.output import Findings, published
from mixeda.analysis.phrases import always_in, by_outcome
from mixeda.analysis.resampling import all_of, less, lower, replicates
from mixeda.analysis.sweeps import at_printed_populations
from mixeda.analysis.verdicts import always
from mixeda.papers.bosman2000.tables import PAPER_RUNS, at_budget, chosen_runs, variants

PRINTED_LOWER_THRESHOLD = 161_017  # evaluations, in the paper's text
SOLVES = always_in(PAPER_RUNS)
CLUSTERED, UNCLUSTERED = ("leader", "kmeans"), ("normal", "em")
REPEATS = {2: "bosman2000 claim 2", 4: "bosman2000 claim 3"}


def claims(output: Findings) -> None:
    chosen = chosen_runs(output.experiment("tables"))
    means, cells = variants(chosen), dict(iter(chosen.groupby(["problem", "algorithm"])))
    both = output.runs[output.runs.experiment.isin(["tables", "printed"])]
    fresh = variants(at_printed_populations(both, published("bosman2001_figures2-4")))

    def claim(
        number: int, statement: str, holds: object, evidence: str, section: str = "6"
    ) -> None:
        swept = at_budget(chosen) and not chosen.borrowed.any()
        repeats = REPEATS.get(number, "")
        output.claim(number, statement, holds, evidence, chosen, swept, section, repeats=repeats)

    def costs(problem: str) -> str:
        ranked = means.loc[problem].best.sort_values()
        return "Mean best: " + ", ".join(f"{name} {cost:.6f}" for name, cost in ranked.items())

    rates, lucky = (table.success.groupby("problem").max() for table in (fresh, means))
    claim(
        1,
        f"On every problem the best algorithm solves it ({SOLVES}).",
        fresh.solved.groupby("problem").any().all(),
        "The best success, and in brackets that of the runs that won our sweeps: "
        + ", ".join(f"{name} {rate:.2f} ({lucky[name]:.2f})" for name, rate in rates.items()),
    )
    normal = fresh.xs("normal", level="algorithm")
    claim(
        2,
        f"With n <= 5000 one normal solves only Griewank ({SOLVES}).",
        list(normal.index[normal.solved]) == ["griewank"]
        and not means.xs("normal", level="algorithm").solved.drop("griewank").any(),
        "Success: " + ", ".join(f"{name} {rate:.2f}" for name, rate in normal.success.items()),
    )
    em, runs = fresh.loc["michalewicz", "em"], cells["michalewicz", "em"]
    claim(
        3,
        f"EM solves Michalewicz ({SOLVES}), in under 40,000 evaluations.",
        all_of([em.solved, less(replicates(runs, "evaluations"), 40_000)]),
        f"{runs.evaluations.mean():,.0f} evaluations, success {em.success:.2f}",
    )
    em, runs, single = (
        fresh.loc["griewank", "em"],
        cells["griewank", "em"],
        cells["griewank", "normal"],
    )
    claim(
        4,
        f"EM solves Griewank too ({SOLVES}), in fewer evaluations than one normal.",
        all_of([em.solved, lower(runs, single, "evaluations")]),
        f"{runs.evaluations.mean():,.0f} evaluations against {single.evaluations.mean():,.0f},"
        f" success {em.success:.2f}",
    )
    for number, problem, ahead, behind, statement in (
        (5, "griewank", UNCLUSTERED, CLUSTERED, "On Griewank both clusterings end higher"),
        (6, "rosenbrock", CLUSTERED, UNCLUSTERED, "On Rosenbrock both clusterings end lower"),
    ):
        pairs = [(cells[problem, a], cells[problem, b]) for a in ahead for b in behind]
        holds = all_of(lower(*pair, "best") for pair in pairs)
        claim(number, f"{statement} than one normal and EM.", holds, costs(problem))
    outcomes = {
        f"{name} on {problem}": lower(cells[problem, name], cells[problem, "normal"], "best")
        for problem, name in (("michalewicz", "em"), *(("rosenbrock", each) for each in CLUSTERED))
    }
    statement = "EM ends lower than one normal on Michalewicz, and both clusterings on Rosenbrock."
    claim(8, statement, all_of(outcomes.values()), by_outcome(outcomes), "6, 8")
    _lower_threshold(output)
    _larger_populations(output)
    _beyond_runs(output)


def _lower_threshold(output: Findings) -> None:
    """No population is printed, so our first runs choose one, and the later ones judge it."""
    swept = output.experiment("lower_threshold")
    runs = swept[swept.population == chosen_runs(swept).population.iloc[0]]
    if (runs.run >= PAPER_RUNS).any():
        runs = runs[runs.run >= PAPER_RUNS]
    own = variants(runs).iloc[0]
    output.claim(
        7,
        f"With a lower threshold the leader solves Rosenbrock ({SOLVES}), in under"
        f" {PRINTED_LOWER_THRESHOLD:,} evaluations.",
        all_of([own.solved, less(replicates(runs, "evaluations"), PRINTED_LOWER_THRESHOLD)]),
        f"Threshold 0.2: {own.evaluations:,.0f} evaluations, success {own.success:.2f}",
        runs,
        at_budget(runs) and not runs.borrowed.any() and runs.run.min() >= PAPER_RUNS,
        "6",
        fitted="`smallest_cluster`",
    )


def _larger_populations(output: Findings) -> None:
    runs = output.experiment("larger_populations")
    rates = runs.groupby(["problem", "population"]).success.mean().groupby("problem").max()
    output.claim(
        9,
        f"With n up to 40,000, one normal solves neither Michalewicz nor Rosenbrock ({SOLVES}).",
        not always(rates.max(), PAPER_RUNS),
        "The best success: " + ", ".join(f"{name} {rate:.2f}" for name, rate in rates.items()),
        runs,
        at_budget(runs),
        "6",
    )


def _beyond_runs(output: Findings) -> None:
    output.cannot_test(
        "6",
        "EM takes much more time than the leader algorithm.",
        "Times belong to a program and a machine, and are never judged. The tables show ours.",
    )
    output.cannot_test(
        "6",
        "More variables will need more clusters, and adding gradient search would do better.",
        "These are forecasts. The paper gives no such algorithm, and no results.",
    )
    output.cannot_test(
        "Abstract, 8",
        "BIC replaces a limit on the dependencies.",
        "This describes the algorithm. The single normals here run without such a limit.",
    )
