"""Everything that is made from this paper's runs."""

import pandas as pd

from mixeda.analysis.drawing import everything
from mixeda.analysis.output import Findings, published
from mixeda.papers.maree2017.claims import claims
from mixeda.papers.maree2017.figures import (
    figure1,
    figure2,
    figure3,
    figure4,
    in_figure2s_setting,
    side_by_side,
)
from mixeda.problems.cec2013 import ENTRIES


def table1(output: Findings) -> None:
    rows = [
        {
            "problem": printed.pid,
            "function": entry.name,
            "printed_d": printed.d,
            "d": len(entry.lower),
            "printed_optima": printed.n_optima,
            "optima": entry.optima,
            "printed_budget": printed.max_evals,
            "budget": entry.budget,
        }
        for entry, printed in zip(ENTRIES, published("cec2013_problems").itertuples(), strict=True)
    ]
    formats = {"printed_budget": ",", "budget": ","}
    output.table("table1", pd.DataFrame(rows), "The CEC'2013 niching problems.", None, formats)


def judge(output: Findings) -> None:
    table1(output)
    claims(output)


PARTS = {part.__name__: part for part in (table1, figure1, figure2, figure3, figure4)}
PARTS |= {"convergence": in_figure2s_setting, "success_rate": side_by_side}
analyse = everything(judge, PARTS)
