"""`mixeda compare`: what differs between two folders of results."""

from pathlib import Path

import numpy as np
import pandas as pd

from mixeda.analysis.verdicts import NOT_RUN
from mixeda.commands.changes import changes, draw, label, runs_in, sentence
from mixeda.commands.export import write_sheet
from mixeda.grids.papers import paper_names
from mixeda.outputs.read_verdicts import Filed, changed, verdicts_in
from mixeda.support.errors import InputError
from mixeda.support.locations import RECORDED

MOST_SHOWN = 20  # cells


def _has_results(folder: Path) -> bool:
    return any((folder / name).exists() for name in ("runs.parquet", "experiments", "verdicts.csv"))


def _folders(name: str) -> dict[str, Path]:
    """By paper or study: those in a scale's folder, or the one that is named."""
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
    """A study and its variant have folders of different names."""
    before, after = _folders(first), _folders(second)
    if len(before) == len(after) == 1 and not {*before, *after} & set(paper_names()):
        after = dict(zip(before, after.values(), strict=True))
    return {name: (before[name], after[name]) for name in before if name in after}


def _say_verdicts(before: Filed, after: Filed, first: str, second: str) -> None:
    differing = changed(before, after)
    unjudged = [key for key in differing if NOT_RUN in (before[key].verdict, after[key].verdict)]
    for key in sorted(differing, key=unjudged.__contains__):
        printed = f" (printed {before[key].printed})" if before[key].printed else ""
        print(f"{key[0]}: {key[1]}, {key[2]}{printed}")
        for name, own in ((first, before[key]), (second, after[key])):
            print(f"  {own.verdict:<8} {own.ours}  [{name}]")
    line = f"{len(differing)} of the {len(before.keys() & after)} verdicts that both have changed"
    print(f"{line}; the last {len(unjudged)} were not run in one." if unjudged else f"{line}.")


def _say_cells(cells: pd.DataFrame) -> None:
    clear = cells[cells.is_clear]
    sizes = np.abs(np.log(clear.ratio)) + clear.change.abs().fillna(0)
    for cell in clear.loc[sizes.nlargest(MOST_SHOWN).index].itertuples():
        print(f"{label(cell)}\n  {sentence(cell)}")
    print(
        f"{len(clear)} of the {len(cells)} cells that both have changed beyond a 95% interval;"
        " by chance, 5% to 10% do. The evaluations of all have changed by a factor of"
        f" {np.exp(np.log(cells.ratio).mean()):.2f}. -o FILE.csv writes every cell."
    )


def compare(first: str, second: str, output: Path | None = None) -> int:
    pairs, rows = _pairs(first, second), []
    verdicts: list[Filed] = [{}, {}]
    for name, folders in pairs.items():
        rows += changes(name, *map(runs_in, folders))
        for filed, folder in zip(verdicts, folders, strict=True):
            filed |= {(name, *key[1:]): own for key, own in verdicts_in(folder).items()}
    before, after = verdicts
    if not rows and (output or before.keys().isdisjoint(after)):
        raise InputError(f"{first} and {second} have no cell in common")
    if rows:
        _say_cells(cells := pd.DataFrame(rows))
        if output and output.suffix.lower() == ".csv":
            write_sheet(output, cells)
        elif output:
            draw(cells, output)
    if not before.keys().isdisjoint(after):
        _say_verdicts(before, after, first, second)
    return 0
