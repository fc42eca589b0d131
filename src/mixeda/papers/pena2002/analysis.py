"""Everything that is made from this chapter's runs."""

from functools import partial

import numpy as np

from mixeda.analysis.drawing import everything
from mixeda.analysis.output import Findings
from mixeda.papers.pena2002.claims import claims
from mixeda.papers.pena2002.figures import against_baselines, dynamics, graphs, optima_kept
from mixeda.papers.pena2002.tables import table

TABLES = {"table4.1": "binary", "table4.2": "continuous"}


def judge(output: Findings) -> None:
    for name, domain in TABLES.items():
        table(output, name, domain)
    claims(output)


PARTS = {
    **{name: partial(table, name=name, domain=domain) for name, domain in TABLES.items()},
    "convergence": against_baselines,
    "success_rate": optima_kept,
    "figure4.2": graphs,
    "figure4.3": lambda o: dynamics(o, "figure4.3", 50, np.arange(-0.5, 51), 6, "Number of ones"),
    "figure4.4": lambda o: dynamics(
        o, "figure4.4", 10, np.arange(-51.0, 52, 2), 10, "Sum of the variables"
    ),
}
analyse = everything(judge, PARTS)
