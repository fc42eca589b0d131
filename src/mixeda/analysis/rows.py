"""A printed row beside our runs. The papers and the studies are judged here alike."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import pandas as pd

from mixeda.analysis.sweeps import Rule, Sweep, at_population, sweep_of
from mixeda.analysis.verdicts import Comparison, Judge, Source, Verdict


class Number(NamedTuple):
    quantity: str  # `success`, `evaluations`, `best` or `optimum N`: it decides the rule
    printed: float
    column: str = ""  # of the runs, if not the quantity's own
    decimals: int = 0


class PrintedRow(NamedTuple):
    """An algorithm on a problem, as a paper prints it."""

    item: str  # its name among the verdicts
    problem: str  # the rows of one problem are each other's wrong algorithms
    runs: pd.DataFrame  # ours, at all populations
    population: int
    paper_runs: int
    numbers: list[Number]
    rule: Rule | None = None  # by which the paper chose the population from a sweep
    is_comparable: Callable[[pd.DataFrame], bool] = lambda runs: True  # had the paper's setting
    alike: tuple[str, ...] = ()  # the columns by which other rows judge the same quantities
    line: Any = None  # of the paper's CSV, for its table

    @property
    def printed_runs(self) -> pd.DataFrame:
        return at_population(self.runs, self.population)

    @property
    def sweep(self) -> Sweep | None:
        return self.rule and sweep_of(self.runs, self.rule, self.paper_runs)


class JudgedRow(NamedTuple):
    line: Any
    runs: pd.DataFrame  # at the printed population
    sweep: Sweep | None  # if we ran one; its winner is then judged too, as `population`
    comparisons: dict[str, Comparison]  # by quantity

    def verdict(self, quantity: str) -> Verdict:
        return self.comparisons[quantity].verdict


def compare(row: PrintedRow) -> JudgedRow:
    runs, sweep, comparisons = row.printed_runs, row.sweep, {}
    judge = Judge(row.item, row.paper_runs, row.is_comparable(runs))
    numbers = row.numbers
    if sweep:
        first = numbers[0].column or numbers[0].quantity
        numbers = [*numbers, Number("population", row.population, first)]
    for quantity, printed, column, decimals in numbers:
        comparisons[quantity] = Comparison(
            judge,
            row.problem,
            quantity,
            printed,
            runs[column or quantity].to_numpy(float),
            decimals,
            runs.optimum.astype(float).mean(),
            sweep if quantity in ("best", "population") else None,
            Source.of(column or quantity, row.population, row.runs, *row.alike),
        )
    return JudgedRow(row.line, runs, sweep, comparisons)


def comparisons_of(rows: Iterable[JudgedRow]) -> list[Comparison]:
    return [comparison for row in rows for comparison in row.comparisons.values()]


def verdicts_of(rows: Iterable[JudgedRow]) -> pd.DataFrame:
    return pd.DataFrame([each.verdict for each in comparisons_of(rows)], columns=Verdict._fields)
