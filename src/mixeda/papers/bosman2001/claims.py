"""The conclusions of sections 6 and 8.

Costs and evaluations are those of the populations that our sweeps choose. Success is measured at
the printed ones, since a sweep's winner has had lucky runs.
"""

from mixeda.analysis.claims import Claim, Claims, Untestable, claim
from mixeda.analysis.phrases import always_in, by_outcome, each, named
from mixeda.analysis.resampling import all_of, less, lower, replicates
from mixeda.analysis.results import Results
from mixeda.analysis.sweeps import at_printed_populations
from mixeda.analysis.verdicts import always
from mixeda.papers.bosman2000.rows import PAPER_RUNS, at_budget, by_algorithm, chosen_runs

PRINTED_LOWER_THRESHOLD = 161_017  # evaluations, in the paper's text
SOLVES = always_in(PAPER_RUNS)
CLUSTERED, UNCLUSTERED = ("leader", "kmeans"), ("normal", "em")
REPEATS = {2: "bosman2000 claim 2", 4: "bosman2000 claim 3"}
FITTED = {1: "`inverse`", 8: "`inverse`"}


def claims(results: Results) -> Claims:
    chosen = chosen_runs(results.experiment("tables"))
    means, cells = by_algorithm(chosen), dict(iter(chosen.groupby(["problem", "algorithm"])))
    both = results.runs[results.runs.experiment.isin(["tables", "printed"])]
    fresh = by_algorithm(at_printed_populations(both, results.printed()))

    def of_sweeps(
        number: int, statement: str, holds: object, evidence: str, section: str = "6"
    ) -> Claim:
        swept = at_budget(chosen) and not chosen.borrowed.any()
        repeats, mark = REPEATS.get(number, ""), FITTED.get(number, "")
        return claim(
            number, statement, holds, evidence, chosen, swept, section, fitted=mark, repeats=repeats
        )

    def costs(problem: str) -> str:
        ranked = means.loc[problem].best.sort_values()
        return f"The mean best cost is {each(ranked, '{:.6f} for {}')}"

    rates, lucky = (table.success.groupby("problem").max() for table in (fresh, means))
    yield of_sweeps(
        1,
        f"On every problem the best algorithm solves it ({SOLVES}).",
        fresh.solved.groupby("problem").any().all(),
        f"The best success rate is {each(rates, '{:.2f} on {}')}. In the runs that won our sweeps"
        f" it is {each(lucky, '{:.2f}')}",
    )
    normal = fresh.xs("normal", level="algorithm")
    yield of_sweeps(
        2,
        f"With n <= 5000 one normal solves only Griewank ({SOLVES}).",
        list(normal.index[normal.solved]) == ["griewank"]
        and not means.xs("normal", level="algorithm").solved.drop("griewank").any(),
        f"Its success rate is {each(normal.success, '{:.2f} on {}')}",
    )
    em, runs = fresh.loc["michalewicz", "em"], cells["michalewicz", "em"]
    yield of_sweeps(
        3,
        f"EM solves Michalewicz ({SOLVES}), in under 40,000 evaluations.",
        all_of([em.solved, less(replicates(runs, "evaluations"), 40_000)]),
        f"It takes {runs.evaluations.mean():,.0f}, with a success rate of {em.success:.2f}",
    )
    em, runs, single = (
        fresh.loc["griewank", "em"],
        cells["griewank", "em"],
        cells["griewank", "normal"],
    )
    yield of_sweeps(
        4,
        f"EM solves Griewank too ({SOLVES}), in fewer evaluations than one normal.",
        all_of([em.solved, lower(runs, single, "evaluations")]),
        f"It takes {runs.evaluations.mean():,.0f} against {single.evaluations.mean():,.0f},"
        f" with a success rate of {em.success:.2f}",
    )
    for number, problem, ahead, behind, statement in (
        (5, "griewank", UNCLUSTERED, CLUSTERED, "On Griewank both clusterings end higher"),
        (6, "rosenbrock", CLUSTERED, UNCLUSTERED, "On Rosenbrock both clusterings end lower"),
    ):
        pairs = [(cells[problem, a], cells[problem, b]) for a in ahead for b in behind]
        holds = all_of(lower(*pair, "best") for pair in pairs)
        yield of_sweeps(number, f"{statement} than one normal and EM.", holds, costs(problem))
    outcomes = {
        f"for {named(name)} on {named(problem)}": lower(
            cells[problem, name], cells[problem, "normal"], "best"
        )
        for problem, name in (("michalewicz", "em"), *(("rosenbrock", each) for each in CLUSTERED))
    }
    statement = "EM ends lower than one normal on Michalewicz, and both clusterings on Rosenbrock."
    yield of_sweeps(8, statement, all_of(outcomes.values()), by_outcome(outcomes), "6, 8")
    yield from _lower_threshold(results)
    yield from _larger_populations(results)
    yield from _beyond_runs(results)


def _lower_threshold(results: Results) -> Claims:
    """No population is printed, so our first runs choose one, and the later ones judge it."""
    swept = results.experiment("lower_threshold")
    runs = swept[swept.population == chosen_runs(swept).population.iloc[0]]
    if (runs.run >= PAPER_RUNS).any():
        runs = runs[runs.run >= PAPER_RUNS]
    own = by_algorithm(runs).iloc[0]
    yield claim(
        7,
        f"With a lower threshold the leader solves Rosenbrock ({SOLVES}), in under"
        f" {PRINTED_LOWER_THRESHOLD:,} evaluations.",
        all_of([own.solved, less(replicates(runs, "evaluations"), PRINTED_LOWER_THRESHOLD)]),
        f"At 0.2 it takes {own.evaluations:,.0f}, with a success rate of {own.success:.2f}",
        runs,
        at_budget(runs) and not runs.borrowed.any() and runs.run.min() >= PAPER_RUNS,
        "6",
        fitted="`smallest_cluster`",
    )


def _larger_populations(results: Results) -> Claims:
    runs = results.experiment("larger_populations")
    rates = runs.groupby(["problem", "population"]).success.mean().groupby("problem").max()
    yield claim(
        9,
        f"With n up to 40,000, one normal solves neither Michalewicz nor Rosenbrock ({SOLVES}).",
        not always(rates.max(), PAPER_RUNS),
        f"Its best success rate is {each(rates, '{:.2f} on {}')}",
        runs,
        at_budget(runs),
        "6",
    )


def _beyond_runs(results: Results) -> Claims:
    yield Untestable(
        "6",
        "EM takes much more time than the leader algorithm.",
        "Times belong to a program and a machine, and are never judged. The tables show ours.",
    )
    yield Untestable(
        "6",
        "More variables will need more clusters, and adding gradient search would do better.",
        "These are forecasts. The paper gives no such algorithm, and no results.",
    )
    yield Untestable(
        "Abstract, 8",
        "BIC replaces a limit on the dependencies.",
        "This describes the algorithm. The single normals here run without such a limit.",
    )
