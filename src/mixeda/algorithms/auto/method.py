"""The default method, which needs no settings. docs/auto.md describes and measures it."""

import copy
import warnings
from array import array
from collections.abc import Callable
from typing import Any

import numpy as np

from mixeda.algorithms.auto.all_optima import AllOptima
from mixeda.algorithms.auto.averaging import Averaging, AveragingBits
from mixeda.algorithms.auto.bit_search import BitSearch
from mixeda.algorithms.auto.format1.all_optima import AllOptima as FormerAllOptima
from mixeda.algorithms.auto.one_optimum import OneOptimum
from mixeda.algorithms.auto.unit_search import COST_DIGITS, Findings, Search, UnitSearch
from mixeda.algorithms.base import Optimizer
from mixeda.models.surrogate import LARGEST_COST
from mixeda.problems.spaces import Binary, Box, Space, cube
from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import InputError, choice, flag, number, whole

# Versions of the searches for one and for all optima in a box. Raise a version when its search
# changes: an optimiser that was pickled with a lower one then starts anew and is not replayed.
RULES_FOR_ONE, RULES_FOR_ALL = 4, 4


class Auto(Optimizer):
    """The default method, which restarts until the budget ends.

    It looks for one optimum, or with `optima="all"` for all global ones.

    Args:
        whole_part: Maps points to their whole variables. Optima that differ in those are two.
        counts_up_to: With "all", a cost that takes the place of the tolerance.
        tolerance: The difference in cost within which two optima count as equally good.
        batch: Points are asked for in whole multiples of it.
        noisy: Calls at one point differ. The answer is then `estimate()`.
    """

    # Defaults, also for optimisers that were stored without them:
    _as_first_released, _rules, batch, noisy = True, 1, 1, False
    _typical_size = 0.0  # of a cost, to tell rounding by
    whole_part: Callable[[Floats], Floats] | None = None
    counts_up_to: float | None = None
    # If a stored search was not repeated: the points that were due, and the optima known by then.
    _inherited: tuple[Points, Findings | None] | None = None
    _findings: Findings | None = None  # as last stored
    _cost_range = np.inf  # a limit on the range from which the default tolerance is taken
    _first_generation = 0  # of the present search

    def __init__(
        self,
        space: Space,
        seed: Any = None,
        whole_part: Callable[[Floats], Floats] | None = None,
        counts_up_to: float | None = None,
        *,
        optima: str = "one",
        tolerance: float | None = None,
        batch: int = 1,
        noisy: bool = False,
    ) -> None:
        super().__init__(space, seed)
        self.all_optima = choice("optima", optima, ("one", "all")) == "all"
        self.whole_part, self.counts_up_to = whole_part, counts_up_to
        self.tolerance = None if tolerance is None else number("tolerance", tolerance, 0)
        self.batch, self._as_first_released = whole("batch", batch, 1, 100_000), False
        self.noisy, self._rules = flag("noisy", noisy), self._todays_rules
        if self.noisy and self.all_optima:
            raise InputError("noisy is for one optimum; for all, average several calls in `fun`")
        self._script: Search[None] | None = None
        self._told_costs = array("d")
        self._told_bits: list[Points] = []

    @property
    def _todays_rules(self) -> int:
        return RULES_FOR_ALL if self.all_optima else RULES_FOR_ONE

    def inherit(self, points: Floats, costs: Floats, cost_range: float) -> None:
        """Store the optima of another search, best first, for this search to start from.

        Call it before the first `ask`, which then returns the best of them. The points are confined
        to the box. The default tolerance is taken from a range of the costs of at most
        `cost_range`.
        """
        self._cost_range = cost_range
        assert isinstance(self.free, Box)
        points = points if self._varying is None else points[:, self._varying]
        points = self.free.confine(points.copy())
        self._inherited = points[:1], ((points - self.free.lower) / self.free.width, costs)

    def _begin(self) -> None:
        self._told = [self.points]
        rng = copy.deepcopy(self.rng)
        self._searcher: BitSearch | AllOptima | OneOptimum | Averaging | FormerAllOptima
        if isinstance(self.free, Binary) and self.noisy:
            self._searcher = AveragingBits(cube(0, 1, self.free.n), rng, self.batch)
            search = self._searcher.run(None)
        elif isinstance(self.free, Binary):
            self._searcher = BitSearch(self.free, rng, self.highest_counted)
            search = self._searcher.run(self._told)
        else:
            search = self._search_of_box(self.free, rng)
        self._script = self._from_x0(search)
        if self.batch > 1:
            self._script = self._in_whole_batches(self._script, rng)
        self._next = next(self._script)

    def _search_of_box(self, box: Box, rng: np.random.Generator) -> Search[None]:
        start = None if self._start is None else (self._start - box.lower) / box.width
        if self._as_first_released:
            self._searcher = FormerAllOptima(box, rng, self.tolerance)
            return self._searcher.run(start)
        if self.all_optima:
            part = self.whole_part
            of_free = (lambda points: part(self.expand(points))) if part else None
            limits = self.tolerance, self.batch, self.counts_up_to
            self._searcher = AllOptima(box, rng, *limits, of_free)
            self._searcher.cost_range = self._cost_range
        else:
            self._searcher = (Averaging if self.noisy else OneOptimum)(box, rng, self.batch)
        if self._inherited and self._inherited[1]:
            self._searcher.inherit(self._inherited[1])
        return self._searcher.run(start, None if start is None else self.steps_from_start())

    def _from_x0(self, search: Search[None]) -> Search[None]:
        if self._inherited:
            yield self._inherited[0]
        elif self._start is not None and not self._known:
            yield self._start[None]
        yield from search

    def _in_whole_batches(self, search: Search[None], rng: np.random.Generator) -> Search[None]:
        """Yield each batch of `search`, padded with uniform points to a multiple of `self.batch`.

        The padding is removed from the costs that `search` is sent, and from the record of the told
        points.
        """
        points = next(search)
        while True:
            costs = yield np.vstack([points, self.free.sample(-len(points) % self.batch, rng)])
            self._told[0] = self._told[0][: len(points)]
            points = search.send(costs[: len(points)])

    def _propose(self) -> Points:
        if self._script is None:
            self._begin()
        return self._next

    def _learn(self, points: Points, costs: Floats) -> None:
        self.points, self.costs = points, costs
        if not self._typical_size and (usable := np.abs(costs) < LARGEST_COST).any():
            self._typical_size = float(np.median(np.abs(costs[usable])))
        self._told_costs.frombytes(costs.tobytes())
        if isinstance(self.free, Binary):
            self._told_bits.append(np.packbits(points, axis=1))
        self._advance(self.generation, costs)

    def _advance(self, generation: int, costs: Floats) -> None:
        assert self._script is not None
        if isinstance(self._searcher, BitSearch):
            bits = np.unpackbits(self._told_bits[generation], axis=1, count=self.free.dimension)
            self._told[0] = bits.astype(np.int64)
            self._searcher.note(bits, costs)
        self._next = self._script.send(costs)

    def highest_counted(self, best: float) -> float:
        """Return the highest cost that counts as optimal, given the `best` cost so far.

        It is `counts_up_to` if that is set and `best` has reached it. Otherwise it is `best` plus
        the tolerance or, without one, plus an allowance for rounding.
        """
        if self.counts_up_to is not None and best <= self.counts_up_to:
            return self.counts_up_to
        rounding = COST_DIGITS * max(self._typical_size, abs(best))
        return best + (rounding if self.tolerance is None else self.tolerance)

    def may_still_descend(self) -> bool:
        """Return True unless a local search has converged at the best cost so far.

        It is always false before the first `ask`, and for binary variables without noise.
        """
        searcher = self.__dict__.get("_searcher")
        return isinstance(searcher, UnitSearch) and not searcher.has_settled

    @property
    def descents(self) -> int | None:
        """The number of descents begun, or None unless a box is being searched for all optima."""
        searcher = self.__dict__.get("_searcher")
        return searcher.descents if isinstance(searcher, AllOptima) else None

    @property
    def equal_within(self) -> float | None:
        """The difference within which costs count as equal in a search of a box for all optima.

        It is None for any other search.
        """
        searcher = self.__dict__.get("_searcher")
        return searcher.tolerance if isinstance(searcher, AllOptima) else None

    @property
    def blur(self) -> float:
        """The difference in cost that a search of a box for all optima puts down to rounding.

        It is the larger of the noise measured near the best optimum and the value given to
        `ignore_gains_below`. It is 0 for any other search.
        """
        searcher = self.__dict__.get("_searcher")
        return max(searcher.blur, searcher.negligible) if isinstance(searcher, AllOptima) else 0.0

    def ignore_gains_below(self, negligible: float) -> None:
        """Make a running search of a box for all optima treat costs this close as equal.

        It does nothing to any other search, or before the first `ask`.
        """
        if isinstance(searcher := self.__dict__.get("_searcher"), AllOptima):
            searcher.negligible = negligible

    def estimate(self) -> Points:
        """Return an estimate of the minimiser of a noisy objective.

        A search with `noisy` gives its running average of a Gaussian's means. Any other gives the
        mean of good points near the best of its latest batch, as `Optimizer.estimate` does.
        """
        if isinstance(searcher := self.__dict__.get("_searcher"), Averaging):
            return self.expand(searcher.estimate[None]).reshape(-1)
        return super().estimate()

    def candidates(self) -> tuple[Points, Floats]:
        """Return the optima that the search has found, and their costs.

        A search of a box for one optimum, or a noisy search, returns its latest points instead.
        """
        if self._script is None or isinstance(self._searcher, OneOptimum | Averaging):
            return super().candidates()
        points, costs = self._searcher.optima()
        return self.expand(points), costs

    # A generator cannot be pickled, but the same seed and costs lead it to the same place.
    def __getstate__(self) -> dict[str, Any]:
        searcher = self.__dict__.get("_searcher")
        findings = searcher.findings() if isinstance(searcher, UnitSearch) else None
        return self.__dict__ | {"_script": None, "_searcher": None, "_findings": findings}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "_next" not in state:
            self._as_first_released, self._rules = False, self._todays_rules
            return
        if self._rules == self._todays_rules or isinstance(self.free, Binary):
            if self._repeats(state["_next"]):
                return
            warnings.warn(
                "auto was stored with another processor or other libraries, and cannot go on"
                " exactly where it was; it starts a new search that knows the best points so far",
                RuntimeWarning,
                stacklevel=2,
            )
        elif self._as_first_released:
            self._findings = self._first_releases_findings(state["_next"])
        self._inherited = state["_next"], self._findings
        self._as_first_released, self._rules = False, self._todays_rules
        self._told_costs, self._first_generation = array("d"), self.generation
        self.rng = np.random.Generator(np.random.SFC64(self.rng.integers(2**63)))
        self._begin()

    def _first_releases_findings(self, due: Points) -> Findings | None:
        """Return the optima, in the unit cube, and costs of a search pickled in storage format 1.

        That format holds no optima, so a search for all optima is restarted and replayed, which
        replaces the running search. For one optimum, or if the replay does not end by asking for
        the points `due`, only the best point is returned. Return None if no cost was finite.
        """
        assert isinstance(self.free, Box)
        if self.best_x is None or self.best_cost == np.inf:
            return None
        best = self.best_x if self._varying is None else self.best_x[self._varying]
        points, costs = best[None], np.array([self.best_cost])
        if self.all_optima and self._repeats(due):
            assert isinstance(self._searcher, FormerAllOptima)
            points, costs = self._searcher.optima()
        return (points - self.free.lower) / self.free.width, costs

    def _repeats(self, due: Points) -> bool:
        """Restart the search, replay the stored costs, and return whether it then asks for `due`.

        This replaces the running search, which is left wherever the replay ended.
        """
        self._begin()
        costs = np.array(self._told_costs)
        for generation in range(self._first_generation, self.generation):
            if len(costs) < len(self._next):
                return False
            batch, costs = np.split(costs, [len(self._next)])
            self._advance(generation, batch)
        return self._next.shape == due.shape and np.allclose(self._next, due, 1e-9, 0)
