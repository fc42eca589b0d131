"""A paper's file, read into cells."""

import csv
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from mixeda.algorithms.registry import METHODS
from mixeda.grids.grid import GRID_KEYS, Context, expand
from mixeda.grids.scales import with_cheap_verdicts, with_runs_of
from mixeda.grids.values import SCALES, at_scale, required
from mixeda.grids.yamlfile import Node, load
from mixeda.runs.setting import Cell
from mixeda.support.errors import choice
from mixeda.support.locations import CONFIG, PUBLISHED

_PAPER_KEYS = ("title", "reference", "published", "tables", "figures", "experiments")
BEST = "best"  # the default reading
Options = dict[str, dict[str, Any]]  # by method


@dataclass(frozen=True)
class Paper:
    name: str
    title: str
    reference: str
    published: tuple[Path, ...]
    tables: tuple[str, ...]
    figures: tuple[str, ...]
    experiments: Node
    readings: dict[str, Options]
    judged: tuple[str, ...]  # the experiments behind printed numbers
    needs: dict[str, tuple[str, ...]] = field(default_factory=dict)  # experiments, where not all

    @property
    def experiment_names(self) -> list[str]:
        return list(dict.fromkeys(map(block_name, self.experiments.items())))

    def blocks(self, scale: str) -> list[Node]:
        """The experiments that run at this scale."""
        chosen = []
        for block in self.experiments.items():
            given = block.mapping((*GRID_KEYS, "scales"))
            with given.get("scales", block).blamed():
                listed = given["scales"].items() if "scales" in given else []
                if not listed or scale in [choice("scale", s.text(), SCALES) for s in listed]:
                    chosen.append(at_scale(block, scale))
        return chosen

    def context(self, seed: int, overrides: Options, reading: str = BEST) -> Context:
        printed: dict[tuple[str, str, int], int] = {}
        for path in self.published:
            with path.open(encoding="utf-8") as file:
                for row in filter(lambda row: "population" in row, csv.DictReader(file)):
                    key = row["algorithm"], row["problem"], int(row["dimension"])
                    printed.setdefault(key, int(row["population"]))
        options = self.readings[choice(f"reading of {self.name}", reading, self.readings)]
        return Context(str(CONFIG / "papers"), seed, overrides, printed, options)

    def cells(self, scale: str, seed: int, overrides: Options, reading: str = BEST) -> list[Cell]:
        context = self.context(seed, overrides, reading)

        def written(scale: str, only: tuple[str, ...] | None = None) -> list[Cell]:
            blocks = [b for b in self.blocks(scale) if only is None or block_name(b) in only]
            cells = (cell for b in blocks for cell in expand(b, block_name(b), context))
            return [replace(cell, reading=reading) for cell in cells]

        if scale == "full":
            return with_runs_of(written("reference"), written(scale))
        if scale == "quick":
            return with_cheap_verdicts(
                written("reference", self.judged), written(scale), self.judged
            )
        return written(scale)


def block_name(block: Node) -> str:
    return required(block, block.mapping(), "name").text()


def paper_names() -> list[str]:
    """In order of publication."""
    names = (path.stem for path in (CONFIG / "papers").glob("*.yaml"))
    return sorted(names, key=lambda name: (name[-4:], name))


@cache
def paper(name: str) -> Paper:
    root = load(CONFIG / "papers" / f"{name}.yaml")
    given = root.mapping((*_PAPER_KEYS, "readings", "judged"))
    title, reference, published, tables, figures, experiments = (
        required(root, given, key) for key in _PAPER_KEYS
    )
    files = tuple(PUBLISHED / node.text() for node in published.items())
    needs = {
        key: () if node.value == [] else tuple(item.text() for item in node.items())
        for listed in (tables, figures)
        for key, node in (listed.pairs().items() if isinstance(listed.value, dict) else ())
    }
    outputs = (
        tuple(own.value if isinstance(own.value, dict) else map(Node.text, own.items()))
        for own in (tables, figures)
    )
    readings: dict[str, Options] = {BEST: {}, "text": {}}
    for reading, node in given["readings"].mapping().items() if "readings" in given else []:
        readings[reading] = {method: own.plain() for method, own in node.mapping(METHODS).items()}
    judged = tuple(node.text() for node in given["judged"].items()) if "judged" in given else ()
    words = title.text(), reference.text()
    made = next(outputs), next(outputs)
    return Paper(name, *words, files, *made, experiments, readings, judged, needs)


def shipped_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted((CONFIG / "studies").glob("*.yaml"))}


def __getattr__(name: str) -> Any:
    if name not in ("Study", "study", "read_study"):  # which were here once
        raise AttributeError(name)
    return getattr(import_module("mixeda.grids.studies"), name)
