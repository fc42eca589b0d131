"""What `quick` and `full` take over from a paper's `reference` scale."""

from dataclasses import replace

from mixeda.grids.costs import run_seconds
from mixeda.runs.setting import FEWEST_RUNS, Cell

CHEAP_SECONDS = 0.12  # of a run, up to which `quick` has enough of them for a verdict


def with_runs_of(reference: list[Cell], full: list[Cell]) -> list[Cell]:
    """A cell of `full` that `reference` has too records the same, and has no fewer runs."""
    twins = {(cell.experiment, cell.setting.key): cell for cell in reference}
    return [
        replace(cell, runs=max(cell.runs, twin.runs), record=twin.record)
        if (twin := twins.get((cell.experiment, cell.setting.key)))
        else cell
        for cell in full
    ]


def with_cheap_verdicts(
    reference: list[Cell], quick: list[Cell], judged: tuple[str, ...]
) -> list[Cell]:
    """Cheap cells get the paper's setting and ten runs. They are chosen by cost alone."""

    def place(cell: Cell) -> tuple[object, ...]:
        return cell.algorithm, cell.problem, cell.dimension, cell.population

    cheap = {place(cell): cell.setting for cell in reference if run_seconds(cell) <= CHEAP_SECONDS}
    return [
        replace(cell, setting=cheap[place(cell)], runs=max(cell.runs, FEWEST_RUNS))
        if cell.experiment in judged and place(cell) in cheap
        else cell
        for cell in quick
    ]
