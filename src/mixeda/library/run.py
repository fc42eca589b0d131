"""An optimiser on a user's function, from the first point to the result."""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from mixeda.algorithms.base import Optimizer
from mixeda.library.layer import Layer
from mixeda.library.ledger import Ledger
from mixeda.library.loop import State, drive
from mixeda.library.objective import Objective
from mixeda.library.result import Result, concluded, so_far
from mixeda.library.workers import Fill, distributed
from mixeda.problems.base import Problem
from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import InputError


class TimeIsUp(Exception):
    pass


@contextlib.contextmanager
def _progress_bar(shown: bool, budget: int) -> Iterator[Callable[[Ledger], None]]:
    if not shown:
        yield lambda ledger: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True)) as bar:
        task = bar.add_task("starting", total=budget)
        yield lambda s: bar.update(
            task, completed=s.evaluations, description=f"best {s.cost:.6g} after {s.evaluations}"
        )


@dataclass
class Run:
    objective: Objective
    searcher: Optimizer
    budget: int
    target: float | None
    deadline: float | None
    x0: Points | None
    stops_at_target: bool = True
    ledger: Ledger = field(default_factory=Ledger)
    began: float = field(default_factory=time.monotonic)

    def so_far(self) -> Result:
        return so_far(self.ledger, self.searcher)

    def concluded(self, stop: str) -> Result:
        return concluded(self.ledger, self.searcher, stop, self.target, self.x0)

    def _in_time(self) -> bool:
        return self.deadline is None or time.monotonic() < self.deadline

    def _evaluate(self, fill: Fill, points: Points) -> Floats:
        costs, done = np.full(len(points), np.inf), np.zeros(len(points), bool)
        try:
            fill(points, costs, done, self._in_time if self.deadline else None)
        finally:
            ranks = costs = np.where(np.isfinite(costs), costs, np.inf)
            if isinstance(layer := self.searcher, Layer) and layer.penalties.any():
                ranks = layer.penalties[: len(points)]  # it found no feasible point to ask for
            if whole := done.all():
                self.ledger.add(points, costs, ranks)
            elif done.any():
                self.ledger.add(points[done], costs[done], ranks[done])
        if not whole:
            raise TimeIsUp
        return costs

    def _drive(self, fill: Fill, watch: Callable[[], bool]) -> str:
        fun, reasons = self.objective.function, []

        def should_stop(state: State) -> bool:
            interrupted, ledger = watch(), self.ledger
            if self.stops_at_target and self.target is not None and ledger.ranks[0] <= self.target:
                reasons.append("target")
            elif interrupted or not self._in_time():
                reasons.append("callback" if interrupted else "time")
            return bool(reasons)

        if isinstance(self.searcher, Layer):
            self.searcher.deadline = self.deadline
        repair = None
        if isinstance(fun, Problem) and fun.repair:
            repair = partial(fun.repair, rng=self.searcher.rng.spawn(1)[0])
        evaluate = partial(self._evaluate, fill)
        try:
            stop = drive(self.searcher, evaluate, self.budget, None, should_stop, repair).stop
        except TimeIsUp:
            return "time"
        return reasons[0] if reasons else stop

    def complete(
        self,
        workers: Any,
        callback: Callable[[Result], Any] | None,
        progress: bool,
        finish: Callable[[Result], Result] = lambda result: result,
    ) -> Result:
        """An exception passes through, with the result so far as its attribute `result`."""
        if callback is not None and not callable(callback):
            raise InputError(f"callback must be callable, not {callback!r:.80}")

        def result(stop: str) -> Result:
            return finish(self.concluded(stop))

        def watch() -> bool:
            show(self.ledger)
            try:
                return callback is not None and bool(callback(self.so_far()))
            except StopIteration:
                return True

        try:
            with (
                distributed(self.objective, workers) as fill,
                _progress_bar(progress, self.budget) as show,
            ):
                stop = self._drive(fill, watch)
        except BaseException as error:
            with contextlib.suppress(Exception):  # nothing may hide the user's own exception
                vars(error)["result"] = result("error")
            raise
        return result(stop)
