"""From the runs of a paper or a study to its verdicts, tables and figures, as values.

The workflow and the user's own calls both come here. docs/architecture.md follows a row through.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

import pandas as pd

from mixeda.analysis.claims import Claim, Untestable
from mixeda.analysis.results import Results
from mixeda.analysis.rows import JudgedRow, PrintedRow, compare
from mixeda.analysis.verdicts import NOT_RUN
from mixeda.explore.sources import Subject
from mixeda.grids.papers import paper
from mixeda.outputs.markup import title_of
from mixeda.outputs.tables import Table
from mixeda.outputs.verdict_tables import claims_table, controls_table, rows_table, verdicts_table
from mixeda.support.errors import InputError

if TYPE_CHECKING:
    from mixeda.outputs.plots import Plot, View

OF_ROWS = {"verdicts": verdicts_table, "rows": rows_table, "controls": controls_table}


class PaperAnalysis:
    """Makes a paper's verdicts, tables and figures from its runs."""

    def __init__(self, results: Results, judged: dict[str, list[JudgedRow]] | None = None) -> None:
        """Keep the runs, and load the description of the paper that they belong to.

        `judged` is a cache of the judged rows by table name. It is filled in place, so analyses of
        the same experiments can share it.
        """
        self.results, self.paper = results, paper(results.name)
        self._judged = {} if judged is None else judged

    def _function(self, path: str) -> Callable[..., Any]:
        """Import and return the function `module.function` from this paper's package.

        Raise `InputError` if the module has no such function.
        """
        module, _, name = path.partition(".")
        function = getattr(import_module(f"mixeda.papers.{self.paper.name}.{module}"), name, None)
        if not callable(function):
            raise InputError(f"papers/{self.paper.name}/{module}.py has no function {name}")
        return function

    def _made(self, name: str, kind: type, *arguments: Any) -> Any:
        """Call the paper's function for the table or figure `name`, and return what it makes.

        The function gets the results and `arguments`. Raise `InputError` unless it returns a
        `kind`.
        """
        path = self.paper.parts[name].function
        if not isinstance(made := self._function(path)(self.results, *arguments), kind):
            raise InputError(f"{self.paper.name}'s {path} must return a {kind.__name__}")
        return made

    def _printed_lines(self, table: str) -> pd.DataFrame:
        """Return one table's lines of the CSV of published numbers, or none if there is no CSV."""
        if not self.paper.printed.is_file():
            return pd.DataFrame()
        lines = self.results.printed()
        return lines[lines.table == table]

    def printed_rows(self, table: str) -> list[PrintedRow]:
        """Return the published rows of a table, each with our runs of it.

        Rows that we did not run are left out. The list is empty if the table has no numbers to
        judge.
        """
        if (lines := self._printed_lines(table)).empty:
            return []
        return list(self._function("rows.printed_rows")(self.results, lines))

    def rows_of(self, table: str) -> list[JudgedRow]:
        """Return the rows of one published table, each judged against our runs."""
        if table not in self._judged:
            self._judged[table] = list(map(compare, self.printed_rows(table)))
        return self._judged[table]

    @property
    def rows(self) -> list[JudgedRow]:
        """The judged rows of all the paper's tables."""
        return [row for table in self.paper.tables for row in self.rows_of(table)]

    @cached_property
    def _sentences(self) -> list[Claim | Untestable]:
        """The paper's tested claims and untestable statements, or none after a partial run."""
        if self.results.is_partial:  # a claim compares many configurations, and needs them all
            return []
        return list(self._function("claims.claims")(self.results))

    @property
    def claims(self) -> list[Claim]:
        """The paper's testable claims with their verdicts, all `NOT_RUN` at the smoke scale.

        The list is empty if only a part of the paper was run.
        """
        claims = [each for each in self._sentences if isinstance(each, Claim)]
        if self.results.scale == "smoke":
            claims = [claim._replace(verdict=NOT_RUN) for claim in claims]
        return sorted(claims, key=lambda claim: claim.claim)

    @property
    def untestable(self) -> pd.DataFrame:
        """A table of the paper's statements that runs cannot test, with sections and reasons.

        It is empty if only a part of the paper was run.
        """
        listed = [each for each in self._sentences if isinstance(each, Untestable)]
        return pd.DataFrame(listed, columns=Untestable._fields)

    def _published_table(self, name: str) -> Table:
        """Return our version of a paper's table, or an empty one if a partial run left it out."""
        rows = self.rows_of(name)
        if self.results.is_partial and not rows and not self._printed_lines(name).empty:
            caption = "None of its rows was run."
            return Table(pd.DataFrame(), caption, self.results.runs[:0], ["Algorithm"], [])
        table: Table = self._made(name, Table, rows)
        return table

    def table(self, name: str) -> Table:
        """Return the named table, with a title that cites the paper.

        The names `claims`, `verdicts`, `rows` and `controls` give tables of our verdicts. Any other
        name gives our replication of a published table.
        """
        if name == "claims":
            table = claims_table(self.results, self.claims)
        elif name in OF_ROWS:
            table = OF_ROWS[name](self.results, self.rows)
        else:
            table = self._published_table(name)
            title = f"Replication of {table.title or title_of(name)} of {self.paper.citation}"
            return replace(table, title=title)
        return replace(table, title=f"{table.title} for {self.paper.citation}")

    def plots(self, view: "View") -> Iterator["Plot"]:
        """Draw the figure that the view names, and yield it as one `Plot` with its full caption.

        The figure `overview` compares our values with the paper's tables, or with the numbers in
        its claims if no rows are judged. This sets `view.rows_of`, which gives a figure the judged
        rows.
        """
        from mixeda.outputs.overview import of_numbers, of_sentences
        from mixeda.outputs.plots import Plot

        view.rows_of = self.rows_of
        if view.name != "overview":
            plot = self._made(view.name, Plot, view)
        elif self.rows:
            plot = of_numbers(self.results, view, self.rows)
        else:
            plot = of_sentences(self.results, view, self.claims)
        yield view.finished(plot, self.results, self.paper.citation)


class StudyAnalysis:
    """Makes a study's tables and figures from its runs."""

    def __init__(self, results: Results) -> None:
        from mixeda.studies.analysis.study import Study

        self.results, self.study = results, Study(results)

    @cached_property
    def rows(self) -> list[JudgedRow]:
        """The rows of the study's published table, each judged against its runs."""
        from mixeda.studies.analysis.rows import printed_rows

        return list(map(compare, printed_rows(self.study)))

    def table(self, name: str) -> Table:
        """Make the study's table of this name, and return it with a title that names the study.

        The names `verdicts`, `rows` and `controls` give tables that judge published numbers.
        """
        from mixeda.studies.analysis.tables import TABLES

        if name in OF_ROWS:
            table = OF_ROWS[name](self.results, self.rows)
        else:
            table = TABLES[name](self.study)
        title = f"{table.title or title_of(name)} of the study {self.results.name}"
        return replace(table, title=title)

    def plots(self, view: "View") -> Iterator["Plot"]:
        """Draw the figure that the view names, and yield each of its pages."""
        from mixeda.outputs.overview import of_numbers
        from mixeda.studies.analysis.drawing import pages

        is_overview = view.name == "overview"
        plots = (
            [of_numbers(self.results, view, self.rows)] if is_overview else pages(self.study, view)
        )
        return (view.finished(plot, self.results) for plot in plots)


def analysis_of(subject: Subject, results: Results) -> PaperAnalysis | StudyAnalysis:
    """Return the analysis that makes the tables and figures of a paper or a study."""
    return StudyAnalysis(results) if subject.is_study else PaperAnalysis(results)
