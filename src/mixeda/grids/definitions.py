"""A paper's grid, expanded into cells."""

import csv
from dataclasses import replace

from mixeda.grids.grid import GRID_KEYS, Context, expand
from mixeda.grids.papers import BEST, Options, Paper, block_name, paper
from mixeda.grids.scales import with_cheap_verdicts, with_runs_of
from mixeda.runs.setting import Cell
from mixeda.support.errors import choice


def context_of(source: Paper, seed: int, overrides: Options, reading: str = BEST) -> Context:
    populations: dict[tuple[str, str, int], int] = {}
    lines = source.printed.read_text("utf-8").splitlines() if source.printed.is_file() else []
    for row in filter(lambda row: "population" in row, csv.DictReader(lines)):
        cell = row["algorithm"], row["problem"], int(row["dimension"])
        populations[cell] = int(row["population"])
    options = source.readings[choice(f"reading of {source.name}", reading, source.readings)]
    return Context(str(source.folder), seed, overrides, populations, options)


def cells_of(
    name: str, scale: str, seed: int = 0, overrides: Options | None = None, reading: str = BEST
) -> list[Cell]:
    return expanded(paper(name), scale, seed, overrides, reading)


def expanded(
    source: Paper, scale: str, seed: int, overrides: Options | None, reading: str
) -> list[Cell]:
    context = context_of(source, seed, overrides or {}, reading)

    def written(scale: str, only: tuple[str, ...] | None = None) -> list[Cell]:
        cells = []
        for block in source.blocks(scale):
            block.mapping((*GRID_KEYS, "scales"))  # refuses any other key
            if only is None or block_name(block) in only:
                cells += expand(block, block_name(block), context)
        return [replace(cell, reading=reading) for cell in cells]

    if scale == "full":
        return with_runs_of(written("reference"), written(scale))
    if scale == "quick":
        return with_cheap_verdicts(
            written("reference", source.judged), written(scale), source.judged
        )
    return written(scale)
