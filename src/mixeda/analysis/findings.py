"""A paper's runs, and the verdicts on them."""

import json
from bisect import insort
from collections.abc import Collection, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from mixeda.analysis.resampling import CELL
from mixeda.analysis.verdicts import Claim, Comparison, Verdict, decide
from mixeda.runs.storage import REPEATED, read, schema
from mixeda.support.errors import InputError
from mixeda.support.locations import PUBLISHED


def published(name: str, **options: Any) -> pd.DataFrame:
    return pd.read_csv(PUBLISHED / f"{name}.csv", **options)


def fewest_runs(runs: pd.DataFrame) -> int:
    return int(cell_sizes(runs).min()) if len(runs) else 0


def cell_sizes(runs: pd.DataFrame) -> pd.Series:
    return runs.groupby(CELL, dropna=False).size()


def _of_experiments(path: Path, wanted: Collection[str]) -> pa.Table:
    """From a file that has each experiment in row groups of its own."""
    with pq.ParquetFile(path, read_dictionary=REPEATED) as file:
        groups = range(file.num_row_groups)
        names = [file.read_row_group(k, ["experiment"])["experiment"][0].as_py() for k in groups]
        return file.read_row_groups([k for k in groups if names[k] in wanted], use_threads=False)


def runs_in(
    files: list[Path], origin: dict[str, str], only: Collection[str] | None = None
) -> pa.Table:
    """The runs of some files, which may be none. `origin` stands in for their metadata."""
    own = [read(path) if only is None else _of_experiments(path, only) for path in files]
    tables = own or [schema([], labelled=True).empty_table()]
    said = {key.decode(): text.decode() for key, text in tables[0].schema.metadata.items()}
    joined = pa.concat_tables(tables, promote_options="default")
    return joined.replace_schema_metadata(origin | said)


class Findings:
    """A paper's runs, and the verdicts on them. It writes nothing."""

    def __init__(self, name: str, runs: Path | pa.Table) -> None:
        self.name = name
        self._table = read(runs) if isinstance(runs, Path) else runs
        self.metadata = {k.decode(): v.decode() for k, v in self._table.schema.metadata.items()}
        self.scale, self.reading = self.metadata["scale"], self.metadata.get("reading", "")
        self.changes = self.metadata.get("changes", "")
        self.verdicts: list[Verdict] = []
        self.comparisons: list[Comparison] = []
        self.claims: list[Claim] = []
        self.untestable: list[dict[str, str]] = []
        self.stated: list[dict[str, Any]] = []

    @cached_property
    def runs(self) -> pd.DataFrame:
        frame = self._table.to_pandas(categories=REPEATED)
        # Rows share one object for each long text, so that a selection of them copies none.
        frame = frame.astype(dict.fromkeys(REPEATED, object))
        budgets = {key: json.loads(key)["budget"] for key in frame.setting.unique()}
        return frame.assign(budget=frame.setting.map(budgets))

    def experiment(self, name: str) -> pd.DataFrame:
        return self.runs[self.runs.experiment == name]

    def traced(self) -> pd.DataFrame:
        if "trace_best" not in self.runs:
            raise InputError(f"these runs of {self.name} have no traces; compute them again")
        return self.runs[self.runs.trace_best.notna()]

    def compare(self, comparison: Comparison) -> Verdict:
        """File a printed number, for its verdict and for the controls."""
        self.comparisons.append(comparison)
        self.verdicts.append(comparison.verdict())
        return self.verdicts[-1]

    def claim(
        self,
        number: int,
        statement: str,
        holds: object,
        evidence: str,
        runs: pd.DataFrame,
        comparable: bool = True,
        section: str = "",
        stated: dict[str, tuple[float, float]] | None = None,
        fitted: str = "",
        repeats: str = "",
    ) -> None:
        """File a claim under its number. `Claim` explains the parts.

        `holds` is None where the runs cannot tell. `stated` has the sentence's numbers and ours.
        """
        verdict = decide(holds, fewest_runs(runs), comparable and self.scale != "smoke")
        insort(self.claims, Claim(number, statement, evidence, verdict, section, fitted, repeats))
        for item, (printed, ours) in (stated or {}).items():
            self.stated.append(
                {"item": item, "published": printed, "ours": ours, "verdict": verdict}
            )

    def cannot_test(self, section: str, statement: str, reason: str) -> None:
        self.untestable.append({"section": section, "statement": statement, "reason": reason})

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        runs: pd.DataFrame | None,
        formats: dict[str, str] | None = None,
        plain_csv: bool = False,
        users_columns: Iterable[str] = (),
    ) -> None:
        """Only an `Output` keeps it."""
