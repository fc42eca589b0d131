"""Pictures of a search: its population, and the Gaussians that it samples from."""

import contextlib
from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse

from mixeda.models.drawn import Mixture
from mixeda.outputs.style import BLUE, INK, RED, TrueTypeFigure
from mixeda.problems.base import Problem
from mixeda.problems.spaces import Box
from mixeda.support.arrays import Floats
from mixeda.support.errors import InputError

MESH, LEVELS = 60, 12  # points along each side of the contours, and their number
DEVIATIONS = 2  # of an ellipse, from its mean
MOST_POINTS = 1000  # of a population that are drawn
Function = Callable[[Floats], Any]


class Snapshot(NamedTuple):
    """The state of a search that a picture shows."""

    population: Floats
    best_x: Floats
    mixture: Mixture | None

    @classmethod
    def of(cls, optimizer: Any) -> "Snapshot":
        """Return an optimiser's current population, best point and Gaussian mixture.

        The population is thinned evenly to at most `MOST_POINTS`. The mixture is None if the
        optimiser has none.
        """
        mixture = None
        with contextlib.suppress(InputError):  # a method without one shows only its points
            mixture = optimizer.mixture()
        points = optimizer.population
        return cls(points[:: len(points) // MOST_POINTS + 1], optimizer.best_x.copy(), mixture)


def checked_pair(variables: Sequence[int], space: Any) -> list[int]:
    """Return the indices of the two variables to draw, as a list.

    Raise `InputError` unless the space is continuous and `variables` are two different indices into
    it.
    """
    if not isinstance(space, Box) or space.dimension < 2:
        raise InputError("a picture of a search needs at least two real variables")
    pair = list(variables) if np.ndim(variables) == 1 else []
    is_valid = [isinstance(each, Integral) and 0 <= each < space.dimension for each in pair]
    if is_valid != [True, True] or pair[0] == pair[1]:
        raise InputError(
            f"variables must be two different numbers from 0 to {space.dimension - 1},"
            f" not {variables!r}"
        )
    return pair


def window(box: Box, points: Floats, pair: list[int]) -> Floats:
    """Return the lowest and the highest values to show, as the rows of a 2 by 2 array.

    The range covers both the box and the points in the two variables of `pair`. Where the box is
    unbounded, the points alone decide.
    """
    sides = np.array([box.lower[pair], box.upper[pair]])
    seen = np.array([points[:, pair].min(axis=0), points[:, pair].max(axis=0)])
    sides = np.where(np.abs(sides) < 1e100, sides, seen)
    low, high = np.minimum(sides[0], seen[0]), np.maximum(sides[1], seen[1])
    return np.array([low, high]) + (low == high) * np.array([[-0.5], [0.5]])


def _contours(axes: Axes, fun: Function, through: Floats, pair: list[int], ends: Floats) -> None:
    """Draw grey contours of `fun` over the two variables in `pair`, with the rest as in `through`.

    The rows of `ends` are the lower and upper limits. The shades follow the ranks of the objective
    values, and nothing is drawn if all are equal.
    """
    x, y = np.meshgrid(*(np.linspace(low, high, MESH) for low, high in ends.T))
    points = np.tile(through.astype(float), (x.size, 1))
    points[:, pair] = np.column_stack([x.ravel(), y.ravel()])
    costs = np.array(fun(points) if isinstance(fun, Problem) else list(map(fun, points)), float)
    # By rank, so that a narrow valley shows as well as a steep wall.
    ranks = np.where(np.isfinite(costs), np.searchsorted(np.sort(costs), costs), np.nan)
    if np.isfinite(ranks).any() and np.nanmax(ranks) > np.nanmin(ranks):
        axes.contourf(x, y, ranks.reshape(x.shape), LEVELS, cmap="Greys_r", alpha=0.3)


def _ellipse(mean: Floats, covariance: Floats) -> Ellipse:
    """Return the ellipse at two standard deviations from the mean of a bivariate Gaussian."""
    variances, directions = np.linalg.eigh(covariance)
    height, width = 2 * DEVIATIONS * np.sqrt(variances.clip(0))
    angle = np.degrees(np.arctan2(directions[1, 1], directions[0, 1]))
    return Ellipse(tuple(mean), width, height, angle=angle, fill=False, color=RED, zorder=3)


def draw(axes: Axes, seen: Snapshot, fun: Function | None, pair: list[int], ends: Floats) -> None:
    """Draw a search's population as dots, its best point as a star and its Gaussians as ellipses.

    `pair` selects the two variables, and the rows of `ends` are their lower and upper limits.
    Contours of the objective function `fun` are drawn behind, unless it is None.
    """
    if fun is not None:
        _contours(axes, fun, seen.best_x, pair, ends)
    axes.plot(*seen.population[:, pair].T, ".", color=BLUE, markersize=2.5, markeredgewidth=0)
    for weight, mean, covariance in zip(*seen.mixture or (), strict=True):
        if weight and np.isfinite(covariance).all():
            axes.add_patch(_ellipse(mean[pair], covariance[np.ix_(pair, pair)]))
            axes.plot(*mean[pair], "+", color=RED, markersize=4, zorder=3)
    axes.plot(*seen.best_x[pair], "*", color=INK, markersize=6, zorder=4)
    axes.set(xlim=ends[:, 0], ylim=ends[:, 1], xlabel=f"x[{pair[0]}]", ylabel=f"x[{pair[1]}]")
    axes.grid(False)


def plot_search(
    optimizer: Any,
    fun: Function | None = None,
    *,
    variables: Sequence[int] = (0, 1),
    ax: Axes | None = None,
) -> Axes:
    """Draw an optimiser's population, its best point and the Gaussians that it samples from.

    The best point is a star, and each Gaussian of `optimizer.mixture()` is an ellipse.

    Args:
        optimizer: An optimiser from `mixeda.optimizer`, after at least one `tell`.
        fun: The objective function. Its contours through the best point are drawn behind the
            points, darker where its value is lower. That takes 3,600 calls.
        variables: The two variables on the axes.
        ax: The axes to draw in. By default they are those of a new pyplot figure.

    Returns:
        The Matplotlib axes.

    Example:
        >>> search = mixeda.optimizer("amalgam", [(-5, 5)] * 2, seed=1)
        >>> points = search.ask()
        >>> search.tell(points, (points**2).sum(axis=1))
        >>> axes = mixeda.plot_search(search)
    """
    pair = checked_pair(variables, optimizer.space)
    if not len(optimizer.population):
        raise InputError("plot_search() needs a tell() before it")
    if ax is None:
        from matplotlib.pyplot import subplots

        ax = subplots(FigureClass=TrueTypeFigure)[1]
    seen = Snapshot.of(optimizer)
    draw(ax, seen, fun, pair, window(optimizer.space, seen.population, pair))
    return ax
