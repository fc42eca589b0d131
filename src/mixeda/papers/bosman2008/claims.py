"""The paper's seven claims."""

import numpy as np
import pandas as pd

from mixeda.analysis.output import Output
from mixeda.analysis.statistics import expected_running_time
from mixeda.analysis.verdicts import always, never
from mixeda.papers.bosman2008.figures import trigger_shares
from mixeda.papers.bosman2008.tables import PAPER_RUNS, at_budget
from mixeda.papers.bosman2008.theory import reach

SLOPES = ["parabolic_ridge", "rosenbrock"]


def _rates(runs: pd.DataFrame) -> pd.Series:
    return runs.groupby(["problem", "dimension"]).success.mean().astype(float)


def _listed(rates: pd.Series) -> str:
    return "; ".join(f"{problem} l={size}: {rate:.2f}" for (problem, size), rate in rates.items())


def success_claims(output: Output, chosen: pd.DataFrame) -> None:
    plain = chosen[(chosen.algorithm == "normal") & chosen.problem.isin(SLOPES)]
    holds = never(_rates(plain).max(), PAPER_RUNS)
    statement = "The plain EDA never solves the parabolic ridge or Rosenbrock."
    output.claim(statement, holds, _listed(_rates(plain)), plain, at_budget(plain))

    scaled = chosen[chosen.algorithm == "avs"]
    rates = _rates(scaled)
    holds = always(rates[SLOPES].min(), PAPER_RUNS)
    statement = "With AVS both are always solved, at l = 5 and 25."
    output.claim(statement, holds, _listed(rates[SLOPES]), scaled, at_budget(scaled))

    unsure = rates[[not always(rate, PAPER_RUNS) for rate in rates]]
    holds = set(unsure.index.get_level_values("problem")) == {"michalewicz"}
    statement = "With AVS only Michalewicz is not solved with certainty."
    output.claim(statement, holds, f"Not certain: {_listed(unsure)}", scaled, at_budget(scaled))


def trigger_claims(output: Output) -> None:
    runs = output.experiment("trigger_saving")
    means = runs.pivot_table("evaluations", ["dimension", "population"], "algorithm")
    solved = runs[runs.algorithm == "normal"].groupby(["dimension", "population"]).success.mean()
    ratios = (means.avs_ct / means.avs)[[always(rate, PAPER_RUNS) for rate in solved]]
    output.claim(
        "At populations large enough for the plain EDA, the trigger saves evaluations over AVS on"
        " the sphere.",
        len(ratios) and (ratios < 1).all(),
        "Evaluations with the trigger over those without: "
        + "; ".join(f"l={size} n={n}: {ratio:.2f}" for (size, n), ratio in ratios.items()),
        runs,
    )

    shares = trigger_shares(output).query("threshold == -0.55")
    output.claim(
        "At a threshold of -0.55 at most 25% of the generations trigger needlessly.",
        shares.percent.max() <= 25,
        "; ".join(f"l={row.dimension}: {row.percent:.0f}%" for row in shares.itertuples()),
        output.experiment("figure6"),
    )


def _merit(runs: pd.DataFrame) -> tuple[float, float]:
    """Lower is better: the expected running time, and among failures the mean cost."""
    return expected_running_time(runs.evaluations, int(runs.success.sum())), runs.best.mean()


def cmaes_claim(output: Output, chosen: pd.DataFrame) -> None:
    sizes = chosen.pivot_table("population", ["problem", "dimension"], "algorithm")
    smaller = (sizes.cmaes <= sizes.drop(columns="cmaes").min(axis=1)).all()
    wins = []
    for problem, runs in chosen[chosen.dimension == 25].groupby("problem"):
        merits = {algorithm: _merit(cell) for algorithm, cell in runs.groupby("algorithm")}
        if merits["cmaes"] == min(merits.values()):
            wins.append(problem)
    expected = set(chosen.problem) - {"parabolic_ridge", "michalewicz"}
    source = "the paper's, so this half is not tested" if chosen.borrowed.any() else "our sweep's"
    output.claim(
        "CMA-ES needs smaller populations, and at l = 25 does better except on the ridge and"
        " Michalewicz.",
        (smaller or chosen.borrowed.any()) and set(wins) == expected,
        f"By expected running time CMA-ES is best on: {', '.join(wins) or 'none'}."
        f" Its population is {'never' if smaller else 'sometimes'} larger ({source}).",
        chosen,
        at_budget(chosen),
    )


def slope_claim(output: Output) -> None:
    runs = output.experiment("slope")
    # The first normal is fitted to the best 30% of a uniform population on [-5, 5].
    start, deviation = 3.5, 3 / np.sqrt(12)
    travelled = (np.mean([sums[-1].mean() for sums in runs.population_sums]) - start) / deviation
    output.claim(
        "On a slope the mean travels the bounded distance that the theory gives.",
        abs(travelled / reach(0.3) - 1) <= 0.25,
        f"{travelled:.2f} first deviations; the theory gives {reach(0.3):.2f}.",
        runs,
    )
