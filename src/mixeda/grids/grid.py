"""Expand an experiment's grid into cells. Papers and studies share this grammar."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, product
from typing import Any, NamedTuple

from mixeda.algorithms.registry import method_class, optimizer
from mixeda.grids.entries import (
    LIMITS,
    AlgorithmEntry,
    EntryReader,
    ProblemEntry,
    without_defaults,
)
from mixeda.grids.values import MOST_CELLS, MOST_RUNS, required
from mixeda.grids.yamlfile import Node
from mixeda.problems.base import Problem
from mixeda.runs.observers import OBSERVERS
from mixeda.runs.setting import BY_RUN, Cell, Setting, is_users
from mixeda.support.errors import choice, flag, keyword_defaults, number, whole

GRID_KEYS = ("name", "runs", "problems", "algorithms", "record", *LIMITS)
PRINTED = "printed"  # as a population size: the one published for this configuration
EXCLUSIVE = (("max_evaluations", "evaluations_per_dimension"), ("target", "accuracy"))


@dataclass(frozen=True, kw_only=True)
class Context:
    """What a grid needs from outside its own text."""

    seed: int
    entries: EntryReader = field(default_factory=EntryReader)
    overrides: dict[str, dict[str, Any]] = field(default_factory=dict)  # options, by method
    printed: dict[tuple[str, str, int], int] = field(default_factory=dict)  # populations
    reading: dict[str, dict[str, Any]] = field(default_factory=dict)  # options, by method
    warnings: list[str] = field(default_factory=list)  # filled while the grid is expanded


class Pairing(NamedTuple):
    """An algorithm on a problem, as a block of a grid lists them."""

    block: Node
    runs: int
    problem: ProblemEntry
    algorithm: AlgorithmEntry
    population: Any = None  # one of the sizes under the problem's `options`


def _limits(general: dict[str, Node], own: dict[str, Node]) -> dict[str, Node]:
    """Merge the stopping criteria of an experiment, `general`, with those of a problem, `own`.

    The problem's take precedence, even where the two give the budget or the target by different
    keys. Raise an error if one of the two has both keys for the budget, or both for the target.
    """
    limits = {key: general[key] for key in LIMITS if key in general}
    for first, second in EXCLUSIVE:
        for level in (limits, own):
            if first in level and second in level:
                raise level[second].error(f"give either {first} or {second}, not both")
        if first in own or second in own:
            limits = {key: node for key, node in limits.items() if key not in (first, second)}
    return limits | own


def _budget(block: Node, limits: dict[str, Node], problem: Problem) -> int:
    """Return the evaluations that a run may spend, from `limits` or else the problem's default.

    Raise an error if neither gives a budget.
    """
    for key, times in (("max_evaluations", 1), ("evaluations_per_dimension", problem.dimension)):
        if key in limits and limits[key].plain() is not None:
            with limits[key].blamed():
                return times * whole(key, limits[key].count(), 1, 1e12)
    if problem.budget is None:
        raise block.error("the key 'max_evaluations' is missing")
    return problem.budget


def _goal(limits: dict[str, Node], problem: Problem, sign: int = 1) -> dict[str, Any]:
    """Return the checked `target`, `accuracy`, `max_seconds` and `stop_at_target` of `limits`.

    The target is multiplied by `sign`, and `stop_at_target` is included only if it is false. Raise
    an error for an accuracy on a problem whose optimum is not known.
    """
    goal: dict[str, Any] = {}
    for key, node in limits.items():
        with node.blamed():
            if key == "target" and node.plain() is not None:
                goal[key] = sign * number(key, node.plain())
            elif key == "accuracy" and problem.optimum is None:
                raise node.error("accuracy needs a problem with a known optimum; give a target")
            elif key == "accuracy":
                goal[key] = number(key, node.plain(), 0)
            elif key == "max_seconds":
                goal[key] = number(key, node.plain(), 1e-9)
            elif key == "stop_at_target" and not flag(key, node.plain()):
                goal[key] = False
    return goal


def _doubts(entry: ProblemEntry, goal: dict[str, Any], runs: int) -> Iterator[str]:
    """Yield a warning if the target lies beyond the known optimum or far from it.

    Such a target was probably meant as a distance from the optimum.
    """
    if "target" not in goal:
        return
    target, sign = goal["target"], -1 if entry.options.get("maximize") else 1
    for run in range(min(runs, 5) if entry.options.get("instance") == BY_RUN else 1):
        if (optimum := entry.build(run).optimum) is None:
            return
        beyond = target < optimum - 1e-6 * abs(optimum)
        if beyond or (optimum and target - optimum > abs(optimum) / 2):
            yield (
                f"On {entry.label} the target {sign * target:g} is"
                f" {'beyond' if beyond else 'far from'} the known optimum {sign * optimum:g}, so"
                f" {'no run can' if beyond else 'a poor run may'} reach it. For a distance from"
                " the optimum, write `accuracy` in the place of `target`."
            )
            return


def _record(given: dict[str, Node], problem: Problem) -> tuple[str, ...]:
    """Return the sorted names of the further data that an experiment asks its runs to `record`.

    Raise an error for an unknown name, or for one that needs optima which the problem does not
    know.
    """
    names = set()
    for node in given["record"].items() if "record" in given else []:
        with node.blamed():
            names.add(name := choice("record", node.text(), OBSERVERS))
        if {"optima": problem.optima, "peaks": problem.niche_radius}.get(name, True) is None:
            raise node.error(f"{name} cannot be recorded on a problem whose optima are not known")
    return tuple(sorted(names))


def _options(
    pairing: Pairing, problem: Problem, context: Context
) -> tuple[dict[str, Any], int | None]:
    """Return an algorithm's final options on a problem, and its population size or else None.

    A population given as `printed` (the published size) or as `{power: k}` becomes a number. A
    built-in method's options are merged from the paper's interpretation, the problem's entry, the
    algorithm's entry and the user's overrides, of which the later win. They are checked by building
    the optimiser, and those at their default are dropped.
    """
    algorithm, entry = pairing.algorithm, pairing.problem
    options = dict(algorithm.options)
    if pairing.population is not None:
        options["population"] = pairing.population
    population = options.get("population")
    if population == PRINTED:
        key = algorithm.label, entry.label, problem.dimension
        if key not in context.printed:
            raise algorithm.node.error(f"no population size is published for {key}")
        options["population"] = context.printed[key]
    elif isinstance(population, dict) and "power" in population:
        options["population"] = 2 ** population["power"] * (problem.dimension + 1)
    if is_users(algorithm.name):
        population = options.get("population")
        return options, population if isinstance(population, int) else None
    kind = method_class(algorithm.name)
    shared = {k: v for k, v in entry.method_options.items() if k in keyword_defaults(kind)}
    reading = context.reading.get(algorithm.name, {})
    options = shared | options | context.overrides.get(algorithm.name, {})
    with algorithm.node.blamed():
        made = optimizer(algorithm.name, problem.space, 0, **reading | options)
    idle = made.idle_options()
    options = {key: value for key, value in reading.items() if key not in idle} | options
    return without_defaults(kind, options), getattr(made, "size", None)


def _populations(problem: ProblemEntry, algorithm: AlgorithmEntry) -> list[Any]:
    """Return the population sizes at which a problem's entry asks an algorithm to be run.

    Return `[None]` if the entry lists none, or if the algorithm is user-defined, sets its own size,
    or has no such option.
    """
    if is_users(algorithm.name) or "population" in algorithm.options:
        return [None]
    has_option = "population" in keyword_defaults(method_class(algorithm.name))
    return problem.populations if has_option and problem.populations else [None]


def pairings_of(block: Node, context: Context) -> list[Pairing]:
    """Return every combination of a problem and an algorithm in an experiment's YAML entry.

    A combination is repeated for each population size that the problem lists for the algorithm.
    Raise an error if the entry is invalid or expands to too many configurations or runs.
    """
    given = block.mapping()
    with block.blamed():
        runs = whole("runs", required(block, given, "runs").count(), 1, MOST_RUNS)
    problems, algorithms = [], []
    for node in required(block, given, "problems").items():
        problems += context.entries.problems(node)
        check_size(block, len(problems), len(problems) * runs)
    for node in required(block, given, "algorithms").items():
        algorithms += context.entries.algorithms(node)
        count = len(problems) * len(algorithms)
        check_size(block, count, count * runs)
    pairings: list[Pairing] = []
    for problem, algorithm in product(problems, algorithms):
        sizes = _populations(problem, algorithm)
        pairings += [Pairing(block, runs, problem, algorithm, size) for size in sizes]
        check_size(block, len(pairings), len(pairings) * runs)
    return pairings


def check_size(block: Node, cells: int, runs: int) -> None:
    """Refuse a grid with more configurations or runs than the limits."""
    if cells > MOST_CELLS or runs > MOST_RUNS:
        raise block.error(
            f"the grid has at least {cells:,} configurations and {runs:,} runs; the limits are"
            f" {MOST_CELLS:,} and {MOST_RUNS:,}"
        )


def _cells_on_one_problem(pairings: list[Pairing], name: str, context: Context) -> Iterator[Cell]:
    """Yield the configuration of each pairing, and add any warning to `context.warnings`.

    All the pairings must have the same block and problem.
    """
    block, runs, entry = pairings[0].block, pairings[0].runs, pairings[0].problem
    given = block.mapping()
    problem, problem_options = entry.build(), entry.changed_options()
    limits = _limits(given, entry.limits)
    budget = _budget(block, limits, problem)
    goal = _goal(limits, problem, sign=-1 if problem_options.get("maximize") else 1)
    context.warnings.extend(_doubts(entry, goal, runs))
    record = _record(given, problem)
    for pairing in pairings:
        algorithm = pairing.algorithm
        options, population = _options(pairing, problem, context)
        setting = Setting(
            method=algorithm.name,
            options=options,
            problem=entry.name,
            problem_options=problem_options,
            budget=budget,
            goal=goal | algorithm.flags,
            base_seed=context.seed,
        )
        yield Cell(
            experiment=name,
            algorithm=algorithm.label,
            problem=entry.label,
            dimension=problem.dimension,
            population=population,
            borrowed=algorithm.options.get("population") == PRINTED,
            setting=setting,
            runs=runs,
            record=record,
            users_code=context.entries.users_code(algorithm, entry),
        )


def cells_from(pairings: list[Pairing], name: str, context: Context) -> list[Cell]:
    """Return a configuration for each pairing, and add any warnings to `context.warnings`.

    Each is checked by building its problem and its method. One that occurs twice raises an error.
    """
    cells: dict[tuple[Any, ...], Cell] = {}
    for _, group in groupby(pairings, lambda pairing: id(pairing.problem)):
        own = list(group)
        for pairing, cell in zip(own, _cells_on_one_problem(own, name, context), strict=True):
            key = cell.algorithm, cell.population, cell.problem, cell.dimension
            if cells.setdefault(key, cell) is not cell:
                raise pairing.algorithm.node.error(
                    f"{cell.algorithm!r} on {cell.problem!r} ({pairing.problem.node.place}) occurs"
                    " twice; remove one, or give each its own `label`"
                )
    return list(cells.values())


def expand(block: Node, name: str, context: Context) -> list[Cell]:
    """Return the configurations of an experiment's YAML entry: each algorithm on each problem.

    `name` is the experiment's. An invalid entry raises an error, and any warnings are added to
    `context.warnings`.
    """
    return cells_from(pairings_of(block, context), name, context)
