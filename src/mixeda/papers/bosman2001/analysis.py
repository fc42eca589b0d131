"""Figure 1, and the tables of Figures 2 to 4."""

from functools import partial

import numpy as np
import pandas as pd

from mixeda.analysis.output import Findings, Output, published
from mixeda.analysis.style import BLUE, INK, ORANGE, panels
from mixeda.clustering.kmeans import kmeans
from mixeda.models.mixture import one_normal
from mixeda.papers.bosman2000.tables import FORMATS, NOTE, compare
from mixeda.papers.bosman2001.claims import claims

TABLES = (2, 3, 4)


def figure1(output: Output) -> None:
    rng = np.random.default_rng(0)
    x = rng.uniform(-5, 5, 500)
    points = np.column_stack([x, np.abs(x) + rng.normal(0, 0.3, len(x))])
    labels = kmeans(points, points[[x.argmin(), x.argmax()]], 10, len(x) + 1)
    figure, [[left, right]] = panels(1, 2, (3.2, 2.4), sharex=True, sharey=True)
    left.plot(*points.T, "o", color=INK, markersize=1.8)
    mesh = np.meshgrid(np.linspace(-7, 7, 120), np.linspace(-2, 7, 120))
    for cluster, shade in enumerate((BLUE, ORANGE)):
        own = points[labels == cluster]
        density = one_normal(own).log_density(np.column_stack([axis.ravel() for axis in mesh]))
        deviations = np.sqrt(2 * (density.max() - density)).reshape(mesh[0].shape)
        right.plot(*own.T, "o", color=shade, markersize=1.8, alpha=0.4)
        right.contour(*mesh, deviations, [0.5, 1, 1.5, 2], colors=shade, linewidths=0.9)
    left.set(title="A non-linear dependency", xlabel="y₀", ylabel="y₁")
    right.set(title="A normal for each of two clusters", xlabel="y₀")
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


PARTS = {f"table{number}": partial(table, number=number) for number in TABLES} | {
    "figure1": figure1
}
