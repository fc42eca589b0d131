"""The style that all figures share, and the colour, marker and line of each algorithm."""

from contextlib import AbstractContextManager
from typing import Any, NamedTuple, cast

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

# These are the colours of seaborn's palette "colorblind", without its two palest.
PALETTE = ["#0173b2", "#de8f05", "#029e73", "#d55e00", "#cc78bc", "#56b4e9", "#ca9161", "#949494"]
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BROWN, GREY = PALETTE
INK = "#333333"
LINES: tuple[Any, ...] = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (2.2, 1)))
MARKERS = "os^DvPX*<>d"  # 11 is coprime to the numbers of colours and lines, so looks differ
TRUE_TYPE: dict[Any, Any] = {"pdf.fonttype": 42, "ps.fonttype": 42}
HOUSE = {
    **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor"), ".15"),
    **dict.fromkeys(("xtick.color", "ytick.color"), ".15"),
    # Sizes are relative, so that a user's `font.size` scales all text.
    "font.size": 8,
    "font.sans-serif": ["DejaVu Sans"],  # Matplotlib brings it, so figures are alike everywhere
    **dict.fromkeys(("axes.titlesize", "axes.labelsize", "legend.title_fontsize"), "medium"),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), "small"),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size"), 2.5),
    **dict.fromkeys(("xtick.major.pad", "ytick.major.pad", "axes.labelpad"), 2),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.7),
    "axes.axisbelow": True,
    "axes.titlepad": 4,
    "axes.prop_cycle": f"cycler(color={PALETTE})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#ececec",
    "grid.linewidth": 0.6,
    "patch.edgecolor": "white",
    "patch.force_edgecolor": True,
    "patch.linewidth": 0.8,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.2,
    "lines.solid_capstyle": "butt",
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "legend.columnspacing": 1.2,
    "savefig.dpi": 170,
    "svg.hashsalt": "mixeda",
}


class TrueTypeFigure(Figure):
    """A figure that embeds TrueType fonts in any style, since publishers refuse Type 3 fonts."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """Save the figure as Matplotlib does, but with TrueType fonts in PDF and PostScript."""
        with matplotlib.rc_context(TRUE_TYPE):
            super().savefig(*arguments, **options)


def house_style(*own: Any) -> AbstractContextManager[None]:
    """Return a context in which figures have our style, overridden by any `own` styles.

    It starts from Matplotlib's defaults, so that a `matplotlibrc` changes no figure.
    """
    return matplotlib.style.context(["default", HOUSE, *own])


def shade(which: int | str) -> Any:
    """Return the current style's colour for an index into its cycle, or for a `PALETTE` colour.

    A `PALETTE` colour stands for its index. `INK` gives the style's text colour.
    """
    if which == INK:
        return matplotlib.rcParams["text.color"]
    number = PALETTE.index(which) if isinstance(which, str) else which
    colours = matplotlib.rcParams["axes.prop_cycle"].by_key().get("color", PALETTE)
    return colours[number % len(colours)]


class Look(NamedTuple):
    """The colour, marker and line of a series. Series differ in all three, for grey print."""

    color: Any
    marker: str
    linestyle: Any

    def handle(self, label: str, **changes: Any) -> Line2D:
        """Return a legend entry with this colour, marker and line, overridden by any `changes`."""
        # A leading space keeps a label that starts with an underscore in the legend.
        return Line2D([], [], label=f" {label}", **self._asdict() | changes)


def look(place: int, colour: Any = None) -> Look:
    """Return the colour, marker and line style of the series with index `place`.

    Each is taken from its own cycle. A given `colour` replaces the cycle's.
    """
    colour = shade(place) if colour is None else colour
    return Look(colour, MARKERS[place % len(MARKERS)], LINES[place % len(LINES)])


# Each algorithm's name, the colour, and the place among the lines and markers.
_SERIES = {
    "normal": ("Normal", BLUE, 0),
    "avs": ("Normal + AVS", ORANGE, 1),
    "avs_ct": ("Normal + AVS+CT", GREEN, 3),
    "cmaes": ("CMA-ES", INK, 2),
    "em": ("EM (mixture of 10)", ORANGE, 1),
    "kmeans": ("k-means", GREEN, 2),
    "leader": ("Leader", RED, 3),
    "umda": ("UMDA", BLUE, 1),
    "umdac": ("UMDAc", SKY, 4),
    "ebna": ("EBNA", ORANGE, 2),
    "egna": ("EGNA", GREEN, 3),
    "emda": ("EMDA", INK, 0),
    "amalgam": ("AMaLGaM", INK, 0),
    "global": ("CAMaLGaM, global selection", BLUE, 1),
    "local": ("CAMaLGaM, local selection", RED, 3),
}


def colour(algorithm: str) -> Any:
    """Return the colour of one of the papers' algorithms."""
    return shade(_SERIES[algorithm][1])


def looks(names: list[str]) -> dict[str, Look]:
    """Return a colour, marker and line for each name.

    The papers' algorithms keep their fixed ones if all the names are such algorithms and no two
    share a marker. Otherwise each name gets those of its position in the list.
    """
    if set(names) <= _SERIES.keys():
        known = {name: look(_SERIES[name][2], colour(name)) for name in names}
        if len({own.marker for own in known.values()}) == len(known):
            return known
    return {name: look(place) for place, name in enumerate(names)}


def long_name(name: str) -> str:
    """Return an algorithm's display name for a legend, or `name` itself if it has none."""
    return _SERIES[name][0] if name in _SERIES else name


def plain(text: str) -> str:
    """Escape a user's text, so that Matplotlib does not read it as mathematics."""
    return text.replace("$", r"\$")


def heatmap(axes: Axes, values: pd.DataFrame, **options: Any) -> QuadMesh:
    """Draw a table as coloured cells with its first row at the top, and return the cells.

    The cell in row i and column j has its centre at (j + 0.5, i + 0.5). The `options` go to
    Matplotlib's `pcolormesh`.
    """
    axes.spines[:].set_visible(False)
    axes.grid(False)
    axes.yaxis.set_inverted(True)
    return axes.pcolormesh(values.to_numpy(float), **options)


def band(axes: Axes, data: pd.DataFrame, x: str, y: str, shade: Any, **line: Any) -> None:
    """Draw the column `y` against `x` as a line, in a shaded band from column `low` to `high`.

    `shade` is a `Look` or just a colour, and `line` overrides properties of the line. A line of
    over 12 points gets only about five markers.
    """
    own = shade if isinstance(shade, Look) else Look(shade, "", "-")
    axes.fill_between(data[x], data["low"], data["high"], color=own.color, alpha=0.13, linewidth=0)
    every = max(len(data) // 5, 1) if len(data) > 12 else 1
    marks: dict[str, Any] = {"markevery": (MARKERS.index(own.marker) * every // 4 % every, every)}
    axes.plot(data[x], data[y], **own._asdict() | marks | normalize_kwargs(line, Line2D))


class _Decades(LogLocator):
    """Places ticks at powers of ten, and between them where fewer than two would show."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        """Return ticks at powers of ten, adding multiples of them if fewer than two would show."""
        low, high = sorted((vmin, vmax))
        room = cast(Any, self.axis).get_tick_space()
        self.set_params(numticks=min(max(room, 3), 5))
        for steps in ((1,), (1, 3), (1, 2, 5)):
            self.set_params(subs=steps)
            ticks = np.asarray(super().tick_values(vmin, vmax))
            if not 0 < high < 100 * low or ((ticks >= low) & (ticks <= high)).sum() > 1:
                break
        return ticks


def log_axis(axes: Axes, which: str) -> None:
    """Make the "x" or "y" axis logarithmic, with a few major ticks and no minor ones.

    The labels are plain text such as 10⁻³, which draws faster than mathematics.
    """
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    axis.set_major_locator(_Decades())
    axis.set_major_formatter(power_of_ten)
    axis.minorticks_off()


def power_of_ten(value: float, position: int = 0) -> str:
    """Return a tick's label, such as 10⁻³ or 3·10²."""
    digits, exponent = f"{value:.3e}".split("e")
    factor = f"{float(digits):g}"  # an axis that spans little has ticks such as 1.25·10⁴
    power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if factor == "1" else f"{factor}·{power}"
