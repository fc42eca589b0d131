"""The result of a run, and what to say about it."""

from scipy.optimize import OptimizeResult

from mixeda.support.arrays import Floats, Points

_ENDS = {
    "target": "the target was reached",
    "tol": "the search has converged, and has long found nothing better",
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
CUT_SHORT = ("callback", "error", "diverged")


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


def ended(result: Result, stop: str, doubt: str, by_convergence: bool) -> Result:
    """With the verdict. `by_convergence`: there is no target, so a success has converged."""
    result.stop, result.message = stop, _ENDS.get(stop, f"the search has converged ({stop})")
    result.success = not doubt and stop not in CUT_SHORT
    if doubt:
        result.message += f"; {doubt}"
    elif result.success and by_convergence and stop in ("budget", "time"):
        result.message = f"the search has converged, and {result.message}"
    result.status = 0 if result.success else 1 if stop in ("budget", "time") else 2
    return result
