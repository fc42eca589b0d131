"""Why a run's best point is not to be trusted as a minimum, and what to try."""

import numpy as np

from mixeda.library.best_points import SETTLED, BestPoints
from mixeda.library.search import Search
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Floats, Points

COARSE = 1e9  # times a point's size: in such a box a search may run out of digits
RESOLUTION = 1e-4  # of a variable's size
DISTANT = 10  # times that
TARGET_MISSED = "the target was not reached; raise max_evaluations, or try another method or seed"
_NOTHING_NEAR = "the search did not close in on x0, nor beat it; give a small sigma0 to look there"
_GAVE_UP = ("flat", "tolflatfitness", "tolstagnation")
_CUT_OFF = {"budget": "max_evaluations", "time": "max_seconds", "tol": "max_evaluations"}


def resolution_at(search: Search, x: Points) -> Floats:
    """Distances in each variable that no longer matter."""
    return np.asarray(RESOLUTION * search.variables.sizes_at(x))


def doubt_of(found: BestPoints, search: Search, stop: str) -> str:
    """Of a feasible point with a finite cost, where there is no target. Empty if there is none."""
    variables, method, x = search.variables, search.method, found.x
    if stop == "fixed" or (stop == "exhausted" and variables.size == 1):
        return "bounds are a (low, high) pair for each variable, not all lows and then all highs"
    if stop == "exhausted":
        return ""
    if found.is_flat:
        return (
            "no two finite costs differed, so there was nothing to follow; give narrower bounds,"
            " or an x0 and sigma0 where the cost changes"
        )
    if is_on_a_plateau(found, search):
        return (
            "distant points tie at the best cost, as on a plateau or where the objective returns a"
            " code for failure; return NaN for a failure, or give an x0 and sigma0, or a target"
        )
    box, sizes = method.space, np.abs(x).clip(1)
    is_coarse = isinstance(box, Box) and (box.width > COARSE * sizes).any()
    if is_coarse and (method.has_the_boxs_digits or not found.has_settled(1e-3 * sizes)):
        return "the bounds are too wide for its digits; narrow them, or give None and an x0"
    x0, is_discrete = variables.x0, not variables.real.any()
    has_stayed = x0 is not None and not is_discrete and np.allclose(x, x0, 1e-9, 0)
    if has_stayed and not method.searches_near_x0:
        has_crept = (x != x0).any()  # down a slope, in a population that has collapsed onto x0
        if has_crept or not found.is_near(search.optimizer.population_costs):
            return _NOTHING_NEAR
    is_settled = _has_settled(found, search, stop in _CUT_OFF)
    if stop in _CUT_OFF and not is_settled:
        more = _CUT_OFF[stop]
        return f"the best costs had not settled; raise {more}, or if they are noisy, say noisy=True"
    if stop in _GAVE_UP and not (is_discrete or found.has_settled(resolution_at(search, x))):
        return "it gave up on a plateau, away from its best point; narrow the bounds, or use auto"
    if _is_on_a_slope(found, search):
        return "it has stalled on a slope; use the method auto, or one that scales its variance"
    return _NOTHING_NEAR if has_stayed and not is_settled else ""


def _has_settled(found: BestPoints, search: Search, was_cut_off: bool) -> bool:
    if search.is_auto and isinstance(search.method.space, Box):
        return not search.optimizer.may_still_descend()
    idle = found.evaluations - found.improved_at
    if was_cut_off and not search.variables.real.any():  # no neighbour's cost comes close
        return idle >= 2 * len(found.x)
    has_moved_on = idle > 10 * len(found.costs)  # as after a restart
    is_gathered = has_moved_on or found.is_near(found.costs, 0.25)
    return is_gathered and found.has_settled(resolution_at(search, found.x))


def is_on_a_plateau(found: BestPoints, search: Search) -> bool:
    """Whether one batch has tied at points that lie apart, and far apart in every real variable.

    Equally good optima tie too, but in clumps. A search for all of them tries one point of each,
    so there it also takes a cost that was reached by a jump.
    """
    real = search.variables.real
    if not real.any() or (search.method.all_optima and found.last_gain < SETTLED * found.spread):
        return False
    distant = DISTANT * resolution_at(search, found.x)[real]
    for points in found.ties:
        cells = np.unique((points[:, real] / distant).round(), axis=0)
        if len(cells) > max(len(points) / 2, 2) and (np.ptp(cells, axis=0) > 2).all():
            return True
    return False


def _is_on_a_slope(found: BestPoints, search: Search) -> bool:
    if found.slope_check is None or not isinstance(box := search.optimizer.space, Box):
        return False
    limits = np.array([box.lower, box.upper]) if box.hard else np.array([-np.inf, np.inf])
    resolution, whole = resolution_at(search, found.x) / 10, search.variables.whole
    lower = found.slope_check.downhill(found.x, found.best, resolution, limits, whole)
    return lower is not None and not search.constraints.penalties(lower[None]).any()
