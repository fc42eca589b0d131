"""Matching what an optimiser is told to what it has asked for."""

from collections import Counter, defaultdict, deque
from collections.abc import Collection

import numpy as np

from mixeda.support.arrays import Floats, Integers, Points
from mixeda.support.compiled import kernel
from mixeda.support.errors import InputError

MOST_ASSIGNED = 3000  # changed points, for which the best assignment is sought
CLEARLY_NEARER = 0.25  # of the squared distances in the given order


@kernel
def best_if_plain(told: Points, asked: Points, costs: Floats) -> int:
    """Return the row of the least cost if `told` equals `asked` and all costs are finite.

    Return -1 otherwise, and also if the costs are empty or not one for each point.
    """
    if told.shape != asked.shape or len(costs) != len(told) or not len(costs):
        return -1
    plain, first, second = True, told.ravel(), asked.ravel()
    for k in range(len(first)):
        plain &= first[k] == second[k]
    best, least = 0, np.inf
    for k in range(len(costs)):
        plain &= abs(costs[k]) < np.inf
        best, least = (k, costs[k]) if costs[k] < least else (best, least)
    return best if plain else -1


def _keys(points: Points) -> list[bytes]:
    """Return a key for each point, which survives rounding to single precision."""
    with np.errstate(over="ignore"):
        return [point.tobytes() for point in points.astype(np.float32)]


class Parts:
    """What has been told of one batch. It is matched to the asked points once that is all."""

    def __init__(self, asked: Points, best_before: tuple[Points | None, float]) -> None:
        self.asked, self.best_before, self.count = asked, best_before, 0
        self._points, self._costs = [asked[:0]], [np.empty(0)]
        self._untold: Counter[bytes] | None = None

    @property
    def is_whole(self) -> bool:
        """Whether every asked point has been told."""
        return self.count == len(self.asked)

    def add(self, points: Points, costs: Floats, given_up: Collection[bytes]) -> None:
        """Store told points and their costs, and add them to the count.

        Raise `InputError` for a point that was told already, or whose key is in `given_up` because
        an earlier `ask` left it untold. Either would pass for a repaired point.
        """
        if given_up or len(points) < len(self.asked):
            if self._untold is None:
                self._untold = Counter(_keys(self.asked))
            keys, is_real = _keys(points), points.dtype.kind == "f"
            for key, point in zip(keys, points, strict=True):
                is_told = is_real and key in self._untold
                if self._untold[key] <= 0 and (is_told or key in given_up):
                    why = "has been told already" if is_told else "was given up at a later ask()"
                    raise InputError(f"tell() got {point.tolist()!s:.80}, which {why}")
            self._untold.subtract(key for key in keys if key in self._untold)
        self._points.append(points.copy())
        self._costs.append(costs)
        self.count += len(costs)

    def batch(self) -> tuple[Points, Floats, list[bytes]]:
        """Return the points and costs in the order asked, and the keys of the untold ones.

        An untold point costs infinity. A whole batch of repaired bits stays in the order told.
        """
        told, costs, asked = np.vstack(self._points), np.concatenate(self._costs), self.asked
        if self.is_whole and (np.array_equal(told, asked) or _are_repaired_bits(told, asked)):
            return told, costs, []
        places, points, values = places_of(told, asked), asked.copy(), np.full(len(asked), np.inf)
        points[places], values[places] = told, costs
        return points, values, _keys(np.delete(asked, places, axis=0))


def _are_repaired_bits(told: Points, asked: Points) -> bool:
    """Return whether the told points are binary and are not just the asked ones reordered.

    No method for binary variables needs to know which point a repaired one stands for.
    """
    if told.dtype.kind == "f":
        return False
    return (told.sum(axis=0) != asked.sum(axis=0)).any() or sorted(_keys(told)) != sorted(
        _keys(asked)
    )


def places_of(told: Points, asked: Points) -> Integers:
    """Return, for each told point, the index of a distinct row of `asked` that it stands for.

    Exact copies are matched first. Rounded or repaired points get the other rows by distance, or in
    the order given if there are more than `MOST_ASSIGNED` of them.
    """
    rows: dict[bytes, deque[int]] = defaultdict(deque)
    for place, point in enumerate(asked):
        rows[point.tobytes()].append(place)
    same = (rows.get(point.tobytes()) for point in told)
    places = np.array([found.popleft() if found else -1 for found in same], np.int64)
    changed, free = np.flatnonzero(places < 0), np.setdiff1d(np.arange(len(asked)), places)
    places[changed] = free[: len(changed)]
    if 0 < len(changed) <= MOST_ASSIGNED:
        spread = np.ptp(asked, axis=0)
        unit = np.where(spread > 0, spread, 1)
        places[changed] = free[_nearest(told[changed] / unit, asked[free] / unit)]
    return places


def _nearest(told: Floats, asked: Floats) -> Integers:
    """Return a distinct row of `asked` for each told point, minimising the squared distances.

    A repair may move points far. So if both have equally many points, the given order stands unless
    the best assignment is much nearer.
    """
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    distances = cdist(told, asked, "sqeuclidean").clip(max=1e300)
    to_beat = CLEARLY_NEARER * distances.trace()
    # No order beats giving each point its nearest, and the search is slowest where all are far.
    if len(told) == len(asked) and max(distances.min(axis).sum() for axis in (0, 1)) >= to_beat:
        return np.arange(len(told))
    given, nearest = linear_sum_assignment(distances)
    shuffled = distances[given, nearest].sum() < to_beat
    places: Integers = nearest if shuffled or len(told) < len(asked) else given
    return places
