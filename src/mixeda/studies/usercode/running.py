"""One run of users' code, which may be noisy, slow, or never answer."""

import contextlib
import math
import random
from collections.abc import Callable
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from mixeda.algorithms.loop import State, drive
from mixeda.algorithms.registry import optimizer
from mixeda.library.constraints import INFEASIBLE
from mixeda.library.noisy import fresh_calls
from mixeda.problems.base import Problem
from mixeda.problems.spaces import Space
from mixeda.runs.runner import Row, RunLog, Show, build_problem
from mixeda.runs.setting import Setting, is_users
from mixeda.runs.timing import RunClock
from mixeda.studies.usercode.adapters import CALLS, UsersOptimizer, as_named_by, users_problem
from mixeda.studies.usercode.loading import load, start_afresh
from mixeda.studies.usercode.minimizers import UsersMinimizer
from mixeda.studies.usercode.watching import working_folder
from mixeda.studies.usercode.witnesses import Opening, Witness, same_values
from mixeda.support.arrays import Floats, Points

GRACE = 5  # seconds past `max_seconds` that a call may take; twice the longest call, if more
MOST_FRESH_CALLS = 1000
FEWEST_REPETITIONS, MOST_REPETITIONS = 10, 30  # of a call that has hit the target


class Outcome(NamedTuple):
    """A finished run's row of results, and its witness."""

    row: Row
    witness: Witness


def load_problem(setting: Setting, run: int, folder: str) -> Problem:
    """Return a run's problem, built in or loaded from the user's file."""
    if not is_users(setting.problem):
        return build_problem(setting.problem, setting.problem_options, run)
    options = deepcopy(setting.problem_options)
    if "constraints" in options:
        options["constraints"] = load(options["constraints"], folder)
    return users_problem(load(setting.problem, folder), **options)


def _load_searcher(setting: Setting, space: Space, seed: int, folder: str) -> Any:
    """Create a setting's optimiser: a built-in one, or the user's own in its adapter."""
    if not is_users(setting.method):
        return optimizer(setting.method, space, seed, **setting.options)
    make, clip = load(setting.method, folder), setting.goal.get("clip", False)
    options = as_named_by(make, deepcopy(setting.options))
    if setting.goal.get("minimizer"):
        return UsersMinimizer(
            lambda fun: make(fun, space, seed, setting.budget, **options), space, clip
        )
    return UsersOptimizer(make(space, seed, **options), space, clip)


class UsersRun:
    """A run that inherits nothing: it imports its files anew, and has its own copy of its options.

    `is_noisy` says whether planning found the problem to be noisy. `if_cut_off` is given the row
    that is to stand if a call hangs past `max_seconds`.
    """

    def __init__(
        self,
        setting: Setting,
        run: int,
        folder: str,
        clock: RunClock,
        is_noisy: bool = False,
        if_cut_off: Callable[[Row], None] = lambda row: None,
    ) -> None:
        self.setting, self.run, self.folder, self.clock = setting, run, folder, clock
        self.is_noisy, self.if_cut_off = is_noisy, if_cut_off
        self.opening = Opening(clock)
        self._deadline, self._longest_call = math.inf, 0.0
        self._checked_best = math.nan  # the last best value that `_repeats` has checked
        self._single_value = math.nan  # what a single call gave there
        self._call_seconds = 0.0
        self._best_x: Points | None = None
        self._so_far, self._improvements = State.fresh(), list[tuple[int, float]]()

    def finish(self, record: tuple[str, ...] = (), show: Show | None = None) -> Outcome:
        """Compute the whole run, and return its row and the values by which it can be rechecked.

        A user's function is called again at the best point. If it is noisy, the mean of further
        calls replaces the best value and decides success. `record` names the observers, and `show`
        is called after each generation.
        """
        with contextlib.chdir(working_folder(self.setting, self.folder)):
            state = self._search(record, show, self.setting.goal.get("max_seconds", math.inf))
            row = _without_penalties(self.log.row(state), self.setting)
            if self._deadline < math.inf:
                self.if_cut_off(row | self._unconfirmed())
            has_value = is_users(self.setting.problem) and row["best"] < math.inf
            if has_value and not self._repeats(state):
                row |= self._judged_by_fresh_calls(state, row)
        self._best_x = state.x if has_value else None
        witness = Witness(self.run, self.opening.sums, self.opening.seconds)
        if has_value and not self.is_noisy:
            point = state.x.tolist()
            witness = witness._replace(
                x=point, cost=self._single_value, call_seconds=self._call_seconds
            )
        return Outcome(row, witness)

    def call_again(self) -> None:
        """Call the function once more at the best point of the finished run, if it has one."""
        if self._best_x is not None:
            with contextlib.chdir(working_folder(self.setting, self.folder)):
                self._call(self._best_x[None])

    def repeat_opening(self, length: int) -> list[float]:
        """Start the run again, and return the checksums of its first batches of points and costs.

        The run stops once there are `length` checksums.
        """
        self.opening = Opening(self.clock, length)
        with contextlib.chdir(working_folder(self.setting, self.folder)):
            self._search((), None, math.inf)
        return self.opening.sums

    def _search(self, record: tuple[str, ...], show: Show | None, seconds: float) -> State:
        """Import the user's code anew, seed the global generators, run, and return the end state.

        This sets `task` and `log`. The search has a time limit of `seconds`.
        """
        setting, seed = self.setting, self.setting.seed(self.run)
        start_afresh()
        self.task = load_problem(setting, self.run, self.folder)
        random.seed(seed)  # users' code may draw from the global generators
        np.random.seed(seed)  # noqa: NPY002
        CALLS.has_optimiser = is_users(setting.method)
        searcher = _load_searcher(setting, self.task.space, seed, self.folder)
        if self.task.start and not is_users(setting.method):
            searcher.start_from(*self.task.start)
        self.log = RunLog(setting, self.run, self.task, searcher, record, show)
        self._deadline = self.clock.seconds + seconds
        self.opening.begin()
        if seconds < math.inf:
            self._so_far.x = np.full(self.task.dimension, np.nan)
            self._report_so_far()
            self._extend_grace()
        steps: dict[str, Any] = {"watch": self._watch, "repair": self.log.repair}
        if isinstance(searcher, UsersMinimizer):
            return searcher.drive(self._evaluate, setting.budget, **steps)
        return drive(searcher, self._evaluate, setting.budget, **steps)

    def _watch(self, state: State) -> str:
        """Log a generation, and return why the run ends here, or an empty string if it goes on.

        The reasons are "repeated" when a replay has all its checksums, "target" and "time". At the
        target the function may be called again, and the run goes on if it proves noisy.
        """
        self.log.watch(state)
        if self.opening.is_repeated:
            return "repeated"
        target = self.log.stop_at
        if target is not None and state.best <= target and self._repeats(state):
            return "target"
        return "time" if self.clock.seconds > self._deadline else ""

    def _evaluate(self, points: Points) -> Floats:
        """Return the points' costs, and add checksums of both to the record of the first batches.

        Fewer costs are returned if the deadline passes. Once a replay has all its checksums, the
        function is not called and the costs are infinite.
        """
        self.opening.add(points)
        if self.opening.is_repeated:
            return np.full(len(points), np.inf)
        costs = self.task(points) if self._deadline == math.inf else self._in_time(points)
        if len(costs) == len(points):
            self.opening.add(costs)
        return np.asarray(costs)

    def _in_time(self, points: Points) -> Floats:
        """Evaluate points until the deadline passes, but at least one, and return their costs.

        The evaluations are counted, and each improvement is reported to `if_cut_off`. A vectorised
        or built-in function gets all the points in one call.
        """
        whole = self.setting.problem_options.get("vectorized") or not is_users(self.setting.problem)
        costs = []
        for part in [points] if whole else points[:, None]:
            before = self._so_far.best
            self.clock.evaluations += len(part)
            costs.append(self._call(part))
            self._so_far.add(part, costs[-1])
            if self._so_far.best < before:
                place = self._so_far.evaluations - len(part) + self._so_far.costs.argmin() + 1
                self._improvements.append((int(place), self._so_far.best))
                self._report_so_far()
            if self.clock.seconds > self._deadline:
                break
        return np.concatenate(costs)

    def _call(self, points: Points) -> Floats:
        """Return the points' costs, note the longest call so far, and renew the clock's limit."""
        start, costs = self.clock.seconds, self.task(points)
        self._longest_call = max(self._longest_call, self.clock.seconds - start)
        self._extend_grace()
        return np.asarray(costs)

    def _extend_grace(self) -> None:
        """Set the clock's limit, past which the run is killed, to a little after the deadline.

        The margin is `GRACE` seconds or twice the longest call, and counts from now if that is
        later.
        """
        left = max(self._deadline - self.clock.seconds, 0)
        self.clock.allow(left + max(GRACE, 2 * self._longest_call))

    def _report_so_far(self) -> None:
        """Give `if_cut_off` the row that is to stand if the run is killed from now on."""
        row = RunLog(self.setting, self.run, self.task, None).row(self._so_far)
        target, steps = self.log.target, self._improvements
        hits = [count for count, cost in steps if target is not None and cost <= target]
        row |= {
            "stop": "time",
            "generations": self.log.generations,
            "first_hit": min(hits, default=None),
            "trace_evaluations": [count for count, _ in steps],
            "trace_best": [cost for _, cost in steps],
        }
        self.if_cut_off(_without_penalties(row, self.setting) | self._unconfirmed())

    def _unconfirmed(self) -> Row:
        """Return columns that mark a noisy run with a target as a failure, and none for other runs.

        They apply if the run is cut off before fresh calls have confirmed its success.
        """
        is_doubtful = self.is_noisy and self.log.target is not None
        return {"success": False, "first_hit": None} if is_doubtful else {}

    def _repeats(self, state: State) -> bool:
        """Call the function again at the best point, and return whether it shows no noise.

        A different value sets `is_noisy`. The calls lie outside the budget, and their first value
        and their time are kept. None is made for a built-in problem, a function known to be noisy,
        or a best value that was already checked. Only single calls are compared, because a batch
        may round differently.
        """
        if (
            is_users(self.setting.problem)
            and not self.is_noisy
            and state.best != self._checked_best
        ):
            self._checked_best, start = state.best, self.clock.seconds
            values = [] if self.setting.problem_options.get("vectorized") else [state.best]
            wanted = 1 + self._repetitions(state)
            while len(values) < wanted and not self.is_noisy:
                values.append(self._call(state.x[None]).item())
                self.is_noisy = not same_values(values[:1], values[-1:])
            self._single_value = values[0]
            self._call_seconds = (self.clock.seconds - start) / max(len(values) - 1, 1)
        return not self.is_noisy

    def _repetitions(self, state: State) -> int:
        """Return how many further calls must repeat the best value: 1, or more at the target.

        A noisy value, such as a lucky count of failures, may repeat a few times by chance.
        """
        if self.log.target is None or state.best > self.log.target:
            return 1
        return min(max(state.evaluations, FEWEST_REPETITIONS), MOST_REPETITIONS)

    def _judged_by_fresh_calls(self, state: State, row: Row) -> Row:
        """Call a noisy function repeatedly at the best point, and return corrected columns.

        The mean replaces the lucky best value, also at the end of the trace. The run succeeds only
        if the mean beats the target by two standard errors. More calls are made while it is close
        to the target.
        """
        target, costs = self.log.target, list[float]()
        wanted = fresh_calls(state.evaluations)
        most = min(max(state.evaluations // 2, wanted), MOST_FRESH_CALLS)
        deadline = self._deadline + self.setting.goal.get("max_seconds", 0) / 4
        while len(costs) < 2 or (len(costs) < most and self.clock.seconds < deadline):
            costs.append(self._call(state.x[None]).item())
            mean, error = _mean_and_error(costs)
            if len(costs) >= wanted and (target is None or not abs(mean - target) < 3 * error):
                break
        success = None if target is None else mean + 2 * error <= target
        judged: Row = {"best": mean, "best_error": error, "success": success}
        judged["first_hit"] = state.evaluations if success else None
        if "trace_best" in row:  # which ends at the mean, and never lies below it
            steps = zip(row["trace_evaluations"], row["trace_best"], strict=True)
            kept = [(n, cost) for n, cost in steps if cost > mean and n < state.evaluations]
            kept += [(state.evaluations, mean)] if mean < math.inf else []
            judged["trace_evaluations"] = [count for count, _ in kept]
            judged["trace_best"] = [cost for _, cost in kept]
        return judged


def _mean_and_error(costs: list[float]) -> tuple[float, float]:
    """Return the finite costs' mean and its standard error, or (inf, inf) with fewer than two."""
    finite = np.array(costs)[np.isfinite(costs)]
    if len(finite) < 2:
        return math.inf, math.inf
    return float(finite.mean()), float(finite.std(ddof=1) / math.sqrt(len(finite)))


def _without_penalties(row: Row, setting: Setting) -> Row:
    """Return a run's row without the penalty values that infeasible points were given.

    They are removed from the trace of `row` in place. `best` becomes infinite if no point was
    feasible. The row of a problem without constraints is returned unchanged.
    """
    if "constraints" not in setting.problem_options:
        return row
    if "trace_best" in row:
        kept = np.array(row["trace_best"]) < INFEASIBLE
        row |= {
            key: np.array(row[key])[kept].tolist() for key in ("trace_evaluations", "trace_best")
        }
    return row | {"best": row["best"] if row["best"] < INFEASIBLE else np.inf}
