"""What all runs of the library share: evaluating within the limits, and making the result."""

import contextlib
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from mixeda.algorithms.base import Optimizer
from mixeda.algorithms.loop import drive
from mixeda.library.advice import INFEASIBLE, NO_FINITE_COST
from mixeda.library.best_points import BestPoints
from mixeda.library.objective import Objective
from mixeda.library.result import Result, with_verdict
from mixeda.library.search import Search
from mixeda.library.workers import Fill, distributed
from mixeda.problems.base import Problem
from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import InputError


class Ended(Exception):
    """The run must end. `stop` is the reason."""

    def __init__(self, stop: str) -> None:
        self.stop = stop


@dataclass(frozen=True)
class Limits:
    """What ends a run."""

    evaluations: int
    deadline: float = math.inf  # in the time of `time.monotonic`
    target: float | None = None
    tol: float | None = None


@contextlib.contextmanager
def _progress_bar(shown: bool, budget: int) -> Iterator[Callable[[BestPoints], None]]:
    """Yield a function that updates the progress bar, or that does nothing if none is shown."""
    if not shown:
        yield lambda found: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True)) as bar:
        task = bar.add_task("starting", total=budget)
        yield lambda found: bar.update(
            task,
            completed=found.evaluations,
            description=f"best {found.best:.6g} after {found.evaluations} evaluations",
        )


class Run(ABC):
    """One call of `minimize` or `find_optima`, from the first point to the result."""

    def __init__(self, objective: Objective, search: Search, limits: Limits) -> None:
        self.objective, self.search, self.limits = objective, search, limits
        self.found = BestPoints(search.constraints)
        self._repair = None
        if isinstance(objective.function, Problem) and objective.function.repair:
            rng = search.optimizer.rng.spawn(1)[0]
            self._repair = partial(objective.function.repair, rng=rng)

    @abstractmethod
    def run(self) -> str:
        """Search until the run ends, and return the reason."""

    @abstractmethod
    def doubt_of_answer(self, stop: str) -> str:
        """Return why the best point is no success, or "" if nothing speaks against it.

        It is called only if that point is feasible and has a finite cost.
        """

    def complete(
        self, workers: Any, callback: Callable[[Result], Any] | None, progress: bool
    ) -> Result:
        """Carry out the whole run with these workers, callback and progress bar; return the result.

        Any exception is raised again, with the result so far attached as its attribute `result`. A
        callback that is not callable raises `InputError`.
        """
        if callback is not None and not callable(callback):
            raise InputError(f"callback must be callable, not {callback!r:.80}")
        self._callback = callback
        try:
            with (
                distributed(self.objective, workers) as self.evaluator,
                _progress_bar(progress, self.limits.evaluations) as self._show_progress,
            ):
                stop = self.run()
        except BaseException as error:
            with contextlib.suppress(Exception):  # nothing may hide the user's own exception
                vars(error)["result"] = self.concluded("error")
            raise
        return self.concluded(stop)

    def interruption(self, deadline: float) -> str:
        """Update the progress bar, call the user's callback, and return a reason to end, or "".

        The reason is "callback" if that returns true or raises `StopIteration`, and otherwise
        "time" if the deadline has passed.
        """
        self._show_progress(self.found)
        try:
            if self._callback is not None and self._callback(self.so_far()):
                return "callback"
        except StopIteration:
            return "callback"
        return "time" if time.monotonic() >= deadline else ""

    def search_with(
        self, optimizer: Optimizer, budget: int, deadline: float, reason_to_stop: Callable[[], str]
    ) -> str:
        """Run an optimiser's ask-evaluate-tell loop until it must stop, and return the reason.

        The evaluations are recorded in `found`, and `budget` limits their total. `reason_to_stop`
        is called after each batch, and ends the loop by returning a non-empty string.
        """
        self.found.stop = ""
        try:
            drive(
                optimizer,
                partial(self.costs_of, fill=self.evaluator.fill, deadline=deadline),
                budget,
                watch=lambda _: reason_to_stop(),
                repair=self._repair,
                state=self.found,
            )
        except Ended as ended:
            return ended.stop
        return self.found.stop

    def costs_of(self, points: Points, fill: Fill, deadline: float) -> Floats:
        """Evaluate a batch with `fill`, and return its costs without recording them.

        If the deadline or an exception cuts it short, the finished part is recorded, and `Ended` or
        that exception is raised.
        """
        costs, done = np.full(len(points), np.inf), np.zeros(len(points), bool)
        try:
            fill(points, costs, done, deadline)
        finally:
            is_whole = done.all()
            if not is_whole and done.any():
                self.found.add(points[done], costs[done])
        if not is_whole:
            raise Ended("time")
        return costs

    def evaluate(self, points: Points, budget: int, deadline: float) -> Floats:
        """Evaluate and record points that no optimiser asked for, and return their costs.

        Raises:
            Ended: The budget or the time does not allow them all.
        """
        allowed = points[: max(budget - self.found.evaluations, 0)]
        if len(allowed):
            self.found.add(allowed, self.costs_of(allowed, self.evaluator.fill, deadline))
        if len(allowed) < len(points):
            raise Ended("budget")
        return self.found.costs

    def violation(self, points: Points) -> float:
        """Return the largest violation of a constraint by any of these points."""
        constraints = self.search.constraints
        return float(constraints.violations(points, tolerant=False).max()) if constraints else 0.0

    def so_far(self) -> Result:
        """Return the best point, its cost, the counts and the population so far, as a `Result`.

        It has no `success` or `message` yet. Before the first evaluation, `x` is all NaN.
        """
        found, optimizer = self.found, self.latest_optimizer
        population, energies = optimizer.population, optimizer.population_costs
        if not len(population):  # the run ended inside the first population
            population, energies = found.points.copy(), found.costs.copy()
        has_point = found.generations > 0
        x = found.x.copy() if has_point else np.full(optimizer.space.dimension, np.nan)
        return Result(
            x=x,
            fun=found.best,
            nfev=found.evaluations,
            nit=found.generations,
            maxcv=self.violation(x[None]) if has_point else 0.0,
            population=population,
            population_energies=energies,
        )

    @property
    def latest_optimizer(self) -> Optimizer:
        """The optimiser whose population the result shows."""
        return self.search.optimizer

    def concluded(self, stop: str) -> Result:
        """Return the final result of a run that ended for the reason `stop`.

        It adds `success`, `status` and a `message` to the result so far. A run without a feasible
        point of finite cost is never a success.
        """
        if not self.found.is_feasible:
            doubt = INFEASIBLE
        elif self.found.best == np.inf:
            doubt = NO_FINITE_COST
        else:
            doubt = self.doubt_of_answer(stop)
        return with_verdict(self.so_far(), stop, doubt, has_target=self.limits.target is not None)
