"""The rules by which a printed number agrees with our runs. docs/verdicts.md states them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from mixeda.analysis.statistics import fishers_p, prediction_interval, rate_interval
from mixeda.analysis.sweeps import Sweep
from mixeda.runs.setting import FEWEST_RUNS
from mixeda.support.arrays import Floats

AGREES, DIFFERS, UNCLEAR, NOT_RUN = VERDICTS = "agrees", "differs", "unclear", "not run"
OPTIMUM = "optimum"  # with its number, as a quantity: the share of runs that find that one
CLOSE = 0.25  # of our mean evaluations
FAR = 3  # times our mean evaluations: beyond it, a wide interval proves nothing


class Verdict(NamedTuple):
    item: str
    quantity: str
    published: float
    ours: float
    low: float
    high: float
    runs: int
    verdict: str


def decide(holds: object, runs: int, comparable: bool = True, fewest: int = FEWEST_RUNS) -> str:
    """`holds` is None where the runs cannot tell. `comparable`: they had the paper's setting."""
    if runs < fewest or not comparable:
        return NOT_RUN
    return UNCLEAR if holds is None else AGREES if holds else DIFFERS


class Judge(NamedTuple):
    """Judges the quantities of one printed row."""

    item: str
    paper_runs: int
    comparable: bool = True
    fewest_runs: int = FEWEST_RUNS  # for a verdict

    def success(self, printed_count: int, outcomes: ArrayLike) -> Verdict:
        runs, successes = np.size(outcomes), int(np.sum(outcomes))
        counts = [[successes, runs - successes], [printed_count, self.paper_runs - printed_count]]
        holds = fishers_p(counts) >= 0.01
        rates = printed_count / self.paper_runs, successes / runs
        return self._verdict("success", *rates, rate_interval(successes, runs, 0.99), runs, holds)

    def evaluations(self, printed: float, values: ArrayLike) -> Verdict:
        mean, interval = np.asarray(values).mean(), prediction_interval(values, self.paper_runs)
        holds: bool | None = _meets(printed, 0, (1 - CLOSE) * mean, (1 + CLOSE) * mean)
        if not holds and _meets(printed, 0, *interval):
            holds = True if mean / FAR <= printed <= FAR * mean else None
        return self._verdict("evaluations", printed, mean, interval, np.size(values), holds)

    def best(
        self, printed: float, values: ArrayLike, decimals: int, winner: ArrayLike | None = None
    ) -> Verdict:
        """`winner` has the costs of our sweep's winner, if the printed row won a sweep."""
        mean, (low, high) = np.asarray(values).mean(), prediction_interval(values, self.paper_runs)
        if winner is not None:
            low = prediction_interval(winner, self.paper_runs)[0]
        holds = _meets(printed, decimals, low, high)
        return self._verdict("best", printed, mean, (low, high), np.size(values), holds)

    def population(
        self, printed: int, ours: int, runs: int, winners: ArrayLike | None = None
    ) -> Verdict:
        """`winners` are the populations that the sweep chooses when its runs are resampled."""
        ordered = np.sort(np.asarray([ours] if winners is None else winners, float))
        low, high = (ordered[round(share * (len(ordered) - 1))] for share in (0.005, 0.995))
        holds: bool | None = ours / 2 <= printed <= 2 * ours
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
        verdict = decide(holds, runs, self.comparable, self.fewest_runs)
        return Verdict(self.item, quantity, printed, ours, *interval, runs, verdict)


def _meets(printed: float, decimals: int, low: float, high: float) -> bool:
    """Whether any number from `low` to `high` rounds to the printed one."""
    half = 0.5 * 10.0**-decimals
    return bool(low <= printed + half and printed - half <= high)


class Source(NamedTuple):
    """Where a comparison's values come from, so that another algorithm's can stand in."""

    column: str
    population: int  # the printed one
    runs: Mapping[str, NDArray[Any]]  # of the algorithm on the problem, by column

    @classmethod
    def of(cls, column: str, population: int, runs: pd.DataFrame, *alike: str) -> "Source":
        """`alike` has the columns by which other rows judge the same quantity."""
        names = {column, "population", *alike}
        return cls(column, population, {name: runs[name].to_numpy(float) for name in names})

    def values(self, other: "Source") -> Floats:
        """Of these runs, as the other source takes its own. There may be none."""
        return self.runs[other.column][self.runs["population"] == other.population]


@dataclass(frozen=True)
class Comparison:
    """A printed number beside our runs at the printed population. The controls vary its parts."""

    judge: Judge
    problem: str  # the rows of one problem are each other's wrong rows
    quantity: str
    printed: float  # a rate, where runs are counted
    values: Floats  # one for each run
    decimals: int = 0
    optimum: float = 0.0  # that a picture shows costs above
    sweep: Sweep | None = None
    source: Source | None = None

    @property
    def is_rate(self) -> bool:
        return self.quantity == "success" or self.quantity.startswith(OPTIMUM)

    def agrees(self) -> bool:
        return self.verdict.verdict == AGREES

    @cached_property
    def verdict(self) -> Verdict:
        judge, sweep = self.judge, self.sweep
        if self.is_rate:
            count = round(self.printed * judge.paper_runs)
            verdict = judge.success(count, self.values)
            return verdict._replace(quantity=self.quantity, published=self.printed)
        if self.quantity == "evaluations":
            return judge.evaluations(self.printed, self.values)
        if self.quantity == "best":
            winner = sweep.winning_costs if sweep else None
            return judge.best(self.printed, self.values, self.decimals, winner)
        assert sweep is not None
        runs = len(sweep.winning_costs)
        return judge.population(int(self.printed), sweep.winner, runs, sweep.winners)


def of_row(verdicts: Collection[str]) -> str:
    """A printed row agrees if all its numbers do, and differs if any does."""
    return next((v for v in (DIFFERS, UNCLEAR, NOT_RUN) if v in verdicts), AGREES)


def by_row(numbers: pd.DataFrame) -> pd.DataFrame:
    return numbers.groupby("item", sort=False).verdict.agg(set).map(of_row).reset_index()


def least_rate(paper_runs: int) -> float:
    """Of a paper's "in every run": all but what its runs could have missed, and at least 90%."""
    return max(0.9, 1 - 3 / paper_runs)


def always(rate: Any, paper_runs: int) -> Any:
    """Of one rate, or of each in a series."""
    return rate >= least_rate(paper_runs) - 1e-12


def never(rate: float, paper_runs: int) -> bool:
    return bool(always(1 - rate, paper_runs))
