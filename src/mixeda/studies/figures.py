"""The figures of a study. One with many problems goes on further pages."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.curves import best_so_far, checkpoints, quartiles
from mixeda.analysis.drawing import Drawing
from mixeda.analysis.style import Look, band, log_axis
from mixeda.studies.summary import PRECISIONS, TASK
from mixeda.support.arrays import Floats
from mixeda.support.errors import InputError

MOST_PANELS = 12  # of a page
MOST_DOTS = 180
Looks = dict[str, Look]


def _pages(output: Drawing, name: str, parts: list[list[Any]]) -> Iterator[tuple[str, list[Any]]]:
    pages = {name if k == 1 else f"{name}-{k}": part for k, part in enumerate(parts, 1)}
    if not any(map(output.wants, pages)):
        raise InputError(f"{name} has these pages: {', '.join(pages)}")
    return ((page, part) for page, part in pages.items() if output.wants(page))


def _key(figure: Any, looks: Looks, **changes: Any) -> None:
    figure.key([own.handle(name, **changes) for name, own in looks.items()])


def _split(items: list[Any], most: int) -> list[list[Any]]:
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[start : start + size] for start in range(0, len(items), size)]


def _convergence_panel(axes: Any, task: pd.DataFrame, looks: Looks) -> None:
    gap, bands = task.above_optimum.all(), ["low", "median", "high"]
    values = task[bands].replace([np.inf, -np.inf], np.nan)
    task = task.assign(**values.clip(lower=task.floor.min()) if gap else values)
    axes.set_ylabel("Gap to optimum" if gap else "Best value")
    if task["median"].isna().all():
        axes.text(0.5, 0.5, "No finite value", ha="center", transform=axes.transAxes)
        return
    for name, curve in task.groupby("algorithm", sort=False):
        band(axes, curve, "evaluations", "median", looks[name])
        axes.collections[-1].set_alpha(min(0.13, 0.7 / len(looks)))
    log_axis(axes, "x")
    lowest, highest = task[bands].min(axis=None), task[bands].max(axis=None)
    if 0 < 100 * lowest < highest:
        log_axis(axes, "y")
    else:  # an offset above the axis would run into the title
        axes.yaxis.set_major_formatter("{x:.10g}")


def convergence(output: Drawing, runs: pd.DataFrame, looks: Looks) -> None:
    frames = []
    for (problem, dimension, contender), cell in runs.groupby([*TASK, "contender"], sort=False):
        steps, gap = checkpoints(cell, 40), cell.optimum.notna().all()
        values = best_so_far(cell, steps)
        values = values - cell.optimum.to_numpy()[:, None] if gap else values * cell.sign.iloc[0]
        names = {"problem": problem, "dimension": dimension, "algorithm": contender}
        aim = (cell.target.astype(float) - cell.optimum.astype(float)).min()
        known = {
            "above_optimum": gap,
            "floor": aim if 0 < aim < 1e-12 else 1e-12,
            "evaluations": steps,
        }
        frames.append(pd.DataFrame(names | known | quartiles(values)))
    data = pd.concat(frames, ignore_index=True)
    tasks = list(data.groupby(TASK, sort=False))
    for name, shown in _pages(output, "convergence", _split(tasks, MOST_PANELS)):
        figure, titles = output.sheet(), [f"{problem}, d = {d}" for (problem, d), _ in shown]
        for axes, (_, task) in zip(figure.panels(titles, 3), shown, strict=True):
            _convergence_panel(axes, task, looks)
        figure.label("Evaluations")
        _key(figure, looks)
        numbers = data.drop(columns="floor") if name == "convergence" or output.kept else None
        output.figure(name, figure, numbers, "The median best value, with its quartiles.", runs)


def dots(
    output: Drawing, name: str, data: pd.DataFrame, captions: dict[str, str], looks: Looks
) -> None:
    """A row for each problem, with a dot for each algorithm and its interval if it has one.

    The column `measure` names the column that a row shows, and has its own pages.
    """
    tasks = data.problem + ", d = " + data.dimension.astype(str)
    parts = [
        part
        for _, own in tasks.groupby(data.measure, sort=False)
        for part in _split(list(own.unique()), max(MOST_DOTS // len(looks), 1))
    ]
    for page, shown in _pages(output, name, parts):
        places, rows = {task: place for place, task in enumerate(shown)}, data[tasks.isin(shown)]
        measure, figure = rows.measure.iloc[0], output.sheet()
        labels, (axes,) = [figure.wrapped(t, 0.35, 0.85) for t in shown], figure.panels([""], 1, 0)
        lines = max(0.3 + 0.29 * len(looks), *(1.2 + label.count("\n") for label in labels))
        figure.grow(max(len(shown) * lines, 4) + 2)
        _key(figure, looks, linestyle="")
        offsets = np.linspace(-0.45, 0.45, len(looks) + 2)[1:-1]
        for offset, (contender, look) in zip(offsets, looks.items(), strict=True):
            own = rows[rows.algorithm == contender]
            heights = tasks[own.index].map(places).to_numpy(float) + offset
            if "low" in own:
                axes.hlines(heights, own.low, own.high, color=look.color, linewidth=0.7)
            axes.plot(own[measure], heights, look.marker, color=look.color)
        axes.set_yticks(range(len(shown)), labels)
        axes.grid(False, axis="y")
        for place in range(1, len(shown), 2):
            axes.axhspan(place - 0.5, place + 0.5, color="#f5f5f5", linewidth=0, zorder=0)
        axes.set(xlabel=measure.replace("_", " ").capitalize(), ylim=(len(shown) - 0.5, -0.5))
        if measure == "success_rate":
            axes.set_xlim(-0.03, 1.03)
        if not np.isfinite(rows[measure].astype(float)).any():
            why = "No target" if measure == "success_rate" else "No finite value"
            axes.text(0.5, 0.5, why, ha="center", transform=axes.transAxes)
        numbers = data if page == name or output.kept else None
        output.figure(page, figure, numbers, captions[measure], output.runs)


def _targets(task: pd.DataFrame) -> Floats:
    """(runs, targets)."""
    if task.optimum.notna().all():
        return task.optimum.to_numpy()[:, None] + PRECISIONS
    best = task.target.min() if task.target.notna().all() else task.best.min()
    first = np.median([costs[0] for costs in task.trace_best if len(costs)] or [best])
    if not np.isfinite(best):
        return np.zeros((len(task), 1))
    return np.tile(best + max(first - best, 0) * PRECISIONS / 100, (len(task), 1))


def runtime_distribution(output: Drawing, runs: pd.DataFrame, looks: Looks) -> None:
    steps = np.unique(np.geomspace(1, runs.budget.max(), 80).round())
    frames = []
    for (_, dimension), task in runs.groupby(TASK, sort=False):
        reached = (best_so_far(task, steps)[:, :, None] <= _targets(task)[:, None]).mean(axis=2)
        # Every problem of a dimension counts to the end of its panel, or the mean could fall.
        within = steps <= runs.budget[runs.dimension == dimension].max()
        for contender in task.contender.unique():
            share = reached[(task.contender == contender).to_numpy()].mean(axis=0)
            names = {"dimension": dimension, "algorithm": contender, "evaluations": steps}
            frames.append(pd.DataFrame(names | {"share": share})[within])
    data = (
        pd.concat(frames).groupby(["dimension", "algorithm", "evaluations"], as_index=False).mean()
    )
    figure, cells = output.sheet(), data.groupby("dimension")
    grid = figure.panels([f"d = {dimension}" for dimension, _ in cells], 3, sharey=True)
    for axes, (_, curves) in zip(grid, cells, strict=True):
        for contender, curve in curves.groupby("algorithm"):
            marks = {"markevery": (list(looks).index(contender) % min(12, len(curve)), 12)}
            axes.plot(curve.evaluations, curve.share, **looks[contender]._asdict() | marks)
        log_axis(axes, "x")
        axes.set(ylim=(0, 1.02))
    figure.label("Evaluations", "Targets reached")
    _key(figure, looks)
    caption = (
        "The share of runs and targets reached. A problem has 51 targets: from 1e2 to 1e-8 above"
        " its optimum, or where that is unknown, over ten decades from the first costs down to its"
        " target or the best cost found. A run that stops at its target reaches none beyond it."
    )
    output.figure("runtime_distribution", figure, data, caption, runs)
