"""From the runs of a paper or a study to its tables, figures and verdicts."""

import json
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

import pyarrow as pa

from mixeda.analysis.drawing import Drawing
from mixeda.analysis.findings import Findings, runs_in
from mixeda.analysis.output import Output
from mixeda.analysis.overview import open_with_overview, overview
from mixeda.analysis.provenance import identical_runs
from mixeda.analysis.style import house_style

VERDICTS = "verdicts"  # as a part: the verdicts, the claims, the controls and the overview


def _analysis(name: str) -> ModuleType:
    return import_module(f"mixeda.papers.{name}.analysis")


def of_study(name: str, runs: Path, results: Path, figures: Path) -> None:
    output = Output(name, runs, results, figures)
    with house_style():
        import_module("mixeda.studies.analysis").analyse(output)
    output.finish()


def of_printed_table(name: str, runs: Path, results: Path, figures: Path) -> None:
    with house_style():
        import_module("mixeda.studies.judging").analyse(Output(name, runs, results, figures))


def draw(output: Drawing, part: str) -> None:
    """One table or figure of a paper. One that lists no `PARTS` makes them all in `analyse`."""
    module = _analysis(output.name)
    if part in (VERDICTS, "overview"):
        module.judge(output)
        (open_with_overview if part == VERDICTS else overview)(output)
    else:
        (getattr(module, "PARTS", {}).get(part) or module.analyse)(output)


def make(folder: str, part: str, origin: dict[str, str], files: list[Path]) -> None:
    """A step of the workflow: one table or figure of a paper, or its verdicts."""
    name, places = Path(folder).name, (Path("results", folder), Path("figures", folder))
    is_recorded, needs = folder.startswith("recorded"), json.loads(origin.get("needs", "{}"))
    runs = runs_in(files, origin, needs.get(part))
    if is_recorded and part == "convergence":
        from mixeda.grids.recorded import with_traces

        runs = with_traces(name, runs)
    output = Output(name, runs, *places, ("overview", "controls") if part == VERDICTS else (part,))
    with house_style():
        draw(output, part)
    if part != VERDICTS:
        output.finish_part(part)
    else:
        output.finish(identical=None if is_recorded else identical_runs(name, output.runs))


def of_paper(name: str, runs: Path | pa.Table, results: Path, figures: Path) -> None:
    """All of a paper's tables, figures and verdicts at once."""
    output = Output(name, runs, results, figures)
    with house_style():
        _analysis(name).analyse(output)
        open_with_overview(output)
    output.finish()


def of_recorded_paper(name: str, reading: str, results: Path, figures: Path) -> None:
    """The same from its recorded runs, with the verdicts under each reading."""
    from mixeda.workflow.recorded import lay_out

    with TemporaryDirectory() as folder:
        lay_out(name, reading, runs := Path(folder, "runs.parquet"), results / "readings.csv")
        of_paper(name, runs, results, figures)


def judged(name: str, runs: pa.Table) -> Findings:
    findings = Findings(name, runs)
    _analysis(name).judge(findings)
    return findings
