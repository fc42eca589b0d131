"""A study that extends an experiment of a paper.

The paper supplies algorithms, and its problems where the study names none. This module only writes
the blocks of such a grid. They are expanded, checked and limited like those of any other study.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from mixeda.grids.definitions import cells_of, context_of
from mixeda.grids.entries import keys_of
from mixeda.grids.grid import (
    EXCLUSIVE,
    PRINTED,
    Context,
    Pairing,
    cells_from,
    check_size,
    pairings_of,
)
from mixeda.grids.papers import Options, Paper, block_name, paper, paper_names
from mixeda.grids.yamlfile import Node
from mixeda.runs.setting import Cell
from mixeda.support.errors import choice

RECORDED_SCALES = ("reference", "full")
Block = dict[str, Node]


def with_course(cell: Cell) -> Cell:
    """Return the configuration, set to record its best value over time if it does not already.

    A study's figures need that record.
    """
    if {"trace", "improvements"} & set(cell.record):
        return cell
    return replace(cell, record=tuple(sorted((*cell.record, "improvements"))))


def _placed(node: Node, place: str) -> Node:
    """Return a deep copy of a YAML node, in which every node gives `place` in error messages."""
    value: Any = node.value
    if isinstance(value, dict):
        value = {key: _placed(item, place) for key, item in value.items()}
    elif isinstance(value, list):
        value = [_placed(item, place) for item in value]
    return replace(node, value=value, place=place)


def _blocks(source: Paper, experiment: str, scale: str, extends: Node) -> list[Block]:
    """Return the blocks of a paper's YAML grid that define an experiment at a scale.

    Each block is a dict of its keys. Its errors point to the study's `extends` line.
    """
    place = f"{extends.place} (inherited from {source.name}/{experiment})"
    blocks = (block for block in source.blocks(scale) if block_name(block) == experiment)
    return [_placed(block, place).mapping() for block in blocks]


def _namesake(problem: Node, block: Block) -> Block | None:
    """Return the block's entry for the same built-in problem as `problem`, or else None."""
    given = keys_of(problem)
    if "function" in given or "name" not in given:
        return None
    entries = map(keys_of, block["problems"].items())
    return next(
        (own for own in entries if own["name"].text() == given["name"].text().lower()), None
    )


def _is_printed(algorithm: Block) -> bool:
    """Return whether an algorithm's entry asks for the population size that was published."""
    return "population" in algorithm and algorithm["population"].value == PRINTED


def _algorithms_for(problem: Node, block: Block, larger: list[Block]) -> Node:
    """Return a paper's list of algorithms, with population sizes that suit a study's problem.

    If the problem gives its own sizes, the algorithms' sizes are dropped. Otherwise an algorithm
    that asks for the published size is replaced by its sweep over sizes from `larger`, the same
    block at larger scales. Raise an error if there is no such sweep.
    """
    given, place = keys_of(problem), block["algorithms"].place
    has_sizes = "options" in given and "population" in given["options"].mapping()
    algorithms = []
    for number, algorithm in enumerate(map(keys_of, block["algorithms"].items())):
        if has_sizes:
            algorithms.append({key: node for key, node in algorithm.items() if key != "population"})
        elif _is_printed(algorithm):
            twins = (keys_of(each["algorithms"].items()[number]) for each in larger)
            if not (swept := next((twin for twin in twins if not _is_printed(twin)), None)):
                raise problem.error("this experiment has no sweep; give `options: {population: N}`")
            algorithms.append(swept)
        else:
            algorithms.append(algorithm)
    return Node([Node(algorithm, place) for algorithm in algorithms], place)


def _on_problem(problem: Node, block: Block, larger: list[Block]) -> Block:
    """Return a block of a paper's grid with a study's problem in place of the paper's problems.

    The problem inherits `options` from the paper's problem of the same name, or else from its
    first. The block's `target` stays only if the names match. Published population sizes give way
    to the problem's own, or to a sweep from `larger`, the same block at larger scales.
    """
    given, namesake = keys_of(problem), _namesake(problem, block)
    inherited = namesake or keys_of(block["problems"].items()[0])
    options: Block = {}
    for entry in (inherited, given):
        options |= entry["options"].mapping() if "options" in entry else {}
    # A target is a value of the paper's function, and means nothing on another.
    kept = {key: node for key, node in block.items() if key != "target" or namesake}
    return kept | {
        "problems": Node(given | {"options": Node(options, problem.place)}, problem.place),
        "algorithms": _algorithms_for(problem, block, larger),
    }


def _blocks_on_problem(
    problem: Node, blocks: list[Block], larger: list[list[Block]]
) -> Iterator[Block]:
    """Yield each block of a paper's grid, rewritten to run on the study's `problem`.

    Blocks that already have a problem of that name come first. `larger` has the same blocks at
    larger scales, which supply sweeps over the population size.
    """
    larger = [each for each in larger if len(each) == len(blocks)]
    for number in sorted(range(len(blocks)), key=lambda k: not _namesake(problem, blocks[k])):
        yield _on_problem(problem, blocks[number], [each[number] for each in larger])


def _merged(block: Block, study: Block) -> Block:
    """Return a block of a paper's grid with the study's keys laid over it.

    The study's `problems` and `algorithms` are not copied. A key of the block is dropped if the
    study gives its alternative, such as `accuracy` for `target`.
    """
    replaced = {key for pair in EXCLUSIVE if study.keys() & pair for key in pair}
    kept = {key: node for key, node in block.items() if key not in replaced}
    return kept | {k: node for k, node in study.items() if k not in ("problems", "algorithms")}


def _first_of_each_row(blocks: Iterable[Node], context: Context) -> list[Pairing]:
    """Expand blocks of a grid into a list of algorithm-problem pairs.

    If several blocks have the same algorithm, problem and dimension, only the first one's pairs are
    kept.
    """
    pairings, block_of = [], dict[tuple[Any, ...], Node]()
    for block in blocks:
        for pairing in pairings_of(block, context):
            problem = pairing.problem
            row = pairing.algorithm.label, problem.label, problem.options.get("dimension")
            if block_of.setdefault(row, block) is block:
                pairings.append(pairing)
    return pairings


def _only(only: Node, pairings: list[Pairing], inherited: set[str]) -> list[Pairing]:
    """Filter algorithm-problem pairs by the labels that a study lists under its key `only`.

    Of the algorithms, only those in `inherited`, which come from the paper, can be dropped. Raise
    an error if a label is unknown or no pair remains.
    """
    for key, node in only.mapping(("problems", "algorithms")).items():
        kind = key.removesuffix("s")
        choices = inherited if kind == "algorithm" else {each.problem.label for each in pairings}
        with node.blamed():
            items = [] if node.value == [] else node.items()
            dropped = choices - {choice(kind, item.text(), choices) for item in items}
        pairings = [each for each in pairings if getattr(each, kind).label not in dropped]
    if not pairings:
        raise only.error("this leaves nothing to run")
    return pairings


def _pairings(
    study: Block, blocks: list[Block], larger: list[list[Block]], context: Context
) -> list[Pairing]:
    """Return the algorithm-problem pairs of a study that extends a paper's experiment.

    The paper's algorithms come first and then the study's, on the study's problems if it has any
    and otherwise on the paper's. The key `only` filters them. Raise an error if the study reuses
    one of the paper's algorithm labels, or if the grid is too large.
    """
    extends = study["extends"]
    parts: Iterable[Iterable[Block]] = [blocks]
    if "problems" in study:
        parts = (_blocks_on_problem(each, blocks, larger) for each in study["problems"].items())
    inherited, added, kept = list[Pairing](), list[Pairing](), list[Pairing]()
    for part in parts:
        merged = [_merged(block, study) for block in part]
        inherited += _first_of_each_row((Node(each, extends.place) for each in merged), context)
        if "algorithms" in study:
            own = (
                Node(each | {"algorithms": study["algorithms"]}, extends.place) for each in merged
            )
            added += _first_of_each_row(own, context)
        kept = inherited + added
        if "only" not in study:
            check_size(extends, len(kept), sum(each.runs for each in kept))
    labels = {each.algorithm.label for each in inherited}
    if twice := labels & {each.algorithm.label for each in added}:
        raise study["algorithms"].error(
            f"the label {min(twice)!r} occurs twice, since the paper has it; give yours a `label`"
        )
    if "only" in study:
        kept = _only(study["only"], kept, labels)
        check_size(extends, len(kept), sum(each.runs for each in kept))
    return kept


def extended(
    study: Block, scale: str, own: Context, overrides: Options, reading: str
) -> list[Cell]:
    """Return the configurations of a study whose key `extends` names an experiment of a paper.

    The study's keys, algorithms and problems are merged into that experiment. If the experiment
    lacks `scale`, the scale `reference` is used. Warnings are added to `own.warnings`.
    Configurations that the paper has too are set up so that its stored runs can be reused.
    """
    extends = study["extends"]
    with extends.blamed():
        paper_name, _, experiment = extends.text().partition("/")
        source = paper(choice("paper", paper_name, paper_names()))
        experiment = choice("experiment", experiment, source.experiment_names)
        context = replace(context_of(source, own.seed, overrides, reading), entries=own.entries)
    if not _blocks(source, experiment, scale, extends):
        own.warnings.append(f"{extends.text()} has no scale {scale}, so it runs as at reference")
        scale = "reference"
    if "problems" in study:  # the paper's own problems need no warnings
        context = replace(context, warnings=own.warnings)
    blocks = _blocks(source, experiment, scale, extends)
    larger = [_blocks(source, experiment, each, extends) for each in RECORDED_SCALES]
    cells = cells_from(_pairings(study, blocks, larger, context), experiment, context)

    # A cell that is recorded stays as it is there, even without a trace, so that it can be reused.
    listed = cells_of(source.name, scale, reading=reading) if scale in RECORDED_SCALES else []
    twins = {
        (cell.algorithm, cell.setting.key): cell for cell in listed if cell.experiment == experiment
    }

    def as_recorded(cell: Cell) -> Cell:
        """Return the configuration with the observers and run count of the paper's matching one.

        The run count stays if the study sets `runs` or `sweep`. Without a match, or if the study
        sets `record`, it is only made to record its best value over time.
        """
        if "record" in study or not (twin := twins.get((cell.algorithm, cell.setting.key))):
            return with_course(cell)
        # A sweep gives each population size as many runs, or one would be chosen on more runs.
        runs = cell.runs if study.keys() & {"runs", "sweep"} else twin.runs
        return replace(cell, record=twin.record, runs=runs)

    return [replace(as_recorded(cell), reading=reading) for cell in cells]
