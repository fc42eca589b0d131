"""A figure whose panels, titles and legend fit whatever width it is given."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib

from mixeda.outputs.style import TRUE_TYPE, TrueTypeFigure, plain

PAGE = 17 / 2.54  # inches: the width of a journal's page, and the default
_LETTER = 0.58 / 72  # inches for each point of the font's size, on average


class Sheet(TrueTypeFigure):
    """A figure that lays out its own panels, and keeps its style wherever it is shown or saved."""

    def __init__(self, width: float = PAGE, **options: Any) -> None:
        super().__init__(figsize=(width, 1), layout="constrained", **options)
        self._style = {k: v for k, v in dict.items(matplotlib.rcParams) if "backend" not in k}
        self._style |= TRUE_TYPE
        self.points, self.across = float(matplotlib.rcParams["font.size"]), 1

    def draw(self, renderer: Any) -> None:
        """Draw the figure under the Matplotlib settings that were in force at its creation."""
        with matplotlib.rc_context():
            dict.update(matplotlib.rcParams, self._style)  # they are valid, and checking is slow
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """Save the figure under the Matplotlib settings that were in force at its creation."""
        with matplotlib.rc_context():
            dict.update(matplotlib.rcParams, self._style)
            super().savefig(*arguments, **options)

    def grow(self, lines: float) -> None:
        """Make the figure taller by so many lines of text."""
        self.set_figheight(self.get_figheight() + lines * 1.25 * self.points / 72)

    def wrapped(self, text: str, share: float = 1, size: float = 1) -> str:
        """Return text broken into lines that fit a share of the width, at a relative font size.

        Dollar signs are escaped, so that Matplotlib does not read them as mathematics.
        """
        letters = max(int(share * self.get_figwidth() / (size * self.points * _LETTER)), 8)
        joined = text.replace(" = ", "\0=\0").split("\n")  # an equation stays on one line
        lines = (textwrap.fill(line, letters, break_on_hyphens=False) for line in joined)
        return plain("\n".join(lines).replace("\0", " "))

    def panels(
        self,
        titles: Sequence[str],
        columns: int,
        aspect: float = 0.72,
        narrowest: float = 1.6,
        **shared: Any,
    ) -> list[Any]:
        """Add and return a panel for each title, and set the figure's height to fit them.

        There are at most `columns` columns, and fewer if they would be under `narrowest` inches
        wide at an 8 pt font. `aspect` is a panel's height over its width. `shared` goes to
        `subplots`.
        """
        room = self.get_figwidth() / (narrowest * self.points / 8)
        self.across = across = max(min(columns, len(titles), int(room)), 1)
        if len(titles) == 3 and across == 2:
            self.across, aspect = (across := 1), 0.7 * aspect
        rows, width = math.ceil(len(titles) / across), self.get_figwidth() / across
        self.set_figheight(rows * aspect * min(width, 4.2) + 0.25)
        grid = list(self.subplots(rows, across, squeeze=False, **shared).flat)
        for axes in grid[len(titles) :]:
            axes.remove()
        size = 0.833 if width < 0.25 * self.points else 1  # as of the ticks, in a narrow panel
        texts = [self.wrapped(title, (1 - 0.35 / width) / across, size) for title in titles]
        for axes, text in zip(grid, texts, strict=False):
            axes.set_title(text, **{"size": "small"} if size < 1 else {})
        self.grow(size * rows * max(len(text.splitlines()) for text in texts))
        return grid[: len(titles)]

    def label(self, x: str = "", y: str = "") -> None:
        """Label the x axis below each column of panels, and the y axis left of each row."""
        for axes in self.axes[-self.across :] if x else ():
            axes.set_xlabel(self.wrapped(x, 0.9 / self.across))
            axes.tick_params(labelbottom=True)
        for axes in self.axes[:: self.across] if y else ():
            axes.set_ylabel(y)

    def key(self, handles: Sequence[Any], title: str = "") -> None:
        """Add a legend above the panels, in as many columns as fit, and make the figure taller.

        Do nothing if there are no handles.
        """
        if not handles:
            return
        labels = [self.wrapped(handle.get_label(), 0.8, 0.85) for handle in handles]
        lengths = [max(map(len, label.splitlines())) + 8 for label in labels]
        letters = self.get_figwidth() / (0.85 * self.points * _LETTER)

        def length(rows: int) -> int:
            return sum(max(lengths[k : k + rows]) for k in range(0, len(labels), rows))

        rows = next((n for n in range(1, len(labels)) if length(n) <= letters), len(labels))
        title, columns = self.wrapped(title, 0.95), math.ceil(len(labels) / rows)
        self.legend(handles, labels, loc="outside upper center", ncols=columns, title=title or None)
        further = sum(label.count("\n") for label in labels) / columns
        self.grow(1.1 * rows + further + len(title.splitlines()) + 0.7)
