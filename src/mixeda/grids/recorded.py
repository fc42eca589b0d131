"""A paper's committed runs, laid out in its grids."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path

import pyarrow as pa

from mixeda.grids.definitions import BEST, paper, paper_names
from mixeda.runs.setting import Cell
from mixeda.runs.store import Key, Store
from mixeda.support.errors import InputError
from mixeda.support.locations import RECORDED

NEXT = "next"  # a paper's folder of runs that will replace its recorded ones, once they are whole


def files_in(folder: Path) -> list[Path]:
    """`runs.parquet` has the reference scale; the others were added to it."""
    return sorted(folder.glob("runs*.parquet"), key=lambda path: path.stem)


def run_files(name: str) -> list[Path]:
    """The runs behind the tables. A new paper has none."""
    return files_in(RECORDED / name)


def newest_files(name: str) -> list[Path]:
    """The runs of today's code."""
    return files_in(RECORDED / name / NEXT) or run_files(name)


def recorded_files(name: str) -> list[Path]:
    first = RECORDED / name / "runs.parquet"
    if not first.is_file():
        raise InputError(f"{name} has no recorded runs at {first}")
    return run_files(name)


def recorded_anywhere(wanted: set[Key], except_in: str = "") -> Store:
    """The wanted runs that any paper has recorded, since papers share runs."""
    stores = (Store.of(newest_files(name)) for name in paper_names() if name != except_in)
    return Store(pa.concat_tables(own.rows(sorted(wanted & own.places.keys())) for own in stores))


def as_recorded(cells: list[Cell], store: Store) -> list[Cell]:
    """Without the traces that the store lacks. No table needs them."""
    return [
        cell
        if (cell.setting.run_id(0), cell.record) in store.places
        else replace(cell, record=tuple(name for name in cell.record if name != "trace"))
        for cell in cells
    ]


def reference_cells(name: str) -> dict[str, list[Cell]]:
    """By reading."""
    return {each: paper(name).cells("reference", 0, {}, each) for each in paper(name).readings}


def _by_experiment(cells: list[Cell]) -> dict[str, list[Cell]]:
    ordered = sorted(cells, key=lambda cell: cell.experiment)
    return {name: list(own) for name, own in groupby(ordered, lambda cell: cell.experiment)}


def recorded_table(
    name: str, store: Store, reading: str, references: dict[str, list[Cell]]
) -> pa.Table:
    """Each experiment at `full` if all its runs are recorded, and otherwise at `reference`."""
    cells, scale = as_recorded(references[reading], store), "reference"
    if not store.has(cells):
        raise InputError(f"the recorded runs of {name} do not cover its reading {reading!r}")
    if reading == BEST:
        full = _by_experiment(as_recorded(paper(name).cells("full", 0, {}), store))
        whole = {experiment: own for experiment, own in full.items() if store.has(own)}
        cells = [cell for own in (_by_experiment(cells) | whole).values() for cell in own]
        scale = "full" if len(whole) == len(full) else scale
    return store.labelled(cells, scale=scale, reading=reading)
