"""Tests of the verdicts' rules: a rule that passes anything proves nothing."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, islice
from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.sweeps import Sweep
from mixeda.analysis.verdicts import AGREES, NOT_RUN, Comparison
from mixeda.runs.setting import FEWEST_RUNS

MOST_RERUNS = 4  # of a number
ROW = "row"  # as a quantity: all the numbers of a printed row together
COLUMNS = ["quantity", "agrees", "own_rerun", "wrong_row", "rank_correlation", "wrong_algorithm"]
CAPTION = (
    "The share of printed values, and of whole rows, that agree. Own rerun is the ceiling: as many"
    " of our runs as the paper made, but at most half, stand in for it. Wrong algorithm is the"
    " floor: our runs of another algorithm stand in, on the same problem and at the printed"
    " population. Under wrong row, our runs are judged against the other algorithms' printed"
    " values. A control is blank unless it covers every judged value. The rank correlation is"
    " Spearman's, of printed and ours, averaged over the problems."
)
Trials = dict[Any, bool]  # whether a number agrees in each trial of one control


def _own_reruns(own: Comparison) -> Iterator[bool]:
    """Each group of runs in turn is printed, and judged against the others."""
    sweep = own.sweep if own.quantity == "population" else None
    runs = len(sweep.winning_runs if sweep else own.values)
    size = min(own.judge.paper_runs, runs // 2)
    judge = own.judge._replace(paper_runs=size, fewest_runs=runs - size)
    for group in range(min(runs // size, MOST_RERUNS)):
        if sweep:
            taken = sweep.runs.run // size == group
            paper, ours = (Sweep(sweep.runs[part], sweep.rule) for part in (taken, ~taken))
            rerun = replace(own, printed=paper.winner, sweep=ours)
        else:
            taken = np.arange(runs) // size == group
            mean = own.values[taken].mean()
            printed = mean if own.is_rate else round(mean, own.decimals)
            rerun = replace(own, printed=printed, values=own.values[~taken])
        yield replace(rerun, judge=judge).agrees()


def _repeated(reruns: list[bool]) -> Trials:
    """As equally many trials for every number, so that those of a row can be taken together."""
    return dict(enumerate(islice(cycle(reruns), math.lcm(*range(1, MOST_RERUNS + 1)))))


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
    """Each number counts alike. A share of only some could not be compared with the others."""
    if not (numbers and all(numbers)):
        return np.nan
    return float(np.mean([np.mean(list(trials.values())) for trials in numbers]))


def _together(numbers: list[Trials]) -> Trials:
    """A row has the trials that all its numbers have, and agrees in one if they all do."""
    shared = (key for key in numbers[0] if all(key in trials for trials in numbers))
    return {key: all(trials[key] for trials in numbers) for key in shared}


def _correlation(numbers: list[Comparison]) -> float:
    pairs = pd.DataFrame(
        [
            (own.problem, own.printed, round(own.verdict.ours, own.decimals or 12))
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
            if (verdict := own.verdict.verdict) == NOT_RUN:
                rows[own.judge.item].append(None)
                continue
            rivals = _rivals(own, numbers)
            wrong = {o.judge.item: replace(own, printed=o.printed).agrees() for o in rivals}
            trials: tuple[Trials, ...]
            trials = {0: verdict == AGREES}, _repeated(list(_own_reruns(own))), wrong, stand_ins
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
