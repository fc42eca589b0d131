"""The values that a study gives to users' code. Its bounds may be written in several ways."""

import re
from typing import Any

from mixeda.grids.values import COUNTS, alternatives, alternatives_of
from mixeda.grids.yamlfile import Node

_ROUND_PAIR = re.compile(r"\(([^(),]*),([^(),]*)\)")
_ENDS = [  # the names that people give to the lower and the upper bounds
    rf"x?_?({words})s?(_?(bound|limit)s?)?"
    for words in ("l|lo|low|lower|lb|min|minimum|from", "u|h|hi|high|up|upper|ub|max|maximum|to")
]
_ONE_FOR_EACH_VARIABLE = ("x0", "sigma0", "log_scale", "integrality")


def _bounds(node: Node) -> Any:
    """Return the bounds in a YAML node as one [lower, upper] pair or as a list of such pairs.

    They may be written as pairs in square or round brackets, as `{lower, upper}` or synonyms of
    those, or as a pair under each variable's name. Ambiguous or mismatched bounds raise an error.
    """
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


def function_alternatives(key: str, node: Node) -> list[Any]:
    """Return the values that a study tries for one key of a user's objective function.

    `bounds`, `args` and the keys with an entry per variable, such as `x0`, always give a single
    value. For other keys, a list or a range gives several.
    """
    if key == "bounds":
        return [_bounds(node)]
    if key == "args":
        return [node.as_typed()]
    if key in _ONE_FOR_EACH_VARIABLE:
        return [node.plain()]
    return alternatives_of(key, node)


def optimiser_alternatives(key: str, node: Node) -> list[Any]:
    """Return the values that a study tries for one option of a user's optimiser.

    A list or a range gives several, except for `bounds` and `edges`. Values stay as they were
    typed, but unquoted counts such as `population` are read as whole numbers.
    """
    if key in ("bounds", "edges"):
        return [node.as_typed()]
    if key.lower() in COUNTS and not node.quoted:
        return alternatives(node, Node.count)
    return alternatives(node, Node.as_typed)
