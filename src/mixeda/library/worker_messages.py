"""What travels between processes: the objective, and what became of a task."""

import contextlib
import pickle
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mixeda.library.objective import Objective
from mixeda.support.arrays import Flags, Floats, Points


def by_value(thing: Any) -> bytes:
    """Pickle an object by value, so that lambdas and closures reach other processes."""
    import cloudpickle

    return bytes(cloudpickle.dumps(thing))


class Portable:
    """A wrapper that is unpickled in another process as the objective itself."""

    def __init__(self, objective: Objective) -> None:
        self.fill = objective.fill
        self._objective = objective

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (by_value(self._objective),)


def _rebuilt(kind: type[BaseException], args: tuple[Any, ...], state: Any) -> BaseException:
    """Recreate an exception from its class, arguments and attributes, without its constructor."""
    error = kind.__new__(kind)
    error.args = args
    vars(error).update(state)
    return error


class _WithoutConstructor:
    """An exception whose constructor does not take its own `args`."""

    def __init__(self, error: BaseException) -> None:
        self.parts = type(error), error.args, vars(error)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, self.parts


class Failure:
    """An exception, which keeps at least its message in any other process."""

    def __init__(self, error: BaseException) -> None:
        self.error = error

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the exception in the first way that keeps its message, along with its traceback.

        If no way does, a `RuntimeError` with that message stands in for it.
        """
        error, trace = self.error, "".join(traceback.format_tb(self.error.__traceback__))
        stand_in = RuntimeError(f"{type(error).__name__}: {error}")
        dumps: Callable[[Any], bytes]
        for dumps in (pickle.dumps, by_value):
            for form in (error, _WithoutConstructor(error)):
                with contextlib.suppress(Exception):
                    if str(pickle.loads(data := dumps(form))) == str(error):
                        return _arrived, (data, stand_in, trace)
        return _arrived, (b"", stand_in, trace)


def _arrived(data: bytes, error: BaseException, trace: str) -> Failure:
    """Unpickle a worker's exception, add its traceback as a note, and wrap it in a `Failure`.

    `error` is used instead if `data` cannot be unpickled.
    """
    with contextlib.suppress(Exception):
        error = pickle.loads(data)
    error.add_note(f"In a worker:\n{trace}")
    return Failure(error)


class Answer(NamedTuple):
    """The costs that a worker has computed for part of a batch, and any exception that ended it."""

    start: int  # the place of its first point in the batch
    costs: Floats
    done: Flags
    failure: Failure | None = None


def answer(objective: Objective | Portable, start: int, points: Points) -> Answer:
    """Evaluate part of a batch, and return its costs and which of them are finished.

    An exception of the objective is returned in the answer, not raised. `start`, the part's
    position in the batch, is passed through.
    """
    result = Answer(start, np.empty(len(points)), np.zeros(len(points), bool))
    try:
        objective.fill(points, result.costs, result.done)
    except (Exception, SystemExit) as error:
        return result._replace(failure=Failure(error))
    return result
