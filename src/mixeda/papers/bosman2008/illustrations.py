"""Figures 1 to 5, which explain the method."""

import numpy as np
import pandas as pd

from mixeda.analysis.output import Output
from mixeda.analysis.style import ALGORITHMS, BLUE, GREY, INK, ORANGE, colour, panels
from mixeda.models.mixture import one_normal
from mixeda.papers.bosman2008.theory import mean_step, variance_factor
from mixeda.problems.registry import problem
from mixeda.support.ranks import rank_correlation

TAU = 0.3


def figure1(output: Output) -> None:
    tau = np.linspace(0.005, 0.995, 199)
    data = pd.DataFrame({"tau": tau, "c": variance_factor(tau), "d": mean_step(tau)})
    figure, [[axes]] = panels(1, 1, (4.5, 2.6))
    axes.plot(tau, data.d, color=BLUE, label="d: step of the mean, in deviations")
    axes.plot(tau, data.c, color=ORANGE, label="c: factor on the variance")
    axes.set(xlabel="Share selected, τ", ylabel="Value", xlim=(0, 1), ylim=(0, 3))
    axes.legend()
    output.figure(
        "figure1", figure, data, "One generation of truncation selection on a slope.", None
    )


def one_dimension(output: Output, name: str, algorithm: str, generations: list[int]) -> None:
    runs = output.experiment("one_dimension").query("algorithm == @algorithm")
    run, x, frames = runs.iloc[0], np.linspace(-11, 6, 600), []
    later = ""
    if algorithm != "normal":
        nearest = np.array([abs(points[0]) for points in run.population_sums[:-1]])
        arrival = int(np.argmax(nearest <= max(nearest.min(), 0.1)))
        generations = [*generations, arrival - 8, arrival - 4, arrival]
        later = " The first two rows are the paper's generations; the last shows the run"
        later += " arrive." if nearest.min() <= 0.1 else " stalled. Most other runs arrive."
    figure, grid = panels(len(generations) // 3, 3, (2.6, 1.8), sharex=True, sharey=True)
    for axes, generation in zip(grid.flat, generations, strict=True):
        points = run.population_sums[generation].astype(float)
        selected = points[: int(TAU * len(points))]
        scale = run.history_multiplier[generation] if run.history_scaled[generation + 1] else 1
        mean, deviation = selected.mean(), selected.std() * np.sqrt(scale)
        near = mean + deviation * np.linspace(-4, 4, 101)
        density = 100 * np.exp(-0.5 * ((near - mean) / deviation) ** 2)
        axes.plot(x, x**2, color=GREY)
        axes.fill_between(near, density, color=colour(algorithm), alpha=0.35, linewidth=0.8)
        axes.plot(points, points**2, "o", color=INK, markersize=2.5)
        axes.set(title=f"Generation {generation}, multiplier {scale:.2f}", xlim=(-11, 6))
        model = {"mean": mean, "deviation": deviation, "multiplier": scale}
        frames.append(pd.DataFrame({"generation": generation, "x": points} | model))
    figure.supxlabel("x", size="medium")
    figure.supylabel("Cost, and rescaled density", size="medium")
    caption = (
        f"{ALGORITHMS[algorithm][0]} on the sphere in one variable, started in [-10, -5]: the"
        f" population, and the density that its offspring are drawn from.{later}"
    )
    output.figure(name, figure, pd.concat(frames), caption, runs)


def figure4(output: Output) -> None:
    figure, [row] = panels(1, 2, (3.4, 2.6))
    frames = []
    for axes, (low, high, printed) in zip(row, [(-10, -5, -0.329), (-3, 2, -0.973)], strict=True):
        sphere = problem("sphere", dimension=5, low=low, high=high)
        points = sphere.space.sample(500, np.random.default_rng(0))
        selected = points[np.argsort(sphere(points))[: int(TAU * len(points))]]
        density, costs = np.exp(one_normal(selected).log_density(selected)), sphere(selected)
        ends = np.array([density.min(), density.max()])
        axes.plot(density, costs, "o", color=colour("normal"), markersize=3)
        axes.plot(ends, np.polyval(np.polyfit(density, costs, 1), ends), color=INK)
        r = rank_correlation(density, costs)
        axes.set(title=f"Start in [{low}, {high}]: r = {r:.2f} (printed {printed:.2f})")
        axes.set(xlabel="Density", ylabel="Cost")
        axes.locator_params(axis="x", nbins=5)
        frames.append(pd.DataFrame({"low": low, "high": high, "density": density, "cost": costs}))
    caption = "A first selection on the sphere at l = 5: on a slope, and around the optimum."
    output.figure("figure4", figure, pd.concat(frames), caption, None)
