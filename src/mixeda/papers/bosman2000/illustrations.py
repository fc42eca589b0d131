"""Draw Figures 6 to 16, which show clusterings and densities of point sets in the plane."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from mixeda.analysis.results import Results
from mixeda.clustering.partition import Partition
from mixeda.models.mixture import NormalMixture, fit_mixture, one_normal
from mixeda.models.normal_kernels import NormalKernels
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.style import MARKERS, shade
from mixeda.papers.bosman2000.point_sets import DESCRIPTIONS, point_set
from mixeda.support.arrays import Floats

CLUSTERINGS = {
    "Leader, Euclidean": Partition("leader", "euclidean", threshold=1),
    "Leader, Mahalanobis": Partition("leader", "mahalanobis", threshold=2.5, least_size=10),
    "k-means, Euclidean": Partition("kmeans", "euclidean", clusters=10),
    "k-means, Mahalanobis": Partition("kmeans", "mahalanobis", clusters=10, least_size=10),
}
DENSITIES: dict[int, tuple[str, Callable[[Floats], NormalMixture | NormalKernels]]] = {
    14: ("A single Gaussian", lambda points: one_normal(points)),
    15: ("Gaussian kernels of width 1", lambda points: NormalKernels(points, np.ones(2))),
    16: (
        "A mixture of ten Gaussians",
        lambda points: fit_mixture(points, 10, 30, np.random.default_rng(0)),
    ),
}
EXTENTS = {2: (5, 5), 3: (5, 5), 5: (10, 4)}  # of the paper's axes, where not 10
STEPS = {14: 49, 15: 49, 16: 97}  # of a density's mesh: EM's components are narrow


def clusterings(results: Results, view: View) -> Plot:
    """Draw a set of points as clustered by the leader algorithm and by k-means, in four panels.

    Each uses the Euclidean and the Mahalanobis distance. The figure's number in the view selects
    the set, and no runs are used.
    """
    number = int(view.name.removeprefix("figure")) - 6
    points = point_set(number)
    data = pd.DataFrame(points.round(4), columns=["y0", "y1"])
    x, y = EXTENTS.get(number, (10, 10))
    for title, partition in CLUSTERINGS.items():
        data[title] = partition.labels(points, np.random.default_rng(0))
    figure = view.sheet()
    titles = [f"{title}\n{data[title].nunique()} clusters" for title in CLUSTERINGS]
    grid = figure.panels(titles, 4, 0.9, sharex=True, sharey=True)
    for axes, title in zip(grid, CLUSTERINGS, strict=True):
        for cluster, own in data.groupby(title):
            marker = MARKERS[cluster % 7]
            axes.plot(own.y0, own.y1, marker, color=shade(cluster), markersize=2, markeredgewidth=0)
    grid[0].set(xlim=(-1.1 * x, 1.1 * x), ylim=(-1.1 * y, 1.1 * y))
    grid[0].set(xticks=[-x, 0, x], yticks=[-y, 0, y])
    figure.label("y₀", "y₁")
    caption = f"Four clusterings of the paper's example {number}, which has {DESCRIPTIONS[number]}."
    return Plot(figure, data, caption, None)


def density_on_grid(
    mixture: NormalMixture | NormalKernels, steps: int
) -> tuple[Floats, Floats, Floats]:
    """Return the two coordinates of a square mesh, and a model's density on it."""
    x, y = np.meshgrid(*[np.linspace(-12, 12, steps)] * 2)
    density = np.exp(mixture.log_density(np.column_stack([x.ravel(), y.ravel()])))
    return x, y, density.reshape(x.shape)


def densities(results: Results, view: View) -> Plot:
    """Draw 3D surfaces of a density that is fitted to each of two sets of points in the plane.

    The view's name selects a single Gaussian (Figure 14), Gaussian kernels (15) or a mixture (16).
    No runs are used.
    """
    number = int(view.name.removeprefix("figure"))
    title, fit = DENSITIES[number]
    figure, frames, steps = view.sheet(), [], STEPS[number]
    titles = [f"{title}\non set {which}" for which in (0, 1)]
    row = figure.panels(titles, 2, 0.75, 2.6, subplot_kw={"projection": "3d"})
    for which, axes in enumerate(row):
        x, y, density = density_on_grid(fit(point_set(which)), steps)
        surface = {"cmap": "viridis", "antialiased": False, "rcount": steps, "ccount": steps}
        axes.plot_surface(x, y, 1000 * density, linewidth=0, rasterized=True, **surface)
        axes.locator_params(axis="z", nbins=4)
        axes.set(xlabel="y₀", ylabel="y₁", zlabel="Density (‰)")
        axes.set(xticks=[-10, 0, 10], yticks=[-10, 0, 10])
        axes.set_box_aspect(None, zoom=0.86)
        columns = {
            "y0": x.ravel().round(3),
            "y1": y.ravel().round(3),
            "density": density.ravel().round(7),
        }
        frames.append(pd.DataFrame({"set": which} | columns))
    return Plot(
        figure, pd.concat(frames), f"{title}, fitted to the paper's examples 0 and 1.", None
    )
