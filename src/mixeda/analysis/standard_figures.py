"""The two figures that every paper has: convergence, and success against the population."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from mixeda.analysis.curves import best_so_far, checkpoints, quartiles, success_rates
from mixeda.analysis.drawing import Drawing
from mixeda.analysis.style import Look, band, log_axis, long_name, looks

OURS = "This figure is ours; the paper prints none like it."
Panels = Mapping[str, pd.DataFrame]  # by title, the runs of each
Gap = Callable[[pd.DataFrame, Any], tuple[Any, float]]  # from runs and costs: gaps, and their floor


def problem_title(problem: str) -> str:
    return problem.replace("_", " ").capitalize()


def populations(runs: pd.DataFrame, shown: list[str]) -> str:
    """Those of the algorithms, in the legend's order."""
    sizes = runs.groupby("algorithm").population.first()
    listed = [str(sizes[name]) for name in shown if name in sizes]
    return f"n = {', '.join(listed if len(set(listed)) > 1 else listed[:1])}"


def key(figure: Any, shown: Mapping[str, Look]) -> None:
    figure.key([own.handle(long_name(name)) for name, own in shown.items()])


def convergence(
    output: Drawing, panels: Panels, shown: list[str], gap: Gap, label: str, caption: str
) -> None:
    """The median gap to the goal, within the quartiles."""
    panels = {t: own for t, runs in panels.items() if len(own := runs[runs.algorithm.isin(shown)])}
    figure, frames, style = output.sheet(), [], looks(shown)
    titles = [f"{title}\n{populations(runs, shown)}" for title, runs in panels.items()]
    grid = figure.panels(titles, 3 if len(panels) % 3 == 0 else 4, 0.66)
    for axes, runs in zip(grid, panels.values(), strict=True):
        for name in [name for name in shown if (runs.algorithm == name).any()]:
            own = runs[runs.algorithm == name]
            steps = checkpoints(own, first=min(own.population.iloc[0], own.evaluations.max()))
            gaps, floor = gap(own, best_so_far(own, steps))
            cell = own.iloc[0][["problem", "dimension", "algorithm", "population"]].to_dict()
            curve = pd.DataFrame(cell | {"evaluations": steps} | quartiles(gaps.clip(floor)))
            frames.append(curve[(curve.high > floor).shift(fill_value=True)])  # until it is solved
            band(axes, frames[-1], "evaluations", "median", style[name])
        log_axis(axes, "x")
        log_axis(axes, "y")
    figure.label("Evaluations", label)
    key(figure, style)
    caption += (
        " Lines are medians, and bands reach from quartile to quartile. A run that has ended keeps"
        f" its last value. The populations n are in the order of the legend. {OURS}"
    )
    output.figure("convergence", figure, pd.concat(frames), caption, pd.concat(panels.values()))


def success_rate(
    output: Drawing, panels: Panels, series: Mapping[str, list[str]], caption: str
) -> None:
    """Each series pools the runs of its algorithms."""
    figure, frames, style = output.sheet(), [], looks(list(series))
    grid = figure.panels(list(panels), 3, 0.6, sharex=True, sharey=True)
    for axes, (title, runs) in zip(grid, panels.items(), strict=True):
        for name, algorithms in series.items():
            own = runs[runs.algorithm.isin(algorithms)].drop_duplicates("run_id")
            if len(own):
                rates = success_rates(own, ["problem", "dimension", "population"])
                frames.append(rates.sort_values("population").assign(panel=title, algorithm=name))
                thin = {"linewidth": 0.7} if len(rates) > 50 else {}
                band(axes, frames[-1], "population", "success_rate", style[name], **thin)
        log_axis(axes, "x")
    grid[0].set(ylim=(-0.05, 1.05), yticks=[0, 0.5, 1])
    figure.label("Population", "Success rate")
    key(figure, style)
    caption += f" Bands are exact 95% intervals. {OURS}"
    data = pd.concat(frames) if frames else pd.DataFrame(columns=["success_rate"])
    output.figure("success_rate", figure, data, caption, pd.concat(panels.values()))


def above_optimum(floor: float) -> Gap:
    return lambda runs, costs: (costs - runs.optimum.to_numpy(float)[:, None], floor)
