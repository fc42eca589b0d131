"""The rules by which a published number agrees with our runs. docs/verdicts.md states them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from mixeda.analysis.statistics import fishers_p, prediction_interval, rate_interval
from mixeda.analysis.sweeps import Sweep, Winners
from mixeda.runs.setting import FEWEST_RUNS
from mixeda.support.arrays import Floats

AGREES, DIFFERS, UNCLEAR, NOT_RUN = VERDICTS = "agrees", "differs", "unclear", "not run"
OPTIMUM = "optimum"  # the quantity `optimum N` is the share of runs that find optimum N
CLOSE = 0.25  # of our mean evaluations
FAR = 3  # times our mean evaluations: beyond it, a wide interval proves nothing
SAME_SIZE = 2  # the factor within which two population sizes, or two gaps to the optimum, agree
AT_WINNER = "best", "success", "population"  # judged at the population size that a sweep chooses


class Verdict(NamedTuple):
    """A published number, our value with its 99% interval, and whether they agree."""

    item: str
    quantity: str
    published: float
    ours: float
    low: float
    high: float
    runs: int
    verdict: str


def decide(holds: object, runs: int, comparable: bool = True, fewest: int = FEWEST_RUNS) -> str:
    """Return the verdict `agrees` if `holds` is true, `unclear` if it is None, else `differs`.

    Return `not run` instead if there are fewer than `fewest` runs, or if they are not `comparable`
    because they lack the paper's setting.
    """
    if runs < fewest or not comparable:
        return NOT_RUN
    return UNCLEAR if holds is None else AGREES if holds else DIFFERS


class Judge(NamedTuple):
    """The rule for each quantity, applied to one row of a published table."""

    item: str
    paper_runs: int
    comparable: bool = True
    fewest_runs: int = FEWEST_RUNS  # for a verdict

    def success(self, printed_count: int, outcomes: ArrayLike, optima: int = 1) -> Verdict:
        """Return the verdict on a published count of successes, by Fisher's exact test.

        With several `optima`, each outcome counts those that a run found, and `printed_count` is
        their sum. A paper may have counted one optimum for each run, or all. The verdict is
        `unclear` if only the first way agrees.
        """
        runs, successes = np.size(outcomes), int(np.count_nonzero(outcomes))
        holds: bool | None = _same_rate(successes, runs, printed_count, self.paper_runs)
        if holds and (found := int(np.sum(outcomes))) > successes:
            is_same_sum = _same_rate(found, optima * runs, printed_count, optima * self.paper_runs)
            holds = True if is_same_sum else None
        rates = printed_count / self.paper_runs, successes / runs
        return self._verdict("success", *rates, rate_interval(successes, runs, 0.99), runs, holds)

    def evaluations(self, printed: float, values: ArrayLike) -> Verdict:
        """Return the verdict on a published mean of evaluations, given those of our runs.

        It agrees within 25% of our mean, or inside our prediction interval and within a factor of 3
        of our mean. Elsewhere in that interval, the verdict is `unclear`.
        """
        mean, interval = np.asarray(values).mean(), prediction_interval(values, self.paper_runs)
        holds: bool | None = _meets(printed, 0, (1 - CLOSE) * mean, (1 + CLOSE) * mean)
        if not holds and _meets(printed, 0, *interval):
            holds = True if mean / FAR <= printed <= FAR * mean else None
        return self._verdict("evaluations", printed, mean, interval, np.size(values), holds)

    def best(self, printed: float, values: ArrayLike, decimals: int) -> Verdict:
        """Return the verdict on a published mean objective value, given the values of our runs.

        It agrees if, allowing for rounding to `decimals`, it lies in our 99% prediction interval
        for a mean of as many runs as the paper made.
        """
        mean, interval = np.asarray(values).mean(), prediction_interval(values, self.paper_runs)
        holds = _meets(printed, decimals, *interval)
        return self._verdict("best", printed, mean, interval, np.size(values), holds)

    def best_of_sweep(
        self,
        printed: float,
        values: Floats,
        optimum: float,
        decimals: int,
        winners: ArrayLike | None = None,
    ) -> Verdict:
        """Return the verdict on a published mean objective value at a tuned population size.

        `values` are from our runs at the size that our sweep chose. The verdict is `agrees` if the
        two means' gaps to the optimum are within a factor of 2. Failing that, it is `unclear` if
        the published mean lies in the 99% range of `winners`, our means in resampled sweeps.
        """
        interval = _range_of([values.mean()] if winners is None else winners)
        gaps = [gap(mean, optimum, decimals) for mean in (printed, values.mean())]
        holds: bool | None = max(gaps) <= SAME_SIZE * min(gaps)
        if not holds and _meets(printed, decimals, *interval):
            holds = None
        return self._verdict("best", printed, values.mean(), interval, len(values), holds)

    def population(
        self, printed: int, ours: int, runs: int, winners: ArrayLike | None = None
    ) -> Verdict:
        """Return the verdict on a published population size, which agrees within a factor of 2.

        Failing that, the verdict is `unclear` if it lies in the 99% range of `winners`, which are
        our choices on resampled runs.
        """
        low, high = _range_of([ours] if winners is None else winners)
        holds: bool | None = ours / SAME_SIZE <= printed <= SAME_SIZE * ours
        if not holds and low <= printed <= high:
            holds = None
        return self._verdict("population", printed, ours, (low, high), runs, holds)

    def _verdict(
        self,
        quantity: str,
        printed: float,
        ours: float,
        interval: tuple[float, float],
        runs: int,
        holds: object,
    ) -> Verdict:
        """Return a `Verdict` for the outcome `holds`, or `not run` if the runs cannot judge it."""
        verdict = decide(holds, runs, self.comparable, self.fewest_runs)
        return Verdict(self.item, quantity, printed, ours, *interval, runs, verdict)


def gap(value: Any, optimum: Any, decimals: int) -> Any:
    """Return the distance of a value above the optimum, but at least `10**-decimals`."""
    return np.maximum(value - optimum, 10.0**-decimals)


def _range_of(draws: ArrayLike) -> tuple[float, float]:
    """Return the range that holds the middle 99% of some draws."""
    low, high = np.quantile(np.asarray(draws, float), [0.005, 0.995], method="nearest")
    return float(low), float(high)


def _same_rate(count: int, trials: int, other_count: int, other_trials: int) -> bool:
    """Return whether Fisher's exact test finds no difference between two rates at the 1% level."""
    counts = [[count, trials - count], [other_count, other_trials - other_count]]
    return bool(fishers_p(counts) >= 0.01)


def _meets(printed: float, decimals: int, low: float, high: float) -> bool:
    """Return whether any number from `low` to `high` rounds to the published one."""
    half = 0.5 * 10.0**-decimals
    return bool(low <= printed + half and printed - half <= high)


class Source(NamedTuple):
    """Where a comparison's values come from, so that another algorithm's can stand in."""

    column: str
    population: int  # the published population size
    runs: Mapping[str, NDArray[Any]]  # of the algorithm on the problem, by column

    @classmethod
    def of(cls, column: str, population: int, runs: pd.DataFrame, *alike: str) -> "Source":
        """Return a `Source` with the runs' `column`, population sizes and `alike` columns.

        `population` is the published size. The `alike` columns are kept so that these runs can
        stand in for an algorithm whose results are judged on another column.
        """
        names = {column, "population", *alike}
        return cls(column, population, {name: runs[name].to_numpy(float) for name in names})

    def values(self, other: "Source") -> Floats:
        """Return these runs' values in `other.column`, at the population size of `other` only.

        The array is empty if none of these runs has that population size.
        """
        return self.runs[other.column][self.runs["population"] == other.population]


@dataclass(frozen=True)
class Comparison:
    """A published number beside the runs that judge it. The controls vary its parts."""

    judge: Judge
    problem: str  # the controls swap the published values among the rows of one problem
    quantity: str
    printed: float  # a rate, where runs are counted
    values: Floats  # one for each run
    decimals: int = 0
    optimum: float = 0.0  # the problem's best objective value
    sweep: Sweep | None = None  # if the number is judged at the population size that this chooses
    source: Source | None = None
    optima: int = 1  # the most that one of the `values` of a success rate can count

    @property
    def is_rate(self) -> bool:
        """Whether the number is a rate: the share of runs that succeed, or find a given optimum."""
        return self.quantity == "success" or self.quantity.startswith(OPTIMUM)

    def agrees(self) -> bool:
        """Return whether the published number agrees with our runs, by its quantity's rule."""
        return self._without_resampling.verdict == AGREES

    def on_winner_of(self, sweep: Sweep) -> "Comparison":
        """Return a copy that is judged on the runs at the population size that `sweep` chooses."""
        return replace(self, sweep=sweep, values=sweep.winning_values(self.quantity))

    @cached_property
    def verdict(self) -> Verdict:
        """The `Verdict` on whether the published number agrees with our value, with an interval.

        After a sweep over population sizes, the interval of anything but a rate comes from
        resampling the sweep.
        """
        if self.sweep and not self.is_rate:
            return self._judged(self.sweep.resampled)
        return self._without_resampling

    @property
    def brief_verdict(self) -> Verdict:
        """The same decision as `verdict`, found faster, but with an interval that may be wrong.

        A sweep over population sizes is resampled only if the number would otherwise differ.
        """
        first = self._without_resampling
        return self.verdict if first.verdict == DIFFERS else first

    @cached_property
    def _without_resampling(self) -> Verdict:
        return self._judged(None)

    def _judged(self, winners: Winners | None) -> Verdict:
        """Return the `Verdict` on the published number, from the `Judge` method for its quantity.

        `winners` are the population sizes and mean objective values that resampled sweeps choose.
        They give the interval, and can only turn `differs` into `unclear`.
        """
        judge, sweep = self.judge, self.sweep
        if self.is_rate:
            count = round(self.printed * judge.paper_runs)
            verdict = judge.success(count, self.values, self.optima)
            return verdict._replace(quantity=self.quantity, published=self.printed)
        if self.quantity == "evaluations":
            return judge.evaluations(self.printed, self.values)
        if sweep is None:
            return judge.best(self.printed, self.values, self.decimals)
        if self.quantity == "best":
            means = winners.best if winners else None
            return judge.best_of_sweep(
                self.printed, self.values, self.optimum, self.decimals, means
            )
        sizes = winners.population if winners else None
        return judge.population(int(self.printed), sweep.winner, len(self.values), sizes)


def of_row(verdicts: Collection[str]) -> str:
    """Return a row's verdict from those on its numbers.

    It is the first of `differs`, `unclear` and `not run` that occurs, and otherwise `agrees`.
    """
    return next((v for v in (DIFFERS, UNCLEAR, NOT_RUN) if v in verdicts), AGREES)


def by_row(numbers: pd.DataFrame) -> pd.DataFrame:
    """Return a table with one verdict for each `item`, the worst among that row's numbers.

    The order from worst to best is `differs`, `unclear`, `not run` and `agrees`.
    """
    return numbers.groupby("item", sort=False).verdict.agg(set).map(of_row).reset_index()


def least_rate(paper_runs: int) -> float:
    """Return the lowest success rate that counts as a paper's "in every run".

    N successes in N runs cannot rule out a failure rate of 3/N. We ask for at least 90%.
    """
    return max(0.9, 1 - 3 / paper_runs)


def always(rate: Any, paper_runs: int) -> Any:
    """Return whether a success rate, or each in a series, counts as "in every run".

    The rate must be at least 90%, and at least 1 - 3 / `paper_runs`.
    """
    return rate >= least_rate(paper_runs) - 1e-12


def never(rate: float, paper_runs: int) -> bool:
    """Return whether a success rate counts as "in no run".

    The rate must be at most 10%, and at most 3 / `paper_runs`.
    """
    return bool(always(1 - rate, paper_runs))
