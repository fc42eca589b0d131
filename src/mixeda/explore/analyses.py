"""From the runs of a paper or a study to its verdicts, tables and figures, as values.

The workflow and the user's own calls both come here. docs/architecture.md follows a row through.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

import pandas as pd

from mixeda.analysis.claims import Claim, Untestable
from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow, PrintedRow, compare
from mixeda.analysis.verdicts import NOT_RUN
from mixeda.grids.papers import paper
from mixeda.outputs.tables import Table
from mixeda.outputs.verdict_tables import claims_table, controls_table, rows_table, verdicts_table
from mixeda.support.errors import InputError

if TYPE_CHECKING:
    from mixeda.outputs.plots import Plot, View

OF_ROWS = {"verdicts": verdicts_table, "rows": rows_table, "controls": controls_table}


class PaperAnalysis:
    def __init__(self, results: Results, judged: dict[str, list[JudgedRow]] | None = None) -> None:
        """`judged` has the rows of each table. Analyses of the same grid may share it."""
        self.results, self.paper = results, paper(results.name)
        self._judged = {} if judged is None else judged

    def _function(self, path: str) -> Callable[..., Any]:
        """`module.function` in the paper's folder of code."""
        module, _, name = path.partition(".")
        function = getattr(import_module(f"mixeda.papers.{self.paper.name}.{module}"), name, None)
        if not callable(function):
            raise InputError(f"papers/{self.paper.name}/{module}.py has no function {name}")
        return function

    def _made(self, name: str, kind: type, *arguments: Any) -> Any:
        path = self.paper.parts[name].function
        if not isinstance(made := self._function(path)(self.results, *arguments), kind):
            raise InputError(f"{self.paper.name}'s {path} must return a {kind.__name__}")
        return made

    def printed_rows(self, table: str) -> list[PrintedRow]:
        if not self.paper.printed.is_file():
            return []
        lines = self.results.printed()
        if (lines := lines[lines.table == table]).empty:
            return []
        return list(self._function("rows.printed_rows")(self.results, lines))

    def rows_of(self, table: str) -> list[JudgedRow]:
        if table not in self._judged:
            self._judged[table] = list(map(compare, self.printed_rows(table)))
        return self._judged[table]

    @property
    def rows(self) -> list[JudgedRow]:
        return [row for table in self.paper.tables for row in self.rows_of(table)]

    @cached_property
    def _sentences(self) -> list[Claim | Untestable]:
        return list(self._function("claims.claims")(self.results))

    @property
    def claims(self) -> list[Claim]:
        """The toy grids of the smoke scale judge none."""
        claims = [each for each in self._sentences if isinstance(each, Claim)]
        if self.results.scale == "smoke":
            claims = [claim._replace(verdict=NOT_RUN) for claim in claims]
        return sorted(claims, key=lambda claim: claim.claim)

    @property
    def untestable(self) -> pd.DataFrame:
        listed = [each for each in self._sentences if isinstance(each, Untestable)]
        return pd.DataFrame(listed, columns=Untestable._fields)

    def table(self, name: str) -> Table:
        if name == "claims":
            return claims_table(self.results, self.claims)
        if name in OF_ROWS:
            return OF_ROWS[name](self.results, self.rows)
        table: Table = self._made(name, Table, self.rows_of(name))
        return table

    def plots(self, view: "View") -> Iterator["Plot"]:
        from mixeda.outputs.overview import of_numbers, of_sentences
        from mixeda.outputs.plots import Plot

        view.rows_of = self.rows_of
        if view.name != "overview":
            plot = self._made(view.name, Plot, view)
        elif self.rows:
            plot = of_numbers(self.results, view, self.rows)
        else:
            plot = of_sentences(self.results, view, self.claims)
        yield view.finished(plot, self.results)


class StudyAnalysis:
    def __init__(self, results: Results) -> None:
        from mixeda.studies.study import Study

        self.results, self.study = results, Study(results)

    @cached_property
    def rows(self) -> list[JudgedRow]:
        from mixeda.studies.rows import printed_rows

        return list(map(compare, printed_rows(self.study)))

    def table(self, name: str) -> Table:
        from mixeda.studies.tables import TABLES

        return (
            OF_ROWS[name](self.results, self.rows) if name in OF_ROWS else TABLES[name](self.study)
        )

    def plots(self, view: "View") -> Iterator["Plot"]:
        from mixeda.outputs.overview import of_numbers
        from mixeda.studies.drawing import pages

        is_overview = view.name == "overview"
        plots = (
            [of_numbers(self.results, view, self.rows)] if is_overview else pages(self.study, view)
        )
        return (view.finished(plot, self.results) for plot in plots)


def analysis_of(folder: str, results: Results) -> PaperAnalysis | StudyAnalysis:
    return StudyAnalysis(results) if folder.startswith("studies/") else PaperAnalysis(results)
