"""Everything that is made from this chapter's runs."""

from mixeda.analysis.output import Output
from mixeda.papers.pena2002.claims import claims
from mixeda.papers.pena2002.figures import figures
from mixeda.papers.pena2002.tables import table_runs, tables


def analyse(output: Output) -> None:
    runs = table_runs(output)
    tables(output, runs)
    figures(output)
    claims(output, runs)
