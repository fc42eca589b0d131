"""Any optimiser, seen in the user's variables and under the user's constraints."""

import time
from typing import Any

import numpy as np

from mixeda.algorithms.base import Optimizer
from mixeda.library.check import DIGITS
from mixeda.library.constraints import INFEASIBLE, Constraints
from mixeda.library.user_points import distinct_images, in_users_terms
from mixeda.library.variables import Variables
from mixeda.library.whole_points import MOST_REMEMBERED, Memory, new_in_finite_space, new_neighbours
from mixeda.models.drawn import Mixture
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Flags, Floats, Points
from mixeda.support.errors import InputError

PATIENCE = 20  # generations in a row with nothing to evaluate, before a point is asked for anyway
TRIES = 30  # points that may be proposed for each evaluation of the budget
ROUNDS = 10  # attempts to find a new point in a finite space, before the search ends
HALVINGS = 30  # of the way from an infeasible point to the best one


class Layer(Optimizer):
    """Wraps an optimiser so that it works in the user's variables and under their constraints.

    Once it knows a feasible point, it asks only for feasible ones.

    Args:
        inner: The method, which searches `variables.space`.
        remembers: Ask for no point twice.
        max_seconds: After this time `stop` is "time".
    """

    _checked_cost = np.inf  # of the last best point that had no better neighbour
    _due: Points | None = None  # the next points to ask for, if they were found in advance

    def __init__(
        self,
        inner: Optimizer,
        variables: Variables,
        constraints: Constraints,
        remembers: bool = False,
        max_seconds: float | None = None,
    ) -> None:
        super().__init__(variables.outer, 0)
        self.inner, self.variables, self.constraints = inner, variables, constraints
        self.rng = inner.rng.spawn(1)[0]
        self.free, self._varying, self._all_fixed = self.space, None, False
        self.seconds_left, self._clock = max_seconds or np.inf, time.monotonic()
        self._memory: Memory | None = {} if remembers else None
        self._batch: Points | None = None  # of the optimiser, while it waits for costs
        self._moved: dict[bytes, Points] = {}  # a cache of projections onto the equalities
        self._tried, self._best = 0, (np.inf, np.inf, self.best_x)  # its rank, cost and point

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore a pickled optimiser, restart its clock, and measure unmeasured constraints."""
        vars(self).update(state, _clock=time.monotonic(), _moved={})
        if "variables" not in vars(self.constraints):  # a pickle may lack the constraints' scales
            self.constraints.measure(self.variables)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_moved": {}}

    def _is_late(self) -> bool:
        """Return whether the time limit has passed."""
        return time.monotonic() - self._clock > self.seconds_left

    def to_users(self, points: Points, may_give_up: bool = False) -> Points:
        """Map the inner optimiser's points to the user's variables, and onto any equalities.

        Moves onto the equalities are cached. With `may_give_up`, no new move is made once the time
        limit has passed.
        """
        moved = self._moved

        def projected(row: Floats) -> Floats:
            if (key := row.tobytes()) not in moved:
                late = may_give_up and self._is_late()
                moved[key] = row.copy() if late else self.constraints.projected(row)
            return moved[key]

        x = in_users_terms(points, self.variables, self.constraints, projected)
        if len(moved) * self.space.dimension > MOST_REMEMBERED:
            self._moved = dict(list(moved.items())[len(moved) // 2 :])
        return x

    @property
    def all_optima(self) -> bool:  # type: ignore[override]
        """Whether the inner optimiser looks for all optima."""
        return self.inner.all_optima

    @property
    def _knows_feasible(self) -> bool:
        return bool(self._best[0] < INFEASIBLE)

    @property
    def _is_finite(self) -> bool:
        return self._memory is not None and self.variables.size < np.inf

    def _propose(self) -> Points:
        """Return the next points to evaluate, or the best point again if no new one is found.

        Points that were prepared in advance are used first. Without constraints or a memory of
        points, the budget is also passed on to the inner optimiser.
        """
        if not (self.constraints or self._memory is not None):
            self.inner.budget = self.budget
        points, self._due = self._new_points() if self._due is None else self._due, None
        return points if len(points) else np.array(self.best_x, ndmin=2)

    def _new_points(self) -> Points:
        """Return the next points that need evaluating, in the user's variables. There may be none.

        Once the inner optimiser has converged, untried integer neighbours of the best point come
        first. Otherwise it is asked for batches, and told their known costs, until one has a new
        feasible point. Failing that, points are found without it.
        """
        self._least: tuple[float, Points] | None = None  # the least infeasible new point
        if self._is_unchecked and not self.inner.may_still_descend():
            best, known = np.asarray(self.best_x), self._memory or {}
            if len(points := new_neighbours(best, self.variables, self.constraints, known)):
                self._batch = None
                return self._filled(points)
            self._checked_cost = self._best[0]
        for _ in range(PATIENCE):
            if len(wanted := self._next_batch()):
                return self._filled(wanted)
            self._tell_inner()
            if self.inner.stop or self._is_late():
                break
        self._batch = None
        return self._unknown_points()

    @property
    def _is_unchecked(self) -> bool:
        """Whether the best feasible point's integer neighbours have yet to be tried.

        It is false unless there are integer variables and evaluated points are remembered.
        """
        wanted = self._memory and self.variables.whole.any() and isinstance(self.space, Box)
        rounding = DIGITS * abs(self._best[0])
        return bool(
            wanted and self._knows_feasible and self._best[0] + rounding < self._checked_cost
        )

    def _filled(self, points: Points) -> Points:
        """Return the points, padded with uniform ones to a multiple of `auto`'s batch size.

        The padding takes the places of remembered points. There is none without a memory, in a
        finite space, or under constraints.
        """
        if self._memory is None or self._is_finite or self.constraints:
            return points
        missing = -len(points) % getattr(self.inner, "batch", 1)
        return np.vstack([points, self.to_users(self.inner.space.sample(missing, self.rng))])

    def _next_batch(self) -> Points:
        """Ask the inner optimiser for a batch, and return those of its points that need evaluating.

        They are the feasible ones, in the user's variables, and with a memory only the distinct new
        ones. The batch is stored with the other points' costs filled in, and the least infeasible
        point is noted.
        """
        self._batch = batch = self.inner.ask()
        x, self._tried = self.to_users(batch, True), self._tried + len(batch)
        self._costs = self.constraints.penalties(x)
        self._rows = np.flatnonzero(self._costs == 0)  # those that wait for an evaluation
        infeasible = np.where(self._costs > 0, self._costs, np.inf)
        if infeasible[k := infeasible.argmin()] < (self._least or (np.inf,))[0]:
            self._least = infeasible[k], x[[k]]
        self._sources = np.arange(len(self._rows))
        if self._memory is None:
            return x[self._rows]
        new: dict[bytes, tuple[int, int]] = {}  # each with its number and its first row
        rows, sources = [], []
        for row in self._rows.tolist():
            if (key := x[row].tobytes()) in self._memory:
                self._costs[row] = self._memory[key]
            else:
                rows.append(row)
                sources.append(new.setdefault(key, (len(new), row))[0])
        self._rows, self._sources = np.array(rows, int), np.array(sources, int)
        return x[[row for _, row in new.values()]]

    def _unknown_points(self) -> Points:
        """Return fallback points for when the inner optimiser proposes no new feasible point.

        In a finite space they are random untried points; there may be none, and infeasible ones may
        be added to the memory. Otherwise it is the least infeasible proposal or a random point,
        pulled towards the best point if that is feasible.
        """
        if self._is_finite and self._memory:
            return new_in_finite_space(
                self.variables, self.constraints, self._memory, self.rng, self._knows_feasible
            )
        if self._least:
            points = self._least[1]
        else:
            points = self._filled(self.to_users(self.inner.space.sample(1, self.rng)))
        return self._towards_feasible(points) if self._knows_feasible else points

    def _towards_feasible(self, points: Points) -> Points:
        """Return the points if all are feasible, or else one feasible point nearer to the best.

        The distance from the first point to the best is halved until the point is feasible. If that
        fails, the best point itself is returned.
        """
        best = np.array(self.best_x, ndmin=2)
        if not self.constraints.penalties(points).any():
            return points
        for share in 0.5 ** np.arange(1, HALVINGS) if isinstance(self.space, Box) else ():
            x = self.to_users(self.variables.encode(best + share * (points[:1] - best)), True)
            if not self.constraints.penalties(x).any():
                return x
        return best

    def _tell_inner(self) -> None:
        """Tell the inner optimiser the costs of the stored batch."""
        assert self._batch is not None
        self.inner.tell(self._batch, self._costs)

    def _learn(self, points: Points, costs: Floats) -> None:
        """Record evaluated points, pass their costs on to the inner optimiser, and update `stop`.

        Infeasible points are ranked by a penalty. In a finite space under constraints, it also
        prepares the next points.
        """
        assert self._asked is not None
        changed = not np.array_equal(points, self._asked)
        is_feasible = self._knows_feasible and not changed  # since no other point was asked for
        penalties = np.zeros(len(points)) if is_feasible else self.constraints.penalties(points)
        ranks = self._note(points, costs, penalties)
        if self._batch is not None:
            self._costs[self._rows] = ranks[self._sources]
            if changed and self.variables.plain:
                self._batch[self._rows] = points[self._sources]
            self._tell_inner()
        now = time.monotonic()
        self.seconds_left, self._clock = self.seconds_left - (now - self._clock), now
        if self._memory is not None and len(self._memory) >= self.variables.size:
            self.stop = "exhausted"
        elif self.seconds_left <= 0:
            self.stop = "time"
        elif self.constraints and self.budget and self._tried > TRIES * self.budget + 100_000:
            self.stop = "budget"
        else:
            self.stop = self.inner.stop
        if not self.stop and self.constraints and self._is_finite and self._knows_feasible:
            self._look_ahead()

    def _look_ahead(self) -> None:
        """Find the next points to ask for and store them, or set `stop` if none is found.

        The reason is "exhausted" if every point of the finite space is known, and else "isolated".
        """
        assert self._memory is not None
        for _ in range(ROUNDS):
            if len(points := self._new_points()):
                self._due = points
                return
            if len(self._memory) >= self.variables.size:
                break
        self.stop = "exhausted" if len(self._memory) >= self.variables.size else "isolated"

    def _note(self, points: Points, costs: Floats, penalties: Floats) -> Floats:
        """Update the best point and any memory of points, and return the values that rank them.

        A point's value is its penalty if it is infeasible, and otherwise its cost. So the best
        point is feasible if any was.
        """
        ranks = np.where(penalties > 0, penalties, costs)
        if ranks[k := ranks.argmin()] < self._best[0] or self._best[2] is None:
            self._best = ranks.item(k), costs.item(k), points[k].copy()
        _, self.best_cost, self.best_x = self._best
        if self._memory is not None and len(self._memory) < MOST_REMEMBERED:
            self._memory.update(zip((x.tobytes() for x in points), ranks.tolist(), strict=True))
        return ranks

    def remembered_costs(self, points: Points) -> Floats:
        """Return each point's stored cost (its penalty if infeasible), or NaN if none is stored."""
        memory = self._memory or {}
        return np.array([memory.get(point.tobytes(), np.nan) for point in points])

    def _may_be_best(self, points: Points) -> Flags:
        """Return which points are feasible, since only those may become the best."""
        return np.asarray(self.constraints.penalties(points) == 0)

    def _start_warm(self, points: Points, costs: Floats) -> None:
        """Record evaluations made before the first `ask`, and tell them to the inner optimiser."""
        if len(costs):
            self.evaluations += len(costs)
            ranks = self._note(points, costs, self.constraints.penalties(points))
            inner, searched = self.variables.encode(points), self.inner.space
            self.inner.tell(searched.confine(inner) if isinstance(searched, Box) else inner, ranks)

    @property
    def population(self) -> Points:
        """The inner optimiser's population, in the user's variables."""
        return self.to_users(self.inner.population)

    @property
    def population_costs(self) -> Floats:
        """The costs of the inner optimiser's population, with infinity for infeasible points."""
        return self._shown(self.inner.population_costs)

    def _shown(self, costs: Floats) -> Floats:
        """Return the costs with the penalties of infeasible points replaced by infinity."""
        return np.where(costs >= INFEASIBLE, np.inf, costs) if self.constraints else costs

    def candidates(self) -> tuple[Points, Floats]:
        """Return the inner optimiser's candidate optima, in the user's variables, and their costs.

        If a finite space is exhausted, all remembered points are the candidates. In a search for
        all optima they are sorted best first and freed of duplicates, and after exhaustion only
        those that count as optimal are kept.
        """
        searched = None
        if self._memory and self.stop == "exhausted":
            points = np.array([np.frombuffer(key, self._dtype) for key in self._memory])
            costs = self._shown(np.array(list(self._memory.values())))
        else:
            searched, costs = self.inner.candidates()
            points, costs = self.to_users(searched), self._shown(costs)
        if not self.inner.all_optima:
            return points, costs
        order = costs.argsort(kind="stable")
        firsts = np.unique(points[order], axis=0, return_index=True)[1]
        order = order[np.sort(firsts)]
        if searched is not None and isinstance(box := self.inner.space, Box):
            order = order[distinct_images(searched[order], points[order], self.variables, box)]
        if self.stop == "exhausted":
            order = order[costs[order] <= self.highest_counted(costs.min())]
        return points[order], costs[order]

    def estimate(self) -> Points:
        """Return the inner optimiser's estimate of a noisy minimiser, in the user's variables.

        If it is infeasible and a feasible point is known, it is pulled towards the best point.
        """
        x = self.to_users(self.inner.estimate()[None])
        return (self._towards_feasible(x) if self._knows_feasible else x)[0]

    def may_still_descend(self) -> bool:
        """Return whether the inner optimiser may yet improve or integer neighbours remain."""
        return self._is_unchecked or self.inner.may_still_descend()

    def mixture(self) -> Mixture:
        """Return the inner optimiser's Gaussian mixture model.

        Raise `InputError` if the variables are transformed, as by `log_scale` or `integrality`.
        """
        if not self.variables.plain:
            raise InputError(
                "mixture() needs plain variables: no log_scale, integrality or half-open bounds"
            )
        return self.inner.mixture()

    def status(self) -> dict[str, float]:
        """Return the inner optimiser's statistics of its latest generation, by name."""
        return self.inner.status()

    def __getattr__(self, name: str) -> Any:
        """Look up any other public attribute on the inner optimiser."""
        if name.startswith("_") or name == "inner":
            raise AttributeError(name)
        return getattr(self.inner, name)
