"""Everything that is made from this paper's runs."""

from mixeda.analysis.output import Output, published
from mixeda.papers.bosman2000.claims import claims
from mixeda.papers.bosman2000.figures import at_a_glance
from mixeda.papers.bosman2000.illustrations import DENSITIES, clusterings, densities
from mixeda.papers.bosman2000.point_sets import DESCRIPTIONS
from mixeda.papers.bosman2000.tables import FORMATS, NOTE, chosen_runs, compare


def analyse(output: Output) -> None:
    for number in range(len(DESCRIPTIONS)):
        clusterings(output, number)
    for number in DENSITIES:
        densities(output, number)
    chosen = chosen_runs(output.experiment("tables"))
    for (number, problem), rows in published("bosman2000_figures19-21").groupby(
        ["figure", "problem"]
    ):
        runs = chosen[chosen.problem == problem]
        caption = f"{problem.capitalize()}, the paper's Figure {number}. {NOTE}"
        output.table(f"table{number}", compare(output, runs, rows), caption, runs, FORMATS)
        at_a_glance(output, number, problem, runs)
    claims(output, chosen)
