"""How the scales `quick` and `full` of a paper follow from what its grid says."""

from dataclasses import replace

from mixeda.grids.costs import run_seconds
from mixeda.runs.setting import FEWEST_RUNS, Cell

QUICK_SECONDS = 1.2  # the most that all the runs of one configuration may take at `quick`


def with_runs_of(reference: list[Cell], full: list[Cell]) -> list[Cell]:
    """Return the configurations of `full`, each with at least as many runs as in `reference`.

    One that is in both lists also records what it records in `reference`.
    """
    twins = {(cell.experiment, cell.setting.key): cell for cell in reference}
    return [
        replace(cell, runs=max(cell.runs, twin.runs), record=twin.record)
        if (twin := twins.get((cell.experiment, cell.setting.key)))
        else cell
        for cell in full
    ]


def with_runs_for_verdicts(cells: list[Cell], judged: tuple[str, ...]) -> list[Cell]:
    """Return the configurations, with at least `FEWEST_RUNS` runs in the experiments `judged`.

    A comparison with published numbers needs that many. Other configurations are unchanged.
    """
    return [
        replace(cell, runs=max(cell.runs, FEWEST_RUNS)) if cell.experiment in judged else cell
        for cell in cells
    ]


def is_quick(cell: Cell) -> bool:
    """Return whether a configuration's runs are cheap enough for the `quick` scale."""
    return cell.runs * run_seconds(cell) <= QUICK_SECONDS
