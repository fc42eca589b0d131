"""The runs of a paper or a study, with what made them. Every analysis is a function of these."""

from functools import cached_property

import pandas as pd
import pyarrow as pa

from mixeda.analysis.resampling import CELL
from mixeda.runs.setting import Setting
from mixeda.runs.storage import PARTIAL, REPEATED
from mixeda.support.errors import InputError
from mixeda.support.locations import PAPERS

_SCALES = {
    "smoke": "a test with shortened budgets",
    "quick": "a small subset of the experiments",
    "reference": "a subset of the experiments",
    "full": "the full experiments",
}
_READINGS = {
    "corrected": "with no bug emulated",
    "text": "with the paper taken literally",
    "best": "with any suspected bugs of the original programs",
}


def printed_numbers(paper: str, name: str = "printed") -> pd.DataFrame:
    """Read a CSV of published numbers from the paper's folder under config/papers/."""
    return pd.read_csv(PAPERS / paper / f"{name}.csv")


def cell_sizes(runs: pd.DataFrame) -> pd.Series:
    """Return the number of runs of each configuration."""
    return runs.groupby(CELL, dropna=False).size()


class Results:
    """The runs of a paper or a study, with the scale, reading and changes that made them."""

    def __init__(self, name: str, table: pa.Table) -> None:
        """Keep a table of runs, and read from its metadata the options that they were made with."""
        self.name, self._table = name, table
        self.metadata = {key.decode(): text.decode() for key, text in table.schema.metadata.items()}
        self.scale, self.reading = self.metadata["scale"], self.metadata.get("reading", "")
        self.changes = self.metadata.get("changes", "")
        self.is_partial = PARTIAL in self.metadata  # slow configurations were not run

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A data frame with a row for each run, and an added column of evaluation budgets."""
        frame = self._table.to_pandas(categories=REPEATED)
        # Rows share one object for each long text, so that a selection of them copies none.
        frame = frame.astype(dict.fromkeys(REPEATED, object))
        budgets = {key: Setting.from_key(key).budget for key in frame.setting.unique()}
        return frame.assign(budget=frame.setting.map(budgets))

    def experiment(self, name: str) -> pd.DataFrame:
        """Return the runs of one experiment."""
        return self.runs[self.runs.experiment == name]

    def traced(self) -> pd.DataFrame:
        """Return the runs that recorded their best value over time.

        Raise `InputError` if the results have no column of such traces.
        """
        if "trace_best" not in self.runs:
            raise InputError(f"these runs of {self.name} have no traces; compute them again")
        return self.runs[self.runs.trace_best.notna()]

    def printed(self, name: str = "printed") -> pd.DataFrame:
        """Read one of the paper's CSVs of published numbers."""
        return printed_numbers(self.name, name)

    def stamp(self, runs: pd.DataFrame | None) -> str:
        """Return sentences for a caption that say which runs a table or a figure was made from.

        They give the scale, the interpretation of the paper, the number of runs of each
        configuration and any changed settings. Pass None if no runs were needed, and an empty frame
        to leave out the number of runs.
        """
        changes = f" Changed from the default: {self.changes}." if self.changes else ""
        if runs is None:
            return f"It needs no runs.{changes}"
        if self.reading:
            how = ", ".join(filter(None, [_SCALES.get(self.scale), _READINGS.get(self.reading)]))
            said = f"The runs are from {how} (scale {self.scale}, reading {self.reading})."
        else:
            said = f"The runs are at the scale {self.scale}."
        if not runs.empty:
            sizes = self._all_sizes if runs is self.runs else cell_sizes(runs)
            count = " to ".join(map(str, sorted({sizes.min(), sizes.max()})))
            said += f" Each configuration has {count} {'run' if count == '1' else 'runs'}."
            if runs.borrowed.any():
                said += " The population sizes (*) are the published ones."
        if self.is_partial:
            said += " Slow configurations were not run, and are left out."
        return said + changes

    @cached_property
    def _all_sizes(self) -> pd.Series:
        return cell_sizes(self.runs)
