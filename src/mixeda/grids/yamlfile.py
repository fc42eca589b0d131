"""YAML as people type and save it, with the file and line of every value kept for messages."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from charset_normalizer import from_bytes
from ruamel.yaml import YAML, MappingNode, ScalarNode, YAMLError

from mixeda.support.errors import InputError, unknown

MOST_BYTES = 500_000
ENCODINGS = ["utf_8", "utf_16", "cp1252"]  # the first that fits: any bytes pass for the last
MOST_VALUES = 200_000  # after aliases are expanded
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_NUMBER = re.compile(rf"[-+]?(?:{_DIGITS}\.?(?:{_DIGITS})?|\.{_DIGITS})(?:[eE][-+]?[0-9]+)?")
_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_WORDS_FOR_NOTHING = ("", "~", "null")


class PlacedError(InputError):
    """An input error that already says where."""


@dataclass(frozen=True)
class Node:
    """Text, a list of nodes, or a mapping to nodes from keys as they were typed."""

    value: "str | list[Node] | dict[str, Node]"
    place: str
    quoted: bool = False
    anchored: bool = False  # it, or a part of it, has a YAML anchor

    @classmethod
    def of(cls, value: Any, place: str) -> "Node":
        """Return a node for a Python value, whose errors will name this place."""
        if isinstance(value, dict):
            return cls({str(k): cls.of(v, place) for k, v in value.items()}, place)
        if isinstance(value, list | tuple):
            return cls([cls.of(item, place) for item in value], place)
        return cls("" if value is None else str(value), place)

    def error(self, message: object) -> PlacedError:
        """Return an error whose message starts with the node's file and line."""
        return PlacedError(f"{self.place}: {message}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Prefix this node's file and line to any `InputError` of the block that has none yet.

        If the message names one of the node's keys, the line of the first such key is used instead.
        """
        try:
            yield
        except PlacedError:
            raise
        except InputError as error:
            keys = (
                {k.lower(): v for k, v in self.value.items()}
                if isinstance(self.value, dict)
                else {}
            )
            named = (keys[word] for word in re.findall(r"\w+", str(error)) if word in keys)
            raise next(named, self).error(error) from None

    def pairs(self) -> "dict[str, Node]":
        """Return the node's mapping, with the keys as they were typed."""
        if not isinstance(self.value, dict):
            raise self.error("expected `key: value` pairs here")
        return dict(self.value)

    def mapping(self, allowed: Iterable[str] | None = None) -> "dict[str, Node]":
        """Return the node's mapping, with the keys in lower case.

        Raise an error if the node is no mapping, if a key occurs twice, or if `allowed` is given
        and lacks a key.
        """
        lowered: dict[str, Node] = {}
        for key, node in self.pairs().items():
            if allowed is not None and key.lower() not in allowed:
                raise node.error(unknown("key", key, allowed))
            _add_once(lowered, key.lower(), node)
        return lowered

    def count(self) -> Any:
        """Return the node's Python value, for a setting that should be a whole number.

        Raise an error for text like 10.000, which may be ten or ten thousand. Nothing else is
        checked beyond what `plain` checks.
        """
        if isinstance(self.value, str) and re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", self.text()):
            raise self.error(f"{self.text()} is ambiguous: write whole numbers without a point")
        return self.plain()

    def as_typed(self) -> Any:
        """Return the node as a Python value that keeps the types as written, for a user's code.

        Unlike with `plain`, keys keep their case, quoted text stays a string, and 1.0, 1e5, .inf
        and .nan are floats.
        """
        if isinstance(self.value, list):
            return [node.as_typed() for node in self.value]
        if isinstance(self.value, dict):
            return {key: node.as_typed() for key, node in self.value.items()}
        if self.quoted:
            return self.value
        if re.fullmatch(r"[-+]?\.inf|\.nan", self.text().lower()):
            return float(self.text().replace(".", ""))
        is_float = _NUMBER.fullmatch(self.text()) and re.search("[.eE]", self.text())
        return float(self.plain()) if is_float else self.plain()

    def items(self) -> "list[Node]":
        """Return the nodes of a list. A single value counts as a list of one."""
        if self.value == []:
            raise self.error("this list is empty")
        return self.value if isinstance(self.value, list) else [self]

    def text(self) -> str:
        """Return the node's text, or raise an error if it is a list or a mapping."""
        if not isinstance(self.value, str):
            raise self.error("expected one value here")
        return self.value.strip()

    def plain(self) -> Any:
        """Convert the node to Python lists, dicts, numbers, booleans, None and strings.

        Keys are put in lower case, and whole numbers become integers, so that 1e5 is 100000. Raise
        an error for a number that has leading zeros or is too large for a float.
        """
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.mapping().items()}
        text = self.text()
        if not _NUMBER.fullmatch(text):
            return None if text.lower() in _WORDS_FOR_NOTHING else _WORDS.get(text.lower(), text)
        if re.match(r"[-+]?0[0-9_]", text):
            raise self.error(f"{text} is ambiguous: write numbers without leading zeros or commas")
        value = float(text)
        if abs(value) == float("inf"):
            raise self.error(f"{text:.30} is too large")
        if re.fullmatch(r"[-+]?[0-9_]+", text):
            return int(text)
        return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _add_once(pairs: dict[str, Node], key: str, node: Node) -> None:
    if key in pairs:
        raise node.error(f"the key {key!r} is given twice (first at {pairs[key].place})")
    pairs[key] = node


def _convert(node: Any, path: Path | str, counter: Iterator[int]) -> Node:
    """Convert a parsed YAML node and its children to `Node`s that know their file and line.

    Merge keys (`<<`) are resolved. Raise an error for a repeated key or a custom tag, or once
    `counter`, which advances with each value, passes the limit.
    """
    place = f"{path}, line {node.start_mark.line + 1}"
    if next(counter) > MOST_VALUES:
        raise PlacedError(f"{place}: the file expands to more than {MOST_VALUES:,} values")
    if not re.fullmatch(r"tag:yaml\.org,2002:\w+", str(node.tag)):
        raise PlacedError(f"{place}: the tag {node.tag} is not supported")
    if isinstance(node, ScalarNode):
        return Node(node.value, place, node.style in ("'", '"'), bool(node.anchor))
    if not isinstance(node, MappingNode):
        items = [_convert(item, path, counter) for item in node.value]
        return Node(items, place, False, bool(node.anchor) or any(i.anchored for i in items))
    pairs: dict[str, Node] = {}
    for key_node, value_node in node.value:
        key = _convert(key_node, path, counter)
        _add_once(pairs, key.text(), replace(_convert(value_node, path, counter), place=key.place))
    for merged in pairs.pop("<<").items() if "<<" in pairs else []:
        pairs = merged.pairs() | pairs
    return Node(pairs, place, False, bool(node.anchor) or any(v.anchored for v in pairs.values()))


def read_text(path: Path) -> str:
    """Return the text of a UTF-8, UTF-16 or Windows-1252 file, with no-break spaces made plain.

    Raise `PlacedError` if the file cannot be read or decoded, or is larger than `MOST_BYTES`.
    """
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise PlacedError(f"{path}: {error.strerror}") from None
    if len(data) > MOST_BYTES:
        raise PlacedError(f"{path}: the file is larger than the limit of {MOST_BYTES:,} bytes")
    readings = from_bytes(data, cp_isolation=ENCODINGS, threshold=1, preemptive_behaviour=False)
    decoded = min(readings, key=lambda reading: ENCODINGS.index(reading.encoding), default=None)
    if decoded is None or "\0" in str(decoded):
        raise PlacedError(f"{path}: save the file as UTF-8 or UTF-16")
    return str(decoded).replace("\N{NO-BREAK SPACE}", " ")


def load(path: Path) -> Node:
    """Read a YAML file, and return its root as a `Node`, in which each value knows its line.

    Raise `PlacedError` if the file is unreadable, empty or invalid, or holds several documents.
    """
    text = read_text(path)
    try:
        text = re.sub(r"(?<=\S) *\t[ \t]*", " ", text)  # tabs after text become spaces
        documents = YAML(typ="safe", pure=True).compose_all(text)
        roots = [root for root in documents if root is not None and root.value != ""]
        if not roots:
            raise PlacedError(f"{path}: the file is empty")
        if len(roots) > 1:
            line = roots[1].start_mark.line + 1
            raise PlacedError(f"{path}, line {line}: the file holds a second document")
        return _convert(roots[0], path, count())
    except RecursionError:
        raise PlacedError(f"{path}: values are nested too deeply") from None
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        if "'\\t'" in problem:
            problem = "indent with spaces, not tabs"
        raise PlacedError(f"{path}{where}: not valid YAML: {problem}") from None


def parse_pair(pair: str) -> Node:
    """Return one `key=value` of Snakemake's --config as a node that maps the key to the value.

    A value that starts with `[` or `{` is parsed as YAML. Raise `PlacedError` if that fails, or if
    there is no `=`.
    """
    key, equals, value = pair.partition("=")
    if not equals:
        raise PlacedError(f"--config takes key=value, not {pair!r}")
    if not value.startswith(("[", "{")):
        return Node.of({key: value}, "--config")
    try:
        parsed = _convert(YAML(typ="safe", pure=True).compose(value), "--config", count())
    except YAMLError:
        raise PlacedError(f"--config: the value of {key} is not valid YAML") from None
    return Node({key.lower(): parsed}, "--config")
