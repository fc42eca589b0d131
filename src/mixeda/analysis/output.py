"""Where an analysis finds its runs, and puts its tables, figures and verdicts."""

import json
import logging
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from matplotlib.figure import Figure

from mixeda.analysis.resampling import CELL
from mixeda.analysis.style import GREY
from mixeda.analysis.tables import latex, markdown
from mixeda.analysis.verdicts import Claim, Comparison, Verdict, decide
from mixeda.runs.storage import REPEATED, TAKEN_OVER, read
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


class Findings:
    """A paper's runs, and the verdicts on them. It writes nothing."""

    def __init__(self, name: str, runs: Path | pa.Table) -> None:
        self.name = name
        table = read(runs) if isinstance(runs, Path) else runs
        self.metadata = {key.decode(): text.decode() for key, text in table.schema.metadata.items()}
        self.scale, self.reading = self.metadata["scale"], self.metadata.get("reading", "")
        frame = table.to_pandas(categories=REPEATED, self_destruct=table is not runs)
        # Rows share one object for each long text, so that a selection of them copies none.
        self.runs = frame.astype(dict.fromkeys(REPEATED, object))
        budgets = {key: json.loads(key)["budget"] for key in self.runs.setting.unique()}
        self.runs["budget"] = self.runs.setting.map(budgets)
        self.verdicts: list[Verdict] = []
        self.comparisons: list[Comparison] = []
        self.claims: list[Claim] = []
        self.untestable: list[dict[str, str]] = []
        self.stated: list[dict[str, Any]] = []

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
    def __init__(self, name: str, runs: Path | pa.Table, results: Path, figures: Path) -> None:
        super().__init__(name, runs)
        self.results, self.figures = results, figures
        self.warnings: list[str] = []
        self._tables: list[dict[str, Any]] = []
        self._figures: list[dict[str, str]] = []

    def stamp(self, runs: pd.DataFrame | None) -> str:
        """Says which scale and reading made a table or figure, and from how many runs.

        None stands for no runs, and an empty frame for many kinds of them.
        """
        origin = f"Scale {self.scale}" + f", reading {self.reading}" * bool(self.reading)
        if runs is None:
            return f"{origin}; needs no runs."
        if runs.empty:
            return f"{origin}."
        sizes = _cell_sizes(runs)
        count = " to ".join(map(str, sorted({sizes.min(), sizes.max()})))
        note = " Populations (*) are the paper's, not found by a sweep." * bool(runs.borrowed.any())
        return f"{origin}; {count} run{'s' * (count != '1')} a cell.{note}"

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
        origin = {"scale": self.scale} | ({"reading": self.reading} if self.reading else {})
        write_csv(self.results / f"{name}.csv", frame if plain_csv else frame.assign(**origin))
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
        if data is not None:  # a further page has none of its own
            write_csv(self.results / f"{name}.csv", data)
        footer = 0.2 / figure.get_figheight()
        figure.text(0.995, 0.2 * footer, self.stamp(runs), ha="right", size=6.5, color=GREY)
        engine: Any = figure.get_layout_engine()
        engine.set(rect=(0, footer, 1, 1 - footer))
        engine.execute(figure)
        figure.set_layout_engine(None)  # laid out once for both files
        if label := figure.get_supxlabel():  # the layout leaves it in the footer
            figure.supxlabel(label, y=footer + 0.01, size="medium")
        for suffix, metadata in (("png", {"Software": None}), ("pdf", {"CreationDate": None})):
            with replacing(self.figures / f"{name}.{suffix}") as path:
                figure.savefig(path, format=suffix, dpi=140, metadata=metadata)
        picture = str(self.figures / f"{name}.png")
        self._figures.append(
            {
                "name": name,
                "title": _title(name),
                "caption": f"{caption} {self.stamp(runs)}",
                "path": picture,
            }
        )

    def finish(self) -> None:
        if self.claims:
            write_csv(
                self.results / "verdicts.csv", pd.DataFrame(self.verdicts, columns=Verdict._fields)
            )
            write_csv(self.results / "claims.csv", pd.DataFrame(self.claims))
            untestable = pd.DataFrame(self.untestable, columns=["section", "statement", "reason"])
            write_csv(self.results / "untestable.csv", untestable)
        distinct = self.runs.drop_duplicates("run_id")
        summary = {
            "name": self.name,
            "scale": self.scale,
            "reading": self.reading,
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
        write_text(self.results / "summary.json", json.dumps(summary))
