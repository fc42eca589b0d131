"""The entries of a study that name users' code: a `function`, a `factory` or a `minimizer`."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from mixeda.grids.entries import (
    PROBLEM_KEYS,
    AlgorithmEntry,
    EntryReader,
    ProblemEntry,
    keys_of,
    label_of,
    limits_in,
    lowered,
    method_options_in,
    populations_in,
    without_defaults,
)
from mixeda.grids.values import check_keys, combinations, label, required
from mixeda.grids.yamlfile import Node
from mixeda.problems.base import Problem
from mixeda.runs.setting import is_users
from mixeda.studies.reading.values import function_alternatives, optimiser_alternatives
from mixeda.studies.usercode.adapters import users_problem
from mixeda.studies.usercode.code import ALGORITHM, PROBLEM, UsersCode
from mixeda.studies.usercode.ingredients import ingredients
from mixeda.studies.usercode.loading import check_reference
from mixeda.support.errors import flag, keyword_defaults

_ALGORITHM_KEYS = ("name", "label", "factory", "minimizer", "clip_to_bounds", "parallel")
_PROBLEM_KEYS = (*PROBLEM_KEYS, "data", "parallel")


@dataclass(frozen=True, kw_only=True)
class UsersAlgorithmEntry(AlgorithmEntry):
    """A user's optimiser. Its `name` is `file.py:name`."""

    is_parallel: bool  # it may run in several jobs at once, even if it writes files


@dataclass(frozen=True, kw_only=True)
class UsersProblemEntry(ProblemEntry):
    """A user's function. Its `name` is `file.py:name`."""

    data: tuple[str, ...]
    is_parallel: bool

    def build(self, run: int = 0) -> Problem:
        """Return the problem with a stand-in for the function, so that none of its code runs."""
        options = {key: value for key, value in self.options.items() if key != "constraints"}
        with self.node.blamed():
            return users_problem(print, **options)

    def changed_options(self) -> dict[str, Any]:
        """Return the options that are not at their default."""
        return without_defaults(users_problem, self.options)


def _is_set(given: dict[str, Node], key: str) -> bool:
    """Return a true-or-false key's value, or False if it is absent. Refuse any other value."""
    if key not in given:
        return False
    with given[key].blamed():
        return flag(key, given[key].plain())


class StudyEntryReader(EntryReader):
    """Reads a study's entries, whose paths start at the folder of its file."""

    def __init__(self, folder: str) -> None:
        self.folder = folder
        self._ingredients = cache(ingredients)

    def _reference(self, node: Node) -> str:
        """Return a node's `file.py:name`, or raise an error if the file or name is missing."""
        with node.blamed():
            check_reference(node.text(), self.folder)
        return node.text().replace("\\", "/")

    def _data(self, node: Node) -> tuple[str, ...]:
        """Return the sorted paths listed under `data`, or raise an error if one does not exist."""
        names = sorted(item.text().replace("\\", "/") for item in node.items())
        for name in names:
            if not Path(self.folder, name).exists():
                raise node.error(f"the data {name!r} is not found from {self.folder}")
        return tuple(names)

    def algorithms(self, entry: Node) -> list[AlgorithmEntry]:
        """Return an algorithm for each combination of the options in a study's YAML entry.

        An entry with a `factory` or a `minimizer` names a user's optimiser, whose file and name are
        checked without running it. Any other entry is read as a built-in method.
        """
        typed = {} if isinstance(entry.value, str) else entry.pairs()
        if not {key.lower() for key in typed} & {"factory", "minimizer"}:
            return super().algorithms(entry)
        # The options of a user's optimiser keep their case.
        options = {key: node for key, node in typed.items() if key.lower() not in _ALGORITHM_KEYS}
        given = Node({k: v for k, v in typed.items() if k not in options}, entry.place).mapping()
        name = required(entry, given, "name")
        if "factory" in given and "minimizer" in given:
            raise given["minimizer"].error("give either factory or minimizer, not both")
        reference = self._reference(given.get("factory") or given["minimizer"])
        flags = {"minimizer": "minimizer" in given, "clip": _is_set(given, "clip_to_bounds")}
        shown = "" if "label" in given else label(name)
        return [
            UsersAlgorithmEntry(
                node=entry,
                name=reference,
                label=label_of(given, shown, chosen, hidden={"population"}),
                options=chosen,
                flags={key: True for key, is_set in flags.items() if is_set},
                is_parallel=_is_set(given, "parallel"),
            )
            for chosen in combinations(entry, options, optimiser_alternatives)
        ]

    def problems(self, entry: Node) -> list[ProblemEntry]:
        """Return a problem for each combination of the options in a study's YAML entry.

        An entry with a `function` names a user's objective function, whose code, data files and
        keys are checked without running it. Any other entry is read as a built-in problem.
        """
        given = keys_of(entry)
        if "function" not in given:
            return super().problems(entry)
        name = required(entry, given, "name")
        reference = self._reference(given["function"])
        keywords = keyword_defaults(users_problem)
        check_keys(given, [*keywords, *_PROBLEM_KEYS], "problem option")
        method_options = method_options_in(given)
        data = self._data(given["data"]) if "data" in given else ()
        references = {}  # to users' code; unlike the other values, these keep their case
        if "constraints" in given:
            self._reference(given["constraints"])
            references["constraints"] = given["constraints"].text()
        options = {key: node for key, node in given.items() if key not in _PROBLEM_KEYS}
        shown = "" if "label" in given else label(name)
        return [
            UsersProblemEntry(
                node=entry,
                name=reference,
                label=label_of(given, shown, chosen, hidden=keywords.keys() - {"hard"}),
                options=chosen | references,
                limits=limits_in(given),
                method_options=method_options,
                populations=populations_in(given),
                data=data,
                is_parallel=_is_set(given, "parallel"),
            )
            for chosen in map(lowered, combinations(entry, options, function_alternatives))
        ]

    def users_code(self, algorithm: AlgorithmEntry, problem: ProblemEntry) -> UsersCode | None:
        """Describe the user-defined code in this pair, or return None if both are built in.

        The description has the study's folder, hashes of the code, the problem's data files, and
        which of the two are declared safe to run in parallel.
        """
        if not (is_users(algorithm.name) or is_users(problem.name)):
            return None
        parallel = []
        if isinstance(problem, UsersProblemEntry) and problem.is_parallel:
            parallel.append(PROBLEM)
        if isinstance(algorithm, UsersAlgorithmEntry) and algorithm.is_parallel:
            parallel.append(ALGORITHM)
        return UsersCode(
            folder=self.folder,
            ingredients=self._ingredients(algorithm.name, problem.name, self.folder),
            data=problem.data if isinstance(problem, UsersProblemEntry) else (),
            parallel=tuple(parallel),
        )
