"""Where an analysis finds its runs, and puts its tables, figures and verdicts."""

import json
import logging
import re
import textwrap
from collections.abc import Collection, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from matplotlib.figure import Figure

from mixeda.analysis.resampling import CELL
from mixeda.analysis.style import GREY, plain
from mixeda.analysis.tables import latex, markdown
from mixeda.analysis.verdicts import Claim, Comparison, Verdict, decide
from mixeda.runs.storage import REPEATED, TAKEN_OVER, read, schema
from mixeda.support.files import replacing, write_text
from mixeda.support.locations import PUBLISHED

logging.getLogger("fontTools").setLevel(logging.ERROR)


def published(name: str, **options: Any) -> pd.DataFrame:
    return pd.read_csv(PUBLISHED / f"{name}.csv", **options)


def fewest_runs(runs: pd.DataFrame) -> int:
    return int(_cell_sizes(runs).min()) if len(runs) else 0


def _cell_sizes(runs: pd.DataFrame) -> pd.Series:
    return runs.groupby(CELL, dropna=False).size()


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    write_text(path, frame.to_csv(index=False, float_format="%.10g", lineterminator="\n"))


def _title(name: str) -> str:
    return (
        re.sub(r"(?<=[a-z])(?=\d)", " ", name.replace("-", ", page "))
        .replace("_", " ")
        .capitalize()
    )


def runs_in(files: list[Path], origin: dict[str, str]) -> pa.Table:
    """The runs of some files, which may be none. `origin` stands in for their metadata."""
    tables = [read(path) for path in files] or [schema([], labelled=True).empty_table()]
    said = {key.decode(): text.decode() for key, text in tables[0].schema.metadata.items()}
    joined = pa.concat_tables(tables, promote_options="default")
    return joined.replace_schema_metadata(origin | said)


class Findings:
    """A paper's runs, and the verdicts on them. It writes nothing."""

    def __init__(self, name: str, runs: Path | pa.Table) -> None:
        self.name = name
        self._table = read(runs) if isinstance(runs, Path) else runs
        self.metadata = {k.decode(): v.decode() for k, v in self._table.schema.metadata.items()}
        self.scale, self.reading = self.metadata["scale"], self.metadata.get("reading", "")
        self.changes = self.metadata.get("changes", "")
        self.verdicts: list[Verdict] = []
        self.comparisons: list[Comparison] = []
        self.claims: list[Claim] = []
        self.untestable: list[dict[str, str]] = []
        self.stated: list[dict[str, Any]] = []

    @cached_property
    def runs(self) -> pd.DataFrame:
        frame = self._table.to_pandas(categories=REPEATED)
        # Rows share one object for each long text, so that a selection of them copies none.
        frame = frame.astype(dict.fromkeys(REPEATED, object))
        budgets = {key: json.loads(key)["budget"] for key in frame.setting.unique()}
        return frame.assign(budget=frame.setting.map(budgets))

    def experiment(self, name: str) -> pd.DataFrame:
        return self.runs[self.runs.experiment == name]

    def compare(self, comparison: Comparison) -> Verdict:
        """File a printed number, for its verdict and for the controls."""
        self.comparisons.append(comparison)
        self.verdicts.append(comparison.verdict())
        return self.verdicts[-1]

    def claim(
        self,
        statement: str,
        holds: object,
        evidence: str,
        runs: pd.DataFrame,
        comparable: bool = True,
        section: str = "",
        stated: dict[str, tuple[float, float]] | None = None,
    ) -> None:
        """Claims are numbered in the order that they are made.

        `holds` is None where the runs cannot tell. `stated` has the sentence's numbers and ours.
        """
        verdict = decide(holds, fewest_runs(runs), comparable and self.scale != "smoke")
        self.claims.append(Claim(len(self.claims) + 1, statement, evidence, verdict, section))
        for item, (printed, ours) in (stated or {}).items():
            self.stated.append(
                {"item": item, "published": printed, "ours": ours, "verdict": verdict}
            )

    def cannot_test(self, section: str, statement: str, reason: str) -> None:
        self.untestable.append({"section": section, "statement": statement, "reason": reason})

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        runs: pd.DataFrame | None,
        formats: dict[str, str] | None = None,
    ) -> None:
        """Only an `Output` keeps it."""


class Output(Findings):
    """With `kept`, it writes only the tables and figures of those names."""

    def __init__(
        self,
        name: str,
        runs: Path | pa.Table,
        results: Path,
        figures: Path,
        kept: Collection[str] | None = None,
    ) -> None:
        super().__init__(name, runs)
        self.results, self.figures, self.kept = results, figures, kept
        self.warnings: list[str] = []
        self._tables: list[dict[str, Any]] = []
        self._figures: list[dict[str, str]] = []

    def stamp(self, runs: pd.DataFrame | None) -> str:
        """Says which scale and reading made a table or figure, and from how many runs.

        None stands for no runs, and an empty frame for many kinds of them.
        """
        origin = f"Scale {self.scale}" + f", reading {self.reading}" * bool(self.reading)
        if self.changes:
            origin += f", changed: {self.changes}"
        if runs is None:
            return f"{origin}; needs no runs."
        if runs.empty:
            return f"{origin}."
        sizes = _cell_sizes(runs)
        count = " to ".join(map(str, sorted({sizes.min(), sizes.max()})))
        note = " Populations (*) are the paper's, not found by a sweep." * bool(runs.borrowed.any())
        return f"{origin}; {count} run{'s' * (count != '1')} a cell.{note}"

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
        if self.kept is not None and name not in self.kept:
            return
        origin = {"scale": self.scale} | ({"reading": self.reading} if self.reading else {})
        self._write(name, frame if plain_csv else frame.assign(**origin))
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
        caption = f"{caption} {self.stamp(runs)}"
        write_text(
            self.results / f"{name}.md", markdown(f"{_title(name)}. {caption}", header, rows)
        )
        write_text(self.results / f"{name}.tex", latex(caption, header, rows))
        self._tables.append(
            {
                "name": name,
                "title": _title(name),
                "caption": caption,
                "header": header,
                "rows": rows,
            }
        )

    def figure(
        self,
        name: str,
        figure: Figure,
        data: pd.DataFrame | None,
        caption: str,
        runs: pd.DataFrame | None,
    ) -> None:
        if self.kept is not None and name not in self.kept:
            return
        if data is not None:  # a further page has none of its own
            self._write(name, data)
        lines = textwrap.wrap(self.stamp(runs), int(19 * figure.get_figwidth()))
        footer = 0.1 * (len(lines) + 1) / figure.get_figheight()
        place = 0.995, 0.04 / figure.get_figheight()
        figure.text(*place, plain("\n".join(lines)), ha="right", size=6.5, color=GREY)
        engine: Any = figure.get_layout_engine()
        engine.set(rect=(0, footer, 1, 1 - footer))
        engine.execute(figure)
        figure.set_layout_engine(None)  # laid out once for both files
        if label := figure.get_supxlabel():  # the layout leaves it in the footer
            figure.supxlabel(label, y=footer + 0.01, size="medium")
        for suffix, metadata in (("png", {"Software": None}), ("pdf", {"CreationDate": None})):
            with replacing(self.figures / f"{name}.{suffix}") as path:
                figure.savefig(path, format=suffix, dpi=140, metadata=metadata)
        print(f"drew {name}", flush=True)
        picture = str(self.figures / f"{name}.png")
        self._figures.append(
            {
                "name": name,
                "title": _title(name),
                "caption": f"{caption} {self.stamp(runs)}",
                "path": picture,
            }
        )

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

    def finish(self) -> None:
        if self.claims:
            self._write("verdicts", pd.DataFrame(self.verdicts, columns=Verdict._fields))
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
        write_text(self.results / "summary.json", json.dumps(summary))
