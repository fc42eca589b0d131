"""The values of a grid: by scale, as lists and ranges, and as names."""

import math
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any

from mixeda.grids.yamlfile import Node
from mixeda.support.errors import number, unknown, whole
from mixeda.support.locations import SCALES

MOST_CELLS = 100_000
MOST_RUNS = 5_000_000
COUNTS = ("population", "dimension", "bits", "selected", "offspring")  # options that are whole
_VERBATIM = ("args", "value")  # inside these keys, no key names a scale


def at_scale(node: Node, scale: str) -> Node:
    """Return the node with every `{quick: a, default: b}` replaced by its value at this scale.

    `default` serves for a scale that is not listed, and an error is raised if there is neither.
    Values under the keys `args` and `value` are left as they are.
    """
    if isinstance(node.value, list):
        return replace(node, value=[at_scale(item, scale) for item in node.value])
    if isinstance(node.value, str):
        return node
    if not {key.lower() for key in node.value} & {*SCALES, "default"}:
        pairs = node.value.items()
        return replace(
            node, value={k: v if k.lower() in _VERBATIM else at_scale(v, scale) for k, v in pairs}
        )
    by_scale = node.mapping((*SCALES, "default"))
    if scale not in by_scale and "default" not in by_scale:
        raise node.error(f"there is no value for the scale {scale!r}, and no `default`")
    return at_scale(by_scale.get(scale) or by_scale["default"], scale)


def alternatives(node: Node, read: Callable[[Node], Any] = Node.plain) -> list[Any]:
    """Return the list of values to try that a YAML node stands for, each converted by `read`.

    The node is one value, a list, an inclusive range `{from, to, step}`, or `{value: x}`, which
    makes any x a single value. `{power: values}` gives `{"power": k}` for each of those values. Any
    other mapping is a single value if `read` is `Node.as_typed`, and otherwise raises an error, as
    does an invalid or overlong range.
    """
    if not isinstance(node.value, dict):
        return [read(_unwrapped(item)) for item in node.items()]
    keys = {key.lower() for key in node.value}
    if keys == {"value"} or (
        read is Node.as_typed and keys != {"power"} and not {"from", "to"} <= keys
    ):
        return [read(_unwrapped(node))]
    if "power" in keys:
        with node.blamed():
            powers = alternatives(node.mapping(["power"])["power"])
            return [{"power": whole("power", power, 0, 30)} for power in powers]
    given = {key: read(item) for key, item in node.mapping(("from", "to", "step")).items()}
    with node.blamed():
        first = number("from", given.get("from"))
        last, step = (
            number("to", given.get("to"), first),
            number("step", given.get("step", 1), 1e-9),
        )
    if (last - first) / step > MOST_CELLS:
        raise node.error(f"this range has more than the limit of {MOST_CELLS:,} values")
    values = (round(first + k * step, 10) for k in range(int((last - first) / step + 1e-9) + 1))
    if read is Node.as_typed and any(isinstance(end, float) for end in given.values()):
        return list(values)
    return [int(value) if value.is_integer() else value for value in values]


def _unwrapped(node: Node) -> Node:
    wrapped = isinstance(node.value, dict) and [key.lower() for key in node.value] == ["value"]
    return node.mapping()["value"] if wrapped else node


def alternatives_of(key: str, node: Node) -> list[Any]:
    """Return the list of values to try for the option `key` of a built-in method or problem.

    Lists and ranges are expanded, except under `edges`, where the whole list is one value.
    """
    if key == "edges":  # a graph is one value
        return [node.plain()]
    return alternatives(node, Node.count if key in COUNTS else Node.plain)


def combinations(
    entry: Node, options: dict[str, Node], values_of: Callable[[str, Node], list[Any]]
) -> list[dict[str, Any]]:
    """Return every combination of the values of an entry's options."""
    axes = {key: values_of(key, node) for key, node in options.items()}
    if math.prod(map(len, axes.values())) > MOST_CELLS:
        raise entry.error(
            f"this entry expands to more than the limit of {MOST_CELLS:,} configurations"
        )
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def label(node: Node) -> str:
    """Return a node's text, in Unicode's normal form, as a name for tables and figures.

    Raise an error unless it has 1 to 80 printable characters, or if it starts like a spreadsheet
    formula.
    """
    text = unicodedata.normalize("NFC", node.text())
    controls = [c for c in text if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp")]
    if controls or not 0 < len(text) <= 80:
        raise node.error(f"a name must have 1 to 80 printable characters, not {text!r:.90}")
    if text[0] in "=+-@":
        raise node.error(
            f"{text!r} starts with {text[0]!r}: a spreadsheet would run it as a formula"
        )
    return text


def required(parent: Node, given: dict[str, Node], key: str) -> Node:
    """Return the node under a key, or raise an error if the key is missing."""
    if key not in given:
        raise parent.error(f"the key {key!r} is missing")
    return given[key]


def check_keys(given: dict[str, Node], allowed: list[str], kind: str) -> None:
    """Raise an error for the first key that is not allowed."""
    for key, node in given.items():
        if key not in allowed:
            raise node.error(unknown(kind, key, allowed))
