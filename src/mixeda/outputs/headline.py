"""What the whole grids found, as one table. The README and the report both open with it."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

from mixeda.analysis.controls import ROW
from mixeda.analysis.verdicts import AGREES, NOT_RUN
from mixeda.support.locations import RECORDED

COPIED = "bosman2001"  # its printed rows are rows of bosman2000
TOTAL = "all"


@cache
def recorded(name: str, table: str) -> pd.DataFrame:
    return pd.read_csv(RECORDED / name / f"{table}.csv")


def _count(verdicts: pd.Series) -> str:
    judged = (verdicts != NOT_RUN).sum()
    return f"{(verdicts == AGREES).sum()} of {judged}" if judged else "-"


def _claims(names: Sequence[str], table: str) -> pd.DataFrame:
    """Without those that repeat another of these papers' claims."""
    claims = pd.concat(recorded(name, table) for name in names)
    return claims[~claims.repeats.map(str).str.startswith(tuple(names))]


def _line(names: Sequence[str], with_rows: Sequence[str]) -> dict[str, str]:
    sizes = {name: size for name in with_rows if (size := len(recorded(name, "rows")))}

    def share(column: str) -> str:
        shares = [recorded(name, "controls").set_index("quantity")[column][ROW] for name in sizes]
        return f"{np.average(shares, weights=list(sizes.values())):.0%}" if sizes else "-"

    counts = pd.concat(recorded(name, "readings") for name in with_rows).query("reading == 'text'")
    agree, judged = counts[["rows_agree", "rows_judged"]].sum()
    as_printed = _claims(names, "claims_by_reading").query("reading == 'text'")
    return {
        "rows that agree": _count(pd.concat(recorded(name, "rows") for name in with_rows).verdict),
        "share": share("agrees"),
        "floor": share("wrong_algorithm"),
        "ceiling": share("own_rerun"),
        "claims that agree": _count(_claims(names, "claims").verdict),
        "rows, as printed": f"{agree} of {judged}" if judged else "-",
        "claims, as printed": _count(as_printed.verdict),
    }


def headline(names: Sequence[str]) -> pd.DataFrame:
    """A line for each of these papers that is recorded, and one for all of them."""
    names = [name for name in names if (RECORDED / name / "readings.csv").is_file()]
    lines = {name: _line([name], [name]) for name in names}
    if len(names) > 1:
        is_copy = COPIED in names and "bosman2000" in names
        lines[TOTAL] = _line(names, [name for name in names if not (is_copy and name == COPIED)])
    return pd.DataFrame.from_dict(lines, orient="index").rename_axis("paper").reset_index()
