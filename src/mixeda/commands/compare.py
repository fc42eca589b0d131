"""`mixeda compare`: what differs between two folders of results."""

from pathlib import Path
from textwrap import fill
from typing import NamedTuple

import numpy as np
import pandas as pd

from mixeda.analysis.resampling import LEVEL
from mixeda.analysis.verdicts import AT_WINNER, NOT_RUN
from mixeda.commands.changes import changes, draw, label, runs_in, sentence
from mixeda.commands.export import write_sheet
from mixeda.outputs.read_verdicts import Filed, Judged, verdicts_in
from mixeda.support.errors import InputError
from mixeda.support.locations import RECORDED

MOST_SHOWN = 20  # configurations, and verdicts


def _has_results(folder: Path) -> bool:
    return any((folder / name).exists() for name in ("runs.parquet", "experiments", "verdicts.csv"))


def _folders(name: str) -> dict[str, Path]:
    """Return the folders of the papers and studies that `name` stands for, by their names.

    `name` is one paper's or study's folder, or a folder of those. It may be a path, a name under
    results/, or start with "recorded". Raise `InputError` if it holds no results.
    """
    if Path(name).parts[:1] == ("recorded",):
        folder = RECORDED.joinpath(*Path(name).parts[1:])
    else:
        folder = Path(name) if Path(name).is_dir() else Path("results", name)
    if not folder.is_dir():
        others = sorted(str(path) for path in Path("results").glob("*/") if path.name != "jobs")
        raise InputError(f"{name} is no folder. Choices: {', '.join(['recorded', *others])}")
    found = [folder] if _has_results(folder) else filter(_has_results, sorted(folder.glob("*/")))
    if not (folders := {own.resolve().name: own for own in found}):
        raise InputError(f"{folder} holds no runs or verdicts; give a folder such as results/quick")
    return folders


def _pairs(first: str, second: str) -> dict[str, tuple[Path, Path]]:
    """Return the pairs of folders to compare, by the name of their paper or study.

    If each side has only one folder, the two are paired whatever their names.
    """
    before, after = _folders(first), _folders(second)
    if len(before) == len(after) == 1:
        after = dict(zip(before, after.values(), strict=True))
    return {name: (before[name], after[name]) for name in before if name in after}


class VerdictChanges(NamedTuple):
    """The verdicts that two folders have judged in the same way."""

    compared: int
    changed: list[tuple[str, Judged, Judged]]  # what was judged, and both verdicts


def _verdict_changes(name: str, before: Filed, after: Filed) -> VerdictChanges:
    """Return how many verdicts on one paper or study are comparable, and those that changed.

    A verdict is left out if either side did not judge it. One on an objective value, a success rate
    or a population size is also left out if only one side chose that size by a sweep.
    """
    first, second = ({key[1:]: own for key, own in side.items()} for side in (before, after))

    def is_alike(item: str, quantity: str) -> bool:
        if NOT_RUN in (first[item, quantity].verdict, second[item, quantity].verdict):
            return False
        # A sweep's winner on one side and the published size on the other are different things.
        is_swept = [(item, "population") in side for side in (first, second)]
        return quantity not in AT_WINNER or is_swept[0] == is_swept[1]

    keys = [key for key in first if key in second and is_alike(*key)]
    changed = [
        (f"{name}: {', '.join(key)}", first[key], second[key])
        for key in keys
        if first[key].verdict != second[key].verdict
    ]
    return VerdictChanges(len(keys), changed)


def _summary_of(cells: pd.DataFrame) -> str:
    """Return sentences that say how many configurations have changed, and by how much."""
    start, identical = f"Of the {len(cells):,} configurations in both folders,", cells.is_identical
    if identical.all():
        return f"{start} none changed. The runs that they share are identical."
    said = f"{start} {cells.is_clear.sum():,} changed significantly"
    said += f", and {identical.sum():,} have identical runs." if identical.any() else "."
    factor = np.exp(np.log(cells.ratio[~identical]).mean())
    return (
        f"{said} Of those with new runs, about one in ten would pass that test by chance alone."
        f" Their evaluations changed by a factor of {factor:.2f} overall."
    )


def _say_cells(cells: pd.DataFrame) -> None:
    """Print the largest significant changes among the configurations, up to `MOST_SHOWN`."""
    clear = cells[cells.is_clear]
    sizes = np.abs(np.log(clear.ratio)) + clear.change.abs().fillna(0) + (clear.best_p < LEVEL)
    if len(clear):
        print("\nThe largest changes, with 95% intervals (-o FILE.csv writes all):")
    for cell in clear.loc[sizes.nlargest(MOST_SHOWN).index].itertuples():
        print(f"{label(cell)}\n  {sentence(cell)}")


def _say_verdicts(changed: list[tuple[str, Judged, Judged]], first: str, second: str) -> None:
    """Print up to `MOST_SHOWN` changed verdicts, with each folder's verdict and value."""
    if changed:
        print("\nThe verdicts that changed:")
    for what, before, after in changed[:MOST_SHOWN]:
        print(f"{what} (published {before.printed})" if before.printed else what)
        for name, own in ((first, before), (second, after)):
            print(f"  {own.verdict:<8} {own.ours}  [{name}]")
    if len(changed) > MOST_SHOWN:
        print(f"and {len(changed) - MOST_SHOWN} more, which verdicts.csv and claims.csv have.")


def compare(first: str, second: str, output: Path | None = None) -> int:
    """Print which configurations and verdicts differ between two folders of results, and return 0.

    With `output`, also write the compared configurations there, as a CSV table or as a figure.
    Configurations with different budgets are only counted. Raise `InputError` if there is nothing
    to report or to write.
    """
    rows, other_budgets, verdicts = [], 0, list[VerdictChanges]()
    for name, folders in _pairs(first, second).items():
        found = changes(name, *map(runs_in, folders))
        rows += found.rows
        other_budgets += found.other_budgets
        # With other budgets, or with fewer of the same runs, a verdict may differ for that alone.
        is_unchanged = bool(found.rows) and all(row["is_identical"] for row in found.rows)
        if not is_unchanged and not found.other_budgets:
            verdicts.append(_verdict_changes(name, *map(verdicts_in, folders)))
    cells, compared = pd.DataFrame(rows), sum(each.compared for each in verdicts)
    changed = [change for each in verdicts for change in each.changed]
    if not rows and (output or not (compared or other_budgets)):
        raise InputError(f"{first} and {second} have no configuration with the same budget")
    summary = [_summary_of(cells)] if rows else []
    if other_budgets:
        summary.append(f"{other_budgets:,} configurations with different budgets are not compared.")
    if compared:
        summary.append(f"Of the {compared:,} verdicts that both have, {len(changed):,} changed.")
    print(fill(" ".join(summary), 100))
    if rows:
        _say_cells(cells)
    _say_verdicts(changed, first, second)
    if output and output.suffix.lower() == ".csv":
        write_sheet(output, cells)
    elif output:
        draw(cells, output)
    return 0
