"""`mixeda replay -o`: a run's generations as a table, a strip or an animation."""

import io
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from mixeda.algorithms.base import Optimizer
from mixeda.algorithms.loop import State
from mixeda.outputs.search import Snapshot, checked_pair, draw, window
from mixeda.outputs.sheet import Sheet
from mixeda.outputs.style import BLUE, RED, house_style, log_axis
from mixeda.outputs.writing import save, write_csv
from mixeda.problems.base import Problem
from mixeda.runs.runner import RunLog
from mixeda.support.errors import InputError
from mixeda.support.files import replacing

MOST_FRAMES, PANELS = 48, 6
FRAME_MILLISECONDS, COLOURS = 250, 32


class Film:
    """Records the generations of a run. Of a long run it keeps evenly spaced ones, and the last."""

    def __init__(self, path: Path, variables: list[int]) -> None:
        self.path, self.variables = path, variables
        self._rows: list[dict[str, Any]] = []
        self._frames: dict[int, Snapshot] = {}
        self._stride, self._log = 1, list[RunLog]()

    @property
    def _kind(self) -> str:
        return self.path.suffix.lower()

    def watch(self, state: State, log: RunLog) -> None:
        """Record one generation's numbers and, for a picture, perhaps a snapshot of its population.

        When there are more than `MOST_FRAMES` snapshots, every second one is dropped. Raise
        `InputError` if a picture is wanted of a method that is not built in.
        """
        searcher, self._log = log.searcher, [log]
        row = {
            "generation": state.generations,
            "evaluations": state.evaluations,
            "best": state.best,
        }
        self._rows.append(row | (searcher.status() if isinstance(searcher, Optimizer) else {}))
        if self._kind == ".csv":
            return
        if not isinstance(searcher, Optimizer):
            raise InputError("only a built-in method shows its population; write .csv instead")
        checked_pair(self.variables, log.task.space)
        if (state.generations - 1) % self._stride == 0 and len(searcher.population):
            self._frames[state.generations] = Snapshot.of(searcher)
        if len(self._frames) > MOST_FRAMES:
            self._frames, self._stride = dict(list(self._frames.items())[::2]), 2 * self._stride

    def write(self) -> None:
        """Write the recorded generations to `path`, in the form that its suffix selects.

        A .csv file gets a table, a .gif an animation, and any other a few pictures of the
        population. Raise `InputError` if pictures are wanted but no population was recorded.
        """
        course = pd.DataFrame(self._rows)
        if self._kind == ".csv":
            return write_csv(self.path, course)
        if not self._frames:
            raise InputError("this run ended within its first generation, so there is no picture")
        (log,) = self._log
        self._frames[len(course)] = Snapshot.of(log.searcher)
        # The contours would call a user's function thousands of times.
        fun = None if log.setting.has_users_code else log.task
        with house_style():
            if self._kind == ".gif":
                self._animate(course, fun, log.task)
            else:
                save(self._strip(course, fun, log.task), self.path, dpi=200)

    def _draw(self, axes: Axes, generation: int, fun: Problem | None, task: Any) -> None:
        """Draw one generation's snapshot, within axis limits that are the same for all of them."""
        everywhere = np.vstack([frame.population for frame in self._frames.values()])
        ends = window(task.space, everywhere, self.variables)
        draw(axes, self._frames[generation], fun, self.variables, ends)

    def _title(self, generation: int) -> str:
        """Return a title with a generation's number and, after the first, any count of clusters."""
        mixture = self._frames[generation].mixture
        count = np.count_nonzero(mixture.weights) if mixture and generation > 1 else 0
        clusters = f", {count} cluster{'s' if count > 1 else ''}" if count else ""
        return f"Generation {generation}{clusters}"

    def _strip(self, course: pd.DataFrame, fun: Problem | None, task: Problem) -> Figure:
        """Return a figure of up to six snapshots of the population, mostly from early on."""
        kept = list(self._frames)  # early ones are favoured below, since most happens early
        places = np.linspace(0, 1, min(PANELS, len(kept))) ** 2 * (len(kept) - 1)
        shown = [kept[max(round(place), least)] for least, place in enumerate(places)]
        figure = Sheet()
        grid = figure.panels(list(map(self._title, shown)), 3, 0.95)
        for axes, generation in zip(grid, shown, strict=True):
            self._draw(axes, generation, fun, task)
        return figure

    def _animate(self, course: pd.DataFrame, fun: Problem | None, task: Problem) -> None:
        """Write a looping GIF to `path` that shows each snapshot beside the convergence curve."""
        figure = Figure(figsize=(6.4, 3.1))
        margins = {"left": 0.09, "right": 0.98, "bottom": 0.14, "top": 0.92, "wspace": 0.3}
        left, right = figure.subplots(1, 2, gridspec_kw=margins)
        gaps = course.best - (task.optimum or 0)
        right.plot(course.generation, gaps, color=BLUE)
        right.set(
            xlabel="Generation", ylabel="Best value" if task.optimum is None else "Above optimum"
        )
        if task.optimum is not None and (gaps > 0).any():
            log_axis(right, "y")
        (now,), pictures = right.plot([], [], "o", color=RED), []
        for generation in self._frames:
            left.clear()
            self._draw(left, generation, fun, task)
            left.set_title(self._title(generation))
            now.set_data([generation], [gaps[generation - 1]])
            figure.savefig(picture := io.BytesIO(), format="png", dpi=100)
            pictures.append(
                Image.open(picture).convert("RGB").quantize(COLOURS, Image.Quantize.FASTOCTREE)
            )
        durations = [FRAME_MILLISECONDS] * (len(pictures) - 1) + [6 * FRAME_MILLISECONDS]
        with replacing(self.path) as temporary:
            options = {"append_images": pictures[1:], "duration": durations, "loop": 0}
            pictures[0].save(temporary, "GIF", save_all=True, **options)
