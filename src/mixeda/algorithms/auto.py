"""The default method, which needs no settings. docs/auto.md describes and measures it."""

import copy
from typing import Any

import numpy as np

from mixeda.algorithms.all_optima import AllOptima
from mixeda.algorithms.base import Optimizer
from mixeda.algorithms.bit_search import BitSearch
from mixeda.algorithms.one_optimum import OneOptimum
from mixeda.algorithms.unit_search import Search
from mixeda.problems.spaces import Binary, Space
from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import choice, number


class Auto(Optimizer):
    """Restarts until the budget ends, for `optima="one"` or for "all" global ones.

    `tolerance` is the difference in cost within which two optima count as equally good.
    """

    def __init__(
        self, space: Space, seed: Any = None, *, optima: str = "one", tolerance: float | None = None
    ) -> None:
        super().__init__(space, seed)
        self.all_optima = choice("optima", optima, ("one", "all")) == "all"
        self.tolerance = None if tolerance is None else number("tolerance", tolerance, 0)
        self._script: Search[None] | None = None
        self._history: list[tuple[Points | None, Floats]] = []

    def _begin(self) -> None:
        self._told = [self.points]
        rng = copy.deepcopy(self.rng)
        self._searcher: BitSearch | AllOptima | OneOptimum
        if isinstance(self.free, Binary):
            self._searcher = BitSearch(self.free, rng, self.tolerance)
            search = self._searcher.run(self._told)
        else:
            box, start = self.free, None
            if self._start is not None:
                start = (self._start - box.lower) / box.width
            self._searcher = (
                AllOptima(box, rng, self.tolerance) if self.all_optima else OneOptimum(box, rng)
            )
            search = self._searcher.run(start)
        self._script = self._from_x0(search)
        self._next = next(self._script)

    def _from_x0(self, search: Search[None]) -> Search[None]:
        if self._start is not None:
            yield self._start[None]
        yield from search

    def _propose(self) -> Points:
        if self._script is None:
            self._begin()
        return self._next

    def _learn(self, points: Points, costs: Floats) -> None:
        self.points, self.costs = points, costs
        bits = points.astype(np.uint8) if isinstance(self.free, Binary) else None
        self._history.append((bits, costs))
        self._advance(bits, costs)

    def _advance(self, bits: Points | None, costs: Floats) -> None:
        assert self._script is not None
        if bits is not None and isinstance(self._searcher, BitSearch):
            self._told[0] = bits.astype(np.int64)
            self._searcher.note(bits, costs)
        self._next = self._script.send(costs)

    def candidates(self) -> tuple[Points, Floats]:
        if self._script is None or isinstance(self._searcher, OneOptimum):
            return super().candidates()
        points, costs = self._searcher.optima()
        return self.expand(points), costs

    # A generator cannot be pickled, but the same seed and costs lead it to the same place.
    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_script": None, "_searcher": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if self._history or self._asked is not None:
            self._begin()
        for bits, costs in self._history:
            self._advance(bits, costs)
