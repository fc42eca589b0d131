"""Draw Figures 1 to 5, which explain the method."""

import numpy as np
import pandas as pd

from mixeda.analysis.results import Results
from mixeda.models.normals import fit_normals
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.style import BLUE, GREY, INK, colour, long_name, look, shade
from mixeda.papers.bosman2008.theory import mean_step, variance_factor
from mixeda.problems.registry import problem
from mixeda.support.arrays import Floats
from mixeda.support.ranks import rank_correlation

TAU = 0.3
SHOWN = {  # the algorithm, and the paper's generations
    "figure2": ("normal", [0, 1, 2, 3, 4, 5]),
    "figure3": ("avs", [0, 1, 2, 4, 8, 16]),
    "figure5": ("avs_ct", [0, 1, 2, 4, 6, 8]),
}
CORRELATIONS = {(-10, -5): -0.329, (-3, 2): -0.973}  # published in Figure 4, by initial range


def figure1(results: Results, view: View) -> Plot:
    """Draw the theoretical step of the mean and factor on the variance against the share selected.

    They describe one generation of truncation selection on a slope. No runs are used.
    """
    tau = np.linspace(0.005, 0.995, 199)
    data = pd.DataFrame({"tau": tau, "c": variance_factor(tau), "d": mean_step(tau)})
    figure = view.sheet()
    (axes,) = figure.panels([""], 1, 0.6)
    labels = {"d": "d: step of the mean, in standard deviations", "c": "c: factor on the variance"}
    for place, (column, label) in enumerate(labels.items()):
        axes.plot(tau, data[column], label=label, **look(place)._replace(marker="")._asdict())
    axes.set(xlabel="Share selected, τ", ylabel="Value", xlim=(0, 1), ylim=(0, 3))
    figure.key(axes.lines)
    return Plot(figure, data, "The effect of one generation of selection on a slope.", None)


def arrival_of(best: Floats) -> float:
    """Return the first generation with an objective value below 0.01, or infinity."""
    return float(np.argmax(best < 0.01)) if best[-1] < 0.01 else np.inf


def one_dimension(results: Results, view: View) -> Plot:
    """Draw the population and its Gaussian in some generations of a run on the 1D sphere.

    The view's name selects the algorithm. The run is the median one by the generation in which it
    reaches 0.01, and each panel's title gives the factor on the variance.
    """
    algorithm, generations = SHOWN[view.name]
    runs = results.experiment("one_dimension").query("algorithm == @algorithm")
    runs = runs.assign(arrival=runs.history_best.map(arrival_of))
    run = runs.sort_values(["arrival", "best", "run"]).iloc[len(runs) // 2]
    last, x, frames = len(run.population_sums) - 2, np.linspace(-11, 6, 600), []
    chosen = f" Of {len(runs)} runs, this is the median by the time taken to reach 0.01."
    if algorithm != "normal":
        arrival = int(min(run.arrival, last))
        generations = [*generations, (generations[-1] + arrival) // 2, arrival - 4, arrival]
        chosen += " The last three panels go beyond the paper's generations."
    generations = [min(max(generation, 0), last) for generation in generations]
    scales = [run.history_multiplier[k] if run.history_scaled[k + 1] else 1 for k in generations]
    titles = [f"Generation {k}, c = {c:.2f}" for k, c in zip(generations, scales, strict=True)]
    figure = view.sheet()
    grid = figure.panels(titles, 3, 0.6, sharex=True, sharey=True)
    for axes, generation, scale in zip(grid, generations, scales, strict=True):
        points = run.population_sums[generation].astype(float)
        selected = points[: int(TAU * len(points))]
        mean, deviation = selected.mean(), selected.std() * np.sqrt(scale)
        standard = np.linspace(-4, 4, 101)
        near, density = mean + deviation * standard, 100 * np.exp(-0.5 * standard**2)
        axes.plot(x, x**2, color=shade(GREY))
        axes.fill_between(near, density, color=colour(algorithm), alpha=0.5, linewidth=0.8)
        axes.plot(points, points**2, "o", color=shade(INK), markersize=2)
        model = {"mean": mean, "deviation": deviation, "multiplier": scale}
        frames.append(pd.DataFrame({"generation": generation, "x": points} | model))
    grid[0].set_xlim(-11, 6)
    figure.label("x", "Objective value")
    caption = (
        f'A run of the algorithm "{long_name(algorithm)}" on the sphere in one variable, started in'
        " [-10, -5]. The dots are the population, and the shaded curve is the density of its"
        " offspring, rescaled. c is the factor on the variance."
        f"{chosen}"
    )
    return Plot(figure, pd.concat(frames), caption, runs)


def first_selection(low: int, high: int, seed: int, size: int = 500) -> tuple[Floats, Floats]:
    """Return the densities and objective values of the best 30% of a random sample on the sphere.

    The sample has `size` points from `low` to `high` in five variables. The densities are those of
    a Gaussian fitted to the selected points.
    """
    sphere = problem("sphere", dimension=5, low=low, high=high)
    points = sphere.space.sample(size, np.random.default_rng(seed))
    selected = points[np.argsort(sphere(points))[: int(TAU * size)]]
    network = fit_normals(selected, np.array([0, len(selected)]))
    return np.exp(network.log_density(selected, 0)), sphere(selected)


def figure4(results: Results, view: View) -> Plot:
    """Draw selected points' objective values against their densities under a fitted Gaussian.

    One panel samples the sphere on a slope, and the other around the optimum. Each has a regression
    line, and our rank correlation beside the published one. No runs are used.
    """
    frames, titles = [], []
    for (low, high), printed in CORRELATIONS.items():
        density, costs = first_selection(low, high, 0)
        r = rank_correlation(density, costs)
        titles.append(f"Start in [{low}, {high}]\nr = {r:.2f} (published {printed:.2f})")
        points = pd.DataFrame({"low": low, "high": high, "density": density, "cost": costs})
        frames.append(points.assign(correlation=r, printed=printed))
    figure = view.sheet()
    for axes, own in zip(figure.panels(titles, 2, narrowest=2.2), frames, strict=True):
        along = np.linspace(own.density.min(), own.density.max(), 200)
        line = np.polyval(np.polyfit(own.density, own.cost, 1), along)
        within = line >= own.cost.min()
        axes.plot(1000 * own.density, own.cost, "o", color=shade(BLUE), markersize=2.5)
        axes.plot(1000 * along[within], line[within], color=shade(INK))
    figure.label("Density (‰)", "Objective value")
    caption = (
        "The selected points of a first generation on the sphere with 5 variables, on a slope and"
        " around the optimum. r is the rank correlation between their densities and their objective"
        " values, and the line is a linear regression."
    )
    return Plot(figure, pd.concat(frames), caption, None)
