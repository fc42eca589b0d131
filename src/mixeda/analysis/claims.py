"""A paper's claims, each with its verdict or with the reason why runs cannot give one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from mixeda.analysis.results import cell_sizes
from mixeda.analysis.verdicts import decide

Cases = Sequence[Mapping[str, str]]  # a small table: each row maps the headings to its cells


class Claim(NamedTuple):
    """A statement of a paper, tested on our runs."""

    claim: int  # its number within the paper, which never changes and is never used again
    statement: str
    evidence: str  # one sentence
    verdict: str
    section: str
    fitted: str  # a choice of ours that was made with these results in view
    repeats: str  # another paper's claim on the same runs; a total counts only that one
    stated: Mapping[str, tuple[float, float]]  # the numbers in the paper's sentence, and ours
    cases: Cases  # further evidence


class Untestable(NamedTuple):
    """A conclusion of a paper that no runs of ours can confirm or refute."""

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
    cases: Cases = (),
) -> Claim:
    """Return a `Claim` whose verdict is `agrees` if `holds` is true, or `differs` if it is false.

    The verdict is `unclear` if `holds` is None. It is `not run` if a configuration has fewer than
    ten `runs`, or if they are not `comparable` because they lack the paper's setting. A full stop
    is added to `evidence`.
    """
    fewest = int(cell_sizes(runs).min()) if len(runs) else 0
    return Claim(
        claim=number,
        statement=statement,
        evidence=f"{evidence}.",
        verdict=decide(holds, fewest, comparable),
        section=section,
        fitted=fitted,
        repeats=repeats,
        stated=stated or {},
        cases=cases,
    )
