"""AMaLGaM with its parameter-free restarts (Bosman, Grahl and Thierens 2013)."""

from typing import Any

import numpy as np

from mixeda.algorithms.amalgam_step import (
    MULTIPLIER,
    TAU,
    adapt,
    converged,
    first_parameters,
    recommended_population,
    sample_step,
)
from mixeda.algorithms.base import Optimizer, population_size
from mixeda.clustering.farthest import equal_groups, farthest_points
from mixeda.problems.spaces import Space
from mixeda.support.arrays import Floats
from mixeda.support.errors import choice, flag

MOST_POPULATIONS = 32


def restart_schedule(start: int, first_size: int) -> tuple[int, int]:
    """Populations and their size: 1 x n, 1 x 2n, 2 x 2n, 1 x 4n, 4 x 3n, 1 x 8n, ..."""
    if start % 2:
        return 1, first_size << ((start + 1) // 2)
    count, size = 1 << (start // 2), (1 + start // 2) * first_size
    return min(count, MOST_POPULATIONS), size * count // min(count, MOST_POPULATIONS)


class Amalgam(Optimizer):
    """One full normal with an adapted multiplier and a mean shift; only the best point survives.

    The populations of one start are independent, so they run one after another.
    """

    def __init__(
        self,
        space: Space,
        seed: Any = None,
        *,
        population: int | None = None,
        restarts: bool = False,
        outside: str = "redraw",
    ) -> None:
        super().__init__(space, seed)
        self.box = self.require_box("amalgam")
        self.size = population_size(population, recommended_population(self.box.dimension))
        self.restarts = flag("restarts", restarts)
        self.clip = choice("outside", outside, ("redraw", "clip")) == "clip"
        self.starts = 0
        self._running = False
        self._waiting: list[tuple[Floats, Floats]] = []
        self._parameters = first_parameters(self.box.lower, 1)

    def _propose(self) -> Floats:
        if not self._running:
            count, size = restart_schedule(self.starts, self.size)
            return self.first_points(count * size)
        self._step = sample_step(
            self._selection[0],
            self._edges,
            self._parameters,
            self._borders,
            self.box,
            self.clip,
            self.rng,
        )
        return self._step.offspring

    def _learn(self, points: Floats, costs: Floats) -> None:
        if self._running:
            elite, elite_cost = self._selection[0][:1], self._selection[1][:1]
            adapt(self._parameters, elite_cost, costs, points, *self._step[1:])
            self._select(np.concatenate((elite, points)), np.concatenate((elite_cost, costs)))
        else:
            count = restart_schedule(self.starts, self.size)[0]
            groups = equal_groups(points / self.box.width, count, self.rng) if count > 1 else [...]
            self._waiting = [(points[members], costs[members]) for members in groups]
            self.starts += 1
        while self._waiting and not self._running:
            self._begin(*self._waiting.pop())
        if not (self._running or self.restarts):
            self.stop = "converged"

    def _begin(self, points: Floats, costs: Floats) -> None:
        self._parameters = first_parameters(np.full(self.box.dimension, np.nan), 1)
        self._edges = np.array([0, max(int(TAU * len(points)), 2)])
        self._borders = np.array([0, len(points) - 1])
        self._select(points, costs)

    def _select(self, points: Floats, costs: Floats) -> None:
        self.points, self.costs = points, costs
        order, count = costs.argsort(), self._edges.item(1)
        chosen, ranked = order[:count], costs[order]
        if ranked[0] == ranked[count - 1]:  # on a plateau, keep the selection spread out
            tied = np.flatnonzero(costs == ranked[0])
            chosen = tied[farthest_points(points[tied] / self.box.width, count, 0)]
        self._selection: tuple[Floats, Floats] = points.take(chosen, axis=0), ranked[:count]
        multiplier = self._parameters.item(MULTIPLIER)
        self._running = not converged(
            self._selection[0], ranked, multiplier, self.box.lower, self.box.upper
        )

    def status(self) -> dict[str, float]:
        return {"multiplier": self._parameters.item(MULTIPLIER), "clusters": 1}
