"""A study's file, read into cells."""

import json
import re
import unicodedata
from collections import defaultdict
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from mixeda.grids.definitions import BEST, Options, block_name, paper, paper_names
from mixeda.grids.grid import GRID_KEYS, Context, expand
from mixeda.grids.printed import read_printed
from mixeda.grids.values import at_scale, required
from mixeda.grids.yamlfile import Node, load
from mixeda.runs.setting import Cell, is_users
from mixeda.runs.usercode.adapters import users_problem
from mixeda.support.errors import choice, keyword_defaults, whole

_KEYS = (*GRID_KEYS, "extends", "only", "seed", "description", "focus", "published")
RECORDED_SCALES = ("reference", "full")


class Study(NamedTuple):
    name: str
    cells: list[Cell]
    description: str
    warnings: list[str]


def _name(node: Node) -> str:
    name = unicodedata.normalize("NFC", node.text())
    if not re.fullmatch(r"\w([\w .-]{0,58}\w)?", name):
        raise node.error(
            f"the study's name becomes a folder, so {name!r:.80} is refused: use up to 60 letters,"
            " digits, spaces, dots, hyphens and underscores"
        )
    return name


def _with_course(cell: Cell) -> Cell:
    """The figures need it."""
    if {"trace", "improvements"} & set(cell.record):
        return cell
    return replace(cell, record=tuple(sorted((*cell.record, "improvements"))))


def _only(study: dict[str, Node], cells: list[Cell], papers: set[str]) -> list[Cell]:
    """`papers` has the paper's algorithms: the study's own all stay."""
    for key, node in study["only"].mapping(("problems", "algorithms")).items():
        kind = key.removesuffix("s")
        choices = papers if kind == "algorithm" else {cell.problem for cell in cells}
        with node.blamed():
            items = [] if node.value == [] else node.items()
            dropped = choices - {choice(kind, item.text(), choices) for item in items}
        cells = [cell for cell in cells if getattr(cell, kind) not in dropped]
    if not cells:
        raise study["only"].error("this leaves nothing to run")
    return cells


def _extended(
    study: dict[str, Node], scale: str, own: Context, overrides: Options, reading: str
) -> list[Cell]:
    """A paper's experiment with the study's algorithms beside its own."""
    node = study["extends"]
    if "problems" in study:
        raise study["problems"].error(
            "a study that extends an experiment takes its problems; choose among them with `only`"
        )
    with node.blamed():
        paper_name, _, experiment = node.text().partition("/")
        source = paper(choice("paper", paper_name, paper_names()))
        experiment = choice("experiment", experiment, source.experiment_names)
        context = source.context(own.seed, overrides, reading)
    if not (blocks := [b for b in source.blocks(scale) if block_name(b) == experiment]):
        blocks = [b for b in source.blocks("reference") if block_name(b) == experiment]
        own.warnings.append(f"{node.text()} has no scale {scale}, so it runs as at reference")
        scale = "reference"

    def expanded(algorithms: Node | None) -> list[Cell]:
        cells: dict[tuple[Any, ...], Cell] = {}
        for block in (each.mapping() for each in blocks):
            merged = block | study | {"algorithms": algorithms or block["algorithms"]}
            for cell in expand(Node(merged, node.place), experiment, context, own.folder):
                cells.setdefault(
                    (cell.algorithm, cell.population, cell.problem, cell.dimension), cell
                )
        return list(cells.values())

    papers, added = expanded(None), expanded(study["algorithms"]) if "algorithms" in study else []
    if twice := (names := {cell.algorithm for cell in papers}) & {cell.algorithm for cell in added}:
        raise study["algorithms"].error(
            f"the label {min(twice)!r} occurs twice, since the paper has it; give yours a `label`"
        )
    # A cell that is recorded stays as it is there, even with no course, so that it can be reused.
    listed = source.cells(scale, 0, {}, reading) if scale in RECORDED_SCALES else []
    twins = {cell.setting.key: cell for cell in listed if cell.experiment == experiment}

    def as_recorded(cell: Cell) -> Cell:
        if "record" in study or not (twin := twins.get(cell.setting.key)):
            return _with_course(cell)
        return replace(cell, record=twin.record, runs=(cell if "runs" in study else twin).runs)

    cells = [*map(as_recorded, papers), *map(_with_course, added)]
    cells = [replace(cell, reading=reading) for cell in cells]
    return _only(study, cells, names) if "only" in study else cells


def _check_labels(cells: list[Cell], node: Node) -> None:
    """Only its populations may share a label, since the tables tell those apart."""
    first: dict[tuple[Any, ...], Any] = {}
    for cell in cells:
        options = {k: v for k, v in cell.setting.options.items() if k != "population"}
        kind = cell.setting.method, options, cell.setting.problem, cell.setting.problem_options
        if first.setdefault((cell.algorithm, cell.problem, cell.dimension), kind) != kind:
            raise node.error(
                f"{cell.algorithm!r} on {cell.problem!r} occurs twice; give each its own `label`"
            )


def _given(path: Path, scale: str) -> Node:
    """Without the spare keys that only hold YAML anchors."""
    root, pairs = load(path), {}
    for key, node in root.pairs().items():
        if key.lower() in keyword_defaults(users_problem).keys() | {"data", "function"}:
            if not node.anchored:
                raise node.error(f"the key {key!r} belongs to an entry under `problems`")
        elif not node.anchored or get_close_matches(key.lower(), _KEYS, cutoff=0.9):
            pairs[key] = node
    return at_scale(Node(Node(pairs, root.place).mapping(_KEYS), root.place), scale)


def read_study(
    path: Path, scale: str, seed: int | None, overrides: Options, reading: str = BEST
) -> Study:
    """A `seed` replaces the file's own."""
    given = (root := _given(path, scale)).mapping()
    name = _name(required(root, given, "name"))
    if "seed" in given and seed is None:
        with given["seed"].blamed():
            seed = whole("seed", given["seed"].count(), 0)
    description = given["description"].text() if "description" in given else ""
    context = Context(str(path.resolve().parent), seed or 0, overrides)
    if "extends" in given:
        cells = _extended(given, scale, context, overrides, reading)
    elif "only" in given:
        raise given["only"].error("`only` picks a part of an experiment, so it needs `extends`")
    else:
        cells = list(map(_with_course, expand(root, name, context)))
    _check_labels(cells, given.get("algorithms", root))
    return Study(name, cells, description, list(dict.fromkeys(context.warnings)))


def study(
    path: Path, scale: str, seed: int | None, overrides: Options, reading: str = BEST
) -> tuple[str, list[Cell]]:
    """A study's name and cells."""
    return read_study(path, scale, seed, overrides, reading)[:2]


def _contenders(cells: list[Cell]) -> list[str]:
    """Each cell's column in the tables: its algorithm, and its population if there are several."""
    sizes = defaultdict(set)
    for cell in cells:
        sizes[cell.algorithm, cell.problem, cell.dimension].add(cell.population)
    swept = {key[0] for key, own in sizes.items() if len(own) > 1}
    return [
        f"{c.algorithm} population={c.population or 0}" if c.algorithm in swept else c.algorithm
        for c in cells
    ]


def wishes(path: Path, scale: str, cells: list[Cell]) -> dict[str, str]:
    """What the file asks of the analysis, as metadata of its runs."""
    given, asked = _given(path, scale).mapping(), {}
    names = _contenders(cells)
    if own := [n for n, cell in zip(names, cells, strict=True) if is_users(cell.setting.method)]:
        asked["focus"] = own[0]
    if node := given.get("focus"):
        with node.blamed():
            typed = unicodedata.normalize("NFC", node.text())
            asked["focus"] = typed if typed in names else choice("focus", typed, names)
    if node := given.get("published"):
        file = path.parent / node.text().replace("\\", "/")
        asked["published"] = json.dumps(read_printed(file, cells))
    return asked
