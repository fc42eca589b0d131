"""The conclusions of sections 3.4, 5.3.2 and 6, on the theory and on the four algorithms."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from mixeda.analysis.output import Findings
from mixeda.analysis.phrases import (
    ABOUT,
    COMPETITIVE,
    NO_WORSE,
    SAME_RATE,
    about,
    always_in,
    by_outcome,
    most_of,
    never_in,
    no_rarer,
    within,
)
from mixeda.analysis.resampling import Outcome, all_of, less, lower
from mixeda.analysis.sweeps import sweep_of
from mixeda.analysis.verdicts import always, never
from mixeda.papers.bosman2008.illustrated_claims import illustrated_claims
from mixeda.papers.bosman2008.tables import (
    CELL,
    PAPER_RUNS,
    at_budget,
    best_population,
    chosen_runs,
)
from mixeda.papers.bosman2008.theory import reach
from mixeda.papers.bosman2008.trigger_claims import threshold_claims, trigger_claims

SLOPES = ["parabolic_ridge", "rosenbrock"]
EXCEPTED = ["parabolic_ridge", "michalewicz"]
RESULTS = "5.3.2"
ALWAYS = always_in(PAPER_RUNS)
Cells = dict[tuple[str, str, int], pd.DataFrame]


def _rates(runs: pd.DataFrame) -> pd.Series:
    return runs.groupby(["problem", "dimension"]).success.mean().astype(float)


def _listed(rates: pd.Series) -> str:
    return "; ".join(f"{problem} l={size}: {rate:.2f}" for (problem, size), rate in rates.items())


def _slope(output: Findings) -> None:
    runs = output.experiment("slope")
    # The first normal is fitted to the best 30% of a uniform population on [-5, 5].
    start, deviation = 3.5, 3 / np.sqrt(12)
    travelled = (np.mean([sums[-1].mean() for sums in runs.population_sums]) - start) / deviation
    output.claim(
        f"On a slope the mean travels about as far as the theory's bound ({ABOUT}).",
        about(reach(0.3), travelled),
        f"{travelled:.2f} first deviations; the theory gives {reach(0.3):.2f}",
        runs,
        section="3.4.2, 6",
    )


def _success(output: Findings, chosen: pd.DataFrame) -> None:
    plain = chosen[(chosen.algorithm == "normal") & chosen.problem.isin(SLOPES)]
    holds = never(_rates(plain).max(), PAPER_RUNS)
    statement = f"The plain EDA never solves the ridge or Rosenbrock ({never_in(PAPER_RUNS)})."
    section = f"Abstract, {RESULTS}"
    output.claim(statement, holds, _listed(_rates(plain)), plain, at_budget(plain), section)

    scaled = chosen[chosen.algorithm == "avs"]
    rates, comparable = _rates(scaled), at_budget(scaled)
    holds = always(rates[SLOPES].min(), PAPER_RUNS)
    statement = f"AVS always solves the ridge and Rosenbrock ({ALWAYS}), at l = 5 and 25."
    output.claim(statement, holds, _listed(rates[SLOPES]), scaled, comparable, RESULTS)

    unsure = rates[[not always(rate, PAPER_RUNS) for rate in rates]]
    holds = set(unsure.index.get_level_values("problem")) == {"michalewicz"}
    statement = f"Michalewicz is the only problem that AVS does not always solve ({ALWAYS})."
    output.claim(statement, holds, f"Not certain: {_listed(unsure)}", scaled, comparable, RESULTS)

    runs = chosen.query("problem == 'michalewicz' and dimension == 25")
    avs, normal = (runs[runs.algorithm == name] for name in ("avs", "normal"))
    output.claim(
        "On Michalewicz at l = 25, AVS still ends lower than the plain EDA.",
        lower(avs, normal, "best"),
        f"Mean best {avs.best.mean():.2f} against {normal.best.mean():.2f}",
        runs,
        at_budget(runs),
        RESULTS,
    )


def _measured(first: pd.DataFrame, second: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, str]:
    """The evaluations to the target where both mostly reach it, and otherwise the way left."""
    if min(first.success.mean(), second.success.mean()) <= 0.5:
        return first, second, "gap"
    return first[first.success], second[second.success], "evaluations"


def _against(cells: Cells, first: str, second: str, factor: float = 1) -> dict[str, Outcome]:
    """On each problem, whether the first needs under `factor` times what the second does."""
    outcomes = {}
    for _, problem, size in (key for key in cells if key[0] == first):
        *sides, column = _measured(cells[first, problem, size], cells[second, problem, size])
        ratio = sides[0][column].mean() / sides[1][column].mean()
        shown = (
            f"{ratio:.2g}" if 0.01 <= ratio < 99.5 else "over 100" if ratio > 1 else "under 0.01"
        )
        outcomes[f"{problem} l={size} ({shown})"] = within(factor, sides[0], sides[1], column)
    return outcomes


def _cells(chosen: pd.DataFrame, query: str = "dimension > 0") -> Cells:
    return dict(iter(chosen.query(query).groupby(CELL)))


def _compared(
    output: Findings,
    chosen: pd.DataFrame,
    statement: str,
    outcomes: dict[str, Outcome],
    rule: Callable[[Iterable[Outcome]], Outcome],
    section: str = RESULTS,
) -> None:
    holds = rule(outcomes.values())
    output.claim(statement, holds, by_outcome(outcomes), chosen, at_budget(chosen), section)


def _against_cmaes(output: Findings, chosen: pd.DataFrame) -> None:
    cells = _cells(chosen, f"dimension == 25 and problem not in {EXCEPTED}")
    statement = (
        "At l = 25, the ridge and Michalewicz aside, CMA-ES is ahead of the scaled EDAs in most"
        " cases."
    )
    outcomes = {
        f"{eda} on {name}": own
        for eda in ("avs", "avs_ct")
        for name, own in _against(cells, "cmaes", eda).items()
    }
    _compared(output, chosen, statement, outcomes, most_of)
    outcomes = _against(_cells(chosen, "dimension == 5"), "avs_ct", "cmaes")
    statement = "At l = 5, the triggered EDA is ahead of CMA-ES on most problems."
    _compared(output, chosen, statement, outcomes, most_of)

    rows = output.experiment("table3").groupby(CELL)
    sweeps = {
        key: sweep for key, row in rows if (sweep := sweep_of(row, best_population, PAPER_RUNS))
    }
    sizes = {
        name: np.exp(np.mean([np.log(s.winners) for key, s in sweeps.items() if key[0] == name], 0))
        for name in sorted({key[0] for key in sweeps})
    }
    means = ", ".join(f"{name} {np.median(size):.0f}" for name, size in sizes.items())
    output.claim(
        "CMA-ES needs smaller populations than the EDAs.",
        all_of(less(sizes["cmaes"], size) for name, size in sizes.items() if name != "cmaes"),
        f"Geometric means: {means}" if sweeps else "It takes the sweeps of the full scale",
        chosen,
        bool(sweeps),
        RESULTS,
    )


def _costs_of_the_trigger(output: Findings, chosen: pd.DataFrame) -> None:
    cells = _cells(chosen, "problem != 'sphere'")
    outcomes = _against(cells, "avs_ct", "avs", NO_WORSE)
    tasks = (key[1:] for key in cells if key[0] == "avs_ct")
    for name, (problem, size) in zip(outcomes, tasks, strict=True):
        sides = (cells[each, problem, size].success for each in ("avs_ct", "avs"))
        outcomes[name] = all_of([outcomes[name], no_rarer(*sides)])
    statement = (
        f"Beyond the sphere, AVS does no worse with the trigger than without ({ABOUT}, and"
        f" {100 * SAME_RATE:.0f} points of success)."
    )
    _compared(output, chosen, statement, outcomes, all_of, "5.3.3")


def _summary(output: Findings, chosen: pd.DataFrame) -> None:
    cells = _cells(chosen, f"dimension == 25 and problem in {EXCEPTED}")
    statement = (
        "At l = 25 on the ridge and Michalewicz, the triggered EDA is no worse than CMA-ES"
        f" ({ABOUT})."
    )
    _compared(output, chosen, statement, _against(cells, "avs_ct", "cmaes", NO_WORSE), all_of)
    cells, competitive = _cells(chosen), f"within a factor of {COMPETITIVE}"
    statement = f"On most problems the triggered EDA is competitive with CMA-ES ({competitive})."
    _compared(output, chosen, statement, _against(cells, "avs_ct", "cmaes", COMPETITIVE), most_of)
    statement = "On most problems the triggered EDA is ahead of the plain one."
    outcomes = _against(cells, "avs_ct", "normal")
    _compared(output, chosen, statement, outcomes, most_of, "Abstract, 5.3.3, 6")
    sphere = chosen[chosen.problem == "sphere"]
    rates = _rates(sphere[sphere.algorithm == "normal"])
    outcomes = _against(_cells(sphere), "normal", "avs_ct", COMPETITIVE)
    outcomes[f"success {rates.min():.2f}"] = bool(always(rates.min(), PAPER_RUNS))
    statement = (
        f"The plain EDA always solves the sphere ({ALWAYS}), and is competitive there with the"
        f" triggered one ({competitive})."
    )
    _compared(output, chosen, statement, outcomes, all_of, f"{RESULTS}, 6")


def claims(output: Findings) -> None:
    chosen = chosen_runs(output.experiment("table3"))
    # A run that has reached its target is no distance from it, but for a floor under ratios.
    gap = (chosen.best - chosen.target).clip(lower=0) + 1e-12 * chosen.target.abs()
    chosen = chosen.assign(success=chosen.success.astype(bool), gap=gap)
    _slope(output)
    _success(output, chosen)
    _against_cmaes(output, chosen)
    _costs_of_the_trigger(output, chosen)
    trigger_claims(output)
    _summary(output, chosen)
    illustrated_claims(output)
    threshold_claims(output)
    output.cannot_test(
        "Abstract, 3, 6",
        "A search distribution must suit the problem's contours, which are slopes and peaks.",
        "This is the paper's argument. Claims 1 and 18 test its two cases.",
    )
