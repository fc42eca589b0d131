"""The entries under `problems` and `algorithms`, checked and expanded."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mixeda.algorithms.registry import METHODS, method_class
from mixeda.grids.values import check_keys, combinations, label, required
from mixeda.grids.yamlfile import Node
from mixeda.problems.base import Problem
from mixeda.problems.registry import PROBLEMS, problem_maker
from mixeda.runs.runner import build_problem
from mixeda.runs.setting import BY_RUN, is_users, with_whole_numbers
from mixeda.runs.usercode.adapters import users_problem
from mixeda.runs.usercode.loading import check_reference
from mixeda.support.errors import InputError, choice, flag, keyword_defaults

# A problem's entry may set these for itself; otherwise its experiment's values hold.
LIMITS = (
    "max_evaluations",
    "evaluations_per_dimension",
    "target",
    "accuracy",
    "stop_at_target",
    "max_seconds",
)
_OWN_KEYS = ("name", "label", "factory", "minimizer", "clip_to_bounds", "parallel")


@dataclass(frozen=True)
class Entry:
    """One algorithm or problem, with one value for each option."""

    node: Node
    name: str  # built in, or file.py:name
    label: str
    options: dict[str, Any]
    limits: dict[str, Node] = field(default_factory=dict)
    method_options: dict[str, Any] = field(default_factory=dict)  # a problem's, for all methods
    flags: dict[str, bool] = field(default_factory=dict)  # how a user's optimiser is run
    data: tuple[str, ...] = ()
    parallel: bool = False  # its calls keep apart, whatever files they write


def _pairs(node: Node) -> dict[str, Node]:
    return {"name": node} if isinstance(node.value, str) else node.mapping()


def _name(
    node: Node, given: dict[str, Node], own_keys: tuple[str, ...], kind: str, folder: str
) -> str:
    name = required(node, given, "name")
    if len(named := [given[key] for key in own_keys if key in given]) > 1:
        raise named[1].error(f"give either {' or '.join(own_keys)}, not both")
    if named:
        with named[0].blamed():
            check_reference(named[0].text(), folder)
        return named[0].text().replace("\\", "/")
    hint = [key for key, item in given.items() if ".py:" in str(item.value)]
    check_keys({key: given[key] for key in hint}, [*own_keys, "name", "label"], "key")
    try:
        return choice(kind, name.text(), METHODS if kind == "method" else PROBLEMS)
    except InputError as error:
        raise name.error(f"{error}. One of your own needs `{own_keys[0]}: file.py:name`") from None


def _label(given: dict[str, Node], name: str, options: dict[str, Any], hidden: set[str]) -> str:
    options = with_whole_numbers(options)
    if "label" in given:
        text = label(given["label"])
        for key, value in options.items():
            text = text.replace(f"{{{key}}}", str(value))
        return label(Node(text, given["label"].place))
    if is_users(name):
        name = label(given["name"])
    shown = [(k, v) for k, v in sorted(options.items()) if k not in hidden and v != BY_RUN]
    return " ".join([name, *(f"{key}={value}" for key, value in shown)])


def _is_set(given: dict[str, Node], key: str) -> bool:
    if key not in given:
        return False
    with given[key].blamed():
        return flag(key, given[key].plain())


def _lowered(options: dict[str, Any]) -> dict[str, Any]:
    words = {key for key, value in options.items() if isinstance(value, str)} - {"constraints"}
    return options | {key: options[key].lower() for key in words}


def without_defaults(maker: Callable[..., Any], options: dict[str, Any]) -> dict[str, Any]:
    defaults = keyword_defaults(maker)
    return {key: value for key, value in options.items() if value != defaults.get(key, ...)}


def algorithm_entries(node: Node, folder: str) -> list[Entry]:
    typed = {"name": node} if isinstance(node.value, str) else node.pairs()
    own = bool({key.lower() for key in typed} & {"factory", "minimizer"})
    # Only the options of a user's optimiser keep their case.
    options = {k: v for k, v in typed.items() if own and k.lower() not in _OWN_KEYS}
    given = Node({k: v for k, v in typed.items() if k not in options}, node.place).mapping()
    name = _name(node, given, ("factory", "minimizer"), "method", folder)
    flags = {"minimizer": True} if "minimizer" in given else {}
    if own and _is_set(given, "clip_to_bounds"):
        flags["clip"] = True
    parallel = own and _is_set(given, "parallel")
    if not own:
        options = {key: value for key, value in given.items() if key not in ("name", "label")}
        check_keys(options, [*keyword_defaults(method_class(name)), "label"], f"{name} option")
    expanded = [each if own else _lowered(each) for each in combinations(node, options, own)]
    return [
        Entry(
            node,
            name,
            _label(given, name, each, {"population"}),
            each,
            flags=flags,
            parallel=parallel,
        )
        for each in expanded
    ]


def _data(node: Node, folder: str) -> tuple[str, ...]:
    names = sorted(item.text().replace("\\", "/") for item in node.items())
    for name in names:
        if not Path(folder, name).exists():
            raise node.error(f"the data {name!r} is not found from {folder}")
    return tuple(names)


def problem_entries(node: Node, folder: str) -> list[Entry]:
    given = _pairs(node)
    name = _name(node, given, ("function",), "problem", folder)
    maker = users_problem if is_users(name) else problem_maker(name)
    general = [
        "name",
        "label",
        "function",
        "options",
        *LIMITS,
    ]
    general += ["data", "parallel"] if is_users(name) else []
    check_keys(given, [*keyword_defaults(maker), *general], "problem option")
    limits = {key: given[key] for key in LIMITS if key in given}
    shared = {}
    if "options" in given:
        known = [key for method in METHODS for key in keyword_defaults(method_class(method))]
        shared = {k: v.plain() for k, v in given["options"].mapping(set(known)).items()}
    data = _data(given["data"], folder) if "data" in given else ()
    if "constraints" in given:
        with given["constraints"].blamed():
            check_reference(given["constraints"].text(), folder)
    hidden = set(keyword_defaults(users_problem)) - {"hard"} | {"edges"}
    expanded = map(
        _lowered, combinations(node, {k: v for k, v in given.items() if k not in general})
    )
    watching: dict[str, Any] = {"data": data, "parallel": _is_set(given, "parallel")}
    return [
        Entry(node, name, _label(given, name, each, hidden), each, limits, shared, **watching)
        for each in expanded
    ]


def inspect_problem(entry: Entry, run: int = 0) -> tuple[Problem, dict[str, Any]]:
    """The problem, without running any code of the user's, and its options in their short form."""
    with entry.node.blamed():
        if is_users(entry.name):
            options = {key: value for key, value in entry.options.items() if key != "constraints"}
            made = users_problem(print, **options)
            return made, without_defaults(users_problem, entry.options)
        made = build_problem(entry.name, entry.options, run)
        return made, without_defaults(problem_maker(entry.name), entry.options)
