"""The tables of both Mixed IDEAs papers: a variant a row, at its best population."""

import pandas as pd

from mixeda.analysis.output import Output
from mixeda.analysis.verdicts import Judge, always

PAPER_RUNS = 10
DECIMALS = 6
SHORTEST_BUDGET = 2_500_000
FORMATS = {
    **dict.fromkeys(("printed_best", "best"), ".6f"),
    **dict.fromkeys(("printed_evaluations", "evaluations"), ",.0f"),
    **dict.fromkeys(("printed_time", "time"), ".2f"),
}
NOTE = (
    "Mean best cost, mean evaluations and run time relative to a million random evaluations, in"
    " the printed order. A printed row is the best of 20 or 200 populations, so it is biased low"
    " against a rerun at that one population."
)


def at_budget(runs: pd.DataFrame) -> bool:
    return bool((runs.budget >= SHORTEST_BUDGET).all())


def chosen_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """The population with the best mean cost at the printed precision, then the fastest.

    Evaluations stand in for the paper's run time, so that the choice is the same on any machine.
    """
    keys = ["problem", "algorithm", "population"]
    cells = runs.groupby(keys, as_index=False)[["best", "evaluations"]].mean()
    ranked = cells.assign(best=cells.best.round(DECIMALS)).sort_values(["best", "evaluations"])
    return runs.merge(ranked.drop_duplicates(keys[:2])[keys])


def variants(chosen: pd.DataFrame) -> pd.DataFrame:
    """Means by problem and variant, and whether it solves the problem."""
    columns = ["best", "evaluations", "success", "mean_clusters"]
    means = chosen.groupby(["problem", "algorithm"])[columns].mean()
    return means.assign(solved=[always(rate, PAPER_RUNS) for rate in means.success])


def compare(output: Output, chosen: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    """The printed rows of one problem beside ours. Files their verdicts."""
    unit = output.experiment("random_evaluations").groupby("problem").cpu_seconds.median()
    cells, rows = chosen.groupby(["problem", "algorithm"]), []
    for row in printed.itertuples():
        runs = cells.get_group((row.problem, row.algorithm))
        judge = Judge(f"{row.problem}: {row.algorithm}", PAPER_RUNS, at_budget(runs))
        best = judge.best(row.mean_best, runs.best, DECIMALS)
        evaluations = judge.evaluations(row.mean_evaluations, runs.evaluations)
        population, borrowed = int(runs.population.iloc[0]), bool(runs.borrowed.iloc[0])
        output.verdicts += [best, evaluations]
        rows.append(
            {
                "variant": row.algorithm,
                "printed_population": row.population,
                "population": population,
                "borrowed": borrowed,
                "printed_best": row.mean_best,
                "best": best.ours,
                "best_verdict": best.verdict,
                "printed_evaluations": row.mean_evaluations,
                "evaluations": evaluations.ours,
                "evaluations_verdict": evaluations.verdict,
                "printed_time": row.relative_time,
                "time": runs.cpu_seconds.mean() / unit[row.problem],
            }
        )
        if not borrowed:
            output.verdicts.append(judge.population(row.population, population, len(runs)))
            rows[-1]["population_verdict"] = output.verdicts[-1].verdict
    return pd.DataFrame(rows)
