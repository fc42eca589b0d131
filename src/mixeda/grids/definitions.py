"""A paper's file and a study's file, read into cells."""

import csv
import re
import unicodedata
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from mixeda.algorithms.registry import METHODS
from mixeda.grids.grid import GRID_KEYS, Context, expand
from mixeda.grids.scales import with_cheap_verdicts, with_runs_of
from mixeda.grids.values import SCALES, at_scale, required
from mixeda.grids.yamlfile import Node, load
from mixeda.runs.setting import Cell
from mixeda.runs.usercode.adapters import users_problem
from mixeda.support.errors import choice, keyword_defaults, whole
from mixeda.support.locations import CONFIG, PUBLISHED

_PAPER_KEYS = ("title", "reference", "published", "tables", "figures", "experiments")
_STUDY_KEYS = (*GRID_KEYS, "extends", "seed", "description")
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
        return list(dict.fromkeys(map(_block_name, self.experiments.items())))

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
            blocks = [b for b in self.blocks(scale) if only is None or _block_name(b) in only]
            cells = (cell for b in blocks for cell in expand(b, _block_name(b), context))
            return [replace(cell, reading=reading) for cell in cells]

        if scale == "full":
            return with_runs_of(written("reference"), written(scale))
        if scale == "quick":
            return with_cheap_verdicts(
                written("reference", self.judged), written(scale), self.judged
            )
        return written(scale)


def _block_name(block: Node) -> str:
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


def _study_name(node: Node) -> str:
    name = unicodedata.normalize("NFC", node.text())
    if not re.fullmatch(r"\w([\w .-]{0,58}\w)?", name):
        raise node.error(
            f"the study's name becomes a folder, so {name!r:.80} is refused: use up to 60 letters,"
            " digits, spaces, dots, hyphens and underscores"
        )
    return name


def _extended(
    study: dict[str, Node], scale: str, own: Context, overrides: Options, reading: str
) -> list[Cell]:
    """A paper's experiment with the study's algorithms beside its own."""
    node = study["extends"]
    if "problems" in study:
        raise study["problems"].error("a study that extends an experiment takes its problems")
    with node.blamed():
        paper_name, _, experiment = node.text().partition("/")
        source = paper(choice("paper", paper_name, paper_names()))
        blocks = source.blocks(scale)
        experiment = choice("experiment", experiment, map(_block_name, blocks))
        context = source.context(own.seed, overrides, reading)
    cells: dict[tuple[Any, ...], Cell] = {}
    for block in (b for b in blocks if _block_name(b) == experiment):
        given = block.mapping()
        added = required(node, study, "algorithms").items()
        merged = (
            given | study | {"algorithms": Node(given["algorithms"].items() + added, node.place)}
        )
        for cell in expand(Node(merged, node.place), experiment, context, own.folder):
            cells.setdefault((cell.algorithm, cell.population, cell.problem, cell.dimension), cell)
    return list(cells.values())


class Study(NamedTuple):
    name: str
    cells: list[Cell]
    description: str
    warnings: list[str]


def _study_keys(root: Node) -> dict[str, Node]:
    """Without the spare keys that only hold YAML anchors."""
    pairs = {}
    for key, node in root.pairs().items():
        if key.lower() in keyword_defaults(users_problem).keys() | {"data", "function"}:
            if not node.anchored:
                raise node.error(f"the key {key!r} belongs to an entry under `problems`")
        elif not node.anchored or get_close_matches(key.lower(), _STUDY_KEYS, cutoff=0.9):
            pairs[key] = node
    return Node(pairs, root.place).mapping(_STUDY_KEYS)


def study(
    path: Path, scale: str, seed: int, overrides: Options, reading: str = BEST
) -> tuple[str, list[Cell]]:
    """A study's name and cells."""
    return read_study(path, scale, seed, overrides, reading)[:2]


def read_study(path: Path, scale: str, seed: int, overrides: Options, reading: str = BEST) -> Study:
    """A `seed` other than 0 replaces the file's own."""
    root = load(path)
    root = at_scale(Node(_study_keys(root), root.place), scale)
    given = root.mapping()
    name = _study_name(required(root, given, "name"))
    if "seed" in given and not seed:
        with given["seed"].blamed():
            seed = whole("seed", given["seed"].count(), 0)
    description = given["description"].text() if "description" in given else ""
    context = Context(str(path.resolve().parent), seed, overrides)
    if "extends" in given:
        extended = _extended(given, scale, context, overrides, reading)
        cells = [replace(cell, reading=reading) for cell in extended]
    else:
        cells = expand(root, name, context)
    # The summary's figures need each run's course.
    cells = [
        cell
        if {"trace", "improvements"} & set(cell.record)
        else replace(cell, record=tuple(sorted((*cell.record, "improvements"))))
        for cell in cells
    ]
    return Study(name, cells, description, list(dict.fromkeys(context.warnings)))
