"""The entries under a grid's `problems` and `algorithms`, checked and expanded."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any

from mixeda.algorithms.registry import METHODS, method_class
from mixeda.grids.values import alternatives_of, check_keys, combinations, label, required
from mixeda.grids.yamlfile import Node
from mixeda.problems.base import Problem
from mixeda.problems.registry import PROBLEMS, problem_maker
from mixeda.runs.runner import build_problem
from mixeda.runs.setting import BY_RUN, ExternalCode, with_whole_numbers
from mixeda.support.errors import InputError, choice, keyword_defaults

# A problem's entry may set these for itself. Otherwise the values of its experiment hold.
LIMITS = (
    "max_evaluations",
    "evaluations_per_dimension",
    "target",
    "accuracy",
    "stop_at_target",
    "max_seconds",
)
PROBLEM_KEYS = ("name", "label", "function", "options", *LIMITS)  # apart from a problem's options


@dataclass(frozen=True, kw_only=True)
class AlgorithmEntry:
    """An algorithm of a grid, with one value for each option."""

    node: Node  # gives error messages their file and line
    name: str
    label: str
    options: dict[str, Any]
    flags: dict[str, bool] = field(default_factory=dict)  # for the runner


@dataclass(frozen=True, kw_only=True)
class ProblemEntry:
    """A problem of a grid, with one value for each option."""

    node: Node  # gives error messages their file and line
    name: str
    label: str
    options: dict[str, Any]
    limits: dict[str, Node]
    method_options: dict[str, Any]  # for every built-in method that has them
    populations: list[Any]  # sizes for every built-in method that sets none; each is run

    def build(self, run: int = 0) -> Problem:
        """Build and return the problem of the run with this number."""
        with self.node.blamed():
            return build_problem(self.name, self.options, run)

    def changed_options(self) -> dict[str, Any]:
        """Return the options that are not at their default."""
        return without_defaults(problem_maker(self.name), self.options)


def keys_of(entry: Node) -> dict[str, Node]:
    """Return an entry's keys and values. An entry that is one word gives `{"name": entry}`."""
    return {"name": entry} if isinstance(entry.value, str) else entry.mapping()


def label_of(
    given: dict[str, Node], name: str, options: dict[str, Any], hidden: Collection[str]
) -> str:
    """Return the name under which an algorithm or a problem appears in tables and figures.

    This is the `label` in `given`, with each `{option}` replaced by its value, and an invalid one
    raises an error. Without a `label` it is `name` followed by `key=value` for each option, except
    those in `hidden` and those with the value `run`, which stands for a new instance in every run.
    """
    options = with_whole_numbers(options)
    if "label" in given:
        text = label(given["label"])
        for key, value in options.items():
            text = text.replace(f"{{{key}}}", str(value))
        return label(Node(text, given["label"].place))
    shown = [(k, v) for k, v in sorted(options.items()) if k not in hidden and v != BY_RUN]
    return " ".join([name, *(f"{key}={value}" for key, value in shown)])


def lowered(options: dict[str, Any]) -> dict[str, Any]:
    """Return the options with their string values in lower case."""
    return {k: value.lower() if isinstance(value, str) else value for k, value in options.items()}


def without_defaults(maker: Callable[..., Any], options: dict[str, Any]) -> dict[str, Any]:
    """Return the options whose values differ from the defaults of `maker`."""
    defaults = keyword_defaults(maker)
    return {key: value for key, value in options.items() if value != defaults.get(key, ...)}


def limits_in(given: dict[str, Node]) -> dict[str, Node]:
    """Return the items of a problem's or an experiment's entry that set a budget or a target.

    These are the keys in `LIMITS`, which include the time limit.
    """
    return {key: given[key] for key in LIMITS if key in given}


def method_options_in(given: dict[str, Node]) -> dict[str, Any]:
    """Return the algorithm options under a problem entry's key `options`, except `population`.

    Return {} if there is no such key, and raise an error for an option that no built-in method has.
    """
    if "options" not in given:
        return {}
    names, known = given["options"].mapping().keys(), set[str]()
    for method in METHODS:
        if not names <= known:  # importing a method takes time
            known.update(keyword_defaults(method_class(method)))
    options = given["options"].mapping(known)
    return {key: node.plain() for key, node in options.items() if key != "population"}


def populations_in(given: dict[str, Node]) -> list[Any]:
    """Return the population sizes that a problem's key `options` lists."""
    options = given["options"].mapping() if "options" in given else {}
    return alternatives_of("population", options["population"]) if "population" in options else []


def _built_in_name(entry: Node, kind: str, choices: Collection[str], *users_keys: str) -> str:
    """Return the built-in name that an entry gives, or raise an error if it is not in `choices`.

    `users_keys` are the keys that would name a user's code instead. The error messages suggest
    them.
    """
    given = keys_of(entry)
    name = required(entry, given, "name")
    references = {key: node for key, node in given.items() if ".py:" in str(node.value)}
    check_keys(references, [*users_keys, "name", "label"], "key")
    try:
        return choice(kind, name.text(), choices)
    except InputError as error:
        raise name.error(
            f"{error}. A user-defined {kind} needs `{users_keys[0]}: file.py:name`"
        ) from None


class EntryReader:
    """Reads entries that name built-in methods and problems. Studies extend it for users' code."""

    def algorithms(self, entry: Node) -> list[AlgorithmEntry]:
        """Return an algorithm for each combination of an entry's options."""
        name = _built_in_name(entry, "method", METHODS, "factory", "minimizer")
        given = keys_of(entry)
        options = {key: node for key, node in given.items() if key not in ("name", "label")}
        check_keys(options, [*keyword_defaults(method_class(name)), "label"], f"{name} option")
        return [
            AlgorithmEntry(
                node=entry,
                name=name,
                label=label_of(given, name, chosen, hidden={"population"}),
                options=chosen,
            )
            for chosen in map(lowered, combinations(entry, options, alternatives_of))
        ]

    def problems(self, entry: Node) -> list[ProblemEntry]:
        """Return a problem for each combination of the option values in a YAML entry.

        Each carries the entry's stopping criteria and its options for the algorithms. Raise an
        error unless the entry names a built-in problem and only known options.
        """
        name = _built_in_name(entry, "problem", PROBLEMS, "function")
        given = keys_of(entry)
        check_keys(given, [*keyword_defaults(problem_maker(name)), *PROBLEM_KEYS], "problem option")
        options = {key: node for key, node in given.items() if key not in PROBLEM_KEYS}
        method_options = method_options_in(given)
        return [
            ProblemEntry(
                node=entry,
                name=name,
                label=label_of(given, name, chosen, hidden={"dimension", "bits", "edges"}),
                options=chosen,
                limits=limits_in(given),
                method_options=method_options,
                populations=populations_in(given),
            )
            for chosen in map(lowered, combinations(entry, options, alternatives_of))
        ]

    def users_code(self, algorithm: AlgorithmEntry, problem: ProblemEntry) -> ExternalCode | None:
        """Return None, since built-in entries run no user's code. Studies override this."""
        return None
