"""The report: one page, with nothing outside it, on the papers or on a study.

For the papers it has two parts, which never mix their runs. The replication shows the full
experiments, and "This run" shows what was computed on this machine.
"""

import base64
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from mixeda.analysis.confirmation import confirmation
from mixeda.grids.papers import CORRECTED, STORY, Paper, paper
from mixeda.outputs.headline import HEADINGS, agreeing, described_claims, headline
from mixeda.outputs.provenance import origin
from mixeda.support.files import write_text
from mixeda.support.locations import RECORDED, ROOT

Part = dict[str, Any]  # a table or a figure, as `outputs.writing.Folder` describes it


@dataclass
class Section:
    """What the report shows of one folder of results."""

    summary: dict[str, Any]
    folder: Path
    tables: dict[str, Part]
    figures: dict[str, Part]
    rows: list[str]  # the verdict on each published row

    @classmethod
    def read(cls, files: list[Path], top: Path = Path()) -> "Section":
        """Build a section from JSON files that describe tables and figures, the summary first.

        The paths of the figures are taken as relative to `top`.
        """
        parts = [json.loads(path.read_text(encoding="utf-8")) for path in files]
        figures = (figure for part in parts for figure in part["figures"])
        return cls(
            summary=parts[0],
            folder=files[0].parent,
            tables={table["name"]: table for part in parts for table in part["tables"]},
            figures={own["name"]: own | {"path": top / own["path"]} for own in figures},
            rows=[verdict for part in parts for verdict in part.get("rows", [])],
        )

    @property
    def name(self) -> str:
        """The name of the paper or the study."""
        return str(self.summary["name"])

    @property
    def paper(self) -> Paper | None:
        """The paper, or None for a study."""
        return paper(self.name) if "untestable" in self.summary else None

    @property
    def is_default(self) -> bool:
        """Whether the runs use the default interpretation of the paper and unchanged settings."""
        return self.summary["reading"] == CORRECTED and not self.summary["changes"]

    @property
    def claims(self) -> list[dict[str, Any]]:
        """The claims, each with its verdict, its evidence and whether it depends on the seed.

        That dependence is known only for the default settings, and is False under any others.
        """
        claims = described_claims(self.name, self.summary["claims"])
        return claims if self.is_default else [c | {"depends_on_seed": False} for c in claims]


def _sections(files: list[Path]) -> list[Section]:
    """Read the sections from a list in which each folder's parts follow its `summary.json`."""
    starts = [place for place, path in enumerate(files) if path.name == "summary.json"]
    return [Section.read(files[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=True)]


def _recorded_section(name: str) -> Section | None:
    """Return the section made from a paper's recorded runs, or None if any file is missing."""
    parts = (RECORDED / name / f"parts/{part}.json" for part in paper(name).parts)
    files = [RECORDED / name / "summary.json", *parts]
    return Section.read(files, ROOT) if all(map(Path.is_file, files)) else None


def _counts(sections: list[Section]) -> pd.DataFrame:
    """Return a table with each paper's citation and its agreeing rows and claims, as "3 of 4"."""
    lines = {
        section.name: {
            "paper": paper(section.name).citation,
            "rows": agreeing(section.rows),
            "claims": agreeing([claim["verdict"] for claim in section.claims]),
        }
        for section in sections
    }
    return pd.DataFrame.from_dict(lines, orient="index")


def _papers_parts(own: list[Section]) -> dict[str, Any]:
    """Return the template values for a report's parts on the replication and on the present run.

    The replication is shown from `own` if all of it is at full scale, and otherwise from the
    recorded runs that come with mixeda. The values also include counts of the agreeing verdicts
    and, if runs were computed, a check of them against the recorded ones.
    """
    is_whole = all(section.summary["scale"] == "full" for section in own)
    is_drawn = own[0].summary["is_recorded"]
    if is_whole:
        replication = {section.name: section for section in own}
    else:
        replication = {s.name: shown for s in own if (shown := _recorded_section(s.name))}
    is_recorded = not is_whole or (is_drawn and own[0].is_default)
    files = {each.name: sorted(each.folder.glob("experiments/*.parquet")) for each in own}
    return {
        "replication": replication,
        "is_whole": is_whole,
        "is_drawn": is_drawn,
        "is_recorded": is_recorded,
        "headline": headline(list(replication)) if is_recorded else _counts(own),
        "own_counts": _counts(own),
        "confirmation": None if is_drawn else confirmation(files),
    }


def _embedded(path: Path) -> str:
    """Return a PNG file's contents as a data URI, for embedding in HTML."""
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()


def write_report(output: Path, summaries: list[Path]) -> None:
    """Write the HTML report on some papers, or on a user-defined study, to `output`.

    `summaries` lists each results folder's `summary.json`, followed by the JSON files that describe
    its tables and figures.
    """
    sections = _sections(summaries)
    papers = [section for section in sections if section.paper]
    studies = [section for section in sections if not section.paper]
    templates = Environment(
        loader=FileSystemLoader(ROOT / "workflow" / "report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["embedded"] = _embedded
    values = {"papers": papers, "studies": studies, "story_titles": STORY, "headings": HEADINGS}
    template = templates.get_template("papers.html.j2" if papers else "study.html.j2")
    write_text(
        output, template.render(values | origin() | (_papers_parts(papers) if papers else {}))
    )
