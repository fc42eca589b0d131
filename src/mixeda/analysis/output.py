"""Where an analysis puts its tables, figures and verdicts."""

import json
import logging
import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from mixeda.analysis.drawing import Drawing, Drawn
from mixeda.analysis.findings import Findings, fewest_runs, published
from mixeda.analysis.tables import Bold, Rows, latex, markdown
from mixeda.analysis.verdicts import Verdict, by_row
from mixeda.runs.storage import TAKEN_OVER
from mixeda.support.files import replacing, write_text

__all__ = ["Findings", "Output", "fewest_runs", "published", "save", "write_csv"]
logging.getLogger("fontTools").setLevel(logging.ERROR)
_UNDATED: dict[str, Any] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}


def save(figure: Any, path: Path, **options: Any) -> None:
    """The same figure gives the same file."""
    kind = path.suffix[1:].lower()
    with replacing(path) as temporary:
        figure.savefig(temporary, format=kind, metadata=_UNDATED[kind], **options)


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    write_text(path, frame.to_csv(index=False, float_format="%.10g", lineterminator="\n"))


def _title(name: str) -> str:
    return (
        re.sub(r"(?<=[a-z])(?=\d)", " ", name.replace("-", ", page "))
        .replace("_", " ")
        .capitalize()
    )


class Output(Drawing):
    def __init__(
        self,
        name: str,
        runs: Path | pa.Table,
        results: Path,
        figures: Path,
        kept: Collection[str] | None = None,
    ) -> None:
        super().__init__(name, runs, kept)
        self.results, self.figures = results, figures
        self._tables: list[dict[str, Any]] = []
        self._figures: list[dict[str, str]] = []

    def _write(self, name: str, frame: pd.DataFrame) -> None:
        stamped = frame.assign(changes=self.changes) if self.changes else frame
        write_csv(self.results / f"{name}.csv", stamped)

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        runs: pd.DataFrame | None,
        formats: dict[str, str] | None = None,
        plain_csv: bool = False,
        users_columns: Iterable[str] = (),
    ) -> None:
        """The CSV has full precision. In the others, `borrowed` is a star on the population."""
        if not self.wants(name):
            return
        shown = {
            column: [
                ""
                if pd.isna(value)
                else value
                if isinstance(value, str)
                else format(value, (formats or {}).get(column, ""))
                for value in frame[column]
            ]
            for column in frame.columns.drop("borrowed", errors="ignore")
        }
        if "borrowed" in frame:
            stars = zip(shown["population"], frame.borrowed, strict=True)
            shown["population"] = [size + "*" * borrowed for size, borrowed in stars]
        header = [name if name in users_columns else name.replace("_", " ") for name in shown]
        rows = [list(row) for row in zip(*shown.values(), strict=True)]
        self.laid_out(name, frame, caption, runs, header, rows, plain_csv=plain_csv)

    def laid_out(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        runs: pd.DataFrame | None,
        header: list[str],
        rows: Rows,
        bold: Bold = (),
        plain_csv: bool = False,
    ) -> None:
        """A table that shows these texts, and has the frame as its CSV."""
        origin = {"scale": self.scale} | ({"reading": self.reading} if self.reading else {})
        self._write(name, frame if plain_csv else frame.assign(**origin))
        stamp, starred = self.stamp(runs), "borrowed" in frame and frame.borrowed.any()
        caption = f"{caption} {stamp if starred else stamp.replace(' (*)', '')}"
        titled = f"{_title(name)}. {caption}"
        write_text(self.results / f"{name}.md", markdown(titled, header, rows, bold))
        write_text(self.results / f"{name}.tex", latex(caption, header, rows, bold))
        names = {"name": name, "title": _title(name), "caption": caption}
        self._tables.append(names | {"header": header, "rows": rows, "bold": list(bold)})

    def keep(self, name: str, drawn: Drawn) -> None:
        figure, picture = drawn.figure, self.figures / f"{name}.png"
        if drawn.data is not None:
            self._write(name, drawn.data)
        if engine := figure.get_layout_engine():  # laid out once for both files
            engine.execute(figure)
            figure.set_layout_engine(None)
        save(figure, picture)
        save(figure, self.figures / f"{name}.pdf", dpi=300)
        print(f"drew {name}", flush=True)
        names = {"name": name, "title": _title(name)}
        self._figures.append(names | {"caption": drawn.caption, "path": str(picture)})

    def _write_captions(self, name: str) -> None:
        """For Snakemake's own report, in reStructuredText."""
        texts = (f"{part['title']}. {part['caption']}" for part in self._figures + self._tables)
        escaped = (re.sub(r"[\\*`|_:]", r"\\\g<0>", text) for text in texts)
        write_text(self.results / f"parts/{name}.rst", "\n\n".join(escaped) + "\n")

    def finish_part(self, name: str) -> None:
        """What the report and `mixeda compare` need to know of one table or figure."""
        verdicts = pd.DataFrame(self.verdicts if self._tables else []).to_dict("records")
        part = {"tables": self._tables, "figures": self._figures, "verdicts": verdicts}
        self._write_captions(name)
        write_text(self.results / f"parts/{name}.json", json.dumps(part))

    def write_rows(self) -> None:
        self._write("rows", by_row(pd.DataFrame(self.verdicts, columns=Verdict._fields)))

    def finish(self, **more: Any) -> None:
        if self.claims:
            self._write("verdicts", pd.DataFrame(self.verdicts, columns=Verdict._fields))
            self.write_rows()
            self._write("claims", pd.DataFrame(self.claims))
            untestable = pd.DataFrame(self.untestable, columns=["section", "statement", "reason"])
            self._write("untestable", untestable)
        distinct = self.runs.drop_duplicates("run_id")
        summary = {
            "name": self.name,
            "scale": self.scale,
            "reading": self.reading,
            "changes": self.changes,
            "notes": json.loads(self.metadata.get("notes", "[]")),
            "warnings": self.warnings,
            "untestable": self.untestable,
            "verdicts": [verdict.verdict for verdict in self.verdicts],
            "claims": [claim._asdict() for claim in self.claims],
            "tables": self._tables,
            "figures": self._figures,
            "runs": len(distinct),
            "taken_over": int(distinct.fingerprint.str.startswith(TAKEN_OVER).sum()),
            "cpu_hours": distinct.cpu_seconds.sum() / 3600,
            "fingerprints": sorted(distinct.fingerprint.unique()),
            "environments": [json.loads(text) for text in sorted(distinct.environment.unique())],
        }
        self._write_captions("summary")
        write_text(self.results / "summary.json", json.dumps(summary | more))
