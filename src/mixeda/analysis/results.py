"""The runs of a paper or a study, with what made them. Every analysis is a function of these."""

import json
from functools import cached_property

import pandas as pd
import pyarrow as pa

from mixeda.analysis.resampling import CELL
from mixeda.runs.storage import REPEATED
from mixeda.support.errors import InputError
from mixeda.support.locations import PAPERS


def printed_numbers(paper: str, name: str = "printed") -> pd.DataFrame:
    """A CSV of the paper's folder under config/papers/."""
    return pd.read_csv(PAPERS / paper / f"{name}.csv")


def cell_sizes(runs: pd.DataFrame) -> pd.Series:
    return runs.groupby(CELL, dropna=False).size()


class Results:
    def __init__(self, name: str, table: pa.Table) -> None:
        self.name, self._table = name, table
        self.metadata = {key.decode(): text.decode() for key, text in table.schema.metadata.items()}
        self.scale, self.reading = self.metadata["scale"], self.metadata.get("reading", "")
        self.changes = self.metadata.get("changes", "")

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

    def printed(self, name: str = "printed") -> pd.DataFrame:
        return printed_numbers(self.name, name)

    def stamp(self, runs: pd.DataFrame | None) -> str:
        """Says which scale and reading made a table or figure, and from how many runs.

        None stands for no runs, and an empty frame for many kinds of them.
        """
        origin = f"Scale {self.scale}" + (f", reading {self.reading}" if self.reading else "")
        if self.changes:
            origin += f", changed: {self.changes}"
        if runs is None:
            return f"{origin}; needs no runs."
        if runs.empty:
            return f"{origin}."
        sizes = self._all_sizes if runs is self.runs else cell_sizes(runs)
        count = " to ".join(map(str, sorted({sizes.min(), sizes.max()})))
        said = f"{origin}; {count} run{'' if count == '1' else 's'} a cell."
        borrowed = " Populations (*) are the paper's, not found by a sweep."
        return said + borrowed if runs.borrowed.any() else said

    @cached_property
    def _all_sizes(self) -> pd.Series:
        return cell_sizes(self.runs)
