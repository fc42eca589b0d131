"""A study's file, read into cells."""

import json
import re
import unicodedata
from collections import defaultdict
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from mixeda.grids.grid import GRID_KEYS, Context, expand
from mixeda.grids.papers import CORRECTED, Options
from mixeda.grids.values import at_scale, required
from mixeda.grids.yamlfile import Node, load
from mixeda.runs.setting import Cell, is_users
from mixeda.studies.reading.entries import StudyEntryReader
from mixeda.studies.reading.extending import extended, with_course
from mixeda.studies.reading.published import read_printed
from mixeda.studies.usercode.adapters import users_problem
from mixeda.support.errors import choice, keyword_defaults, whole

_KEYS = (*GRID_KEYS, "extends", "only", "seed", "description", "focus", "published", "sweep")


class StudyFile(NamedTuple):
    """A study as it was read from its file."""

    name: str
    cells: list[Cell]
    description: str
    warnings: list[str]
    keys: dict[str, Node]  # at the top of the file, with their values at the scale


def _name(node: Node) -> str:
    """Return the study's name, or raise an error if it is not safe as the name of a folder."""
    name = unicodedata.normalize("NFC", node.text())
    if not re.fullmatch(r"\w([\w .-]{0,58}\w)?", name):
        raise node.error(
            f"the study's name becomes a folder, so {name!r:.80} is refused: use up to 60 letters,"
            " digits, spaces, dots, hyphens and underscores"
        )
    return name


def _check_labels(cells: list[Cell], node: Node) -> None:
    """Raise an error if configurations with one label differ in more than population size."""
    first: dict[tuple[Any, ...], Any] = {}
    for cell in cells:
        options = {k: v for k, v in cell.setting.options.items() if k != "population"}
        kind = cell.setting.method, options, cell.setting.problem, cell.setting.problem_options
        if first.setdefault((cell.algorithm, cell.problem, cell.dimension), kind) != kind:
            raise node.error(
                f"{cell.algorithm!r} on {cell.problem!r} occurs twice; give each its own `label`"
            )


def _given(path: Path, scale: str) -> Node:
    """Load a study's YAML file, and return it with the values that apply at `scale`.

    Spare keys that only hold YAML anchors are dropped. Raise an error for any other key that is
    unknown or belongs under `problems`.
    """
    root, pairs = load(path), {}
    for key, node in root.pairs().items():
        if key.lower() in keyword_defaults(users_problem).keys() | {"data", "function"}:
            if not node.anchored:
                raise node.error(f"the key {key!r} belongs to an entry under `problems`")
        elif not node.anchored or get_close_matches(key.lower(), _KEYS, cutoff=0.9):
            pairs[key] = node
    return at_scale(Node(Node(pairs, root.place).mapping(_KEYS), root.place), scale)


def read_study(
    path: Path, scale: str, seed: int | None, overrides: Options, reading: str = CORRECTED
) -> StudyFile:
    """Read a study's file, and expand it into configurations. A `seed` replaces the file's own."""
    given = (root := _given(path, scale)).mapping()
    name = _name(required(root, given, "name"))
    if "seed" in given and seed is None:
        with given["seed"].blamed():
            seed = whole("seed", given["seed"].count(), 0)
    description = given["description"].text() if "description" in given else ""
    context = Context(
        seed=seed or 0, entries=StudyEntryReader(str(path.resolve().parent)), overrides=overrides
    )
    if "extends" in given:
        cells = extended(given, scale, context, overrides, reading)
    elif "only" in given:
        raise given["only"].error("`only` picks a part of an experiment, so it needs `extends`")
    else:
        cells = list(map(with_course, expand(root, name, context)))
    _check_labels(cells, given.get("algorithms", root))
    warnings = list(dict.fromkeys(context.warnings))
    return StudyFile(name=name, cells=cells, description=description, warnings=warnings, keys=given)


def _contenders(cells: list[Cell]) -> list[str]:
    """Return the name of each configuration's column in the tables.

    It is the algorithm's label, with the population size if the algorithm has several on a problem.
    """
    sizes = defaultdict(set)
    for cell in cells:
        sizes[cell.algorithm, cell.problem, cell.dimension].add(cell.population)
    swept = {key[0] for key, own in sizes.items() if len(own) > 1}
    return [
        f"{c.algorithm} population={c.population or 0}" if c.algorithm in swept else c.algorithm
        for c in cells
    ]


def wishes(path: Path, given: dict[str, Node], cells: list[Cell]) -> dict[str, str]:
    """Return the study's keys `sweep`, `focus` and `published`, as text metadata for its runs.

    `focus` is the algorithm against which the others are tested, by default the first user-defined
    one. The `published` table is read from its file into JSON. A key that does not apply is left
    out, and an invalid value raises an error.
    """
    asked = {}
    names = _contenders(cells)
    if node := given.get("sweep"):
        with node.blamed():
            asked["sweep"] = choice("sweep", node.text(), ["population"])
        swept = [cell for name, cell in zip(names, cells, strict=True) if name != cell.algorithm]
        if any(cell.runs < 2 for cell in swept):
            raise node.error("half of the runs choose a population, so `runs` must be at least 2")
        names = [cell.algorithm for cell in cells]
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
