"""The steps that write tables, figures and verdicts into a folder of results."""

import json
from pathlib import Path
from typing import Any

import pyarrow as pa

from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow, verdicts_of
from mixeda.explore.analyses import PaperAnalysis, StudyAnalysis
from mixeda.explore.sources import RECORDED_SCALE, Source, Subject, runs_in_files
from mixeda.grids.papers import paper
from mixeda.outputs.writing import Folder
from mixeda.runs.storage import TAKEN_OVER, read
from mixeda.studies.names import STUDY_FIGURES, STUDY_TABLES
from mixeda.workflow.groups import READINGS, VERDICTS

PHONE = 3.4  # inches, of the report's opening figures on a small screen


def _folder(results: Results, folder: str) -> Folder:
    return Folder(results, Path("results", folder), Path("figures", folder))


def _draw(
    analysis: PaperAnalysis | StudyAnalysis,
    name: str,
    into: Folder,
    numbers: bool = True,
    is_narrow: bool = False,
) -> None:
    """Draw the plots of the named figure, and write them into a folder of results.

    With `numbers`, the first plot's data are written too. With `is_narrow`, the plots fit a phone's
    screen and their names end in `-narrow`.
    """
    from mixeda.outputs.plots import View  # a table needs no Matplotlib
    from mixeda.outputs.style import house_style

    with house_style():
        plots = analysis.plots(View(name, width=PHONE if is_narrow else None))
        ending = "-narrow" if is_narrow else ""
        into.add_plots((plot._replace(name=plot.name + ending) for plot in plots), numbers)


def _summary(results: Results) -> dict[str, Any]:
    """Return the facts about a set of runs that the report shows, as a dict.

    They include the scale, the notes, the numbers of distinct and of reused runs, the CPU hours,
    and the code hashes and environments with which the runs were computed.
    """
    runs = results.runs.drop_duplicates("run_id")
    return {
        "name": results.name,
        "scale": results.scale,
        "reading": results.reading,
        "changes": results.changes,
        "notes": json.loads(results.metadata.get("notes", "[]")),
        "runs": len(runs),
        "taken_over": int(runs.fingerprint.str.startswith(TAKEN_OVER).sum()),
        "cpu_hours": runs.cpu_seconds.sum() / 3600,
        "fingerprints": sorted(runs.fingerprint.unique()),
        "environments": [json.loads(text) for text in sorted(runs.environment.unique())],
    }


class PaperSteps:
    """The steps of one rule. They share the runs that they load, and each row is judged once.

    `files` are the rule's inputs, and `origin` has the scale, reading and changes of their runs.
    """

    def __init__(self, name: str, folder: str, files: list[Path], origin: dict[str, str]) -> None:
        self.name, self.folder, self.files, self.origin = name, folder, files, origin
        self.is_recorded = origin["scale"] == RECORDED_SCALE
        self._judged: dict[str, list[JudgedRow]] = {}
        self._analyses: dict[tuple[str, ...] | None, PaperAnalysis] = {}

    def _runs(self, experiments: tuple[str, ...] | None) -> pa.Table:
        if self.is_recorded:  # those files hold all readings, and have to be laid out by the grid
            return Source(self.origin["reading"]).runs(Subject(self.name), experiments)
        return runs_in_files(self.files, self.origin)

    def _analysis(self, step: str) -> PaperAnalysis:
        """Return an analysis of the runs that a step needs. Only the latest one is cached."""
        needs = None if step == VERDICTS else paper(self.name).parts[step].needs
        if needs not in self._analyses:
            self._analyses.clear()  # a whole grid takes hundreds of megabytes
            results = Results(self.name, self._runs(needs))
            self._analyses[needs] = PaperAnalysis(results, self._judged)
        return self._analyses[needs]

    def make(self, step: str) -> None:
        """Write the files of the paper's table or figure that is named `step`.

        The step `verdicts` instead writes the comparison with the published results, and `readings`
        the comparison between interpretations of the paper.
        """
        if step == READINGS:
            from mixeda.workflow.recorded import compare_readings  # it loads the compiler

            compare_readings(self.folder, self._analysis(VERDICTS))
        elif step == VERDICTS:
            self._judge(self._analysis(step))
        else:
            self._make_part(self._analysis(step), step)

    def _make_part(self, analysis: PaperAnalysis, part: str) -> None:
        """Write one table or figure, and a JSON file that describes it for the report."""
        into, verdicts = _folder(analysis.results, self.folder), []
        if part in analysis.paper.tables:
            into.add_table(part, analysis.table(part))
            verdicts = verdicts_of(analysis.rows_of(part)).to_dict("records")
        else:
            _draw(analysis, part, into)
        into.finish(part, f"parts/{part}.json", verdicts=verdicts)

    def _judge(self, analysis: PaperAnalysis) -> None:
        """Write the tables and the overview figure that compare our runs with the paper's results.

        They cover the published numbers, the claims, the controls and what cannot be tested.
        summary.json is written last, for the report.
        """
        results, claims = analysis.results, analysis.table("claims")
        into = _folder(results, self.folder)
        _draw(analysis, "overview", into)
        _draw(analysis, "overview", into, numbers=False, is_narrow=True)
        into.add_table("controls", analysis.table("controls"))
        into.add_table("claims", claims)
        for name in ("verdicts", "rows"):
            into.add_numbers(name, analysis.table(name).data)
        into.add_numbers("untestable", analysis.untestable)
        into.finish(
            "summary",
            "summary.json",
            **_summary(results),
            warnings=[],
            claims=claims.data.to_dict("records"),
            untestable=analysis.untestable.to_dict("records"),
            is_recorded=self.is_recorded,
            rows=list(analysis.table("rows").data.verdict),
        )


def analyse_study(name: str, folder: str, runs: Path) -> None:
    """Write a study's tables and figures, from the file `runs`, into its folders of results.

    An archive for IOHanalyzer is also written, and summary.json with any warnings for the report.
    """
    from mixeda.outputs.style import house_style
    from mixeda.studies.analysis.drawing import font_warnings
    from mixeda.studies.analysis.iohanalyzer import export

    analysis = StudyAnalysis(results := Results(name, read(runs)))
    into = _folder(results, folder)
    for table in STUDY_TABLES:
        into.add_table(table, analysis.table(table))
    for figure in (*STUDY_FIGURES, *analysis.study.further_figures):
        _draw(analysis, figure, into)
    export(analysis.study.runs, results.name, into.tables / "iohanalyzer.zip")
    with house_style():
        warnings = analysis.study.warnings + font_warnings(analysis.study)
    into.finish("summary", "summary.json", **_summary(results), warnings=warnings, claims=[])


def judge_study(name: str, folder: str, runs: Path) -> None:
    """Write the verdicts, controls and figure that compare a study with its published table."""
    analysis = StudyAnalysis(results := Results(name, read(runs)))
    into = _folder(results, folder)
    for table in ("verdicts", "controls"):
        into.add_table(table, analysis.table(table))
    into.add_numbers("rows", analysis.table("rows").data)
    _draw(analysis, "overview", into, numbers=False)  # `overview.csv` is a table of its own
    into.finish("verdicts", "parts/verdicts.json", rows=list(analysis.table("rows").data.verdict))
