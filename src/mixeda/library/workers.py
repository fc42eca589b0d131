"""Evaluating a batch here, on processes of our own, or through the user's `map`."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.connection import wait
from typing import Any, NamedTuple

from mixeda.library.objective import Objective
from mixeda.library.parcels import Answer, Portable, answer, by_value
from mixeda.support.arrays import Flags, Floats, Points
from mixeda.support.errors import InputError, whole
from mixeda.support.processes import allowed_cores, end_all, end_with_parent, ending

# Writes the costs of the points, and which are done. It starts no more once the last says no.
Fill = Callable[[Points, Floats, Flags, Callable[[], bool] | None], None]
TASK_SECONDS = 0.05  # of work that is worth a message
UNGUARDED = 87  # the exit code of a worker in which the user's script has begun again
MOST_KEPT = 4  # objectives that a worker of the user's keeps


def worker_count(workers: Any) -> int:
    """1 for a `map`, whose number is not known."""
    if callable(workers):
        return 1
    return allowed_cores() if workers == -1 else whole("workers", workers, 1, 4096)


def _take(result: Answer, costs: Floats, done: Flags) -> None:
    part = slice(result.start, result.start + len(result.costs))
    costs[part], done[part] = result.costs, result.done
    if result.failure:
        raise result.failure.error


def _serve(objective: Portable, pipe: Any) -> None:
    end_with_parent(signal.SIGKILL)
    signal.signal(signal.SIGINT, lambda *_: None)  # the parent ends it; programs that it runs end
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    with contextlib.suppress(EOFError, OSError):
        while multiprocessing.parent_process().is_alive():  # type: ignore[union-attr]
            if pipe.poll(1):
                if (task := pipe.recv()) is None:
                    return
                pipe.send(answer(objective, *task))


class _Processes:
    """Each has one task at a time, so nothing waits in a queue when the run ends."""

    def __init__(self, objective: Objective) -> None:
        self.objective, self.processes, self.busy = objective, dict[Any, Any](), set[Any]()
        self.point_seconds = TASK_SECONDS

    def start(self, count: int) -> None:
        if getattr(multiprocessing.current_process(), "_inheriting", False):
            os._exit(UNGUARDED)
        for _ in range(count):
            ours, theirs = multiprocessing.Pipe()
            process = multiprocessing.Process(
                target=_serve, args=(Portable(self.objective), theirs)
            )
            process.start()
            theirs.close()
            self.processes[ours] = process

    def fill(
        self, points: Points, costs: Floats, done: Flags, go_on: Callable[[], bool] | None
    ) -> None:
        size, start, sent = -(-len(points) // len(self.processes)), 0, {}
        while self.busy or (start < len(points) and not (start and go_on and not go_on())):
            for pipe in self.processes.keys() - self.busy:
                if start < len(points) and not (start and go_on and not go_on()):
                    worth = max(int(TASK_SECONDS / self.point_seconds), 1)
                    count = size if self.objective.vectorized else min(size, worth)
                    self.busy.add(pipe)
                    with contextlib.suppress(OSError):  # the wait for its answer says why
                        pipe.send((start, points[start : start + count]))
                    start, sent[pipe] = start + count, time.perf_counter()
            for pipe in wait(list(self.busy)):
                result = self._receive(pipe)
                self.point_seconds = (time.perf_counter() - sent[pipe]) / len(result.costs) + 1e-9
                _take(result, costs, done)

    def _receive(self, pipe: Any) -> Answer:
        try:
            result: Answer = pipe.recv()
        except (EOFError, OSError):
            self.processes[pipe].join(5)
            if self.processes[pipe].exitcode == UNGUARDED:
                raise InputError(
                    "workers run your script again as they start; put its work under"
                    " `if __name__ == '__main__':`"
                ) from None
            raise RuntimeError(f"a worker {ending(self.processes[pipe].exitcode or 0)}") from None
        self.busy.remove(pipe)
        return result

    def close(self) -> None:
        for pipe, process in self.processes.items():
            if pipe in self.busy:
                end_all(process.pid, 0)
            else:
                with contextlib.suppress(OSError):
                    pipe.send(None)
        for pipe, process in self.processes.items():
            process.join(2)
            process.kill()
            process.join()
            pipe.close()


_kept: dict[str, Objective] = {}  # by token: a function that has state keeps it between tasks
_own: dict[str, Objective] = {}  # those of the runs that this process leads


class _Task(NamedTuple):
    token: str
    payload: bytes = b""

    def __call__(self, part: tuple[int, Points]) -> Answer | int:
        """Only the place, if this process lacks the objective."""
        if not (objective := _own.get(self.token) or _kept.get(self.token)):
            try:
                objective = _kept[self.token] = pickle.loads(self.payload)
            except (EOFError, AttributeError, ImportError):
                return part[0]
            if len(_kept) > MOST_KEPT:
                del _kept[next(iter(_kept))]
        return answer(objective, *part)


class _Mapped:
    """The objective is sent only to workers that lack it: by name if possible, else by value."""

    def __init__(self, objective: Objective, mapper: Callable[..., Iterable[Any]]) -> None:
        self.objective, self.mapper = objective, mapper
        self.token, self.payloads = uuid.uuid4().hex, dict[Any, bytes]()
        self.forms: list[Any] = [None, pickle.dumps, by_value]
        self.misses = 0  # batches in a row that no worker knew: they are new for each task

    def _task(self, form: Any) -> _Task:
        if form and form not in self.payloads:
            errors = (pickle.PicklingError, AttributeError, TypeError) * (form is not by_value)
            self.payloads[form] = b""
            with contextlib.suppress(*errors):
                self.payloads[form] = form(self.objective)
        return _Task(self.token, self.payloads.get(form, b""))

    def fill(
        self, points: Points, costs: Floats, done: Flags, go_on: Callable[[], bool] | None
    ) -> None:
        size = -(-len(points) // (4 * allowed_cores())) if self.objective.vectorized else 1
        waiting = list(range(0, len(points), size))
        for form in self.forms[self.misses > 2 :]:
            parts, waiting = [(start, points[start : start + size]) for start in waiting], []
            results, failed = self.mapper(self._task(form), parts), None
            for result in results:
                if isinstance(result, int):
                    waiting.append(result)
                    continue
                _take(result._replace(failure=None), costs, done)
                failed = failed or result.failure
                if not isinstance(results, list) and (failed or (go_on and not go_on())):
                    break
            if failed:
                raise failed.error
            if form is None:
                self.misses = (self.misses + 1) * (len(waiting) == len(parts))
            if not waiting or (go_on and not go_on()):
                break
        if not done.all() and not (go_on and not go_on()):
            raise InputError("workers must be a function like `map`, which answers every task")


@contextlib.contextmanager
def distributed(objective: Objective, workers: Any) -> Iterator[Fill]:
    """`workers` is a number of processes, -1 for all cores, or a function like `map`."""
    if callable(workers):
        mapped = _Mapped(objective, workers)
        _own[mapped.token] = objective
        try:
            yield mapped.fill
        finally:
            del _own[mapped.token]
    elif (count := worker_count(workers)) == 1:
        yield objective.fill
    else:
        with contextlib.closing(_Processes(objective)) as processes:
            processes.start(count)
            yield processes.fill
