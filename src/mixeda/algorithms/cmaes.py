"""CMA-ES as Bosman and Grahl (2008) ran it, through the `cma` package or our own kernels."""

import warnings
from typing import Any

import numpy as np

from mixeda.algorithms.base import Optimizer, population_size
from mixeda.algorithms.compiled_cmaes import CompiledStrategy
from mixeda.algorithms.folding import fold
from mixeda.models.drawn import SAMPLE, Mixture, of_points
from mixeda.problems.spaces import Space
from mixeda.support.arrays import Floats
from mixeda.support.elementary import log
from mixeda.support.errors import choice, flag, whole

FIRST_STEP = 0.3  # of the box's widths
_QUIET = {"verbose": -9, "verb_log": 0, "verb_disp": 0, "signals_filename": "", "seed": np.nan}
# Run on to machine precision: the default tolerances end long before a cost of 1e-20.
_PATIENT = {
    "tolfun": 0,
    "tolfunhist": 0,
    "tolx": 0,
    "tolxstagnation": False,
    "tolfacupx": np.inf,
    "tolupsigma": np.inf,
    "maxiter": np.inf,
}


class StandardNormals:
    """The optimiser's own generator in the shape of `numpy.random.randn`, and picklable."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng

    def __call__(self, *shape: int) -> Floats:
        return self.rng.standard_normal(shape)


class CmaEs(Optimizer):
    """The Covariance Matrix Adaptation Evolution Strategy.

    By default it has no active update and no restarts.

    `restarts` doubles the population each time (IPOP), and then stops each search at the
    package's own tolerances. Both engines have the same rates and the same reasons to stop.
    With `x0` and no first step, a search of its basin comes before the usual wide one.

    population: the offspring of a generation.
    active: the worst points shrink the covariance too.
    engine: "pycma", or "compiled" for our own kernels.
    """

    compiled = _scouting = False  # for optimisers stored without them

    def __init__(
        self,
        space: Space,
        seed: Any = None,
        *,
        population: int | None = None,
        active: bool = False,
        restarts: int = 0,
        engine: str = "pycma",
    ) -> None:
        super().__init__(space, seed)
        self.box = self.require_box("cmaes")
        self.size = population_size(
            population, 4 + int(3 * log(max(float(self.box.dimension), 2.0)))
        )
        self.active = flag("active", active)
        self.restarts_left = whole("restarts", restarts, 0)
        self.compiled = choice("engine", engine, ("pycma", "compiled")) == "compiled"
        self._tolerances = {} if self.restarts_left else _PATIENT
        self._strategy: Any = None

    def _opening(self) -> tuple[Floats, float, Floats | None]:
        """Return the next CMA-ES run's start point, step size, and step factor for each variable.

        The factors are None for a run over the whole box, which starts at a random point or at
        `x0`. The first run from `x0` is local. Unless first steps were given, it sets `_scouting`,
        which makes the next run a wide one from `x0`.
        """
        start, scouted, self._scouting = self.first_points(1)[0], self._scouting, False
        if self._start is None or (self.generation and not scouted):
            return start, FIRST_STEP, None
        if scouted:
            return self._start, FIRST_STEP, None
        self._scouting, steps = self.first_steps is None, self.steps_from_start()
        return start, steps.max(), steps / steps.max()

    def _new_strategy(self) -> Any:
        start, step, shares = self._opening()
        if self.compiled:
            patient = bool(self._tolerances)
            return CompiledStrategy(self.box, start, step, self.size, self.active, patient, shares)
        import cma

        # It searches in units of the box's widths. One variable gets a silent second one,
        # as the package needs two.
        count = max(self.box.dimension, 2)
        options = {**_QUIET, **self._tolerances, "popsize": self.size, "CMA_mirrors": 0}
        options |= {"CMA_active": self.active, "randn": StandardNormals(self.rng)}
        # From 300 variables on its default is another rule, which draws from the global generator.
        options["AdaptSigma"] = cma.sigma_adaptation.CMAAdaptSigmaCSA
        options |= {} if shares is None else {"CMA_stds": np.resize(shares, count)}
        if self.box.hard:
            corners = (self.box.lower, self.box.upper)
            options["bounds"] = [np.resize(c / self.box.width, count).tolist() for c in corners]
        return cma.CMAEvolutionStrategy(np.resize(start / self.box.width, count), step, options)

    def _ask_pycma(self) -> Floats:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if self._strategy is None:
                self._strategy = self._new_strategy()
            self._solutions = self._strategy.ask()
        return np.array(self._solutions)[:, : self.box.dimension] * self.box.width

    def _tell_pycma(self, costs: Floats) -> str | None:
        told = np.minimum(costs, 1e300)  # the package would rank infinity mid-field
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            self._strategy.tell(self._solutions, told.tolist())
            return next(iter(self._strategy.stop()), None)

    def _propose(self) -> Floats:
        if self.compiled and self._strategy is None:
            self._strategy = self._new_strategy()
        points = self._strategy.ask(self.stream) if self.compiled else self._ask_pycma()
        self._drawn = self._engines_normal()
        if self._start is not None and self.generation == 0:
            points = np.vstack([self._start, points])
        return self.box.confine(points)

    def _engines_normal(self) -> tuple[Floats, Floats | float, Floats]:
        """Return a copy of the current Gaussian's mean, step sizes and covariance factor A.

        The covariance before the step sizes are applied is A A^T. All are in the internal
        coordinates of pycma or of the compiled strategy, whichever is in use.
        """
        if self.compiled:
            normal = self._strategy.normal
            return normal.mean.copy(), normal.step, normal.factor.copy()
        engine = self._strategy
        steps = np.reshape(engine.sigma * engine.sigma_vec.scaling, (-1, 1))
        return engine.mean.copy(), steps, engine.sm.B * engine.sm.D

    def _normals(self) -> Mixture:
        """Return the Gaussian behind the last points, in the problem's units, as a mixture of one.

        Its moments are estimated from a sample with a fixed seed, which is folded into the box if
        the bounds are hard.
        """
        (centre, steps, factor), box = self._drawn, self.box
        noise = np.random.default_rng(0).standard_normal((SAMPLE, len(centre)))
        points = (centre + noise @ (steps * factor).T)[:, : box.dimension]
        if not box.hard:
            return of_points(points if self.compiled else points * box.width)
        unit = points if self.compiled else points - box.lower / box.width
        return of_points(box.lower + box.width * fold(np.ascontiguousarray(unit)))

    def _learn(self, points: Floats, costs: Floats) -> None:
        self.points, self.costs = points, costs
        told = costs[-self.size :]
        reason = self._strategy.tell(told) if self.compiled else self._tell_pycma(told)
        if reason and self._scouting:
            self._strategy = None
        elif reason and self.restarts_left:
            self.restarts_left -= 1
            self.size *= 2
            self._strategy = None
        elif reason:
            self.stop = reason
