"""Draw the figures of a study. One with many problems goes on to further pages."""

import math
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.curves import best_so_far, checkpoints, quartiles
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.style import Look, band, heatmap, log_axis, plain
from mixeda.studies.analysis.summary import TASK, places_of
from mixeda.studies.analysis.targets import share_reached
from mixeda.support.arrays import Floats
from mixeda.support.errors import InputError

MOST_PANELS = 12  # of a page
MOST_DOTS = 180
MANY = 12  # algorithms, beyond which figures take a plainer form
BANDS = ["low", "median", "high"]
Looks = dict[str, Look]


def _pages(view: View, parts: list[list[Any]]) -> Iterator[tuple[str, list[Any]]]:
    """Pair each part with its page's name (NAME, NAME-2, ...), or only the page `view` asks for.

    Raise `InputError` if there is no such page.
    """
    pages = {view.name if k == 1 else f"{view.name}-{k}": part for k, part in enumerate(parts, 1)}
    if view.page not in (None, *pages):
        raise InputError(f"{view.name} has these pages: {', '.join(pages)}")
    return ((page, part) for page, part in pages.items() if view.page in (None, page))


def paged(view: View, panels: list[Any]) -> Iterator[tuple[str, list[Any]]]:
    """Split a figure's panels evenly into pages, and yield each page's name and panels.

    A page has at most `MOST_PANELS`. If `view` asks for one page, only that is yielded, and an
    unknown page raises `InputError`.
    """
    return _pages(view, _split(panels, MOST_PANELS))


def _key(figure: Any, looks: Looks, **changes: Any) -> None:
    """Add a legend with an entry for each algorithm to the figure."""
    figure.key([own.handle(name, **changes) for name, own in looks.items()])


def _split(items: list[Any], most: int) -> list[list[Any]]:
    """Split a list into the fewest consecutive parts of at most `most` items, of similar length."""
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[start : start + size] for start in range(0, len(items), size)]


def _convergence_panel(axes: Any, curves: list[dict[str, Any]], looks: Looks) -> None:
    """Draw each algorithm's median curve on one problem, with quartile bands if there are few."""
    gap, lowest = all(own["above_optimum"] for own in curves), min(own["lowest"] for own in curves)
    shown = BANDS if len(looks) <= MANY else ["median"]
    axes.set_ylabel("Gap to optimum" if gap else "Best value")

    def plotted(values: Floats) -> Floats:
        return np.where(np.isfinite(values), values.clip(min=lowest) if gap else values, np.nan)

    curves = [own | {name: plotted(own[name]) for name in shown} for own in curves]
    if all(np.isnan(own["median"]).all() for own in curves):
        axes.text(0.5, 0.5, "No finite value", ha="center", transform=axes.transAxes)
        return
    for place, own in enumerate(curves):
        look = looks[own["algorithm"]]
        if len(looks) <= MANY:
            band(axes, pd.DataFrame(own), "evaluations", "median", look)
            axes.collections[-1].set_alpha(min(0.13, 0.7 / len(looks)))
        else:  # bands would hide the lines, and so would more than one mark each
            marks = {"markevery": [len(own["median"]) - 1 - place % len(own["median"]) // 2]}
            axes.plot(own["evaluations"], own["median"], lw=0.7, **look._asdict() | marks)
    log_axis(axes, "x")
    values = np.concatenate([own[name] for own in curves for name in shown])
    if 0 < 100 * np.nanmin(values) < np.nanmax(values):
        log_axis(axes, "y")
    else:  # an offset above the axis would run into the title
        axes.yaxis.set_major_formatter("{x:.10g}")


def _curves(task: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Yield, for each algorithm on one problem, the quartiles of its best value over evaluations.

    The values are distances above the optimum if that is known.
    """
    gap, optima = task.optimum.notna().all(), task.optimum.to_numpy(float)
    aim = (task.target.astype(float) - optima).min()
    known = {"above_optimum": gap, "lowest": aim if 0 < aim < 1e-12 else 1e-12}
    names, sign = task.iloc[0][TASK].to_dict(), task.sign.iloc[0]
    columns = {
        key: task[key].to_numpy() for key in ("evaluations", "trace_evaluations", "trace_best")
    }
    for contender, own in places_of(task).items():
        cell = SimpleNamespace(**{key: values[own] for key, values in columns.items()})
        values = best_so_far(cell, steps := checkpoints(cell, 40))
        values = values - optima[own, None] if gap else values * sign
        yield names | {"algorithm": contender} | known | {"evaluations": steps} | quartiles(values)


def _as_frame(curves: list[dict[str, Any]]) -> pd.DataFrame:
    """Return convergence curves as one table, with a row for each point of each curve."""
    lengths = [len(own["evaluations"]) for own in curves]
    names = pd.DataFrame(curves, columns=[*TASK, "algorithm", "above_optimum"])
    points = {key: np.concatenate([own[key] for own in curves]) for key in ("evaluations", *BANDS)}
    return names.loc[names.index.repeat(lengths)].reset_index(drop=True).assign(**points)


def convergence(view: View, runs: pd.DataFrame, looks: Looks) -> Iterator[Plot]:
    """Yield pages that plot each algorithm's median best value so far against the evaluations.

    Each problem and dimension has a panel, which shows the gap to the optimum if that is known.
    Bands show the quartiles unless there are many algorithms.
    """
    tasks = {key: list(_curves(task)) for key, task in runs.groupby(TASK, sort=False)}
    data = _as_frame([own for curves in tasks.values() for own in curves])
    caption = "The curves show the median of the best objective value so far."
    if len(looks) <= MANY:
        caption += " Bands reach from the lower to the upper quartile."
    if (runs.trace_best.map(len) == 1).groupby(runs.contender.to_numpy()).all().any():
        caption += " Of runs that were recorded without their course, only the end is shown."
    for name, shown in paged(view, list(tasks)):
        figure, titles = view.sheet(), [f"{problem}, d = {d}" for problem, d in shown]
        for axes, task in zip(figure.panels(titles, 3), shown, strict=True):
            _convergence_panel(axes, tasks[task], looks)
        figure.label("Evaluations")
        _key(figure, looks)
        yield Plot(figure, data, caption, runs, name)


def _tiles(figure: Any, rows: pd.DataFrame, tasks: pd.Series, names: list[str]) -> None:
    """Draw a heat map of the scores, with a row per problem and a column per algorithm.

    Median best values are shown as their quantile within the row.
    """
    measure, shown = rows.measure.iloc[0], tasks.unique()
    table = rows.assign(task=tasks).pivot(index="task", columns="algorithm", values=measure)
    table = table.reindex(index=shown, columns=names).astype(float)
    title = measure.replace("_", " ").capitalize()
    if measure == "median_best":  # each problem has its own units
        table, title = table.rank(axis=1, pct=True), f"{title}, as its quantile in the row"
    (axes,) = figure.panels([""], 1, 0)
    labels = [figure.wrapped(task, 0.4, 0.85) for task in shown]
    lines = 1 + max(label.count("\n") for label in labels)
    figure.grow(0.9 * lines * len(shown) + 0.45 * max(map(len, names)) + 6)
    cells = heatmap(axes, table, vmin=0, vmax=1, cmap="cividis")
    size = min(0.8 * figure.points, 45 * figure.get_figwidth() / len(names))
    axes.set_xticks(np.arange(len(names)) + 0.5, map(plain, names), rotation=90, size=size)
    axes.set_yticks(np.arange(len(shown)) + 0.5, labels)
    figure.colorbar(cells, location="top", label=title, aspect=40, shrink=0.6)


def _dots(figure: Any, rows: pd.DataFrame, tasks: pd.Series, looks: Looks) -> None:
    """Draw a row for each problem with a dot for each algorithm's score, and any intervals."""
    measure, shown = rows.measure.iloc[0], tasks.unique()
    places = {task: place for place, task in enumerate(shown)}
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


def dots(
    view: View, data: pd.DataFrame, captions: dict[str, str], looks: Looks, runs: pd.DataFrame
) -> Iterator[Plot]:
    """Yield pages with a row for each problem, and in it a dot for each algorithm's score.

    With more than `MANY` algorithms a heat map replaces the dots. The column `measure` of `data`
    names the column that a row shows. Each measure has its own pages, and its caption in
    `captions`.
    """
    tasks = data.problem + ", d = " + data.dimension.astype(str)
    parts = [
        part
        for _, own in tasks.groupby(data.measure, sort=False)
        for part in _split(
            list(own.unique()), MOST_DOTS // len(looks) if len(looks) <= MANY else 50
        )
    ]
    for page, shown in _pages(view, parts):
        rows, figure = data[tasks.isin(shown)], view.sheet()
        if len(looks) > MANY:
            _tiles(figure, rows, tasks[rows.index], list(looks))
        else:
            _dots(figure, rows, tasks[rows.index], looks)
        caption = captions[rows.measure.iloc[0]]
        caption = (
            "The colours show the success rates."
            if "low" in rows and len(looks) > MANY
            else caption
        )
        yield Plot(figure, data, caption, runs, page)


def runtime_distribution(view: View, runs: pd.DataFrame, looks: Looks) -> Plot:
    """Plot the share of 51 targets that each algorithm has reached, against the evaluations.

    Each dimension has a panel, in which the share is averaged over the runs and the problems.
    """
    steps = np.unique(np.geomspace(1, runs.budget.max(), 80).round())
    frames, budgets = [], runs.groupby("dimension").budget.max()
    for (_, dimension), task in runs.groupby(TASK, sort=False):
        reached = share_reached(task, best_so_far(task, steps))
        # Every problem of a dimension counts to the end of its panel, or the mean could fall.
        within = steps <= budgets[dimension]
        shares = {name: reached[own].mean(axis=0)[within] for name, own in places_of(task).items()}
        wide = pd.DataFrame(shares, pd.Index(steps[within], name="evaluations"))
        long = wide.rename_axis(columns="algorithm").stack().reset_index(name="share")
        frames.append(long.assign(dimension=dimension))
    data = (
        pd.concat(frames).groupby(["dimension", "algorithm", "evaluations"], as_index=False).mean()
    )
    figure, cells = view.sheet(), data.groupby("dimension")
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
        "The curves show the share of 51 targets that a run has reached, averaged over the runs and"
        " the problems. A built-in problem's targets lie 1e2 to 1e-8 above its optimum. Those of"
        " other problems span ten powers of ten from their typical first values, above the optimum,"
        " the target or the best value found. A run that stops at its target reaches none beyond."
    )
    return Plot(figure, data, caption, runs)
