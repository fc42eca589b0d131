"""Figure 1, and the figures that we add."""

import numpy as np
import pandas as pd

from mixeda.analysis.results import Results
from mixeda.clustering.kmeans import kmeans
from mixeda.models.mixture import one_normal
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.standard_figures import problem_title, success_rate
from mixeda.outputs.style import BLUE, INK, ORANGE, look, shade
from mixeda.papers.bosman2000.figures import mixed_convergence

COMPARED = ("normal", "em", "kmeans", "leader")


def figure1(results: Results, view: View) -> Plot:
    rng = np.random.default_rng(0)
    x = rng.uniform(-5, 5, 500)
    points = np.column_stack([x, np.abs(x) + rng.normal(0, 0.3, len(x))])
    labels = kmeans(points, points[[x.argmin(), x.argmax()]], 10, len(x) + 1)
    figure, titles = view.sheet(), ["A non-linear dependency", "A normal for each cluster"]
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
    return Plot(figure, data, caption, None)


def sweeps(results: Results, view: View) -> Plot:
    runs = results.experiment("tables")
    series = {name: [name] for name in view.algorithms(COMPARED)}
    panels = {problem_title(p): runs[runs.problem == p] for p in view.panels(runs.problem)}
    return success_rate(
        view, panels, series, "The share of runs that end within 5e-7 of the optimum."
    )


def convergence(results: Results, view: View) -> Plot:
    return mixed_convergence(results, view, COMPARED)
