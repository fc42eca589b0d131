"""The conclusions of sections 6 and 8, at the populations that our sweeps choose."""

from mixeda.analysis.output import Findings
from mixeda.analysis.phrases import always_in, by_outcome
from mixeda.analysis.resampling import all_of, less, lower, replicates
from mixeda.analysis.verdicts import always
from mixeda.papers.bosman2000.tables import PAPER_RUNS, at_budget, chosen_runs, variants

PRINTED_LOWER_THRESHOLD = 161_017  # evaluations, in the paper's text
SOLVES = always_in(PAPER_RUNS)
CLUSTERED, UNCLUSTERED = ("leader", "kmeans"), ("normal", "em")


def claims(output: Findings) -> None:
    chosen = chosen_runs(output.experiment("tables"))
    means, cells = variants(chosen), dict(iter(chosen.groupby(["problem", "algorithm"])))

    def claim(statement: str, holds: object, evidence: str, section: str = "6") -> None:
        swept = at_budget(chosen) and not chosen.borrowed.any()
        output.claim(statement, holds, evidence, chosen, swept, section)

    def costs(problem: str) -> str:
        ranked = means.loc[problem].best.sort_values()
        return "Mean best: " + ", ".join(f"{name} {cost:.6f}" for name, cost in ranked.items())

    rates = means.success.groupby("problem").max()
    claim(
        f"On every problem the best algorithm solves it ({SOLVES}).",
        means.solved.groupby("problem").any().all(),
        "The best success: " + ", ".join(f"{name} {rate:.2f}" for name, rate in rates.items()),
    )
    normal = means.xs("normal", level="algorithm")
    claim(
        f"With n <= 5000 one normal solves only Griewank ({SOLVES}).",
        list(normal.index[normal.solved]) == ["griewank"],
        "Success: " + ", ".join(f"{name} {rate:.2f}" for name, rate in normal.success.items()),
    )
    em = means.loc["michalewicz", "em"]
    claim(
        f"EM solves Michalewicz ({SOLVES}), in under 40,000 evaluations.",
        all_of([em.solved, less(replicates(cells["michalewicz", "em"], "evaluations"), 40_000)]),
        f"{em.evaluations:,.0f} evaluations, success {em.success:.2f}",
    )
    em = means.loc["griewank", "em"]
    claim(
        f"EM solves Griewank too ({SOLVES}), in fewer evaluations than one normal.",
        all_of(
            [em.solved, lower(cells["griewank", "em"], cells["griewank", "normal"], "evaluations")]
        ),
        f"{em.evaluations:,.0f} evaluations against {normal.evaluations['griewank']:,.0f},"
        f" success {em.success:.2f}",
    )
    for problem, statement, ahead, behind in (
        (
            "griewank",
            "Both clusterings end higher on Griewank than one normal and EM.",
            UNCLUSTERED,
            CLUSTERED,
        ),
        (
            "rosenbrock",
            "Both clusterings end lower on Rosenbrock than those.",
            CLUSTERED,
            UNCLUSTERED,
        ),
    ):
        pairs = [(cells[problem, a], cells[problem, b]) for a in ahead for b in behind]
        claim(statement, all_of(lower(*pair, "best") for pair in pairs), costs(problem))

    runs = chosen_runs(output.experiment("lower_threshold"))
    own = variants(runs).iloc[0]
    output.claim(
        f"With a lower threshold the leader solves Rosenbrock ({SOLVES}), in under"
        f" {PRINTED_LOWER_THRESHOLD:,} evaluations.",
        all_of([own.solved, less(replicates(runs, "evaluations"), PRINTED_LOWER_THRESHOLD)]),
        f"Threshold 0.2: {own.evaluations:,.0f} evaluations, success {own.success:.2f}",
        runs,
        at_budget(runs) and not runs.borrowed.any(),
        "6",
    )
    outcomes = {
        f"{name} on {problem}": lower(cells[problem, name], cells[problem, "normal"], "best")
        for problem, name in (("michalewicz", "em"), *(("rosenbrock", each) for each in CLUSTERED))
    }
    statement = "EM ends lower than one normal on Michalewicz, and both clusterings on Rosenbrock."
    claim(statement, all_of(outcomes.values()), by_outcome(outcomes), "6, 8")
    _larger_populations(output)
    _beyond_runs(output)


def _larger_populations(output: Findings) -> None:
    runs = output.experiment("larger_populations")
    rates = runs.groupby(["problem", "population"]).success.mean().groupby("problem").max()
    output.claim(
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
