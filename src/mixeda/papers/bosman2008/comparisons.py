"""Compare two algorithms of Table 3 problem by problem, for the claims that rank them."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from mixeda.analysis.claims import Cases
from mixeda.analysis.phrases import answer, in_each_way, within
from mixeda.analysis.resampling import Outcome
from mixeda.papers.bosman2008.rows import CELL, TITLES, in_sentence

_WORDS = {True: "holds", False: "fails", None: "is too close to tell"}


class Duel(NamedTuple):
    """The runs of two algorithms on one problem, and the column by which they are compared."""

    problem: str
    dimension: int
    first: pd.DataFrame
    second: pd.DataFrame
    column: str
    first_rate: float  # the success rate of the first algorithm

    @property
    def title(self) -> str:
        """The name of the problem with its dimension."""
        return f"{TITLES[self.problem]}, l = {self.dimension}"

    @property
    def ratio(self) -> str:
        """The first algorithm's mean over the second's as text, or "over 100" or "under 0.01"."""
        ratio = self.first[self.column].mean() / self.second[self.column].mean()
        if ratio >= 99.5:
            return "over 100"
        return "under 0.01" if ratio < 0.01 else f"{ratio:.2g}"

    def is_under(self, factor: float) -> Outcome:
        """Return whether the first algorithm's mean is under `factor` times the second's.

        Return None if the difference is not significant either way.
        """
        return within(factor, self.first, self.second, self.column)


def with_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a copy of the runs with `gap`, each run's distance above its target.

    The gap is never negative, and includes 1e-12 of the target's magnitude, so that ratios are
    defined for runs that reach it. The column `success` becomes Boolean.
    """
    gap = (runs.best - runs.target).clip(lower=0) + 1e-12 * runs.target.abs()
    return runs.assign(success=runs.success.astype(bool), gap=gap)


def duels(runs: pd.DataFrame, first: str, second: str) -> list[Duel]:
    """Pair the runs of two algorithms on each problem and dimension.

    Where both mostly reach the target, only their successful runs are kept, to be compared by
    evaluations. Otherwise all runs are compared by the distance to the target that is left.
    """
    cells, paired = dict(iter(runs.groupby(CELL))), []
    for algorithm, problem, dimension in cells:
        if algorithm != first:
            continue
        one, other = cells[first, problem, dimension], cells[second, problem, dimension]
        first_rate, column = one.success.mean(), "gap"
        if min(first_rate, other.success.mean()) > 0.5:
            one, other, column = one[one.success], other[other.success], "evaluations"
        paired.append(Duel(problem, dimension, one, other, column, first_rate))
    return paired


def at_both_sizes(
    runs_by_sizes: dict[str, pd.DataFrame],
    pairs: list[tuple[str, str]],
    holds: Callable[[list[Duel]], Outcome],
) -> tuple[Outcome, str, Cases]:
    """Test a claim on pairs of algorithms, once for each choice of population sizes.

    `runs_by_sizes` has the runs at the published sizes, and possibly at ours. `holds` decides the
    claim from the pairs' comparisons on each problem. Return the outcome, which is None if the
    choices disagree, a sentence of evidence, and a table of the ratios of means.
    """
    outcomes, cases = {}, dict[tuple[str, str], dict[str, str]]()
    for sizes, runs in runs_by_sizes.items():
        all_duels = []
        for first, second in pairs:
            for duel in duels(runs, first, second):
                all_duels.append(duel)
                case = cases.setdefault((second, duel.title), {"Problem": duel.title})
                if len(pairs) > 1:
                    case["Against"] = in_sentence(second)
                case[f"Ratio at {sizes}"] = duel.ratio
        outcomes[sizes] = holds(all_duels)
    words = [f"{_WORDS[outcome]} at {sizes}" for sizes, outcome in outcomes.items()]
    if len(outcomes) > 1 and len(set(outcomes.values())) == 1:
        words = [f"{words[0]} and at ours"]
    evidence = (
        f"It {', but '.join(words)}. A ratio below 1 means that {in_sentence(pairs[0][0])} needs"
        " fewer evaluations or, where either algorithm mostly fails, ends nearer to the target"
    )
    return in_each_way(outcomes.values()), evidence, list(cases.values())


def cases_of(paired: list[Duel], outcomes: list[Outcome], question: str) -> Cases:
    """Return a table with each pairing's ratio of means, and its outcome headed by `question`."""
    return [
        {"Problem": duel.title, "Ratio": duel.ratio, question: answer(outcome)}
        for duel, outcome in zip(paired, outcomes, strict=True)
    ]
