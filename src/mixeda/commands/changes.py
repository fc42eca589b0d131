"""How much each configuration has changed between two folders of results."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixeda.analysis.estimates import Estimate, change_in_rate, ratio_of_means
from mixeda.analysis.resampling import LEVEL
from mixeda.analysis.statistics import mann_whitney
from mixeda.explore.sources import Source, Subject
from mixeda.grids.papers import paper_names
from mixeda.runs.setting import Setting
from mixeda.runs.storage import REPEATED, read
from mixeda.support.locations import RECORDED

ROW = ["experiment", "algorithm", "problem", "dimension"]
_OUTCOME = ["run_id", "evaluations", "best"]
_COLUMNS = [*ROW, "population", *_OUTCOME, "success", "target", "setting"]
MOST_LABELS = 80  # of configurations in the figure


class Changes(NamedTuple):
    """The configurations that two folders have in common."""

    rows: list[dict[str, Any]]  # one for each that has the same budget in both
    other_budgets: int  # the number of the others


def runs_in(folder: Path) -> pd.DataFrame:
    """Return the runs in the folder of one paper or study, or an empty table if it has none.

    A paper's folder may hold only some of its experiments.
    """
    if folder.resolve().parent == RECORDED and folder.name in paper_names():
        tables = [Source().runs(Subject(folder.name)).select(_COLUMNS)]
    else:
        files = sorted(folder.glob("experiments/*.parquet")) or folder.glob("runs.parquet")
        tables = [read(path, _COLUMNS) for path in files]
    texts = dict.fromkeys(ROW[:3], str) | {"setting": object}
    frames = [table.to_pandas(categories=REPEATED[:1]).astype(texts) for table in tables]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=_COLUMNS)


def _setting(runs: pd.DataFrame) -> Setting:
    return Setting.from_key(runs.setting.iloc[0])


def _identical_runs(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame | None:
    """Return the runs that both tables have, or None if there are none or any of them differs.

    Runs are matched by id, and compared by their evaluations and best value.
    """
    shared = after[after.run_id.isin(before.run_id)]
    return shared if 0 < len(shared) == len(shared.merge(before[_OUTCOME])) else None


def _objective_change(before: pd.DataFrame, after: pd.DataFrame) -> dict[str, float]:
    """Return both sides' median final objective values, and a Mann-Whitney p-value between them.

    For the test, all values that reach the target count as equal.
    """
    sign = -1 if _setting(after).problem_options.get("maximize") else 1
    # How far a run overshoots its target is chance, so all values beyond it count as equal.
    first, second = (np.fmax(runs.best, runs.target).to_numpy(float) for runs in (before, after))
    p_value = 1.0 if before is after else mann_whitney(first, [second])[0, 1]
    medians = {"best_a": sign * before.best.median(), "best_b": sign * after.best.median()}
    return medians | {"best_p": p_value}


def _change(before: pd.DataFrame, after: pd.DataFrame) -> dict[str, Any]:
    """Return a row that compares the evaluations, success and final values of one configuration.

    If all shared runs came out the same, only those are compared, so a side that merely has more
    runs counts as unchanged.
    """
    if (identical := _identical_runs(before, after)) is not None:
        before = after = identical
    counts = [side.evaluations.to_numpy(float) for side in (before, after)]
    wins = [side.success.to_numpy(float, na_value=np.nan) for side in (before, after)]
    has_target = not np.isnan(np.concatenate(wins)).any()
    ratio = ratio_of_means(*counts)
    change = change_in_rate(*wins) if has_target else Estimate()
    objective = _objective_change(before, after)
    is_clear = ratio.low > 1 or ratio.high < 1 or change.low > 0 or change.high < 0
    return {
        "population": after.population.iloc[0],
        "runs_a": len(before),
        "runs_b": len(after),
        "evaluations_a": counts[0].mean(),
        "evaluations_b": counts[1].mean(),
        **dict(zip(("ratio", "ratio_low", "ratio_high"), ratio, strict=True)),
        "success_a": wins[0].mean(),
        "success_b": wins[1].mean(),
        **dict(zip(("change", "change_low", "change_high"), change, strict=True)),
        **objective,
        "is_identical": identical is not None,
        "is_clear": bool(is_clear or objective["best_p"] < LEVEL),
    }


def _by_population(runs: pd.DataFrame) -> dict[Any, Any]:
    """Return the row positions of the runs for each population size, with 0 for a missing size."""
    return dict(runs.groupby(runs.population.fillna(0)).indices)


def changes(name: str, before: pd.DataFrame, after: pd.DataFrame) -> Changes:
    """Compare two sets of runs, and return a row of differences for each shared configuration.

    Configurations whose budgets differ are only counted. If each side ran an algorithm at one
    population size only, the two sizes need not be the same.
    """
    rows, other_budgets, earlier = [], 0, before.groupby(ROW).indices
    for key, later in after.groupby(ROW, sort=False):
        former = before.iloc[earlier.get(key, [])]
        first, second = _by_population(former), _by_population(later)
        if len(first) == len(second) == 1:
            pairs = [(former, later)]
        else:
            pairs = [(former.iloc[first[n]], later.iloc[second[n]]) for n in second if n in first]
        for a, b in pairs:
            if _setting(a).budget == _setting(b).budget:
                rows.append({"name": name} | dict(zip(ROW, key, strict=True)) | _change(a, b))
            else:
                other_budgets += 1
    return Changes(rows, other_budgets)


def label(cell: Any) -> str:
    """Return a label with a configuration's paper, algorithm, problem, dimension and population."""
    size = "" if pd.isna(cell.population) else f", n = {cell.population:g}"
    return f"{cell.name}: {cell.algorithm} on {cell.problem}, d = {cell.dimension}{size}"


def sentence(cell: Any) -> str:
    """Return text on how a configuration's evaluations and success rate changed, with intervals.

    The intervals are at 95%. The change in the median objective value is added if it is
    significant, and any measure or interval that is missing is left out.
    """
    parts = [f"evaluations times {cell.ratio:.2f}"]
    if not np.isnan(cell.ratio_low):
        parts[0] += f" ({cell.ratio_low:.2f} to {cell.ratio_high:.2f})"
    if not np.isnan(cell.change):
        interval = f"({cell.change_low:+.2f} to {cell.change_high:+.2f})"
        parts.append(f"success rate {cell.change:+.2f} {interval}")
    if cell.best_p < LEVEL:
        before, after = (f"{value:.7g}" for value in (cell.best_a, cell.best_b))
        parts.append(f"median objective value from {before} to {after} (p = {cell.best_p:.1g})")
    return "; ".join(parts)


def draw(cells: pd.DataFrame, path: Path) -> None:
    """Draw each configuration's change in evaluations and in success rate into a file."""
    from mixeda.outputs.sheet import Sheet
    from mixeda.outputs.style import GREY, INK, RED, Look, house_style, plain
    from mixeda.outputs.writing import save

    is_named = len(cells) <= MOST_LABELS
    cells = (cells if is_named else cells.sort_values("ratio")).reset_index(drop=True)
    looks = {True: Look(RED, "D", ""), False: Look(GREY, "o", "")}
    with house_style():
        figure = Sheet()
        grid = figure.panels(
            ["Evaluations, second over first", "Success rate, second minus first"],
            2,
            0,
            sharey=True,
        )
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
        grid[0].set(
            ylim=(len(cells), -1), ylabel="" if is_named else f"{len(cells):,} configurations"
        )
        words = {True: "significant change in some measure", False: "no significant change"}
        figure.key([look.handle(words[is_clear]) for is_clear, look in looks.items()])
        save(figure, path, dpi=300)
