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
from mixeda.library.worker_messages import Answer, Portable, answer, by_value
from mixeda.support.arrays import Flags, Floats, Points
from mixeda.support.errors import InputError, whole
from mixeda.support.processes import allowed_cores, end_all, end_with_parent, ending

# Writes the costs of the points, and which are done. It starts no more after the deadline.
Fill = Callable[[Points, Floats, Flags, float], None]
TASK_SECONDS = 0.05  # the work that one task should hold, to be worth sending
UNGUARDED = 87  # the exit code of a worker in which the user's script has begun again
MOST_KEPT = 4  # objectives that a worker behind the user's `map` keeps loaded


class Evaluator(NamedTuple):
    """The two ways to evaluate a batch: on all the workers, or in a single process."""

    fill: Fill
    fill_in_one_process: Fill  # so that the calls share whatever state the function has


def _is_past(deadline: float) -> bool:
    return time.monotonic() >= deadline


def worker_count(workers: Any) -> int:
    """Return the number of worker processes, which for -1 is the number of allowed cores.

    A `map`-like callable counts as one. An invalid number raises `InputError`.
    """
    if callable(workers):
        return 1
    return allowed_cores() if workers == -1 else whole("workers", workers, 1, 4096)


def _take(result: Answer, costs: Floats, done: Flags) -> None:
    """Copy a worker's results into the batch's `costs` and `done`, then raise any error it met."""
    part = slice(result.start, result.start + len(result.costs))
    costs[part], done[part] = result.costs, result.done
    if result.failure:
        raise result.failure.error


def _serve(objective: Portable | None, pipe: Any) -> None:
    """Run a worker's loop: evaluate the points that arrive on `pipe`, and send back the costs.

    It ends on receiving None, or when the parent or the pipe is gone, and ignores Ctrl-C. If
    `objective` is None, it is first read from the pipe.
    """
    end_with_parent()
    signal.signal(signal.SIGINT, lambda *_: None)  # the parent ends it; programs that it runs end
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    with contextlib.suppress(EOFError, OSError):
        objective = objective or pipe.recv()
        while multiprocessing.parent_process().is_alive():  # type: ignore[union-attr]
            if pipe.poll(1):
                if (task := pipe.recv()) is None:
                    return
                pipe.send(answer(objective, *task))


class _Processes:
    """A pool of workers with one task each, so that nothing waits in a queue when the run ends."""

    def __init__(self, objective: Objective) -> None:
        self.objective, self.processes, self.busy = objective, dict[Any, Any](), set[Any]()
        self.point_seconds = TASK_SECONDS

    def start(self, count: int) -> None:
        """Start `count` worker processes, and give each the objective.

        If this process is itself a worker that is re-running the user's script, it exits instead.
        """
        if getattr(multiprocessing.current_process(), "_inheriting", False):
            os._exit(UNGUARDED)
        # A fork server runs an unguarded script itself, and then dies without a word. Spawned
        # workers can say so.
        is_forked = multiprocessing.get_start_method() == "fork"
        context: Any = multiprocessing.get_context("fork" if is_forked else "spawn")
        objective = Portable(self.objective)
        for _ in range(count):
            ours, theirs = context.Pipe()
            process = context.Process(
                target=_serve, args=(objective if is_forked else None, theirs)
            )
            process.start()
            theirs.close()
            self.processes[ours] = process
        if not is_forked:  # as an argument, a large objective would wait for ever on a dead worker
            for pipe in self.processes:
                with contextlib.suppress(OSError):  # the wait for its first answer says why
                    pipe.send(objective)

    def fill(self, points: Points, costs: Floats, done: Flags, deadline: float) -> None:
        """Evaluate points on the workers into `costs`, and mark each finished one in `done`.

        After the deadline no further task is sent. A worker's exception is raised here.
        """
        size, start, sent = -(-len(points) // len(self.processes)), 0, {}
        while self.busy or (start < len(points) and not (start and _is_past(deadline))):
            for pipe in self.processes.keys() - self.busy:
                if start < len(points) and not (start and _is_past(deadline)):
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
        """Return a worker's answer and mark it as idle, or raise an error if it has died."""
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
        """End all workers: busy ones at once with their descendants, and idle ones by a message."""
        for pipe, process in self.processes.items():
            if pipe in self.busy:
                end_all(process.pid, 0)
            else:
                with contextlib.suppress(OSError):
                    pipe.send(None)
        for pipe, process in self.processes.items():
            process.join(2)
            if process.is_alive():
                process.kill()
                process.join()
            pipe.close()


_kept: dict[str, Objective] = {}  # by token: a function that has state keeps it between tasks
_own: dict[str, Objective] = {}  # those of the runs that this process leads


class _Task(NamedTuple):
    token: str
    payload: bytes = b""

    def __call__(self, part: tuple[int, Points]) -> Answer | int:
        """Evaluate part of a batch, and return the answer.

        If this process cannot load the objective, return only the part's start index. An objective
        that it loads is kept for later tasks.
        """
        if not (objective := _own.get(self.token) or _kept.get(self.token)):
            try:
                objective = _kept[self.token] = pickle.loads(self.payload)
            except (EOFError, AttributeError, ImportError):
                return part[0]
            if len(_kept) > MOST_KEPT:
                del _kept[next(iter(_kept))]
        return answer(objective, *part)


class _Mapped:
    """Evaluates through the user's `map`, and sends the objective only to workers that lack it."""

    def __init__(self, objective: Objective, mapper: Callable[..., Iterable[Any]]) -> None:
        self.objective, self.mapper = objective, mapper
        self.token, self.payloads = uuid.uuid4().hex, dict[Any, bytes]()
        self.forms: list[Any] = [None, pickle.dumps, by_value]
        self.misses = 0  # batches in a row for which no worker had kept the objective
        self.point_seconds = TASK_SECONDS

    def _task(self, form: Any) -> _Task:
        """Return a task that carries the objective as serialised by the function `form`.

        The bytes are cached. They are empty if `form` is None, or if plain pickling fails.
        """
        if form and form not in self.payloads:
            errors = (pickle.PicklingError, AttributeError, TypeError) * (form is not by_value)
            self.payloads[form] = b""
            with contextlib.suppress(*errors):
                self.payloads[form] = form(self.objective)
        return _Task(self.token, self.payloads.get(form, b""))

    def fill(self, points: Points, costs: Floats, done: Flags, deadline: float) -> None:
        """Evaluate points through the user's `map` into `costs`, and mark them in `done`."""
        size = -(-len(points) // (4 * allowed_cores())) if self.objective.vectorized else 1
        self._fill(points, costs, done, deadline, size)

    def fill_as_one_task(self, points: Points, costs: Floats, done: Flags, deadline: float) -> None:
        """Evaluate, in a single task, as many points as should fit before the deadline.

        At least one is evaluated. It fills `costs` and `done`, and updates the estimated time for a
        point.
        """
        start = time.monotonic()
        count = int(min(len(points), max((deadline - start) / self.point_seconds, 1)))
        self._fill(points[:count], costs[:count], done[:count], deadline, count)
        self.point_seconds = (time.monotonic() - start) / count + 1e-9

    def _fill(self, points: Points, costs: Floats, done: Flags, deadline: float, size: int) -> None:
        """Evaluate points through the user's `map`, in tasks of `size`, into `costs` and `done`.

        Tasks whose worker lacks the objective are sent again with it. It raises a worker's
        exception, or `InputError` if tasks go unanswered before the deadline.
        """
        waiting = list(range(0, len(points), size))
        workers_are_new = self.misses > 2  # so none can have kept the objective
        for form in self.forms[1:] if workers_are_new else self.forms:
            parts, waiting = [(start, points[start : start + size]) for start in waiting], []
            results, failed = self.mapper(self._task(form), parts), None
            for result in results:
                if isinstance(result, int):
                    waiting.append(result)
                    continue
                _take(result._replace(failure=None), costs, done)
                failed = failed or result.failure
                if not isinstance(results, list) and (failed or _is_past(deadline)):
                    break
            if failed:
                raise failed.error
            if form is None:
                self.misses = (self.misses + 1) * (len(waiting) == len(parts))
            if not waiting or _is_past(deadline):
                break
        if not done.all() and not _is_past(deadline):
            raise InputError("workers must be a function like `map`, which answers every task")


@contextlib.contextmanager
def distributed(objective: Objective, workers: Any) -> Iterator[Evaluator]:
    """Provide an evaluator for the duration of a block, and end its workers afterwards.

    `workers` is a number of processes, -1 for all cores, or a function like `map`.
    """
    if callable(workers):
        mapped = _Mapped(objective, workers)
        _own[mapped.token] = objective
        try:
            yield Evaluator(mapped.fill, mapped.fill_as_one_task)
        finally:
            del _own[mapped.token]
    elif (count := worker_count(workers)) == 1:
        yield Evaluator(objective.fill, objective.fill)
    else:
        with contextlib.closing(_Processes(objective)) as processes:
            processes.start(count)
            yield Evaluator(processes.fill, objective.fill)
