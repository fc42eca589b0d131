"""Everything that is made from this paper's runs."""

from mixeda.analysis.drawing import everything
from mixeda.analysis.output import Findings
from mixeda.papers.bosman2008.claims import claims
from mixeda.papers.bosman2008.convergence import as_printed, figure7, sweeps
from mixeda.papers.bosman2008.figures import figure6, figure8
from mixeda.papers.bosman2008.illustrations import figure1, figure4, one_dimension
from mixeda.papers.bosman2008.tables import table1, table2, table3


def judge(output: Findings) -> None:
    for part in (table1, table2, table3, claims):
        part(output)


PARTS = {
    "table1": table1,
    "table2": table2,
    "table3": table3,
    "figure1": figure1,
    "figure2": lambda output: one_dimension(output, "figure2", "normal", [0, 1, 2, 3, 4, 5]),
    "figure3": lambda output: one_dimension(output, "figure3", "avs", [0, 1, 2, 4, 8, 16]),
    "figure4": figure4,
    "figure5": lambda output: one_dimension(output, "figure5", "avs_ct", [0, 1, 2, 4, 6, 8]),
    "figure6": figure6,
    "figure7": figure7,
    "figure8": figure8,
    "convergence": as_printed,
    "success_rate": sweeps,
}
analyse = everything(judge, PARTS)
