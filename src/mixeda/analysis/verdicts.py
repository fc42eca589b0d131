"""The rules by which a printed number agrees with our runs. docs/verdicts.md states them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import fisher_exact

from mixeda.analysis.statistics import prediction_interval, rate_interval

AGREES, DIFFERS, NOT_RUN = "agrees", "differs", "not run"
FEWEST_RUNS = 10


class Verdict(NamedTuple):
    item: str
    quantity: str
    published: float
    ours: float
    low: float
    high: float
    runs: int
    verdict: str


class Claim(NamedTuple):
    claim: int
    statement: str
    evidence: str
    verdict: str


def decide(holds: object, runs: int, comparable: bool = True) -> str:
    """`comparable` says that the runs had the paper's setting."""
    if runs < FEWEST_RUNS or not comparable:
        return NOT_RUN
    return AGREES if holds else DIFFERS


class Judge(NamedTuple):
    """Judges the quantities of one printed row."""

    item: str
    paper_runs: int
    comparable: bool = True

    def success(self, printed_count: int, outcomes: ArrayLike) -> Verdict:
        runs, successes = np.size(outcomes), int(np.sum(outcomes))
        counts = [[successes, runs - successes], [printed_count, self.paper_runs - printed_count]]
        holds = fisher_exact(counts).pvalue >= 0.01
        rates = printed_count / self.paper_runs, successes / runs
        return self._verdict("success", *rates, rate_interval(successes, runs, 0.99), runs, holds)

    def evaluations(self, printed: float, values: ArrayLike) -> Verdict:
        return self._mean("evaluations", printed, values, 0.25 * np.asarray(values).mean())

    def best(self, printed: float, values: ArrayLike, decimals: int) -> Verdict:
        return self._mean("best", printed, values, 0.5 * 10.0**-decimals)

    def population(self, printed: int, ours: int, runs: int) -> Verdict:
        holds = ours / 2 <= printed <= 2 * ours
        return self._verdict("population", printed, ours, (ours / 2, 2 * ours), runs, holds)

    def _mean(self, quantity: str, printed: float, values: ArrayLike, slack: float) -> Verdict:
        mean, (low, high) = np.asarray(values).mean(), prediction_interval(values, self.paper_runs)
        holds = abs(printed - mean) <= slack or low <= printed <= high
        return self._verdict(quantity, printed, mean, (low, high), np.size(values), holds)

    def _verdict(
        self,
        quantity: str,
        printed: float,
        ours: float,
        interval: tuple[float, float],
        runs: int,
        holds: object,
    ) -> Verdict:
        verdict = decide(holds, runs, self.comparable)
        return Verdict(self.item, quantity, printed, ours, *interval, runs, verdict)


def always(rate: float, paper_runs: int) -> bool:
    """A paper's "in every run": all but what its runs could have missed, and at least 90%."""
    return rate >= max(0.9, 1 - 3 / paper_runs) - 1e-12


def never(rate: float, paper_runs: int) -> bool:
    return always(1 - rate, paper_runs)
