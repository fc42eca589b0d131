"""Test the conclusions of sections 3.4, 5.3.2 and 6, on the theory and on the four algorithms."""

from collections.abc import Callable
from statistics import geometric_mean

import numpy as np
import pandas as pd

from mixeda.analysis.claims import Claim, Claims, Untestable, claim
from mixeda.analysis.phrases import (
    ABOUT,
    COMPETITIVE,
    FAR_AHEAD,
    NO_WORSE,
    SAME_RATE,
    SLIGHTLY,
    about,
    always_in,
    each,
    most_of,
    never_in,
    no_rarer,
    tally,
)
from mixeda.analysis.resampling import Outcome, all_of, less
from mixeda.analysis.results import Results
from mixeda.analysis.sweeps import at_printed_populations, sweep_of
from mixeda.analysis.verdicts import always, never
from mixeda.papers.bosman2008.comparisons import Duel, at_both_sizes, cases_of, duels, with_gaps
from mixeda.papers.bosman2008.illustrated_claims import illustrated_claims
from mixeda.papers.bosman2008.rows import (
    CELL,
    PAPER_RUNS,
    at_budget,
    best_population,
    chosen_runs,
    in_sentence,
)
from mixeda.papers.bosman2008.theory import reach
from mixeda.papers.bosman2008.trigger_claims import trigger_claims

SLOPES = ["parabolic_ridge", "rosenbrock"]
EXCEPTED = ["parabolic_ridge", "michalewicz"]  # where the paper does not put CMA-ES ahead
RESULTS = "5.3.2"
ALWAYS = always_in(PAPER_RUNS)
AS_GOOD = f"within a factor of {COMPETITIVE}"
PUBLISHED, OURS = "the published population sizes", "our population sizes"


def _rates(runs: pd.DataFrame) -> pd.Series:
    """Return the success rate on each problem in each dimension."""
    return runs.groupby(["problem", "dimension"]).success.mean().astype(float)


def _in_words(rates: pd.Series) -> str:
    """Return a sentence with the success rate on each problem in each dimension.

    If all the rates are equal, it gives that rate once.
    """
    if rates.nunique() == 1:
        return f"Its success rate is {rates.iloc[0]:.2f} in all {len(rates)} cases"
    return f"Its success rate is {each(rates, '{:.2f} on {} with {} variables')}"


def _slope(results: Results) -> Claim:
    """Test and return claim 1, that on a slope an EDA without variance scaling stops early.

    The distance that its mean travels must be within about 25% of the paper's prediction.
    """
    runs = results.experiment("slope")
    # The first Gaussian is fitted to the best 30% of a uniform population on [-5, 5].
    start, deviation = 3.5, 3 / np.sqrt(12)
    travelled = (np.mean([sums[-1].mean() for sums in runs.population_sums]) - start) / deviation
    return claim(
        1,
        "On a slope, the mean of an EDA without variance scaling stops about as far from its start"
        f" as the paper's theory predicts ({ABOUT}).",
        about(reach(0.3), travelled),
        f"It travels {travelled:.2f} times its first standard deviation, and the theory predicts"
        f" {reach(0.3):.2f}",
        runs,
        section="3.4.2, 6",
    )


def _success(chosen: pd.DataFrame, at_published: pd.DataFrame) -> Claims:
    """Test and yield claims 2 to 4, on which problems need adaptive variance scaling (AVS).

    They say that the parabolic ridge and Rosenbrock are never solved without it and always with it,
    and that AVS fails only on Michalewicz. `chosen` has the runs at the population sizes that our
    sweeps chose, and `at_published` those at the published sizes.
    """
    plain = chosen[(chosen.algorithm == "normal") & chosen.problem.isin(SLOPES)]
    yield claim(
        2,
        "The EDA without variance scaling never solves the parabolic ridge or Rosenbrock"
        f" ({never_in(PAPER_RUNS)}), with 5 or with 25 variables.",
        never(_rates(plain).max(), PAPER_RUNS),
        _in_words(_rates(plain)),
        plain,
        comparable=at_budget(plain),
        section=f"Abstract, {RESULTS}",
    )
    # A sweep chooses its winner for its successes, so those would prove little.
    scaled = at_published[at_published.algorithm == "avs"]
    rates = _rates(scaled)
    yield claim(
        3,
        "With adaptive variance scaling (AVS), the EDA always solves the parabolic ridge and"
        f" Rosenbrock ({ALWAYS}), with 5 and with 25 variables.",
        always(rates[SLOPES].min(), PAPER_RUNS),
        f"{_in_words(rates[SLOPES])}, at {PUBLISHED}",
        scaled,
        comparable=at_budget(scaled),
        section=RESULTS,
    )
    unsolved = rates[[not always(rate, PAPER_RUNS) for rate in rates]]
    yield claim(
        4,
        "Michalewicz is the only one of the six problems that AVS does not always solve"
        f" ({ALWAYS}).",
        set(unsolved.index.get_level_values("problem")) == {"michalewicz"},
        f"{_in_words(unsolved) if len(unsolved) else 'It solves them all'}, at {PUBLISHED}",
        scaled,
        comparable=at_budget(scaled),
        section=RESULTS,
    )


def _mostly_under(factor: float) -> Callable[[list[Duel]], Outcome]:
    """Return a test that most pairings of two algorithms have a ratio of means under `factor`."""
    return lambda paired: most_of(duel.is_under(factor) for duel in paired)


def _always_under(factor: float) -> Callable[[list[Duel]], Outcome]:
    """Return a test that all pairings of two algorithms have a ratio of means under `factor`."""
    return lambda paired: all_of(duel.is_under(factor) for duel in paired)


def _slightly_ahead(paired: list[Duel]) -> Outcome:
    """Return whether the first algorithm has the lower mean in most pairings, but not by far.

    In most pairings its mean must also be over half of the second's. Return None if the runs cannot
    tell.
    """
    is_far = [duel.is_under(1 / COMPETITIVE) for duel in paired]
    is_near = [None if outcome is None else not outcome for outcome in is_far]
    return all_of([_mostly_under(1)(paired), most_of(is_near)])


def _rankings(runs_by_sizes: dict[str, pd.DataFrame]) -> Claims:
    """Test and yield claims 5 to 7 and 15 to 18, which rank CMA-ES and the three EDAs in pairs.

    The EDAs have no variance scaling, adaptive scaling, or scaling with the correlation trigger.
    Each claim is tested at every choice of population sizes in `runs_by_sizes`, and is `unclear` if
    they disagree.
    """

    def ranked(
        number: int,
        statement: str,
        pairs: list[tuple[str, str]],
        holds: Callable[[list[Duel]], Outcome],
        where: str = "dimension > 0",
        section: str = RESULTS,
    ) -> Claim:
        selected = {sizes: runs.query(where) for sizes, runs in runs_by_sizes.items()}
        outcome, evidence, cases = at_both_sizes(selected, pairs, holds)
        runs = runs_by_sizes[PUBLISHED]
        return claim(
            number, statement, outcome, evidence, runs, at_budget(runs), section, cases=cases
        )

    yield ranked(
        5,
        "On Michalewicz with 25 variables, AVS gets far nearer to the optimum than the EDA without"
        f" variance scaling ({FAR_AHEAD}).",
        pairs=[("avs", "normal")],
        holds=_always_under(1 / COMPETITIVE),
        where="problem == 'michalewicz' and dimension == 25",
    )
    yield ranked(
        6,
        "With 25 variables, apart from the parabolic ridge and Michalewicz, CMA-ES is overall"
        f" slightly ahead of the two EDAs with variance scaling ({SLIGHTLY}).",
        pairs=[("cmaes", "avs"), ("cmaes", "avs_ct")],
        holds=_slightly_ahead,
        where=f"dimension == 25 and problem not in {EXCEPTED}",
    )
    yield ranked(
        7,
        "With 5 variables, AVS with the correlation trigger is overall slightly ahead of CMA-ES"
        f" ({SLIGHTLY}).",
        pairs=[("avs_ct", "cmaes")],
        holds=_slightly_ahead,
        where="dimension == 5",
    )
    yield ranked(
        15,
        "On the parabolic ridge and Michalewicz with 25 variables, AVS with the correlation trigger"
        f" is no worse than CMA-ES ({ABOUT}).",
        pairs=[("avs_ct", "cmaes")],
        holds=_always_under(NO_WORSE),
        where=f"dimension == 25 and problem in {EXCEPTED}",
    )
    yield ranked(
        16,
        "On most problems, AVS with the correlation trigger is competitive with CMA-ES"
        f" ({AS_GOOD}).",
        pairs=[("avs_ct", "cmaes")],
        holds=_mostly_under(COMPETITIVE),
    )
    yield ranked(
        17,
        "On most problems, AVS with the correlation trigger is ahead of the EDA without variance"
        " scaling.",
        pairs=[("avs_ct", "normal")],
        holds=_mostly_under(1),
        section="Abstract, 5.3.3",
    )

    def solves_and_competes(paired: list[Duel]) -> Outcome:
        is_solved = [always(duel.first_rate, PAPER_RUNS) for duel in paired]
        return all_of([*is_solved, _always_under(COMPETITIVE)(paired)])

    yield ranked(
        18,
        f"The EDA without variance scaling always solves the sphere ({ALWAYS}), and is competitive"
        f" there with AVS with the correlation trigger ({AS_GOOD}).",
        pairs=[("normal", "avs_ct")],
        holds=solves_and_competes,
        where="problem == 'sphere'",
        section=f"{RESULTS}, 6",
    )


def _populations(results: Results, chosen: pd.DataFrame) -> Claim:
    """Test and return claim 8, that CMA-ES needs smaller population sizes than the three EDAs.

    It compares the geometric means of the sizes that resampled sweeps choose. Without sweeps, the
    verdict is `not run`.
    """
    logarithms: dict[str, list[np.ndarray]] = {}
    for (algorithm, _, _), runs in results.experiment("table3").groupby(CELL):
        if sweep := sweep_of(runs, best_population, PAPER_RUNS):
            logarithms.setdefault(algorithm, []).append(np.log(sweep.resampled.population))
    sizes = {name: np.exp(np.mean(own, axis=0)) for name, own in logarithms.items()}
    shown = chosen.groupby(CELL).population.first().groupby("algorithm").agg(geometric_mean)
    means = each({in_sentence(name): shown[name] for name in sizes}, "{:.0f} for {}")
    evidence = f"The geometric mean of the chosen population sizes is {means}"
    return claim(
        8,
        "Overall, CMA-ES needs smaller population sizes than the three EDAs.",
        all_of(less(sizes["cmaes"], size) for name, size in sizes.items() if name != "cmaes"),
        evidence if sizes else "Only the full experiments have the sweeps that this needs",
        chosen,
        comparable=bool(sizes),
        section=RESULTS,
    )


def _cost_of_the_trigger(results: Results) -> Claim:
    """Test and return claim 9, that the correlation trigger does not harm variance scaling.

    Scaling with and without the trigger is compared on every problem but the sphere, by evaluations
    or distance to the target, and by success rate. Both have the population size that is published
    for the trigger.
    """
    printed = results.printed().query("algorithm == 'avs_ct' and problem != 'sphere'")
    runs = with_gaps(results.experiment("table3").query("algorithm in ['avs', 'avs_ct']"))
    runs = runs.merge(printed[["problem", "dimension", "population"]])
    runs = runs[runs.groupby(["problem", "dimension"]).algorithm.transform("nunique") == 2]
    successes = dict(iter(runs.groupby(CELL).success))
    paired, outcomes = duels(runs, "avs_ct", "avs"), []
    for duel in paired:
        sides = (successes[name, duel.problem, duel.dimension] for name in ("avs_ct", "avs"))
        outcomes.append(all_of([duel.is_under(NO_WORSE), no_rarer(*sides)]))
    return claim(
        9,
        "On the problems other than the sphere, at equal population sizes, AVS does no worse with"
        f" the correlation trigger than without ({ABOUT}, and within {100 * SAME_RATE:.0f}"
        " percentage points of success) in most cases, and worse in none.",
        False if False in outcomes else most_of(outcomes),
        tally(outcomes),
        runs,
        comparable=at_budget(runs),
        section="5.3.3",
        cases=cases_of(paired, outcomes, "No worse?"),
    )


def claims(results: Results) -> Claims:
    """Yield the paper's claims with their verdicts, and then its untestable conclusion."""
    table = with_gaps(results.experiment("table3"))
    chosen = chosen_runs(table)
    runs_by_sizes = {PUBLISHED: at_printed_populations(table, results.printed())}
    if len(chosen) < len(table):
        runs_by_sizes[OURS] = chosen
    yield _slope(results)
    yield from _success(chosen, runs_by_sizes[PUBLISHED])
    yield from _rankings(runs_by_sizes)
    yield _populations(results, chosen)
    yield _cost_of_the_trigger(results)
    yield from trigger_claims(results)
    yield from illustrated_claims(results)
    yield Untestable(
        "Abstract, 3, 6",
        "A search distribution must suit the problem's contours, which are slopes and peaks.",
        "This is the paper's argument. Claims 1 and 18 test its two cases.",
    )
