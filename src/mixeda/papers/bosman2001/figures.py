"""Draw the paper's Figure 1, and the runs' convergence and success rates."""

import numpy as np
import pandas as pd

from mixeda.analysis.results import Results
from mixeda.clustering.kmeans import kmeans
from mixeda.models.mixture import one_normal
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.standard_figures import OURS, above_optimum, success_rate
from mixeda.outputs.standard_figures import convergence as draw_convergence
from mixeda.outputs.style import BLUE, INK, ORANGE, look, shade
from mixeda.papers.bosman2000.figures import CONVERGENCE, GAP, SOLVED, SUCCESS, problem_panels

COMPARED = ("normal", "em", "kmeans", "leader")


def figure1(results: Results, view: View) -> Plot:
    """Draw a V-shaped sample of points, and beside it a Gaussian for each of two k-means clusters.

    The points are generated here, so `results` is not used.
    """
    rng = np.random.default_rng(0)
    x = rng.uniform(-5, 5, 500)
    points = np.column_stack([x, np.abs(x) + rng.normal(0, 0.3, len(x))])
    labels = kmeans(points, points[[x.argmin(), x.argmax()]], 10, len(x) + 1)
    figure, titles = view.sheet(), ["A non-linear dependency", "A Gaussian for each cluster"]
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
    caption = (
        "Two clusters break a non-linear dependency into linear pieces. The contours are half a"
        " standard deviation apart."
    )
    return Plot(figure, data, caption, None)


def sweeps(results: Results, view: View) -> Plot:
    """Draw each algorithm's success rate against the population size."""
    panels = problem_panels(view, results.experiment("tables"))
    series = {name: [name] for name in view.algorithms(COMPARED)}
    return success_rate(view, panels, series, f"{SUCCESS} {OURS}")


def convergence(results: Results, view: View) -> Plot:
    """Draw how fast the four algorithms approach the optimum."""
    runs = results.traced().query("experiment != 'lower_threshold'").drop_duplicates("run_id")
    panels, shown = problem_panels(view, runs), view.algorithms(COMPARED)
    return draw_convergence(view, panels, shown, above_optimum(SOLVED), GAP, CONVERGENCE)
