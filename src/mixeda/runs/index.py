"""Stored runs from many files, found by their id and by what they recorded."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa

from mixeda.runs.setting import Cell
from mixeda.runs.storage import LABELS, RECORDS, REPEATED, read, schema

Key = tuple[str, tuple[str, ...]]  # a run's id, and the names under its `record`
# `improvements` fills the columns of `trace`, and no paper records it.
_STORED = sorted(RECORDS.keys() - {"improvements"})


def keys_of(cell: Cell) -> list[Key]:
    """Return a pair for each run of a configuration: the run's id, and the observers it records."""
    return [(cell.setting.run_id(run), cell.record) for run in range(cell.runs)]


def keys_in(*grids: Iterable[Cell]) -> set[Key]:
    """Return the set of (run id, observer names) pairs of all runs of these configurations."""
    return {key for cells in grids for cell in cells for key in keys_of(cell)}


def _layout() -> pa.Schema:
    """Return the Arrow schema of an index: all recorded columns, with long texts stored once."""
    plain, coded = schema(_STORED), pa.dictionary(pa.int32(), pa.string())
    fields = [field.with_type(coded) if field.name in REPEATED else field for field in plain]
    return pa.schema(fields, plain.metadata)


class RunIndex:
    """A table of stored runs, looked up by key. If a run occurs twice, the first counts."""

    def __init__(self, table: pa.Table) -> None:
        self.table = table

    @classmethod
    def of(cls, paths: Iterable[Path]) -> "RunIndex":
        """Return the index of the runs in some files."""
        layout = _layout()
        tables = [layout.empty_table(), *(fitted(read(path), layout) for path in paths)]
        return cls(pa.concat_tables(tables).combine_chunks())

    def only(self, kept: list[bool]) -> "RunIndex":
        """Return an index of the rows that are flagged."""
        return RunIndex(self.table.filter(pa.array(kept, pa.bool_())))

    @cached_property
    def keys(self) -> list[Key]:
        """Each row's key: its run id, and the names of the observers whose columns it fills."""
        # Bit k of a row's number says whether it has the k-th record.
        has = [self.table[next(iter(RECORDS[name]))].is_valid().to_numpy() for name in _STORED]
        numbers = (2 ** np.arange(len(has)) @ has).tolist()
        records = {n: tuple(r for k, r in enumerate(_STORED) if n >> k & 1) for n in set(numbers)}
        run_ids = self.table["run_id"].to_numpy()
        return list(zip(run_ids, map(records.__getitem__, numbers), strict=True))

    @cached_property
    def places(self) -> dict[Key, int]:
        """A map from each key (run id and observer names) to the first row that has that key."""
        return dict(zip(reversed(self.keys), reversed(range(len(self.keys))), strict=True))

    def has(self, cells: Iterable[Cell]) -> bool:
        """Return whether every run of these configurations is stored."""
        return all(key in self.places for cell in cells for key in keys_of(cell))

    def rows(self, keys: Iterable[Key]) -> pa.Table:
        """Return the rows with these keys, in their order."""
        return self.table.take(np.array([self.places[key] for key in keys], np.int64))

    def labelled(self, cells: list[Cell], **metadata: str) -> pa.Table:
        """Return a table of these configurations' runs, with columns that label each run.

        The labels are the configuration's experiment, algorithm, problem, dimension and so on.
        `metadata` goes into the schema. Raise `KeyError` if one of the runs is not stored.
        """
        table = self.rows(key for cell in cells for key in keys_of(cell))
        layout = schema({name for cell in cells for name in cell.record}, True, False, **metadata)
        return with_labels(table, [cell for cell in cells for _ in range(cell.runs)], layout)


def fitted(table: pa.Table, layout: pa.Schema) -> pa.Table:
    """Return the table with exactly the layout's columns. Those that it lacks hold nulls."""
    columns = [
        table[field.name] if field.name in table.column_names else pa.nulls(len(table), field.type)
        for field in layout
    ]
    return pa.table(columns, schema=layout)


def with_labels(table: pa.Table, cells: list[Cell], layout: pa.Schema) -> pa.Table:
    """Return the table with label columns, such as `algorithm`, and then fitted to `layout`.

    `cells` has one configuration for each row, which supplies that row's labels.
    """
    for name, kind in LABELS.items():
        table = table.append_column(name, pa.array([getattr(cell, name) for cell in cells], kind))
    return fitted(table, layout)
