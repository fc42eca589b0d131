"""A user's function as a map from (n, d) points to (n,) costs, on one process or several."""

import os
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np

from mixeda.support.arrays import Floats, Points
from mixeda.support.errors import InputError, whole

Evaluate = Callable[[Points], Floats]


def _costs(returned: Any, count: int, expected: str) -> Floats:
    try:
        values = np.asarray(returned)
    except ValueError:
        values = np.asarray(None)
    if values.dtype.kind == "O" and all(hasattr(value, "__float__") for value in values.flat):
        values = values.astype(float)
    if values.dtype.kind not in "fiub":
        raise InputError(f"the objective must return {expected}, not {returned!r:.80}")
    if values.size != count or max(values.shape, default=1) != count:
        raise InputError(f"the objective must return {expected}, not shape {values.shape}")
    return values.astype(float).ravel()


class Objective:
    """Hands the function copies, since it may overwrite its argument."""

    def __init__(self, function: Callable[..., Any], vectorized: bool) -> None:
        if not callable(function):
            raise InputError(f"the objective must be callable, not {function!r:.80}")
        self.function, self.vectorized = function, vectorized

    def __call__(self, points: Points) -> Floats:
        if self.vectorized:
            count = len(points)
            return _costs(self.function(points.copy()), count, f"shape ({count},)")
        costs = np.empty(len(points))
        for index, row in enumerate(points.copy()):
            value = self.function(row)
            costs[index] = value if isinstance(value, float) else _costs(value, 1, "one number")[0]
        return costs


class _Portable:
    """Pickles by value, so that lambdas and closures reach other processes."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective

    def __call__(self, points: Points) -> Floats:
        return self.objective(points)

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        return pickle.loads, (cloudpickle.dumps(self.objective),)


_in_worker: list[Evaluate] = []


def _install(objective: Evaluate) -> None:
    _in_worker.append(objective)


def _evaluate_in_worker(points: Points) -> Floats:
    return _in_worker[0](points)


@contextmanager
def distributed(objective: Objective, workers: Any) -> Iterator[Evaluate]:
    """`workers` is a number of processes, -1 for all cores, or a function like `map`."""

    def through(mapper: Callable[..., Any], task: Evaluate, parts: int) -> Evaluate:
        def evaluate(points: Points) -> Floats:
            chunks = np.array_split(points, min(parts, len(points)))
            return np.concatenate(list(mapper(task, chunks)))

        return evaluate

    cores = os.cpu_count() or 1
    if callable(workers):
        yield through(workers, _Portable(objective), 4 * cores if objective.vectorized else 2**62)
        return
    count = cores if workers == -1 else whole("workers", workers, 1, 4096)
    if count == 1:
        yield objective
        return
    pool = ProcessPoolExecutor(count, initializer=_install, initargs=(_Portable(objective),))
    try:
        yield through(pool.map, _evaluate_in_worker, count if objective.vectorized else 4 * count)
    finally:
        pool.shutdown(cancel_futures=True)
