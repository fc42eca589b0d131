"""From the runs of a paper or a study to its tables, figures and verdicts."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from types import ModuleType

import pyarrow as pa

from mixeda.analysis.output import Findings, Output, runs_in
from mixeda.analysis.overview import open_with_overview
from mixeda.analysis.style import house_style

VERDICTS = "verdicts"  # as a part: the verdicts, the claims, the controls and the overview


def _analysis(name: str) -> ModuleType:
    return import_module(f"mixeda.papers.{name}.analysis")


def of_study(name: str, runs: Path, results: Path, figures: Path) -> None:
    output = Output(name, runs, results, figures)
    with house_style():
        import_module("mixeda.studies.analysis").analyse(output)
    output.finish()


def _maker(name: str, part: str) -> Callable[[Output], None]:
    """A paper that lists no `PARTS` makes them all in `analyse`."""
    module = _analysis(name)
    return getattr(module, "PARTS", {}).get(part) or module.analyse


def make(folder: str, part: str, origin: dict[str, str], files: list[Path]) -> None:
    """One table or figure of a paper, or its verdicts."""
    name, places = Path(folder).name, (Path("results", folder), Path("figures", folder))
    kept = ("overview", "controls") if part == VERDICTS else (part,)
    output = Output(name, runs_in(files, origin), *places, kept)
    with house_style():
        if part == VERDICTS:
            _analysis(name).judge(output)
            open_with_overview(output)
            output.finish()
        else:
            _maker(name, part)(output)
            output.finish_part(part)


def of_paper(name: str, runs: Path | pa.Table, results: Path, figures: Path) -> None:
    """All of a paper's tables, figures and verdicts at once."""
    output, module = Output(name, runs, results, figures), _analysis(name)
    with house_style():
        module.judge(output)
        for part, draw in module.PARTS.items():
            if not part.startswith("table"):
                draw(output)
        open_with_overview(output)
    output.finish()


def judged(name: str, runs: pa.Table) -> Findings:
    findings = Findings(name, runs)
    _analysis(name).judge(findings)
    return findings
