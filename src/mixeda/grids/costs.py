"""How long a run takes, estimated from measured runs of the same or a like setting."""

import csv
import math
import statistics
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from mixeda.runs.setting import Cell, Setting, canonical, digest
from mixeda.support.arrays import Floats
from mixeda.support.locations import CONFIG

TABLE = CONFIG / "costs.csv"
COLUMNS = ("method", "problem", "dimension", "kind", "population", "evaluations", "seconds")
FIXED_COST = 200  # of a generation, in evaluations
MOST_LIKE = 20  # the most measured settings that are averaged for one estimate
JOB_MEGABYTES = 700  # with the compiler
SNAKEMAKES_MEGABYTES = 300  # for the two Snakemake processes that start a job on a cluster


class Measured(NamedTuple):
    """The mean evaluations and seconds of some runs at one population size."""

    population: int
    evaluations: float
    seconds: float


class Curve(NamedTuple):
    """The measurements of one kind of run, at ascending population sizes."""

    sizes: Floats
    prices: Floats  # the seconds of one evaluation
    log_sizes: Floats
    log_evaluations: Floats
    log_prices: Floats


@cache
def _curve(rows: tuple[Measured, ...]) -> Curve:
    """Return measurements as arrays, sorted by population size."""
    sizes, counts, seconds = np.array(sorted(rows)).T
    prices = seconds / counts
    return Curve(sizes, prices, np.log(sizes), np.log(counts), np.log(prices))


def kind(setting: Setting) -> str:
    """Return a hash of a setting's method options, problem options and stopping criteria.

    The population size and the budget are left out, so settings that differ only in those match.
    """
    options = {key: value for key, value in setting.options.items() if key != "population"}
    return digest(options, setting.problem_options, canonical(setting.goal))[:8]


@cache
def _measurements() -> dict[tuple[str, ...], list[list[Measured]]]:
    """Read the measured run times from config/costs.csv, and return them as a lookup table.

    A key is any prefix of (method, problem, dimension, hash of the options). Its value has one list
    of measurements, at various population sizes, for each setting with that prefix.
    """
    kinds, table = defaultdict(list), defaultdict(list)
    with TABLE.open(encoding="utf-8") as file:
        for *key, population, evaluations, seconds in list(csv.reader(file))[1:]:
            kinds[tuple(key)].append(Measured(int(population), float(evaluations), float(seconds)))
    for names, rows in kinds.items():
        for length in range(1, len(names) + 1):
            table[names[:length]].append(rows)
    return dict(table)


def _along_populations(rows: list[Measured], population: int, budget: int) -> float:
    """Estimate the seconds of one run at a population size, from runs measured at other sizes.

    The number of evaluations and the time of one are interpolated on logarithmic axes. Beyond the
    measured sizes the number of generations stays as it was. Below them an evaluation bears more of
    a generation's fixed cost; above them its cost keeps the slope that it had.
    """
    sizes, prices, log_sizes, *logs = _curve(tuple(rows))
    evaluations, price = (math.exp(np.interp(math.log(population), log_sizes, y)) for y in logs)
    nearest = min(max(population, sizes[0]), sizes[-1])
    if evaluations < 0.9 * budget:
        evaluations *= population / nearest
    if population < nearest:
        price *= (1 + FIXED_COST / population) / (1 + FIXED_COST / nearest)
    elif population > nearest and (earlier := np.flatnonzero(sizes <= nearest / 2)).size:
        slope = (prices[-1] - prices[earlier[-1]]) / (nearest - sizes[earlier[-1]])
        price += max(slope, 0) * (population - nearest)
    return float(min(evaluations, budget) * price)


@cache
def _estimate(key: tuple[str, ...], population: int, budget: int) -> float:
    """Estimate a run's seconds from the measured settings that share the longest prefix of `key`.

    The key is (method, problem, dimension, hash of the options). A method that was never measured
    gets a rough guess from the population size and the budget.
    """
    known = _measurements()
    kinds = next((known[key[:n]] for n in range(len(key), 0, -1) if key[:n] in known), None)
    if kinds is None:
        return min(budget, 400 * population) * 2e-6
    return statistics.fmean(
        _along_populations(rows, population, budget) for rows in kinds[:MOST_LIKE]
    )


def forget_estimates() -> None:
    """Clear the cached estimates, after the table of measurements has been rewritten."""
    _measurements.cache_clear()
    _estimate.cache_clear()


def run_seconds(cell: Cell) -> float:
    """Estimate the CPU-seconds of one run of a configuration."""
    setting = cell.setting
    if cell.users_code:
        return cell.users_code.run_seconds(setting)
    key = setting.method, setting.problem, str(cell.dimension), kind(setting)
    return _estimate(key, cell.population or 100, setting.budget) + 1e-3


def run_megabytes(cell: Cell) -> int:
    """Estimate the megabytes of memory that a job of this configuration needs.

    They cover its processes, a dozen copies of the population, and the search for a network's arcs.
    """
    floats = 12 * (cell.population or 1000) * cell.dimension + min(cell.dimension, 1000) ** 3
    measured = cell.users_code.megabytes if cell.users_code else 0
    return max(JOB_MEGABYTES, 2 * measured) + SNAKEMAKES_MEGABYTES + 8 * floats // 2**20
