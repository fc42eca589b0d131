"""The generation that the EDAs of Peña, Lozano and Larrañaga (2002) share: section 5.1."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from mixeda.algorithms.base import MOST_POINTS, Optimizer, population_size
from mixeda.problems.spaces import Binary, Box, Space
from mixeda.support.arrays import Floats, Integers, Points
from mixeda.support.errors import choice, number, whole
from mixeda.support.normal_stream import normal_rows

Sampler = Callable[[Integers], Points]  # gives the offspring with these numbers
REDRAWS = 100


class TruncationEda(Optimizer):
    """An EDA whose offspring replace the worst points, until the total cost settles.

    With `replacement="compete"` the best of parents and offspring go on, which is what the
    chapter's numbers show. With "worst" all offspring enter, which is what its text says.

    population, selected, offspring: the points that it holds, fits its model to, and samples.
    precision: it stops when the sum of the costs changes by no more.
    smoothing: is added to each count of bits.
    outside: "clip" or "redraw" a point beyond the bounds, or "clip_each" variable in its turn.
    start: "uniform", or "normal" around the box's centre.
    """

    normal_start = False  # for optimisers stored before there was this option

    def __init__(
        self,
        space: Space,
        seed: Any = None,
        *,
        population: int | None = None,
        selected: int | None = None,
        offspring: int | None = None,
        precision: float = 0,
        smoothing: float = 1,
        outside: str = "clip",
        replacement: str = "compete",
        start: str = "uniform",
    ) -> None:
        super().__init__(space, seed)
        self.binary = isinstance(space, Binary)
        self.size = population_size(population, 2000)
        selected = self.size // 2 if selected is None else selected
        self.selected = whole("selected", selected, 2, self.size)
        offspring = self.size - 1 if offspring is None else offspring
        self.offspring = whole("offspring", offspring, 1, min(self.size, MOST_POINTS))
        self.precision = number("precision", precision, 0)
        self.smoothing = number("smoothing", smoothing, 0, 1e9)
        self.outside = choice("outside", outside, ("clip", "clip_each", "redraw"))
        self.compete = choice("replacement", replacement, ("worst", "compete")) == "compete"
        self.normal_start = choice("start", start, ("uniform", "normal")) == "normal"
        self._total = np.inf

    def idle_options(self) -> set[str]:
        """Return the options without effect: `outside` and `start` if binary, and else none."""
        return {"outside", "start"} if self.binary else set()

    @property
    def early_limits(self) -> Box | None:
        """The box to which each variable is clipped before its children are sampled, or None.

        It is None unless the bounds are hard and `outside` is "clip_each".
        """
        box = self.free
        return box if isinstance(box, Box) and box.hard and self.outside == "clip_each" else None

    def _first_population(self) -> Points:
        points, box = self.first_points(self.size), self.free
        if self.normal_start and self.first_steps is None and isinstance(box, Box):
            drawn = points[self._start is not None :]
            noise = normal_rows(self.stream, *drawn.shape)
            drawn[:] = box.lower + box.width / 2 + np.sqrt(box.width / 2) * noise
            box.confine(points)
        return points

    @abstractmethod
    def _model(self, selection: Points) -> Sampler:
        """Fit a model to the selection, and return a function that samples offspring from it."""

    def _propose(self) -> Points:
        if not len(self.points):
            return self._first_population()
        sample = self._model(self.points[: self.selected])
        points = sample(np.arange(self.offspring))
        if isinstance(self.free, Binary):
            return points
        for _ in range(REDRAWS if self.outside == "redraw" and self.free.hard else 0):
            stray = ((points < self.free.lower) | (points > self.free.upper)).any(axis=1)
            if not stray.any():
                break
            points[stray] = sample(np.flatnonzero(stray))
        return self.free.confine(points)

    def _learn(self, points: Points, costs: Floats) -> None:
        kept = self.size if self.compete else self.size - self.offspring
        points = np.concatenate((self.points[:kept], points))
        costs = np.concatenate((self.costs[:kept], costs))
        # Ties fall at random: by position they would favour one cluster's offspring.
        order = np.lexsort((self.rng.random(len(costs)), costs))[: self.size]
        self.points, self.costs = points[order], costs[order]
        with np.errstate(over="ignore"):
            total = float(self.costs.sum())
        if abs(total - self._total) <= self.precision:
            self.stop = "precision"
        elif self.costs[0] == np.inf:
            self.stop = "flat"
        self._total = total
