"""Calibration of the verdicts: how often the right and a wrong algorithm agree with a paper."""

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

MOST_RERUNS = 4  # groups of our runs that take the paper's place, for each published number
ROW = "row"  # as a quantity: all the numbers of a published row together
COLUMNS = ["quantity", "agrees", "own_rerun", "wrong_row", "rank_correlation", "wrong_algorithm"]
CAPTION = (
    "This table calibrates the verdicts. Agrees is the share of the published values"
    " that agree with ours. Own rerun is the share when some of our own runs take the paper's"
    " place, which is about the most to expect. Wrong algorithm is the share when our runs of"
    " another algorithm take the place of ours, and wrong row when another algorithm's published"
    " value is used. The rank correlation is Spearman's, between the published values and ours,"
    " averaged over the problems. An entry is blank if we lack the runs to compute it."
)
Trials = dict[Any, bool]  # whether a number agrees in each trial of one control


def _own_reruns(own: Comparison) -> Iterator[bool]:
    """Yield whether a group of our runs, put in the paper's place, agrees with our other runs.

    There are up to four disjoint groups. Each has as many runs as the paper made, but at most half
    of ours.
    """
    runs, sweep = len(own.values), own.sweep
    size = min(own.judge.paper_runs, runs // 2)
    own = replace(own, judge=own.judge._replace(paper_runs=size, fewest_runs=runs - size))
    for group in range(min(runs // size, MOST_RERUNS)):
        if sweep:
            is_papers = sweep.runs.run // size == group
            published = Sweep(sweep.runs[is_papers], sweep.rule).winning_values(own.quantity)
            rerun = own.on_winner_of(Sweep(sweep.runs[~is_papers], sweep.rule))
        else:
            in_group = np.arange(runs) // size == group
            published, rerun = own.values[in_group], replace(own, values=own.values[~in_group])
        mean = (published > 0).mean() if own.is_rate else round(published.mean(), own.decimals)
        yield replace(rerun, printed=mean).agrees()


def _repeated(reruns: list[bool]) -> Trials:
    """Return a dictionary from 0 to 11 to the outcomes in `reruns`, which repeat in a cycle.

    Every published number then has the same keys, whether it has one rerun or four, so the outcomes
    of a row's numbers can be combined.
    """
    return dict(enumerate(islice(cycle(reruns), math.lcm(*range(1, MOST_RERUNS + 1)))))


def _rivals(own: Comparison, numbers: list[Comparison]) -> list[Comparison]:
    """Return the comparisons in `numbers` that are on the same problem as `own`, except `own`."""
    return [other for other in numbers if other.problem == own.problem and other is not own]


def _wrong_algorithms(numbers: list[Comparison]) -> list[Trials]:
    """Return, for each published number, whether it agrees with our runs of other algorithms.

    Each entry maps the name of another row on the same problem to that outcome. An algorithm is
    left out if it has fewer than ten runs that could take the place of the right algorithm's.
    """
    trials: dict[int, Trials] = {id(own): {} for own in numbers}
    for other in numbers:  # in this order, so that the intervals of its runs are computed once
        for own in _rivals(other, numbers):
            if own.sweep and other.sweep:
                stand_in = replace(own, values=other.values, sweep=other.sweep)
            elif own.source and other.source and not own.sweep:
                stand_in = replace(own, values=other.source.values(own.source))
            else:
                continue
            if len(stand_in.values) >= FEWEST_RUNS:
                trials[id(own)][other.judge.item] = stand_in.agrees()
    return list(trials.values())


def _share(numbers: list[Trials]) -> float:
    """Return the share of true outcomes in each dictionary, averaged over the dictionaries.

    Return NaN if the list or any of the dictionaries is empty.
    """
    if not (numbers and all(numbers)):
        return np.nan
    return float(np.mean([np.mean(list(trials.values())) for trials in numbers]))


def _together(numbers: list[Trials]) -> Trials:
    """Return, for each key that all the dictionaries have, whether it is true in all of them.

    This turns the outcomes of a row's single numbers into outcomes for the whole row.
    """
    shared = (key for key in numbers[0] if all(key in trials for trials in numbers))
    return {key: all(trials[key] for trials in numbers) for key in shared}


def _correlation(numbers: list[Comparison]) -> float:
    """Return Spearman's correlation of the published values with ours, averaged over problems.

    A problem is left out if either side is constant on it. The result is NaN if none remains.
    """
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
    """Return a table of how often the published numbers agree with ours, beside three controls.

    The controls put our own runs in the paper's place (`own_rerun`), use another algorithm's
    published value (`wrong_row`), or use our runs of another algorithm (`wrong_algorithm`). There
    is a line for each quantity, with a rank correlation, and one for whole rows. Numbers with the
    verdict `not run` are left out.
    """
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
