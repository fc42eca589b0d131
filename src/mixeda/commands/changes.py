"""How much each cell has changed between two folders of results."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mixeda.analysis.estimates import Estimate, change_in_rate, ratio_of_means
from mixeda.explore.sources import Source
from mixeda.grids.papers import paper_names
from mixeda.runs.storage import read
from mixeda.support.locations import RECORDED

ROW = ["experiment", "algorithm", "problem", "dimension"]
_COLUMNS = [*ROW, "population", "run_id", "evaluations", "success"]
MOST_LABELS = 80  # of cells in the figure


def runs_in(folder: Path) -> pd.DataFrame:
    """Of one paper or study. A paper may have only some of its experiments."""
    if folder.resolve().parent == RECORDED and folder.name in paper_names():
        tables = [Source().runs(folder.name, None).select(_COLUMNS)]
    else:
        files = sorted(folder.glob("experiments/*.parquet")) or folder.glob("runs.parquet")
        tables = [read(path, _COLUMNS) for path in files]
    frames = [table.to_pandas().astype(dict.fromkeys(ROW[:3], str)) for table in tables]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=_COLUMNS)


def _change(before: pd.DataFrame, after: pd.DataFrame) -> dict[str, Any]:
    counts = [side.evaluations.to_numpy(float) for side in (before, after)]
    wins = [side.success.to_numpy(float, na_value=np.nan) for side in (before, after)]
    has_target = not np.isnan(np.concatenate(wins)).any()
    ratio, change = ratio_of_means(*counts), change_in_rate(*wins) if has_target else Estimate()
    row: dict[str, Any] = {"population": after.population.iloc[0]}
    for name, both in (("runs", map(len, wins)), ("evaluations", map(np.mean, counts))):
        row |= dict(zip((f"{name}_a", f"{name}_b"), both, strict=True))
    row |= dict(zip(("ratio", "ratio_low", "ratio_high"), ratio, strict=True))
    row |= {"success_a": wins[0].mean(), "success_b": wins[1].mean()}
    row |= dict(zip(("change", "change_low", "change_high"), change, strict=True))
    is_clear = ratio.low > 1 or ratio.high < 1 or change.low > 0 or change.high < 0
    return row | {"is_clear": bool(is_clear)}


def changes(name: str, before: pd.DataFrame, after: pd.DataFrame) -> list[dict[str, Any]]:
    """A row for each cell of both. Where each has one population, the two need not be the same."""
    rows, earlier = [], dict(iter(before.groupby(ROW)))
    for key, later in after.groupby(ROW, sort=False):
        sides = [earlier.get(key, before[:0]), later]
        first, second = (dict(iter(side.groupby(side.population.fillna(0)))) for side in sides)
        pairs = [(first[size], second[size]) for size in second if size in first]
        for a, b in [sides] if len(first) == len(second) == 1 else pairs:
            rows.append({"name": name} | dict(zip(ROW, key, strict=True)) | _change(a, b))
    return rows


def label(cell: Any) -> str:
    size = "" if pd.isna(cell.population) else f", n = {cell.population:g}"
    return f"{cell.name}: {cell.algorithm} on {cell.problem}, d = {cell.dimension}{size}"


def sentence(cell: Any) -> str:
    text = f"evaluations times {cell.ratio:.2f} ({cell.ratio_low:.2f} to {cell.ratio_high:.2f})"
    if np.isnan(cell.change):
        return text
    return f"{text}; success {cell.change:+.2f} ({cell.change_low:+.2f} to {cell.change_high:+.2f})"


def draw(cells: pd.DataFrame, path: Path) -> None:
    from mixeda.outputs.sheet import Sheet
    from mixeda.outputs.style import GREY, INK, RED, Look, house_style, plain
    from mixeda.outputs.writing import save

    is_named = len(cells) <= MOST_LABELS
    cells = (cells if is_named else cells.sort_values("ratio")).reset_index(drop=True)
    looks = {True: Look(RED, "D", ""), False: Look(GREY, "o", "")}
    with house_style():
        figure = Sheet()
        grid = figure.panels(["Evaluations, B over A", "Success, B minus A"], 2, 0, sharey=True)
        figure.grow(0.9 * len(cells) + 3 if is_named else 30)
        for axes, (name, same) in zip(grid, (("ratio", 1), ("change", 0)), strict=True):
            axes.locator_params(axis="x", nbins=4)
            axes.axvline(same, color=INK, linewidth=0.6)
            for is_clear, own in cells.groupby("is_clear"):
                look = looks[is_clear]
                ends = own[f"{name}_low"], own[f"{name}_high"]
                axes.hlines(own.index, *ends, color=look.color, linewidth=0.7)
                axes.plot(own[name], own.index, **look._asdict())
        if cells.ratio.max() > 5 or cells.ratio.min() < 1 / 5:
            grid[0].set_xscale("log")
        names = [plain(label(cell).partition(": ")[2]) for cell in cells.itertuples()]
        grid[0].set_yticks(*([cells.index, names] if is_named else [[]]))
        grid[0].set(ylim=(len(cells), -1), ylabel="" if is_named else f"{len(cells):,} cells")
        words = {True: "a 95% interval excludes no change", False: "neither does"}
        figure.key([look.handle(words[is_clear]) for is_clear, look in looks.items()])
        save(figure, path, dpi=300)
