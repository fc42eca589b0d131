"""The reasons why a run is no success, each with what to try. They end the result's `message`."""

INFEASIBLE = "no feasible point was found; check the constraints, or give a feasible x0"
NO_FINITE_COST = "the objective gave no finite value; give an x0 at which it has one"
ONE_POINT = "bounds are a (low, high) pair for each variable, not all lows and then all highs"
FLAT = (
    "no two finite costs differed, so there was no slope to follow; give narrower bounds, or an x0"
    " and sigma0 where the cost changes"
)
PLATEAU = (
    "distant points tie at the best cost, as on a plateau or where the objective returns a code for"
    " failure; return NaN for a failure, or give an x0 and sigma0, or a target"
)
NOISY = "two calls at one point gave different costs; if the objective is noisy, set noisy=True"
NOISY_OPTIMA = "two calls at one point gave different costs; average several calls in the objective"
ON_A_SLOPE = (
    "a nearby point is better, so the search stopped on a slope; start again from x with a sigma0,"
    " or use the method auto"
)
TARGET_MISSED = "the target was not reached; raise max_evaluations, or try another method or seed"
TARGET_UNCONFIRMED = (
    "the last call reached the target, and no evaluation was left to confirm it; raise"
    " max_evaluations"
)
FAILS_AT_ESTIMATE = "the objective fails at the estimate of the minimiser; narrow the bounds"
STILL_FALLING = "the costs were still falling by more than their noise; raise max_evaluations"
BEATEN_UNDER_NOISE = (
    "another point is better by more than the noise; give a larger sigma0, or bounds that fit the"
    " variables, or raise max_evaluations"
)


def _limit(stop: str) -> str:
    """Return the name of the argument to raise for a run that ended for this reason."""
    return "max_seconds" if stop == "time" else "max_evaluations"


def not_converged(stop: str) -> str:
    """Return the advice for a run that ended before a check had confirmed its best point."""
    return (
        f"the best point was not confirmed as a minimum; raise {_limit(stop)}, or if the objective"
        " is noisy, set noisy=True"
    )


def still_finding(stop: str) -> str:
    """Return the advice for a search that found a new optimum shortly before it ended."""
    return (
        "new optima were still being found late in the run, so there may be more; raise"
        f" {_limit(stop)}"
    )


def optima_not_confirmed(stop: str) -> str:
    """Return the advice for a search whose optima were not all confirmed as local minima."""
    return f"not every optimum was confirmed as a minimum; raise {_limit(stop)}"


def not_checked(stop: str) -> str:
    """Return the advice for a noisy run that was too short to check its estimate."""
    return f"the run was too short to check the estimate of the minimiser; raise {_limit(stop)}"
