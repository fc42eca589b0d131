"""Expand a paper's grid into cells, which are the configurations to run."""

import csv
from dataclasses import replace

from mixeda.grids.grid import GRID_KEYS, Context, expand
from mixeda.grids.papers import CORRECTED, Options, Paper, block_name, paper
from mixeda.grids.scales import is_quick, with_runs_for_verdicts, with_runs_of
from mixeda.runs.setting import Cell
from mixeda.support.errors import choice


def context_of(source: Paper, seed: int, overrides: Options, reading: str = CORRECTED) -> Context:
    """Return the `Context` that is needed to expand a paper's experiments into configurations.

    It holds the seed, the overrides, the population sizes in the paper's printed.csv, and the
    method options of the `reading`, an interpretation of the paper. An unknown reading raises an
    error.
    """
    populations: dict[tuple[str, str, int], int] = {}
    lines = source.printed.read_text("utf-8").splitlines() if source.printed.is_file() else []
    for row in filter(lambda row: "population" in row, csv.DictReader(lines)):
        cell = row["algorithm"], row["problem"], int(row["dimension"])
        populations[cell] = int(row["population"])
    options = source.readings[choice(f"reading of {source.name}", reading, source.readings)]
    return Context(seed=seed, overrides=overrides, printed=populations, reading=options)


def cells_of(
    name: str, scale: str, seed: int = 0, overrides: Options | None = None, reading: str = CORRECTED
) -> list[Cell]:
    """Return the configurations that the named paper runs at a scale."""
    return expanded(paper(name), scale, seed, overrides, reading)


def _as_written(source: Paper, scale: str, context: Context) -> list[Cell]:
    """Return the configurations that the paper's grid lists for a scale, including slow ones.

    At `quick`, those that are compared with published numbers get enough runs for a verdict.
    """
    cells = []
    for block in source.blocks(scale):
        block.mapping((*GRID_KEYS, "scales"))  # refuses any other key
        cells += expand(block, block_name(block), context)
    return with_runs_for_verdicts(cells, source.judged) if scale == "quick" else cells


def _quick_choice(source: Paper) -> list[bool]:
    """Return, for each configuration listed for `quick`, whether it is cheap enough to be run.

    The default settings decide, so that all readings and variants run the same configurations.
    """
    return list(map(is_quick, _as_written(source, "quick", context_of(source, 0, {}))))


def leaves_out_cells(name: str, scale: str) -> bool:
    """Return whether a scale leaves out configurations of a paper because they take too long."""
    return scale == "quick" and not all(_quick_choice(paper(name)))


def expanded(
    source: Paper, scale: str, seed: int, overrides: Options | None, reading: str
) -> list[Cell]:
    """Return the configurations that a paper runs at a scale, under one interpretation of it.

    `reading` names the interpretation, and `overrides` replaces options of the methods. The scale
    `quick` leaves out slow configurations. At `full`, each has at least as many runs as at
    `reference`.
    """
    context = context_of(source, seed, overrides or {}, reading)
    cells = _as_written(source, scale, context)
    if scale == "full":
        cells = with_runs_of(_as_written(source, "reference", context), cells)
    elif scale == "quick":
        cells = [cell for cell, is_run in zip(cells, _quick_choice(source), strict=True) if is_run]
    return [replace(cell, reading=reading) for cell in cells]
