"""A row of a published table beside our runs. The papers and the studies are judged here alike."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import pandas as pd

from mixeda.analysis.sweeps import Rule, Sweep, at_population, sweep_of
from mixeda.analysis.verdicts import AT_WINNER, Comparison, Judge, Source, Verdict

MEANS = "best", "evaluations", "success"


class Number(NamedTuple):
    """One published number of a row."""

    quantity: str  # `success`, `evaluations`, `best` or `optimum N`: it decides the rule
    printed: float
    column: str = ""  # of the runs, if not the quantity's own
    decimals: int = 0
    optima: int = 1  # how many there are, if the column counts those that a run found


class PrintedRow(NamedTuple):
    """The published results of an algorithm on a problem, with our runs of it."""

    item: str  # its name among the verdicts
    problem: str  # the rows of one problem are each other's wrong algorithms
    runs: pd.DataFrame  # ours, at all population sizes
    population: int
    paper_runs: int
    numbers: list[Number]
    rule: Rule | None = None  # by which the paper chose the population size from a sweep
    is_comparable: Callable[[pd.DataFrame], bool] = lambda runs: True  # had the paper's setting
    alike: tuple[str, ...] = ()  # the columns by which other rows judge the same quantities
    line: Any = None  # of the paper's CSV, for its table

    @property
    def printed_runs(self) -> pd.DataFrame:
        """Our runs at the published population size, or all of them if that size was not run."""
        return at_population(self.runs, self.population)

    @property
    def sweep(self) -> Sweep | None:
        """Our sweep over population sizes, if the paper and this scale both have one."""
        return self.rule and sweep_of(self.runs, self.rule, self.paper_runs)


class JudgedRow(NamedTuple):
    """A published row, with a verdict on each of its numbers."""

    line: Any
    printed_runs: pd.DataFrame  # ours, at the published population size
    sweep: Sweep | None  # if we ran one; its winner is then judged too, as `population`
    comparisons: dict[str, Comparison]  # by quantity

    @property
    def runs(self) -> pd.DataFrame:
        """The runs that a table shows: at the sweep's chosen population size, or the published."""
        return self.sweep.winning_runs if self.sweep else self.printed_runs

    @property
    def population(self) -> int:
        """The population size that a table shows."""
        return int(self.runs.population.iloc[0])

    @property
    def is_borrowed(self) -> bool:
        """Whether the population size shown was taken from the paper, for lack of a sweep."""
        return bool(self.runs.borrowed.iloc[0])

    def verdict(self, quantity: str) -> Verdict:
        """Return the verdict on one of the row's numbers."""
        return self.comparisons[quantity].verdict

    @property
    def population_verdict(self) -> str:
        """The verdict on the population size, which is empty without a sweep."""
        return self.verdict("population").verdict if self.sweep else ""

    def means(self) -> dict[str, Any]:
        """Return the columns of a table's CSV that describe our runs of this row."""
        shown = {"population": self.population, "borrowed": self.is_borrowed}
        shown["runs"] = len(self.runs)
        means = {name: self.runs[name].astype(float).mean() for name in MEANS}
        for name in MEANS:
            means[f"{name}_at_printed"] = self.printed_runs[name].astype(float).mean()
        return shown | means


def compare(row: PrintedRow) -> JudgedRow:
    """Judge each number of a published row against our runs.

    After a sweep, our winner is compared with the paper's. Evaluations are always compared at the
    published population size, because they grow with it.
    """
    runs, sweep, numbers = row.printed_runs, row.sweep, row.numbers
    judge = Judge(row.item, row.paper_runs, row.is_comparable(runs))
    if sweep:
        numbers = [*numbers, Number("population", row.population)]
    comparisons = {}
    for number in numbers:
        column = number.column or number.quantity
        comparison = Comparison(
            judge=judge,
            problem=row.problem,
            quantity=number.quantity,
            printed=number.printed,
            values=runs[column].to_numpy(float),
            decimals=number.decimals,
            optimum=runs.optimum.astype(float).mean(),
            source=Source.of(column, row.population, row.runs, *row.alike),
            optima=number.optima,
        )
        if sweep and number.quantity in AT_WINNER:
            comparison = comparison.on_winner_of(sweep)
        comparisons[number.quantity] = comparison
    return JudgedRow(row.line, runs, sweep, comparisons)


def comparisons_of(rows: Iterable[JudgedRow]) -> list[Comparison]:
    """Return the comparisons of all the numbers in some rows."""
    return [comparison for row in rows for comparison in row.comparisons.values()]


def verdicts_of(rows: Iterable[JudgedRow]) -> pd.DataFrame:
    """Return a table with the verdict on each number in some rows."""
    return pd.DataFrame([each.verdict for each in comparisons_of(rows)], columns=Verdict._fields)


def brief_verdicts_of(rows: Iterable[JudgedRow]) -> pd.DataFrame:
    """Return the table of `verdicts_of` without its intervals, which takes less time."""
    verdicts = [each.brief_verdict for each in comparisons_of(rows)]
    return pd.DataFrame(verdicts, columns=Verdict._fields).drop(columns=["low", "high"])


def shown_runs(rows: Iterable[JudgedRow]) -> pd.DataFrame:
    """Return the runs that a table of these rows shows."""
    return pd.concat(row.runs for row in rows)
