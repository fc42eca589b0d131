"""One page, with nothing outside it, from the summaries of papers or a study."""

import base64
import json
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from mixeda.analysis.tables import numeric_columns
from mixeda.grids.definitions import paper
from mixeda.support.files import write_text
from mixeda.support.locations import ROOT


def _embedded(path: str) -> str:
    return "data:image/png;base64," + base64.b64encode(Path(path).read_bytes()).decode()


def _take(parts: list[dict[str, Any]], name: str) -> dict[str, Any] | None:
    """Remove a table or a figure that has a place of its own."""
    places = [place for place, part in enumerate(parts) if part["name"] == name]
    return parts.pop(places[0]) if places else None


def write_report(output: Path, summaries: list[Path]) -> None:
    """The parts of a paper follow its summary."""
    sections: list[dict[str, Any]] = []
    for part in (json.loads(path.read_text(encoding="utf-8")) for path in summaries):
        if "name" in part:
            sections.append(part)
        else:
            sections[-1]["tables"] += part["tables"]
            sections[-1]["figures"] += part["figures"]
    for section in sections:
        section["paper"] = paper(section["name"]) if section["claims"] else None
        section["overview"] = _take(section["figures"], "overview") if section["paper"] else None
        section["controls"] = _take(section["tables"], "controls")
    templates = Environment(
        loader=FileSystemLoader(ROOT / "workflow" / "report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"embedded": _embedded, "numeric_columns": numeric_columns}
    write_text(output, templates.get_template("report.html.j2").render(sections=sections))
