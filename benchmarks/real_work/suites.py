"""Each suite's problems, trial and table."""

import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import blurred
import fits
import optima
import pandas as pd
import rugged
import trials
from contenders import CONTENDERS

AUTO = "`auto`"


def solved(runs: pd.DataFrame) -> pd.DataFrame:
    """Solved runs, and their median evaluations."""
    hits = runs.groupby(["problem", "contender"], sort=False).hit
    table = hits.apply(lambda own: f"{own.count()} ({own.median():,.0f})".removesuffix(" (nan)"))
    table = table.unstack(sort=False)
    table.loc["all"] = runs.groupby("contender").hit.apply(lambda own: f"{own.notna().mean():.0%}")
    return table


def ranked(runs: pd.DataFrame) -> pd.DataFrame:
    """Median best costs, which tie at eight digits, and their mean rank."""
    medians = runs.pivot_table("best", "problem", "contender", "median", sort=False)
    ranks = medians.map(lambda cost: float(f"{cost:.8g}")).rank(axis=1)
    table = medians.map("{:.6g}".format)
    table.loc["mean rank"] = ranks.mean().map("{:.2f}".format)
    return table


def errors(runs: pd.DataFrame) -> pd.DataFrame:
    """Median true errors, and the share of `auto`'s runs in which `fun_error` covers the truth."""
    table = runs.pivot_table("error", "problem", "contender", "median", sort=False)
    table = table.map("{:.2g}".format)
    table.loc["covered", AUTO] = f"{runs.covered.dropna().mean():.0%}"
    return table.fillna("")


def ratios(runs: pd.DataFrame) -> pd.DataFrame:
    table = runs.pivot_table("ratio", "problem", "contender", sort=False)
    table.loc["mean"] = table.mean()
    return table.map("{:.3f}".format)


def beliefs(runs: pd.DataFrame) -> pd.DataFrame:
    counts = {"runs": ("success", "size"), "successes": ("success", "sum")}
    return runs.groupby("contender", sort=False).agg(**counts, wrong=("wrong", "sum")).astype(str)


def savings(runs: pd.DataFrame) -> pd.DataFrame:
    groups = runs.groupby("contender", sort=False)
    table = groups.solved.mean().map("{:.1%}".format).to_frame()
    table["mean evaluations"] = groups.evaluations.mean().map("{:,.0f}".format)
    return table.join(beliefs(runs))


class Suite(NamedTuple):
    halves: Mapping[str, Mapping[str, Any]]
    trial: Callable[[Any, str, int], trials.Row]
    table: Callable[[pd.DataFrame], pd.DataFrame]
    runs: int
    contenders: tuple[str, ...] = tuple(CONTENDERS)


EXACT = {
    half: {**fits.HALVES[half], **rugged.HALVES[half], **blurred.EXACT_HALVES[half]}
    for half in fits.HALVES
}
FOR_NOISE = (AUTO, "pycma with noise handling", "the same, population 40")
SUITES = {
    "fits": Suite(fits.HALVES, trials.search, solved, 10),
    "tol": Suite(fits.HALVES, trials.with_tol, savings, 10, (AUTO, "`tol=1e-8`")),
    "short": Suite(rugged.HALVES, partial(trials.per_variable, 100), ranked, 15),
    "long": Suite(rugged.HALVES, partial(trials.per_variable, 2000), ranked, 5),
    "rough": Suite(blurred.ROUGH_HALVES, trials.search, solved, 10, (AUTO, "pycma BIPOP")),
    "noisy": Suite(blurred.NOISY_HALVES, trials.noisy, errors, 10, FOR_NOISE),
    "optima": Suite(optima.HALVES, trials.optima, ratios, 5, (AUTO,)),
    "warped": Suite({"held-out": optima.WARPED}, trials.optima, ratios, 2, (AUTO,)),
    "success": Suite(EXACT, trials.believed, beliefs, 5, (AUTO, "`cmaes`", "`amalgam`", "`idea`")),
}


def run(suite: str, half: str, problem: str, contender: str, seed: int) -> trials.Row:
    task = SUITES[suite].halves[half][problem](trials.generator(problem, seed))
    with warnings.catch_warnings(action="ignore"):
        row = SUITES[suite].trial(task, contender, seed)
    return row | {"problem": problem, "contender": contender, "seed": seed}


def markdown(table: pd.DataFrame) -> str:
    lines = [["", *table.columns], ["---", *["--:"] * table.shape[1]], *table.itertuples()]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
