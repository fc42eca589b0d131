"""The result of a run, and what to say about it."""

import numpy as np
from scipy.optimize import OptimizeResult

from mixeda.algorithms.base import Optimizer
from mixeda.library.layer import Layer
from mixeda.library.ledger import Ledger
from mixeda.problems.spaces import Binary, Box
from mixeda.support.arrays import Floats, Points

COARSE = 1e9  # times a point's size: in such a box a search may run out of digits
RESOLUTION = 1e-4  # of a variable's size
_ENDS = {
    "target": "the target was reached",
    "budget": "the budget of evaluations is spent",
    "time": "the time is up",
    "callback": "the callback asked to stop",
    "error": "an exception ended the run",
    "flat": "all costs in the population are equal",
    "fixed": "the bounds leave one point",
    "exhausted": "every point has been evaluated",
    "isolated": "no new feasible point could be found",
    "diverged": "the search diverged: the objective seems to have no lower bound",
}
_NOTHING_NEAR = "the search did not close in on x0, nor beat it; give a small sigma0 to look there"
TARGET_MISSED = "the target was not reached; raise max_evaluations, or try another method or seed"
_GAVE_UP = ("flat", "tolflatfitness", "tolstagnation")
_CUT_SHORT = ("callback", "error", "diverged")


class Result(OptimizeResult):
    """SciPy's result. From `find_optima`, `x` is (k, d) and `fun` is (k,)."""

    x: Points
    fun: float
    fun_error: float  # only with `noisy`: the standard error of `fun`
    nfev: int
    nit: int
    success: bool
    status: int  # 0 for a success, 1 if more evaluations or time may help, otherwise 2
    message: str
    stop: str
    maxcv: float  # the largest violation of a constraint
    population: Points
    population_energies: Floats


class Optima(Result):
    fun: Floats  # type: ignore[assignment]


def so_far(ledger: Ledger, searcher: Optimizer) -> Result:
    population, energies = searcher.population, searcher.population_costs
    if not len(population):  # the run ended inside the first population
        population, energies = (part.copy() for part in ledger.latest)
    x = ledger.points[0].copy() if ledger.points else np.full(searcher.space.dimension, np.nan)
    maxcv = 0.0
    if isinstance(searcher, Layer) and ledger.points:
        maxcv = float(searcher.constraints.violations(x[None], tolerant=False).max())
    return Result(
        x=x,
        fun=ledger.cost,
        nfev=ledger.evaluations,
        nit=ledger.generations,
        maxcv=maxcv,
        population=population,
        population_energies=energies,
    )


def _doubt(ledger: Ledger, searcher: Optimizer, stop: str, x0: Points | None) -> str:
    """Why the best point is not to be trusted as a minimum, and what to try."""
    if ledger.flat:
        return (
            "no two finite costs differed, so there was nothing to follow; give narrower bounds,"
            " or an x0 and sigma0 where the cost changes"
        )
    space, x, discrete = searcher.space, ledger.points[0], isinstance(searcher.space, Binary)
    inner = searcher.inner if isinstance(searcher, Layer) else searcher
    if isinstance(searcher, Layer):
        discrete |= bool(searcher.variables.whole.all())
    box, resolution = inner.space, _resolution(searcher, x)
    coarse = isinstance(box, Box) and (box.width > COARSE * np.abs(x).clip(1)).any()
    if coarse and (inner.has_the_boxs_digits or not ledger.has_settled(1e-3 * np.abs(x).clip(1))):
        return "the bounds are too wide for its digits; narrow them, or give None and an x0"
    stayed = x0 is not None and not discrete and np.allclose(x, x0, 1e-9, 0)
    if stayed and not inner.searches_near_x0:
        crept = (x != x0).any()  # down a slope, in a population that has collapsed onto x0
        if crept or not ledger.is_near(searcher.population_costs):
            return _NOTHING_NEAR
    cut_off = stop in ("budget", "time")
    if ledger.trail is None and isinstance(box, Box):
        settled = not searcher.pending_gain()
    elif discrete and cut_off:  # no neighbour's cost comes close
        settled = ledger.evaluations - ledger.improved_at >= 2 * space.dimension
    else:
        latest = ledger.latest[1]  # unless it has long moved on, as after a restart
        moved_on = ledger.evaluations - ledger.improved_at > 10 * len(latest)
        settled = ledger.has_settled(resolution) and (moved_on or ledger.is_near(latest, 0.25))
    if cut_off and not settled:
        more = "max_evaluations" if stop == "budget" else "max_seconds"
        return f"the best costs had not settled; raise {more}, or if they are noisy, say noisy=True"
    if stop in _GAVE_UP and not (discrete or ledger.has_settled(resolution)):
        return "it gave up on a plateau, away from its best point; narrow the bounds, or use auto"
    if _is_on_a_slope(ledger, searcher, resolution):
        return "it has stalled on a slope; use the method auto, or one that scales its variance"
    return _NOTHING_NEAR if stayed and not settled else ""


def _resolution(searcher: Optimizer, x: Points) -> Floats:
    """Distances in each variable that no longer matter."""
    if isinstance(searcher, Layer):
        ranges = searcher.variables.ranges_at(x)
    else:
        ranges = searcher.space.width if isinstance(searcher.space, Box) else np.ones(len(x))
    return np.asarray(RESOLUTION * np.abs(x).clip(ranges / 100, ranges))


def _is_on_a_slope(ledger: Ledger, searcher: Optimizer, resolution: Floats) -> bool:
    if ledger.trail is None or not isinstance(box := searcher.space, Box):
        return False
    limits = np.array([box.lower, box.upper]) if box.hard else np.array([-np.inf, np.inf])
    whole = (
        searcher.variables.whole if isinstance(searcher, Layer) else np.zeros(box.dimension, bool)
    )
    lower = ledger.trail.downhill(ledger.points[0], ledger.cost, resolution / 10, limits, whole)
    if lower is not None and isinstance(searcher, Layer):
        return not searcher.constraints.penalties(lower[None]).any()
    return lower is not None


def concluded(
    ledger: Ledger, searcher: Optimizer, stop: str, target: float | None, x0: Points | None
) -> Result:
    result = so_far(ledger, searcher)
    doubt = ""
    if ledger.points and not ledger.feasible:
        doubt = "no feasible point was found; check the constraints, or give a feasible x0"
    elif ledger.cost == np.inf:
        doubt = "the objective gave no finite value; give an x0 at which it has one"
    elif target is not None and ledger.cost > target:
        doubt = TARGET_MISSED
    elif target is None and stop not in (*_CUT_SHORT, "fixed", "exhausted"):
        doubt = _doubt(ledger, searcher, stop, x0)
    return ended(result, stop, doubt)


def ended(result: Result, stop: str, doubt: str) -> Result:
    message = _ENDS.get(stop, f"the search has converged ({stop})")
    result.stop, result.message = stop, f"{message}; {doubt}" if doubt else message
    result.success = not doubt and stop not in _CUT_SHORT
    result.status = 0 if result.success else 1 if stop in ("budget", "time") else 2
    return result
