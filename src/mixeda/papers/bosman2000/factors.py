"""Draw the 56 algorithms side by side, to show which clustering and which model matter."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow, shown_runs
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.standard_figures import OURS, problem_title
from mixeda.outputs.style import heatmap, power_of_ten
from mixeda.papers.bosman2000.figures import SOLVED
from mixeda.papers.bosman2000.names import clustering_name, model_name


def _numbers(rows: Iterable[JudgedRow]) -> pd.DataFrame:
    """Return a table of each row's problem, clustering, model and mean distance to the optimum.

    It also has the population size, the distance's rounded power of ten, and whether the distance
    is small enough to count as solved. A run below the optimum counts as zero.
    """
    records = []
    for row in rows:
        runs = row.runs
        clustering, model = row.line.algorithm.split(", ")
        # A run may end below the optimum, outside the ranges. It makes up for no other run.
        gap = (runs.best - runs.optimum.astype(float)).clip(lower=0).mean()
        records.append(
            {
                "problem": row.line.problem,
                "clustering": clustering,
                "model": model,
                "population": runs.population.iloc[0],
                "mean_gap": gap,
                "exponent": round(np.log10(max(gap, SOLVED))),
                "solved": gap <= SOLVED,
            }
        )
    return pd.DataFrame(records)


def _order(label: str) -> tuple[int, float, str]:
    """Return a key that sorts clusterings, or models, from the plain to the elaborate."""
    kind, *rest = label.split()
    size = float(rest[0]) if kind in ("kmeans", "mixture") else 0
    return {"kmeans": 1, "mixture": 1, "leader": 2}.get(kind, 0), size, label


def factors(results: Results, view: View) -> Plot:
    """Draw for each problem a heat map of the mean distance to the optimum, on a log scale.

    It has a row for each clustering and a column for each model. A tick marks those that solve the
    problem.
    """
    rows = [row for table in results.printed().table.unique() for row in view.rows_of(table)]
    data = _numbers(rows)
    problems = view.panels(data.problem)
    data = data[data.problem.isin(problems)]
    clusterings, models = (sorted(set(data[name]), key=_order) for name in ("clustering", "model"))
    figure = view.sheet()
    grid = figure.panels(list(map(problem_title, problems)), 3, 1.15, 1.9, sharey=True)
    for axes, problem in zip(grid, problems, strict=True):
        gaps = data[data.problem == problem].pivot(
            index="clustering", columns="model", values="mean_gap"
        )
        gaps = gaps.reindex(index=clusterings, columns=models)
        heatmap(
            axes,
            np.log10(gaps.clip(lower=SOLVED)),
            cmap="YlGnBu",
            edgecolors="white",
            linewidths=0.5,
            vmin=np.log10(SOLVED),
            vmax=np.log10(max(data.mean_gap.max(), 1)),
        )
        for row, column in np.argwhere(gaps <= SOLVED):
            axes.text(column + 0.5, row + 0.5, "✓", color="black", ha="center", va="center")
        axes.set_xticks(np.arange(len(models)) + 0.5, map(model_name, models), rotation=90)
        axes.set_yticks(np.arange(len(clusterings)) + 0.5, map(clustering_name, clusterings))
        axes.tick_params(length=0)
    title = figure.wrapped("Mean objective value above the optimum (✓ is solved)", 0.55)
    bar = figure.colorbar(grid[0].collections[0], ax=grid, location="top", aspect=45, label=title)
    bar.ax.xaxis.labelpad = 8
    bar.set_ticks([-6, -4, -2, 0], labels=[power_of_ten(10.0**k) for k in (-6, -4, -2, 0)])
    figure.grow(title.count("\n") + 6)
    caption = (
        "Each row is a clustering, and each column is the model within a cluster: a single Gaussian"
        " with its kind of dependencies and its metric, or a mixture. The runs are those of the"
        f" tables, and a problem counts as solved if their mean is within 5e-7. {OURS}"
    )
    return Plot(figure, data, caption, shown_runs(rows))
