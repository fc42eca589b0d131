"""Tests of the verdicts' rules: a rule that passes anything proves nothing."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.sweeps import Sweep
from mixeda.analysis.verdicts import AGREES, NOT_RUN, Comparison
from mixeda.runs.setting import FEWEST_RUNS

STAND_INS = 10  # runs of our own that play the paper
ROW = "row"  # as a quantity: all the numbers of a printed row together
COLUMNS = ["quantity", "agrees", "own_rerun", "wrong_row", "rank_correlation", "wrong_algorithm"]
CAPTION = (
    "The share of printed values, and of whole rows, that agree. Own rerun is the ceiling: ten runs"
    " of our own stand in for the paper. Wrong algorithm is the floor: our runs of another"
    " algorithm stand in, on the same problem and at the printed population. Under wrong row, our"
    " runs are judged against the other algorithms' printed values. The rank correlation is"
    " Spearman's, of printed and ours, averaged over the problems."
)
Trials = dict[Any, bool]  # whether a number agrees in each trial of one control


def _own_reruns(own: Comparison) -> Iterator[bool]:
    """Each ten runs in turn are printed, and judged against the others."""
    if own.quantity == "population":
        yield from _own_resweeps(own)
        return
    judge = own.judge._replace(paper_runs=STAND_INS)
    if len(own.values) >= STAND_INS + FEWEST_RUNS:
        for start in range(0, len(own.values) - STAND_INS + 1, STAND_INS):
            taken = slice(start, start + STAND_INS)
            printed = own.values[taken].mean()
            printed = printed if own.is_rate else round(printed, own.decimals)
            rerun = replace(own, judge=judge, printed=printed, values=np.delete(own.values, taken))
            yield rerun.agrees()


def _own_resweeps(own: Comparison) -> Iterator[bool]:
    """Ten runs of each population choose one, and the others judge it. That takes twenty."""
    assert own.sweep is not None
    runs, rule = own.sweep.runs, own.sweep.rule
    if len(own.sweep.winning_runs) >= STAND_INS + FEWEST_RUNS:
        first = runs.run < STAND_INS
        printed, sweep = Sweep(runs[first], rule).winner, Sweep(runs[~first], rule)
        yield replace(own, printed=printed, sweep=sweep).agrees()


def _rivals(own: Comparison, numbers: list[Comparison]) -> list[Comparison]:
    return [other for other in numbers if other.problem == own.problem and other is not own]


def _wrong_algorithms(numbers: list[Comparison]) -> list[Trials]:
    """For each number, by the item of each algorithm that has run at its printed population."""
    trials: dict[int, Trials] = {id(own): {} for own in numbers}
    for other in numbers:  # in this order, so that the intervals of its runs are computed once
        for own in _rivals(other, numbers):
            if not (other.source and own.source):
                continue
            values = other.source.values(own.source)
            if len(values) >= FEWEST_RUNS and (other.sweep or own.quantity != "population"):
                stand_in = replace(own, values=values, sweep=other.sweep)
                trials[id(own)][other.judge.item] = stand_in.agrees()
    return list(trials.values())


def _share(numbers: list[Trials]) -> float:
    """Each number counts alike."""
    shares = [np.mean(list(trials.values())) for trials in numbers if trials]
    return float(np.mean(shares)) if shares else np.nan


def _together(numbers: list[Trials]) -> Trials:
    """A row agrees in a trial if all its numbers do that the trial has."""
    keys = dict.fromkeys(key for trials in numbers for key in trials)
    return {key: all(trials.get(key, True) for trials in numbers) for key in keys}


def _correlation(numbers: list[Comparison]) -> float:
    pairs = pd.DataFrame(
        [
            (own.problem, own.printed, round(own.verdict().ours, own.decimals or 12))
            for own in numbers
        ],
        columns=["problem", "printed", "ours"],
    )
    found = [
        part.printed.corr(part.ours, method="spearman")
        for _, part in pairs.groupby("problem")
        if min(part.printed.nunique(), part.ours.nunique()) > 1
    ]
    return float(np.mean(found)) if found else np.nan


def controls(comparisons: list[Comparison]) -> pd.DataFrame:
    """A line for each quantity and one for whole rows, over the numbers that were judged."""
    table = []
    rows: dict[str, list[Any]] = defaultdict(list)  # each number's trials, or None if not judged
    for quantity in dict.fromkeys(each.quantity for each in comparisons):
        numbers = [each for each in comparisons if each.quantity == quantity]
        judged = []
        for own, stand_ins in zip(numbers, _wrong_algorithms(numbers), strict=True):
            if (verdict := own.verdict().verdict) == NOT_RUN:
                rows[own.judge.item].append(None)
                continue
            reruns = list(_own_reruns(own))
            reruns *= STAND_INS if quantity == "population" else 1  # its one trial counts in all
            rivals = _rivals(own, numbers)
            wrong = {o.judge.item: replace(own, printed=o.printed).agrees() for o in rivals}
            trials: tuple[Trials, ...]
            trials = {0: verdict == AGREES}, dict(enumerate(reruns)), wrong, stand_ins
            judged.append((own, trials))
            rows[own.judge.item].append(trials)
        agrees, rerun, wrong_row, floor = (_share([t[k] for _, t in judged]) for k in range(4))
        correlation = _correlation([own for own, _ in judged])
        table.append((quantity, agrees, rerun, wrong_row, correlation, floor))
    if whole := [numbers for numbers in rows.values() if None not in numbers]:
        agrees, rerun, wrong_row, floor = (
            _share([_together([trials[k] for trials in numbers]) for numbers in whole])
            for k in range(4)
        )
        table.append((ROW, agrees, rerun, wrong_row, np.nan, floor))
    return pd.DataFrame(table, columns=COLUMNS).round(4)
