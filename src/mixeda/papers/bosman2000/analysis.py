"""Everything that is made from this paper's runs."""

from functools import partial

from mixeda.analysis.drawing import everything
from mixeda.analysis.output import Findings, published
from mixeda.papers.bosman2000.claims import claims
from mixeda.papers.bosman2000.figures import at_a_glance, mixed_convergence, success_by_clustering
from mixeda.papers.bosman2000.illustrations import DENSITIES, clusterings, densities
from mixeda.papers.bosman2000.point_sets import DESCRIPTIONS
from mixeda.papers.bosman2000.tables import FORMATS, NOTE, compare

TABLES = {19: "griewank", 20: "michalewicz", 21: "rosenbrock"}


def table(output: Findings, number: int) -> None:
    runs = output.experiment("tables").query(f"problem == '{TABLES[number]}'")
    frame = compare(output, runs, published("bosman2000_figures19-21").query(f"figure == {number}"))
    caption = f"{TABLES[number].capitalize()}, the paper's Figure {number}. {NOTE}"
    output.table(f"table{number}", frame, caption, runs, FORMATS)


def judge(output: Findings) -> None:
    for number in TABLES:
        table(output, number)
    claims(output)


PARTS = {
    **{f"table{number}": partial(table, number=number) for number in TABLES},
    **{f"figure{6 + k}": partial(clusterings, number=k) for k in range(len(DESCRIPTIONS))},
    **{f"figure{number}": partial(densities, number=number) for number in DENSITIES},
    **{f"figure{k}": partial(at_a_glance, number=k, problem=name) for k, name in TABLES.items()},
    "convergence": mixed_convergence,
    "success_rate": success_by_clustering,
}
analyse = everything(judge, PARTS)
