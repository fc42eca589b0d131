"""A paper's recorded runs, arranged by the cells of its grids."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from mixeda.grids.definitions import cells_of
from mixeda.grids.papers import paper, paper_names
from mixeda.runs.index import Key, RunIndex
from mixeda.runs.setting import Cell
from mixeda.support.errors import InputError
from mixeda.support.locations import RECORDED, newest_files, run_files

RECORDED_SCALES = "full", "reference"


def recorded_files(name: str) -> list[Path]:
    """Return the files of a paper's recorded runs, or raise an error if it has none."""
    first = RECORDED / name / "runs.parquet"
    if not first.is_file():
        raise InputError(f"{name} has no recorded runs at {first}")
    return run_files(name)


def recorded_anywhere(wanted: set[Key], except_in: str = "") -> RunIndex:
    """Return an index of those `wanted` runs that are among the recorded runs of any paper.

    The paper named `except_in` is not searched, and runs that are not found are left out.
    """
    stores = (RunIndex.of(newest_files(name)) for name in paper_names() if name != except_in)
    return RunIndex(
        pa.concat_tables(own.rows(sorted(wanted & own.places.keys())) for own in stores)
    )


def as_recorded(cells: list[Cell], store: RunIndex) -> list[Cell]:
    """Return the configurations, changed to match stored runs that have no convergence trace.

    If `store` lacks a configuration's first run with all the data that its `record` asks for,
    `trace` is dropped from that `record`.
    """
    return [
        cell
        if (cell.setting.run_id(0), cell.record) in store.places
        else replace(cell, record=tuple(name for name in cell.record if name != "trace"))
        for cell in cells
    ]


def reference_cells(name: str) -> dict[str, list[Cell]]:
    """Return a paper's configurations at the `reference` scale, by reading (interpretation)."""
    return {each: cells_of(name, "reference", reading=each) for each in paper(name).readings}


def recorded_runs(name: str, reading: str, scales: Sequence[str] = RECORDED_SCALES) -> pa.Table:
    """Return a paper's recorded runs at the first of the scales whose runs are all recorded.

    Raise `InputError` if there is no such scale.
    """
    store = RunIndex.of(recorded_files(name))
    for scale in scales:
        cells = as_recorded(cells_of(name, scale, reading=reading), store)
        with suppress(KeyError):  # a run is missing
            return store.labelled(cells, scale=scale, reading=reading)
    raise InputError(f"the recorded runs of {name} do not cover its reading {reading!r}")
