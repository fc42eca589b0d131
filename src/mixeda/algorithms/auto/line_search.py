"""The lowest point along a direction of descent, by parabolas."""

import numpy as np

from mixeda.algorithms.auto.bends import bent
from mixeda.algorithms.auto.unit_search import Point, Search, UnitSearch
from mixeda.support.arrays import Floats

MOST_TRIALS = 8
CLOSE_ENOUGH = 0.4  # of the best length: a parabola that moves it less ends the search
LONGER = 4.0  # the most by which a trial extends the last one
SHORTER = (0.1, 0.5)  # the range by which a failed trial is cut back
Trial = tuple[float, float]  # a length and its cost


def _from_slope(slope: float, start: float, trial: Trial) -> float:
    """Return the length at the minimum of a parabola, or infinity if it has no minimum.

    The parabola has the cost `start` and this slope at length 0, and passes through the trial.
    """
    length, cost = trial
    bend = cost - start - slope * length
    return -slope * length * length / (2 * bend) if bend > 0 else np.inf


def _through(first: Trial, second: Trial, third: Trial) -> float:
    """Return the length at the minimum of the parabola through three trials, or else infinity."""
    left = (second[1] - first[1]) / (second[0] - first[0])
    right = (third[1] - second[1]) / (third[0] - second[0])
    if not 0 < right - left < np.inf:
        return np.inf
    return (first[0] + second[0] - left * (third[0] - first[0]) / (right - left)) / 2


def _next_length(trials: list[Trial], best: int, slope: float) -> float:
    length, start = trials[best][0], trials[0][1]
    if best == 0:
        low, high = (share * trials[1][0] for share in SHORTER)
        return min(max(_from_slope(slope, start, trials[1]), low), high)
    if best == len(trials) - 1:
        vertex = _through(*trials[-3:]) if best > 1 else _from_slope(slope, start, trials[1])
        return min(vertex, LONGER * length)
    vertex = _through(*trials[best - 1 : best + 2])
    return vertex if vertex < np.inf else (length + trials[best + 1][0]) / 2


def line_search(
    search: UnitSearch,
    start: Point,
    direction: Floats,
    slope: float,
    length: float,
    bends: Floats | None = None,
) -> Search[tuple[float, Point]]:
    """Search along a direction by parabolic interpolation, and return the best length and point.

    It yields trial points through `search`, beginning at `length`; `slope` is the derivative at
    `start`. Steps are curved by `bends`, if given, and clipped to hard bounds. If no step is
    better, it returns 0 and `start`.
    """
    trials, found = [(0.0, start.cost)], (0.0, start)
    # Workers that would be idle try longer and shorter steps.
    factors = 2.0 ** (np.arange(search.batch) - 2 * search.batch // 3).clip(-30, 10)
    for _ in range(MOST_TRIALS):
        lengths = length * factors
        points = search.confined(start.x + bent(lengths[:, None] * direction, bends))
        costs = yield from search.evaluate(points)
        if costs[k := costs.argmin()] < found[1].cost:
            found = lengths.item(k), Point(points[k], costs.item(k))
        new = dict(zip(lengths.tolist(), costs.tolist(), strict=True))
        trials = sorted((new | dict(trials)).items())
        best = trials.index((found[0], found[1].cost))
        length = _next_length(trials, best, slope)
        if not length > 0 or abs(length - found[0]) < CLOSE_ENOUGH * found[0]:
            break
    return found
