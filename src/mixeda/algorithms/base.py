"""The ask/tell contract that all optimisers share."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mixeda.algorithms.told import Parts, best_if_plain
from mixeda.problems.spaces import LARGEST, Binary, Box, Space
from mixeda.support.arrays import Flags, Floats, Points
from mixeda.support.errors import InputError, whole
from mixeda.support.normal_stream import Stream, new_stream

if TYPE_CHECKING:
    from mixeda.models.drawn import Mixture

MOST_POINTS = 10_000_000  # in a population
MOST_NUMBERS = 500_000_000  # in a first population: 4 GB
MOST_GIVEN_UP = 100_000  # points that are remembered, to be refused if they come late
LOCAL_STEP = 1e-3  # of the box, for a search that is to stay in the basin of `x0`


class Optimizer(ABC):
    """The base class of all optimisers.

    Call `ask` for points and `tell` with their costs, until `stop` gives a reason.

    `best_x` and `best_cost` are the best so far, `evaluations` and `generation` count, and
    `population` holds the current points, best first. It can be pickled at any time.

    A subclass searches `self.free`, the space without its fixed variables. It implements
    `_propose` and `_learn`, and keeps its current points and costs in `points` and `costs`.
    """

    ranks_in_place = False  # it copies what it is told into a population of `population.py`
    all_optima = False  # its `candidates` are the distinct global optima
    # Defaults, also for optimisers that were stored without them:
    first_steps: Floats | None = None  # from `x0`, for each free variable
    _known: tuple[Points, Floats] | None = None  # what was told before the first ask
    _parts: Parts | None = None  # of the last ask, as far as they have been told
    _given_up: Collection[bytes] = ()
    _drawn: Any = None  # the model behind the last ask, or None if that was a first population

    def __init__(self, space: Space, seed: Any = None) -> None:
        self.space = self.free = space
        self.rng = _generator(seed)
        self.stop: str | None = None
        self.generation = self.evaluations = 0
        self.best_cost = np.inf
        self.best_x: Points | None = None
        self.budget: int | None = None  # set by a caller who knows it
        self._dtype = np.int64 if isinstance(space, Binary) else np.float64
        self._asked: Points | None = None
        self._start: Points | None = None
        self._varying = None
        if isinstance(space, Box) and not space.width.all():
            self._varying = space.width > 0
            if self._varying.any():
                self.free = Box(space.lower[self._varying], space.upper[self._varying], space.hard)
        self._all_fixed = self._varying is not None and self.free is space
        self._dimension = space.dimension
        self.points: Points = np.empty((0, self.free.dimension), self._dtype)
        self.costs: Floats = np.empty(0)

    def ask(self) -> Points:
        """Return the next (n, d) points to evaluate. They stay the same until any of them is told.

        If the last batch was told only in part, its other points count as failed evaluations, and
        the optimiser learns from that batch before it proposes a new one.
        """
        if self._parts is not None:
            self._give_up_the_rest()
        if self._asked is None:
            self._asked = self._lower_corner() if self._all_fixed else self._propose()
        return self._asked.copy() if self._varying is None else self.expand(self._asked)

    def tell(self, points: ArrayLike, costs: ArrayLike) -> None:
        """Report the costs of (n, d) points of the last `ask`: all at once, or as they arrive.

        The best point is updated at once, and the search advances when the whole batch is told.
        Points may come in any order, and may have been repaired. A cost that is not finite marks a
        failed evaluation. Before the first `ask`, give any earlier evaluations: the search starts
        from them. Wrong shapes, points out of bounds and points that are recognised as late or told
        twice raise `InputError`.
        """
        try:
            convert = np.asarray if self.ranks_in_place else np.array
            x = convert(points, self._dtype, order="C")
            plain = type(costs) is np.ndarray and costs.ndim == 1
            values = convert(costs, np.float64, order="C") if plain else _unmasked(costs)
        except (TypeError, ValueError):
            raise InputError("tell() needs arrays of numbers: the points and their costs") from None
        asked = self._asked
        if asked is not None and self._varying is not None:
            asked = self.expand(asked)
        is_other = x.ndim != 2 or self._parts is not None
        best = -1 if asked is None or is_other else best_if_plain(x, asked, values)
        if best >= 0:
            self.evaluations += len(values)
            self._take_batch(x, values, best)
            return
        if x.dtype.kind != "f" and not np.array_equal(x, points):
            raise InputError("tell() needs the values 0 and 1 for binary variables")
        x, values = self._checked(x, values, asked), np.where(np.isfinite(values), values, np.inf)
        if asked is None:
            self._start_warm(x, values)
        else:
            self._take_part(x, values, asked)

    def _take_part(self, x: Points, costs: Floats, asked: Points) -> None:
        parts = self._parts or Parts(asked, (self.best_x, self.best_cost))
        parts.add(x, costs, self._given_up)
        self._parts, self.evaluations = parts, self.evaluations + len(costs)
        if parts.is_whole:
            self._take_parts()
        elif len(rows := np.flatnonzero((costs < self.best_cost) & self._may_be_best(x))):
            row = rows[costs[rows].argmin()]
            self.best_x, self.best_cost = x[row].copy(), costs.item(row)

    def _may_be_best(self, points: Points) -> Flags:
        return np.ones(len(points), bool)

    def _give_up_the_rest(self) -> None:
        given_up = self._take_parts()
        self._given_up = dict.fromkeys([*self._given_up, *given_up][-MOST_GIVEN_UP:])

    def _take_parts(self) -> list[bytes]:
        """Learn from the batch that was told in parts, and return the keys of its untold points.

        An untold point counts as a failed evaluation, and its key is its bytes in single precision.
        This completes the generation and clears the record of the parts.
        """
        assert self._parts is not None
        parts, self._parts = self._parts, None
        self.best_x, self.best_cost = parts.best_before  # so that their order decides no tie
        points, costs, untold = parts.batch()
        self._take_batch(points, costs, int(costs.argmin()))
        return untold

    def _take_batch(self, x: Points, costs: Floats, best: int) -> None:
        least = costs.item(best)
        if least < self.best_cost or self.best_x is None:
            self.best_x, self.best_cost = x[best].copy(), least
        if self._varying is None:
            self._learn(x, costs)
        elif self._all_fixed:
            self.points, self.costs, self.stop = x.copy(), costs, "fixed"
        else:
            self._learn(x.compress(self._varying, axis=1), costs)
        self._asked = None
        self.generation += 1
        if (self.stop or not self.generation % 8) and max(map(abs, self.best_x.tolist())) > LARGEST:
            self.stop = "diverged"

    def _checked(self, x: Points, costs: Floats, asked: Points | None) -> Points:
        """Return told points with shape (n, d), or raise `InputError` if they cannot be accepted.

        They are refused if a run has begun and no `ask` is pending, if their shape does not match
        the costs, if they outnumber the untold points, or if they lie outside the bounds.
        """
        if asked is None and self.generation:
            raise InputError("tell() needs an ask() before it")
        if not x.size or (x.shape == (self._dimension,) and len(costs) == 1):
            x = x.reshape(-1, self._dimension)
        untold = np.inf if asked is None else len(asked) - (self._parts.count if self._parts else 0)
        if x.shape != (len(costs), self._dimension) or len(x) > untold:
            most = "n" if asked is None else f"at most {untold}"
            raise InputError(
                f"tell() needs {most} points of {self._dimension} variables and as many costs,"
                f" not shapes {x.shape} and {costs.shape}"
            )
        is_as_asked = asked is not None and np.array_equal(x, asked)
        if not (is_as_asked or self.space.contains(x) or self._only_rounded(x)):
            stray = next(point for point in x if not self.space.contains(point))
            raise InputError(f"tell() got {stray.tolist()!s:.80}, which is outside the bounds")
        return x

    def _only_rounded(self, x: Points) -> bool:
        """Return whether the points are inside the box, apart from rounding to single precision."""
        box = self.space
        return isinstance(box, Box) and np.allclose(x, x.clip(box.lower, box.upper), 1e-7, 0)

    def _start_warm(self, points: Points, costs: Floats) -> None:
        """Record evaluations told before the first `ask`, and start the search at their best point.

        All count as evaluations. Those with finite costs join any that were told before, and set
        `best_x` and `best_cost`. In a box, the spread of the best tenth around the best point gives
        the first standard deviations.
        """
        self.evaluations += len(costs)
        if self._known:
            points, costs = np.vstack([self._known[0], points]), np.r_[self._known[1], costs]
        order = costs.argsort(kind="stable")[: np.isfinite(costs).sum()]
        self._known = points, costs = points[order], costs[order]
        if not len(order):
            return
        self.best_x, self.best_cost = points[0].copy(), costs.item(0)
        steps, box = None, self.space
        if isinstance(box, Box) and len(points) > 1:
            offsets = points[1 : max(len(points) // 10, 2) + 1] - points[0]
            steps = np.maximum(np.sqrt((offsets**2).mean(axis=0)), 1e-9 * box.width)
        self.start_from(box.confine(points[0].copy()) if isinstance(box, Box) else points[0], steps)

    def start_from(self, x0: ArrayLike, steps: Floats | None = None) -> None:
        """Set the start point `x0` and, if given, the first standard deviations `steps` around it.

        Raise `InputError` if `x0` is not numeric, has the wrong shape or lies outside the bounds.
        """
        try:
            point = np.array(x0, float, ndmin=1)
        except (TypeError, ValueError):
            raise InputError(f"x0 must be numbers, not {x0!r:.80}") from None
        if point.shape != (self.space.dimension,):
            raise InputError(f"x0 must have shape ({self.space.dimension},), not {point.shape}")
        if not self.space.contains(point):
            raise InputError(f"x0 lies outside the bounds: {point.tolist()!r:.200}")
        self._start = (point if self._varying is None else point[self._varying]).astype(self._dtype)
        if steps is not None:
            self.first_steps = steps if self._varying is None else steps[self._varying]

    def steps_from_start(self) -> Floats:
        """Return the first standard deviations around `x0`, as fractions of each variable's range.

        They are `first_steps` if those were given, and otherwise a thousandth of the range, or less
        for a variable whose start value is small. None exceeds 0.5.
        """
        assert isinstance(self.free, Box) and self._start is not None
        sizes = np.where(self._start == 0, np.inf, np.abs(self._start))
        reach = np.minimum(self.free.width, 50 * sizes)
        steps = LOCAL_STEP * reach if self.first_steps is None else self.first_steps
        return np.minimum(steps / self.free.width, 0.5)

    @cached_property
    def stream(self) -> Stream:
        """The stream of random numbers from which the compiled kernels draw."""
        return new_stream(self.rng)

    @property
    def population(self) -> Points:
        """The current population, best first."""
        return self.expand(self.points[self._ranking()])

    @property
    def population_costs(self) -> Floats:
        """The costs of the current population, best first."""
        return self.costs[self._ranking()].copy()

    def _ranking(self) -> Any:
        return self.costs.argsort(kind="stable") if self.ranks_in_place else slice(None)

    def candidates(self) -> tuple[Points, Floats]:
        """Return the candidate optima and their costs, which by default are the population."""
        return self.population, self.population_costs

    def may_still_descend(self) -> bool:
        """Return False, meaning that the method expects no further gain once its best points tie.

        A subclass overrides this if its best cost may still fall after that.
        """
        return False

    def estimate(self) -> Points:
        """Return an estimate of the minimiser for noisy costs, averaged from the population.

        It takes the better half of the population, and averages the half of those that lie nearest
        to the best point. The mean is clipped to hard bounds, or rounded to bits. Before any `tell`
        it raises `InputError`.
        """
        points = self.population[self.population_costs.argsort(kind="stable")]
        if not len(points):
            raise InputError("estimate() needs a tell() before it")
        good = points[: -(-len(points) // 2)]
        offsets = (good - good[0]) / (np.ptp(good, axis=0) + np.finfo(float).tiny)
        mean = good[(offsets**2).sum(axis=1).argsort()[: -(-len(good) // 2)]].mean(axis=0)
        return self.space.confine(mean) if isinstance(self.space, Box) else mean.round().astype(int)

    def mixture(self) -> "Mixture":
        """Return a Gaussian for each cluster from which the last points were drawn.

        The result has `weights` (k,), `means` (k, d) and `covariances` (k, d, d), before any bounds
        are applied. A cluster that is not Gaussian, such as the first population, gives its mean
        and covariance. Calling this does not change the run. It raises `InputError` before the
        first `ask`, for binary variables, and for a method without such a model, such as `auto`.
        """
        from mixeda.models.drawn import Mixture, of_points

        if type(self)._normals is Optimizer._normals or not isinstance(self.space, Box):
            raise InputError("mixture() is for the papers' methods, on real variables")
        first = self.points if self._asked is None else self._asked
        if not len(first):
            raise InputError("mixture() needs an ask() before it")
        weights, means, spreads = of_points(first) if self._drawn is None else self._normals()
        varying = np.flatnonzero(self._all_fixed | (self.space.width > 0))
        covariances = np.zeros((len(weights), self._dimension, self._dimension))
        covariances[:, varying[:, None], varying] = spreads
        return Mixture(weights, self.expand(means), covariances)

    def _normals(self) -> "Mixture":
        """Return the Gaussians from which the last points were drawn, without the fixed variables.

        A subclass that has such a model overrides this. Here it raises `NotImplementedError`.
        """
        raise NotImplementedError

    def status(self) -> dict[str, float]:
        """Return named statistics of the latest generation: none, unless a subclass adds some."""
        return {}

    def idle_options(self) -> set[str]:
        """Return the names of the options that have no effect: none, unless a subclass lists some.

        The replication leaves them out, so that configurations which differ only in them share
        their runs.
        """
        return set()

    def expand(self, points: Points) -> Points:
        """Return a copy of points with the fixed variables put back."""
        if self._varying is None or self._all_fixed:
            return points.copy()
        full = self._lower_corner().repeat(len(points), axis=0)
        full[:, self._varying] = points
        return full

    def _lower_corner(self) -> Floats:
        assert isinstance(self.space, Box)
        return self.space.lower[None].copy()

    def first_points(self, count: int) -> Points:
        """Return a first population of `count` uniform points, or fewer if the budget is smaller.

        In the first generation, `x0` is the first point if it was given. If `first_steps` are set
        too, the others are Gaussian around it. It also forgets the model that `mixture` reports,
        and raises `InputError` if the points would take over 4 GB.
        """
        self._drawn = None
        if self.budget is not None and not self.generation:
            count = min(count, max(self.budget + 1, 100))  # the run ends within them
        if count * self.free.dimension > MOST_NUMBERS:
            raise InputError(
                f"{count:,} points of {self.free.dimension:,} variables would take over 4 GB;"
                " give a smaller `population`, or use the method auto"
            )
        points = self.free.sample(count, self.rng)
        if self._start is not None and self.generation == 0:
            if self.first_steps is not None and isinstance(self.free, Box):
                around = self.rng.normal(self._start, self.first_steps, points.shape)
                points = self.free.confine(around)
            points[0] = self._start
        return points

    def require_box(self, method: str) -> Box:
        """Return the box to search, or raise an error if the variables are binary."""
        if not isinstance(self.free, Box):
            raise InputError(f"{method} needs a box; for bits use auto, umda, ebna or emda")
        return self.free

    @abstractmethod
    def _propose(self) -> Points:
        """Return the next points, without the fixed variables."""

    @abstractmethod
    def _learn(self, points: Points, costs: Floats) -> None:
        """Update the search from evaluated points, which come without the fixed variables.

        Each subclass implements this. A failed evaluation has cost infinity.
        """


def _unmasked(costs: ArrayLike) -> Floats:
    """Return costs as a flat array, in which a masked cost is NaN."""
    if isinstance(costs, list | tuple):
        costs = [np.nan if np.ma.is_masked(cost) else cost for cost in costs]
    values: Floats = np.ma.filled(np.ma.array(costs, np.float64, copy=True), np.nan)
    return values.ravel()


def _generator(seed: Any) -> np.random.Generator:
    if isinstance(seed, np.random.RandomState):
        seed = int(seed.randint(2**63, dtype=np.int64))
    elif isinstance(seed, np.random.Generator | np.random.SeedSequence | np.random.BitGenerator):
        seed = int(np.random.default_rng(seed).integers(2**63))
    # SFC64 is the fastest of NumPy's generators, and drawing normals is much of an EDA's work.
    return np.random.Generator(np.random.SFC64(None if seed is None else whole("seed", seed, 0)))


def population_size(given: Any, default: int, least: int = 4) -> int:
    """Return the `given` population size, or `default` if that is None.

    Raise `InputError` unless a given size is a whole number from `least` to `MOST_POINTS`.
    """
    return default if given is None else whole("population", given, least, MOST_POINTS)
