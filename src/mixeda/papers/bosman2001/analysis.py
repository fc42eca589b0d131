"""Figure 1, and the tables of Figures 2 to 4."""

from functools import partial

import numpy as np
import pandas as pd

from mixeda.analysis.drawing import Drawing, everything
from mixeda.analysis.findings import Findings, published
from mixeda.analysis.standard_figures import problem_title, success_rate
from mixeda.analysis.style import BLUE, INK, ORANGE, look, shade
from mixeda.clustering.kmeans import kmeans
from mixeda.models.mixture import one_normal
from mixeda.papers.bosman2000.figures import mixed_convergence
from mixeda.papers.bosman2000.tables import FORMATS, NOTE, compare
from mixeda.papers.bosman2001.claims import claims

TABLES = (2, 3, 4)
COMPARED = ("normal", "em", "kmeans", "leader")


def figure1(output: Drawing) -> None:
    rng = np.random.default_rng(0)
    x = rng.uniform(-5, 5, 500)
    points = np.column_stack([x, np.abs(x) + rng.normal(0, 0.3, len(x))])
    labels = kmeans(points, points[[x.argmin(), x.argmax()]], 10, len(x) + 1)
    figure, titles = output.sheet(), ["A non-linear dependency", "A normal for each cluster"]
    left, right = figure.panels(titles, 2, sharex=True, sharey=True)
    left.plot(*points.T, "o", color=shade(INK), markersize=1.2)
    mesh = np.meshgrid(np.linspace(-7, 7, 120), np.linspace(-2, 7, 120))
    for cluster, colour in enumerate((shade(BLUE), shade(ORANGE))):
        own = points[labels == cluster]
        density = one_normal(own).log_density(np.column_stack([axis.ravel() for axis in mesh]))
        deviations = np.sqrt(2 * (density.max() - density)).reshape(mesh[0].shape)
        right.plot(*own.T, look(cluster).marker, color=colour, markersize=1.2, alpha=0.4)
        right.contour(*mesh, deviations, [0.5, 1, 1.5, 2], colors=[colour], linewidths=0.8)
    figure.label("y₀", "y₁")
    data = pd.DataFrame({"y0": points[:, 0], "y1": points[:, 1], "cluster": labels})
    caption = "Two linear pieces of a non-linear dependency. Contours are half a deviation apart."
    output.figure("figure1", figure, data, caption, None)


def table(output: Findings, number: int) -> None:
    same = ["problem", "population", "mean_best", "mean_evaluations"]
    twins = published("bosman2000_figures19-21").set_index(same).algorithm.rename("twin")
    rows = published("bosman2001_figures2-4").join(twins, on=same).query(f"figure == {number}")
    both = pd.concat([output.experiment("tables"), output.experiment("printed")])
    runs = both[both.problem == (problem := rows.problem.iloc[0])]
    frame = compare(output, runs, rows).assign(twin=rows.twin.to_numpy())
    caption = (
        f"{problem.capitalize()}, the paper's Figure {number}. {NOTE} We run what the text"
        " describes; the twin is the row of Mixed IDEAs (2000) with the same printed numbers."
    )
    stamped = runs.assign(borrowed=frame.borrowed.any())
    output.table(f"table{number}", frame, caption, stamped, FORMATS)


def judge(output: Findings) -> None:
    for number in TABLES:
        table(output, number)
    claims(output)


def sweeps(output: Drawing) -> None:
    runs = output.experiment("tables")
    series = {name: [name] for name in output.algorithms(COMPARED)}
    panels = {problem_title(p): runs[runs.problem == p] for p in output.panels(runs.problem)}
    success_rate(output, panels, series, "The share of runs that end within 5e-7 of the optimum.")


PARTS = {
    **{f"table{number}": partial(table, number=number) for number in TABLES},
    "figure1": figure1,
    "convergence": partial(mixed_convergence, usual=COMPARED),
    "success_rate": sweeps,
}
analyse = everything(judge, PARTS)
