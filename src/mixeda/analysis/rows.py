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
    problem: str  # the controls swap the algorithms among the rows of one problem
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
        """Our runs at several population sizes, with the paper's rule for choosing among them.

        It is None if the paper has no such rule or we ran only one size. Each size keeps only as
        many runs as the paper made.
        """
        return self.rule and sweep_of(self.runs, self.rule, self.paper_runs)


class JudgedRow(NamedTuple):
    """A published row, with a verdict on each of its numbers."""

    line: Any
    printed_runs: pd.DataFrame  # ours, at the published population size
    sweep: Sweep | None  # if we ran one; its winner is then judged too, as `population`
    comparisons: dict[str, Comparison]  # by quantity

    @property
    def runs(self) -> pd.DataFrame:
        """Our runs at the population size that our sweep chose, or else at the published size."""
        return self.sweep.winning_runs if self.sweep else self.printed_runs

    @property
    def population(self) -> int:
        """Our population size for this row: the one that our sweep chose, or else the one run."""
        return int(self.runs.population.iloc[0])

    @property
    def is_borrowed(self) -> bool:
        """Whether the population size shown was taken from the paper, for lack of a sweep."""
        return bool(self.runs.borrowed.iloc[0])

    def verdict(self, quantity: str) -> Verdict:
        """Return the verdict on one of the row's numbers."""
        return self.comparisons[quantity].verdict

    def outcome(self, quantity: str) -> str:
        """Return `agrees`, `differs`, `unclear` or `not run` for one of the row's numbers."""
        return self.comparisons[quantity].brief_verdict.verdict

    @property
    def population_verdict(self) -> str:
        """The verdict on the population size, which is empty without a sweep."""
        return self.outcome("population") if self.sweep else ""

    def means(self) -> dict[str, Any]:
        """Return our population size, number of runs and mean results, as columns for a CSV.

        The means are of the objective value, evaluations and success, both at the size that a table
        shows and, as `*_at_printed`, at the published size. `borrowed` says whether the size was
        taken from the paper.
        """
        shown = {"population": self.population, "borrowed": self.is_borrowed}
        shown["runs"] = len(self.runs)
        means = {name: self.runs[name].astype(float).mean() for name in MEANS}
        for name in MEANS:
            means[f"{name}_at_printed"] = self.printed_runs[name].astype(float).mean()
        return shown | means


def compare(row: PrintedRow) -> JudgedRow:
    """Compare each number of a published row with our runs, and return them as a `JudgedRow`.

    If we swept over population sizes, the published size is judged too, and the objective value and
    success rate are taken at the size that our sweep chose. Evaluations are always compared at the
    published size, because they grow with it.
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
    """Return a table with the verdict on each number in some rows, without intervals.

    It takes less time than `verdicts_of`.
    """
    verdicts = [each.brief_verdict for each in comparisons_of(rows)]
    return pd.DataFrame(verdicts, columns=Verdict._fields).drop(columns=["low", "high"])


def shown_runs(rows: Iterable[JudgedRow]) -> pd.DataFrame:
    """Return the runs of all these rows in one frame, each row's at the population size shown."""
    return pd.concat(row.runs for row in rows)
