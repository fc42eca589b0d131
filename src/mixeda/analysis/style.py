"""One look for all figures, and one colour for each algorithm."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

PALETTE = [  # seaborn's for the colour-blind
    *("#0173b2", "#de8f05", "#029e73", "#d55e00", "#cc78bc"),
    *("#ca9161", "#fbafe4", "#949494", "#ece133", "#56b4e9"),
]
BLUE, ORANGE, GREEN, RED, PURPLE, BROWN, PINK, GREY, YELLOW, SKY = PALETTE
INK = "#333333"
ALGORITHMS = {
    "normal": ("Normal EDA", BLUE),
    "avs": ("AVS", ORANGE),
    "avs_ct": ("AVS with trigger", GREEN),
    "cmaes": ("CMA-ES", PURPLE),
    "emda": ("EMDA", BROWN),
    "amalgam": ("AMaLGaM", PINK),
    "global": ("CAMaLGaM, global selection", SKY),
    "local": ("CAMaLGaM, local selection", RED),
    "auto": ("auto", INK),
}
HOUSE = {
    "font.size": 9.6,
    "font.sans-serif": ["DejaVu Sans"],
    "axes.titlesize": "medium",
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), 8.8),
    **dict.fromkeys(("text.color", "axes.edgecolor", "axes.labelcolor"), ".15"),
    **dict.fromkeys(("xtick.color", "ytick.color"), ".15"),
    "axes.prop_cycle": f"cycler(color={PALETTE})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#ececec",
    "lines.linewidth": 1.2,
    "lines.markersize": 4.8,
    "legend.frameon": False,
    "pdf.fonttype": 42,
}


def house_style() -> AbstractContextManager[None]:
    """On Matplotlib's own defaults, so that no `matplotlibrc` has a say."""
    return matplotlib.style.context(["default", HOUSE])


def colour(algorithm: str) -> str:
    return ALGORITHMS[algorithm][1]


def plain(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def panels(rows: int, columns: int, size: tuple[float, float] = (2.6, 2.1), **shared: Any) -> Any:
    """A figure and its (rows, columns) axes."""
    inches = max(size[0] * columns, 4.5), size[1] * rows + 0.6
    figure = Figure(figsize=inches, layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **shared)


def legend(figure: Figure, colours: dict[str, str], **marks: Any) -> None:
    handles = [Line2D([], [], color=shade, **marks) for shade in colours.values()]
    inches = 0.7 + 0.06 * max(map(len, colours))  # of one entry
    columns = max(1, min(len(colours), int(figure.get_figwidth() / inches)))
    figure.legend(handles, map(plain, colours), loc="outside upper center", ncols=columns)


def algorithm_legend(figure: Figure, algorithms: Iterable[str]) -> None:
    legend(figure, dict(ALGORITHMS[name] for name in algorithms))


def band(axes: Axes, data: pd.DataFrame, x: str, y: str, shade: Any, **line: Any) -> None:
    """A line, inside a band from the columns `low` to `high`."""
    axes.fill_between(data[x], data["low"], data["high"], color=shade, alpha=0.18, linewidth=0)
    axes.plot(data[x], data[y], color=shade, **line)


def log_axis(axes: Axes, which: str) -> None:
    """A logarithmic axis with a few plain labels, which draw faster than mathematics."""
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    axis.get_major_locator().set_params(numticks=5)
    axis.set_major_formatter(_power_of_ten)
    axis.minorticks_off()


def _power_of_ten(value: float, position: int) -> str:
    exponent = str(round(np.log10(value)))
    return "10" + exponent.translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
