"""The one place where tables and figures become files."""

import json
import logging
import re
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from mixeda.analysis.results import Results
from mixeda.outputs.markup import (
    as_html,
    as_latex,
    as_markdown,
    caption_of,
    numeric_columns,
    title_of,
)
from mixeda.outputs.tables import BOTH, Pair, Table
from mixeda.support.files import replacing, write_text

if TYPE_CHECKING:
    from mixeda.outputs.plots import Plot

logging.getLogger("fontTools").setLevel(logging.ERROR)
TABLE_TEXTS = {".md": as_markdown, ".tex": as_latex, ".html": as_html}
_UNDATED: dict[str, Any] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}


def save(figure: Any, path: Path, **options: Any) -> None:
    """Write a figure to `path` as PNG, PDF or SVG, according to the suffix.

    The file has no date in it, so the same figure always gives the same file. `options` go to
    Matplotlib's `savefig`.
    """
    kind = path.suffix[1:].lower()
    with replacing(path) as temporary:
        figure.savefig(temporary, format=kind, metadata=_UNDATED[kind], **options)


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Write a table as CSV, with ten significant digits."""
    write_text(path, frame.to_csv(index=False, float_format="%.10g", lineterminator="\n"))


class Folder:
    """Writes one step's tables and figures, and describes them for the report."""

    def __init__(self, results: Results, tables: Path, figures: Path) -> None:
        self.results, self.tables, self.figures = results, tables, figures
        self._shown: dict[str, list[dict[str, Any]]] = {"tables": [], "figures": []}

    def add_numbers(self, name: str, frame: pd.DataFrame) -> None:
        """Write a frame as `name`.csv in the folder of tables.

        If the runs were made with changed settings, a column `changes` is added that lists them.
        """
        changes = self.results.changes
        write_csv(self.tables / f"{name}.csv", frame.assign(changes=changes) if changes else frame)

    def add_table(self, name: str, table: Table) -> None:
        """Write a table as CSV, Markdown and LaTeX, and keep its caption and cells for the report.

        The CSV also gets the runs' scale and reading (interpretation of the paper) as columns,
        unless the table opts out. `finish` writes what was kept.
        """
        results = self.results
        origin = {"scale": results.scale} | (
            {"reading": results.reading} if results.reading else {}
        )
        self.add_numbers(name, table.data.assign(**origin) if table.csv_has_origin else table.data)
        for suffix in (".md", ".tex"):
            write_text(self.tables / f"{name}{suffix}", TABLE_TEXTS[suffix](name, table, results))
        table = table.view(BOTH)
        caption = caption_of(name, table, results)
        verdicts = [[c.verdict if isinstance(c, Pair) else c for c in row] for row in table.rows]
        self._shown["tables"].append(
            {
                "name": name,
                "title": caption.short,
                "caption": caption.text.removeprefix(f"{caption.short}. "),
                "note": caption.note,
                "numeric": numeric_columns(table),
                "needs_runs": table.runs is not None,
                "header": list(table.header),
                "groups": [[group, len([*same])] for group, same in groupby(table.groups)],
                "rows": table.texts(),
                "verdicts": verdicts if table.pairs or name == "verdicts" else [],
                "bold": list(table.bold),
            }
        )

    def add_plots(self, plots: Iterable["Plot"], with_numbers: bool = True) -> None:
        """Write each page of a figure as PNG and PDF, and keep its caption and path for the report.

        With `with_numbers`, the first page's plotted numbers are also written as CSV. Each page's
        layout is computed once and then frozen.
        """
        for place, plot in enumerate(plots):
            figure, picture = plot.figure, self.figures / f"{plot.name}.png"
            if with_numbers and not place:
                self.add_numbers(plot.name, plot.data)
            if engine := figure.get_layout_engine():  # laid out once for both files
                engine.execute(figure)
                figure.set_layout_engine(None)
            save(figure, picture)
            save(figure, picture.with_name(f"{plot.name}.pdf"), dpi=300)
            names: dict[str, Any] = {"name": plot.name, "title": title_of(plot.name)}
            shown = {"caption": plot.caption, "path": picture.as_posix()}
            names["needs_runs"] = plot.runs is not None
            self._shown["figures"].append(names | shown)

    def finish(self, name: str, path: str, /, **more: Any) -> None:
        """Write the descriptions of the tables and figures added so far, and `more`, as JSON.

        `path` is relative to the folder of tables. The captions are also written to
        parts/`name`.rst there, for Snakemake's own report.
        """
        parts = self._shown["figures"] + self._shown["tables"]
        texts = (f"{part['title']}. {part['caption']}" for part in parts)
        escaped = (re.sub(r"[\\*`|_:]", r"\\\g<0>", text) for text in texts)
        write_text(self.tables / f"parts/{name}.rst", "\n\n".join(escaped) + "\n")
        write_text(self.tables / path, json.dumps(self._shown | more))
