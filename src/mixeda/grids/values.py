"""The values of a grid: by scale, as lists and ranges, and as names."""

import math
import re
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
_ROUND_PAIR = re.compile(r"\(([^(),]*),([^(),]*)\)")
_ENDS = [
    rf"x?_?({words})s?(_?(bound|limit)s?)?"
    for words in ("l|lo|low|lower|lb|min|minimum|from", "u|h|hi|high|up|upper|ub|max|maximum|to")
]
_NOT_EXPANDED = ("args",)  # of a problem
_ONE_FOR_EACH_VARIABLE = ("x0", "sigma0", "log_scale", "integrality")
_USERS_OWN = ("args", "value")  # in which no key names a scale
_COUNTS = ("population", "dimension", "bits", "selected", "offspring")


def at_scale(node: Node, scale: str) -> Node:
    """Replace every `{quick: a, default: b}` by its value at this scale."""
    if isinstance(node.value, list):
        return replace(node, value=[at_scale(item, scale) for item in node.value])
    if isinstance(node.value, str):
        return node
    if not {key.lower() for key in node.value} & {*SCALES, "default"}:
        pairs = node.value.items()
        return replace(
            node, value={k: v if k.lower() in _USERS_OWN else at_scale(v, scale) for k, v in pairs}
        )
    by_scale = node.mapping((*SCALES, "default"))
    if scale not in by_scale and "default" not in by_scale:
        raise node.error(f"there is no value for the scale {scale!r}, and no `default`")
    return at_scale(by_scale.get(scale) or by_scale["default"], scale)


def alternatives(node: Node, read: Callable[[Node], Any] = Node.plain) -> list[Any]:
    """A value, a list of values, `{from, to, step}`, `{power: values}` or `{value: anything}`."""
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


def _bounds(node: Node) -> Any:
    """Pairs in square or round brackets, `{lower, upper}`, or a pair under each variable's name."""
    if isinstance(node.value, dict):
        given = node.mapping()
        ends = [next((k for k in given if re.fullmatch(end, k)), "") for end in _ENDS]
        if len(given) != 2 or not all(ends):
            return [_bounds(pair) for pair in node.value.values()]
        lower, upper = ([item.plain() for item in given[end].items()] for end in ends)
        if ends != ["lower", "upper"] and len(lower) == len(upper) == 2:
            raise node.error(
                f"these bounds can mean two things. For the lower and the upper ends, write"
                f" {{lower: {lower}, upper: {upper}}}; for two variables, write [{lower}, {upper}]"
            )
        if ends != ["lower", "upper"] and len(lower) == len(upper) == 1:
            return [*lower, *upper]
        size = max(len(lower), len(upper))
        if not {len(lower), len(upper)} <= {1, size}:
            raise node.error(f"there are {len(lower)} lower bounds, but {len(upper)} upper ones")
        sides = (side * (size // len(side)) for side in (lower, upper))
        return [list(pair) for pair in zip(*sides, strict=True)]
    items = node.items()
    if not all(isinstance(item.value, str) for item in items):
        return [_bounds(item) for item in items]
    # YAML knows no round brackets: it splits (-5, 5) at the comma.
    text = ",".join(item.text() for item in items)
    if pairs := _ROUND_PAIR.findall(text):
        if _ROUND_PAIR.sub("", text).strip("(), "):
            raise node.error("bounds must be pairs, such as [[-5, 5], [0, 1]]")
        found = [[Node(side, node.place).plain() for side in pair] for pair in pairs]
        return found[0] if len(found) == 1 else found
    return node.plain()


def combinations(entry: Node, options: dict[str, Node], own: bool = False) -> list[dict[str, Any]]:
    """`own` says that the options go to a user's optimiser."""

    def axis(key: str, node: Node) -> list[Any]:
        if key in ("bounds", "edges"):
            return [node.as_typed() if own else _bounds(node) if key == "bounds" else node.plain()]
        if key in _ONE_FOR_EACH_VARIABLE and not own:
            return [node.plain()]
        if key in _NOT_EXPANDED and not own:
            return [node.as_typed()]
        if key.lower() in _COUNTS and not (own and node.quoted):
            return alternatives(node, Node.count)
        return alternatives(node, Node.as_typed if own else Node.plain)

    axes = {key: axis(key, node) for key, node in options.items()}
    if math.prod(map(len, axes.values())) > MOST_CELLS:
        raise entry.error(f"this entry expands to more than the limit of {MOST_CELLS:,} settings")
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def label(node: Node) -> str:
    """A name for tables and figures."""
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
    if key not in given:
        raise parent.error(f"the key {key!r} is missing")
    return given[key]


def check_keys(given: dict[str, Node], allowed: list[str], kind: str) -> None:
    for key, node in given.items():
        if key not in allowed:
            raise node.error(unknown(kind, key, allowed))
