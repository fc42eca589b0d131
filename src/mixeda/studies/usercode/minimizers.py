"""A user's optimiser that calls the function itself, held to the budget and counted."""

import contextlib
import math
import mmap
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from mixeda.algorithms.loop import State
from mixeda.studies.usercode.adapters import UsersOptimizer, in_space
from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import InputError

_SIGNAL_EVERY = 0.5  # seconds
_ELSEWHERE = (
    "the minimizer hands the function to other processes, whose calls cannot be counted; use"
    " threads, or pass it (n, d) points at once"
)


class _RunEnded(BaseException):
    """Ends a minimizer's run. It is no `Exception`, because a minimizer may catch those."""


class _ThreadEndedError(Exception):
    pass


class _Counted:
    """The `fun` of a minimizer: the cost of one point, or the costs of (n, d) points."""

    __name__ = "fun"

    def __init__(self, call: Callable[[Any], Any]) -> None:
        self._call, self._process = call, os.getpid()
        self._is_over = mmap.mmap(-1, 1)  # a flag that forked processes see too

    def __call__(self, x: Any) -> Any:
        """Return the cost of `x`. In a forked process, signal the parent and raise instead."""
        if os.getpid() != self._process:
            # The minimizer may wait for this process for ever. One signal is not enough to end it:
            # Python drops an exception that is raised in a destructor, or in the hooks of `fork`.
            while not self._is_over[0]:
                os.kill(self._process, signal.SIGUSR1)
                time.sleep(_SIGNAL_EVERY)
            raise InputError(_ELSEWHERE)
        return self._call(x)

    def __reduce__(self) -> NoReturn:
        raise InputError(_ELSEWHERE)

    def __deepcopy__(self, memo: Any = None) -> "_Counted":
        return self

    __copy__ = __deepcopy__

    @contextlib.contextmanager
    def kept_in_this_process(self) -> Iterator[None]:
        """Interrupt the block and raise `InputError` if a forked process calls this function.

        This installs a handler for SIGUSR1, which stays after the block.
        """
        refused_at = -math.inf

        def refuse(*_: Any) -> None:
            nonlocal refused_at
            has_had_time_to_end = time.monotonic() - refused_at > _SIGNAL_EVERY / 2
            if has_had_time_to_end and not self._is_over[0]:
                refused_at = time.monotonic()
                raise _RunEnded

        signal.signal(signal.SIGUSR1, refuse)  # and stays, for the signals that come late
        try:
            yield
        finally:
            self._is_over[0] = True
            if refused_at > -math.inf:
                raise InputError(_ELSEWHERE)


class UsersMinimizer(UsersOptimizer):
    """Runs a user's minimizer, counting each call of the function as a generation."""

    def drive(
        self,
        evaluate: Callable[[Points], Floats],
        budget: int,
        watch: Callable[[State], str],
        repair: Callable[[Points], Points] | None,
    ) -> State:
        """Run the user's minimizer on `evaluate`, and return the run's final state.

        It runs until it returns, `budget` is spent, or `watch`, which sees the state after each
        call, gives a reason to stop. Points pass through `repair` first. Raise `InputError` if the
        minimizer never calls the function, or calls it from another process.
        """
        state, lock, granted, calling = State.fresh(), threading.Lock(), 0, set[int]()

        def ended() -> BaseException:
            """Return the exception that ends the run in the current thread.

            Outside the main thread it is an ordinary `Exception`, since a pool's thread would never
            answer after any other kind.
            """
            is_main = threading.current_thread() is threading.main_thread()
            return _RunEnded() if is_main else _ThreadEndedError()

        def call(x: Any) -> Any:
            """Check, repair and evaluate the points within the budget, or raise to end the run."""
            nonlocal granted
            points = in_space(np.atleast_2d(x), self.space, self.clip, "the minimizer")
            with lock:
                if state.stop or granted >= budget:
                    raise ended()
                points = (repair(points) if repair else points)[: budget - granted]
                granted += len(points)
                calling.add(thread := threading.get_ident())
            try:
                return taken_in(x, points, evaluate(points))
            finally:
                calling.discard(thread)

        def taken_in(x: Any, points: Points, costs: Floats) -> Any:
            """Add evaluated points to the state, and return their costs or raise to end the run."""
            with lock:
                state.add(points := points[: len(costs)], costs)
                self.population, self.population_costs = points, (costs := state.costs)
                state.stop = watch(state) or state.stop
                if not state.stop and state.evaluations >= budget:
                    state.stop = "budget"
                if state.stop or len(costs) < len(np.atleast_2d(x)):
                    raise ended()
            return costs.copy() if np.ndim(x) == 2 else costs.item(0)

        fun = _Counted(call)
        with fun.kept_in_this_process(), contextlib.suppress(_RunEnded, _ThreadEndedError):
            self.inner(fun)
        with lock:
            granted = budget
        while calling:  # other threads finish their calls, which count
            time.sleep(0.01)
        if not state.evaluations:
            raise InputError("the minimizer never called the function")
        state.stop = state.stop or "stopped"
        return state
