"""A paper's sentences, each with its verdict or the reason why runs cannot give one."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from mixeda.analysis.results import cell_sizes
from mixeda.analysis.verdicts import decide


class Claim(NamedTuple):
    claim: int  # its id within the paper, which never changes and is never used again
    statement: str
    evidence: str
    verdict: str
    section: str
    fitted: str  # a choice of ours that was made with these results in view
    repeats: str  # another paper's claim on the same runs; a total counts only that one
    stated: Mapping[str, tuple[float, float]]  # the sentence's numbers, and ours


class Untestable(NamedTuple):
    section: str
    statement: str
    reason: str


Claims = Iterator[Claim | Untestable]


def claim(
    number: int,
    statement: str,
    holds: object,
    evidence: str,
    runs: pd.DataFrame,
    comparable: bool = True,
    section: str = "",
    stated: Mapping[str, tuple[float, float]] | None = None,
    fitted: str = "",
    repeats: str = "",
) -> Claim:
    """`holds` is None where the runs cannot tell. `comparable`: they had the paper's setting."""
    verdict = decide(holds, int(cell_sizes(runs).min()) if len(runs) else 0, comparable)
    return Claim(number, statement, f"{evidence}.", verdict, section, fitted, repeats, stated or {})
