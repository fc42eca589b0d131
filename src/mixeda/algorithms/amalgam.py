"""AMaLGaM with its parameter-free restarts (Bosman, Grahl and Thierens 2013)."""

from typing import Any

import numpy as np

from mixeda.algorithms.amalgam_step import (
    MULTIPLIER,
    TAU,
    Step,
    adapt,
    converged,
    first_parameters,
    normals_of,
    recommended_population,
    sample_step,
)
from mixeda.algorithms.base import Optimizer, population_size
from mixeda.algorithms.population import replace_worst, sorted_copy
from mixeda.clustering.farthest import equal_groups, farthest_points
from mixeda.models.drawn import Mixture
from mixeda.problems.spaces import Space
from mixeda.support.arrays import Floats
from mixeda.support.errors import choice, flag

MOST_POPULATIONS = 32


def restart_schedule(start: int, first_size: int) -> tuple[int, int]:
    """Return the number of populations in start number `start`, counted from 0, and their size.

    With n = `first_size`, the sequence is 1 x n, 1 x 2n, 2 x 2n, 1 x 4n, 4 x 3n, 1 x 8n, and so on.
    Beyond `MOST_POPULATIONS`, the populations grow in size and not in number.
    """
    if start % 2:
        return 1, first_size << ((start + 1) // 2)
    count, size = 1 << (start // 2), (1 + start // 2) * first_size
    return min(count, MOST_POPULATIONS), size * count // min(count, MOST_POPULATIONS)


class Amalgam(Optimizer):
    """An EDA with a single Gaussian, whose variance is scaled and whose mean is shifted.

    Only the best point survives a generation.

    The populations of one start are independent, so they run one after another.

    population: of the first start.
    restarts: go on with more and larger populations once it has converged.
    outside: "redraw" or "clip" a point beyond the bounds.
    recentre: while the multiplier is below 1, sample around the best point.
    """

    ranks_in_place = True
    _step: Step | None = None

    def __init__(
        self,
        space: Space,
        seed: Any = None,
        *,
        population: int | None = None,
        restarts: bool = False,
        outside: str = "redraw",
        recentre: bool = True,
    ) -> None:
        super().__init__(space, seed)
        self.box = self.require_box("amalgam")
        self.size = population_size(population, recommended_population(self.box.dimension))
        self.restarts = flag("restarts", restarts)
        self.clip = choice("outside", outside, ("redraw", "clip")) == "clip"
        self.recentre = flag("recentre", recentre)
        self.starts = 0
        self._running = False
        self._waiting: list[tuple[Floats, Floats]] = []
        self._parameters = first_parameters(self.box.lower, 1)

    def _propose(self) -> Floats:
        if not self._running:
            count, size = restart_schedule(self.starts, self.size)
            return self.first_points(count * size)
        self._step = sample_step(
            self.points,
            self._edges,
            self._parameters,
            self._borders,
            self.box,
            self.clip,
            self.rng,
            self.recentre,
            self.stream,
            self._step,
        )
        self._drawn = self._step, self._parameters.copy()
        return self._step.offspring

    def _normals(self) -> Mixture:
        return normals_of(*self._drawn)

    def _learn(self, points: Floats, costs: Floats) -> None:
        if self._running and self._step:
            adapt(self._parameters, self.costs, costs, points, *self._step[1:])
            replace_worst(self.points, self.costs, self._edges.item(1), points, costs)
            self._check()
        else:
            count = restart_schedule(self.starts, self.size)[0]
            groups = equal_groups(points / self.box.width, count, self.rng) if count > 1 else [...]
            self._waiting = [(points[members].copy(), costs[members]) for members in groups]
            self.starts += 1
        while self._waiting and not self._running:
            self._begin(*self._waiting.pop())
        if not (self._running or self.restarts):
            self.stop = "converged"

    def _begin(self, points: Floats, costs: Floats) -> None:
        self._parameters = first_parameters(np.full(self.box.dimension, np.nan), 1)
        self._edges = np.array([0, max(int(TAU * len(points)), 2)])
        self._borders = np.array([0, len(points) - 1])
        self._step = None
        self.points, self.costs = sorted_copy(points, costs)
        self._check()

    def _check(self) -> None:
        points, costs, count = self.points, self.costs, self._edges.item(1)
        if costs.item(0) == costs.item(count - 1):  # on a plateau, select points far apart
            points[:], costs[:] = sorted_copy(points, costs)
            tied = points[: int((costs == costs[0]).sum())]
            spread = farthest_points(tied / self.box.width, count, 0)
            tied[:] = tied[np.r_[spread, np.setdiff1d(np.arange(len(tied)), spread)]]
        multiplier, box = self._parameters.item(MULTIPLIER), self.box
        self._running = not converged(points[:count], costs, multiplier, box.lower, box.upper)

    def status(self) -> dict[str, float]:
        """Return the variance multiplier and the number of clusters, which is 1."""
        return {"multiplier": self._parameters.item(MULTIPLIER), "clusters": 1}
