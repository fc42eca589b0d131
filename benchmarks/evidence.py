"""Run the trials of docs/evidence.md, and rewrite their tables.

python benchmarks/evidence.py [TRIAL...]
"""

from mixeda.support.arithmetic import fix_arithmetic

fix_arithmetic()

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "scripts"))  # for `blocks`

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from blocks import write_blocks
from inverse_trial import bug_with_clipping, conjectured_bug
from scipy.stats import fisher_exact

from mixeda.algorithms.loop import drive
from mixeda.algorithms.registry import optimizer
from mixeda.analysis.results import printed_numbers
from mixeda.grids.definitions import cells_of
from mixeda.grids.papers import BEST, CORRECTED
from mixeda.papers.bosman2008.illustrations import CORRELATIONS, first_selection
from mixeda.papers.pena2002.claims import is_even
from mixeda.papers.pena2002.names import problem_name
from mixeda.runs.runner import build_problem, run_once
from mixeda.runs.setting import Cell, Setting
from mixeda.support.errors import InputError, choice
from mixeda.support.locations import ROOT
from mixeda.support.ranks import rank_correlation

Variants = dict[str, dict[str, Any]]  # by label, what is changed in the reading
Measure = Callable[[Cell, pd.DataFrame], str]


def cells(name: str, experiment: str, algorithm: str, problem: str = "") -> list[Cell]:
    """Return the configurations of the reference scale whose names match these patterns."""
    patterns = experiment, algorithm, problem
    reading = BEST if name == "pena2002" else CORRECTED  # its trials set each bug themselves
    return [
        cell
        for cell in cells_of(name, "reference", reading=reading)
        if all(map(re.match, patterns, (cell.experiment, cell.algorithm, cell.problem)))
    ]


@cache
def _runs(key: str, count: int, record: tuple[str, ...]) -> pd.DataFrame:
    return pd.DataFrame(run_once(Setting.from_key(key), run, record) for run in range(count))


def runs_of(cell: Cell, changes: dict[str, Any], count: int) -> pd.DataFrame:
    """Return runs of a configuration with some options changed. `hard` goes to the problem."""
    setting, changes = cell.setting, dict(changes)
    bounded = {"hard": changes.pop("hard")} if "hard" in changes else {}
    options = {k: v for k, v in (setting.options | changes).items() if v is not None}
    setting = replace(setting, options=options, problem_options=setting.problem_options | bounded)
    return _runs(setting.key, count, cell.record)


def over_printed(name: str, cell: Cell, runs: pd.DataFrame) -> float:
    rows = printed_numbers(name).query("problem == @cell.problem & algorithm == @cell.algorithm")
    rows = rows[rows.domain == cell.experiment] if "domain" in rows else rows
    return float(runs.evaluations.mean() / rows.mean_evaluations.item())


def by_cell(rows: list[Cell], variants: Variants, count: int, measure: Measure) -> pd.DataFrame:
    """Return a table with a row for each variant, and a column for each problem."""
    return pd.DataFrame(
        {"reading": label}
        | {cell.problem: measure(cell, runs_of(cell, own, count)) for cell in rows}
        for label, own in variants.items()
    )


def pena_table(rows: list[Cell], variants: Variants, count: int, measure: Measure) -> pd.DataFrame:
    """Return a row for each variant, and a column for each problem under the chapter's name."""
    table = by_cell(rows, variants, count, measure)
    return table.set_axis(["variant", *map(problem_name, table.columns[1:])], axis=1)


def pena_ratios(experiment: str, algorithm: str, variants: Variants, count: int) -> pd.DataFrame:
    """Return an algorithm's mean evaluations in each variant, divided by the published mean."""

    def measure(cell: Cell, runs: pd.DataFrame) -> str:
        return f"{over_printed('pena2002', cell, runs):.2f}"

    return pena_table(cells("pena2002", experiment, algorithm), variants, count, measure)


def ebna() -> pd.DataFrame:
    """Return how EBNA's evaluations depend on the bug, the smoothing and the replacement."""
    correct, bug = {"table_order": None}, {"table_order": "sampling"}
    variants: Variants = {
        "Correct (`corrected`)": correct,
        "Correct, without smoothing": correct | {"smoothing": 0},
        "Correct, with the text's replacement": correct | {"replacement": "worst"},
        "Correct, with both changes (`text`)": correct | {"smoothing": 0, "replacement": "worst"},
        "With the bug (`best`)": bug,
        "With the bug, without smoothing": bug | {"smoothing": 0},
    }
    return pena_ratios("binary", "ebna", variants, 10)


def egna() -> pd.DataFrame:
    """Return how the evaluations of EGNA, with its bug, depend on the bounds and the start."""
    bug = {"lone_parent": "ignore"}
    variants: Variants = {
        "With the bug (`best`)": bug,
        "With the bug, clipping the finished point": bug | {"outside": None},
        "With the bug, from a uniform start": bug | {"start": None},
    }
    return pena_ratios("continuous", "egna", variants, 5)


def umdac() -> pd.DataFrame:
    """Return how UMDAc's evaluations depend on the start and the replacement."""
    variants: Variants = {
        "The default": {},
        "From a uniform start": {"start": None},
        "With the text's replacement": {"replacement": "worst"},
    }
    return pena_ratios("continuous", "umdac", variants, 10)


def emda() -> pd.DataFrame:
    """Return how often EMDA keeps all the optima, and how often it splits its population evenly."""
    rows = cells("pena2002", "binary", "emda", "grid36")
    rows += cells("pena2002", "continuous", "emda", "mix3")
    variants: Variants = {
        "The default": {},
        "With the text's replacement": {"replacement": "worst"},
    }

    def measure(cell: Cell, runs: pd.DataFrame) -> str:
        counts = runs.points_at_optima.map(np.array)
        return f"{counts.map(all).sum()} keep both, {counts.map(is_even).sum()} even"

    return pena_table(rows, variants, 60, measure)


def idea_ratios(families: dict[str, tuple[str, str]], variants: Variants) -> pd.DataFrame:
    def family(algorithm: str, problem: str, changes: dict[str, Any]) -> str:
        rows = cells("bosman2000", "tables", algorithm, problem)
        ratios = [over_printed("bosman2000", cell, runs_of(cell, changes, 8)) for cell in rows]
        return f"{np.median(ratios):.2f}"

    return pd.DataFrame(
        {"variant": label} | {name: family(*rows, own) for name, rows in families.items()}
        for label, own in variants.items()
    )


def stalls() -> pd.DataFrame:
    families = {
        "Rosenbrock, no clustering": ("none.*ic$", "rosenbrock"),
        "Rosenbrock, Mahalanobis leader": (".*mahalanobis.*ic$", "rosenbrock"),
        "Michalewicz, Euclidean leader (solved)": ("leader 3.5 euclidean.*ic$", "michalewicz"),
    }
    variants: Variants = {
        "The default": {},
        "Stopping when the values are within 1e-12": {"tolerance": 1e-12},
        "Stopping when the points are within 5e-7": {"tolerance": None, "point_tolerance": 5e-7},
        "Samples clipped to the ranges": {"hard": True},
    }
    return idea_ratios(families, variants)


def two_components() -> pd.DataFrame:
    (cell,) = cells("bosman2000", "tables", "none, mixture 2", "griewank")
    changes: list[dict[str, Any]] = [{"em_iterations": 10}, {"em_iterations": 60}]
    changes += [{"epsilon": 1e-6}, {"epsilon": 1.0}, {"hard": True}]
    return pd.DataFrame(one_change(cell, changes, 8)).drop(columns=["row", "n"])


def printed_runs() -> pd.DataFrame:
    """Count the published means that fit each number of runs."""
    rows = printed_numbers("bosman2000")
    offspring = rows.population - (0.3 * rows.population + 1e-9).astype(int)
    is_whole = rows.population % 10 == 0  # 0.3 n
    groups = np.where(rows.algorithm.str.startswith("none"), "without clustering", "clustered")

    def fits(count: int, size: pd.Series) -> pd.Series:
        spent = rows.mean_evaluations - rows.population
        return (spent - (spent * count / size).round() * size / count).abs() <= 0.5

    table = [
        {"published rows that fit": group, "offspring": label, "rows": (groups == group).sum()}
        | {f"{count} runs": fits(count, size)[groups == group].sum() for count in range(7, 13)}
        for group in np.unique(groups)
        for label, size in (
            ("0.7 n", offspring),
            ("0.7 n + 1", offspring + 1),
            ("0.7 n + 1 where that is whole", offspring + is_whole),
        )
    ]
    return pd.DataFrame(table)


def engines() -> pd.DataFrame:
    table = []
    for cell in cells("bosman2008", "table3", "cmaes"):
        if cell.dimension == 5 or cell.problem in ("sphere", "rosenbrock"):
            count = 100 if cell.dimension == 5 else 40
            both = runs_of(cell, {}, count), runs_of(cell, {"engine": None}, count)
            wins = [int(runs.success.sum()) for runs in both]
            solved = [runs.evaluations[runs.success].median() for runs in both]
            everything = [runs.evaluations.median() for runs in both]
            table.append(
                {
                    "problem": f"{cell.problem}, l = {cell.dimension}",
                    "runs": count,
                    "our successes": wins[0],
                    "pycma's successes": wins[1],
                    "Fisher's p": f"{fisher_exact([wins, [count - n for n in wins]]).pvalue:.2f}",
                    "ratio of median evaluations": f"{everything[0] / everything[1]:.2f}",
                    "the same, of successful runs": f"{solved[0] / solved[1]:.2f}",
                }
            )
    return pd.DataFrame(table)


def _table3_cell(algorithm: str, problem: str, dimension: int) -> Cell:
    listed = cells("bosman2008", "table3", f"{algorithm}$", problem)
    return next(cell for cell in listed if cell.dimension == dimension)


def one_change(cell: Cell, changes: list[dict[str, Any]], count: int) -> list[dict[str, Any]]:
    """Return a line for the configuration as it is, and one for each change."""
    table = []
    for own in [{}, *changes]:
        runs = runs_of(cell, own, count)
        changed = ", ".join(f"`{key}: {value}`".lower() for key, value in own.items())
        table.append(
            {
                "row": f"{cell.algorithm} on {cell.problem}, l = {cell.dimension}",
                "n": cell.population,
                "changed": changed.replace("`hard: true`", "samples clipped") or "nothing",
                "successes": f"{runs.success.sum()} of {count}",
                "mean objective value": f"{runs.best.mean():.4g}",
            }
        )
    return table


def _at(cell: Cell, size: int) -> Cell:
    setting = replace(cell.setting, options=cell.setting.options | {"population": size})
    return replace(cell, population=size, setting=setting)


def table3_cells() -> pd.DataFrame:
    plain: list[dict[str, Any]] = [{"arc_price": "one"}, {"factorization": "full"}]
    plain += [{"hard": True}, {"tolerance": 5e-7}]
    trials = [
        (_table3_cell("avs", "griewank", 25), plain[:1], 20),
        (_at(_table3_cell("normal", "griewank", 5), 100), plain, 40),
        (_at(_table3_cell("normal", "michalewicz", 25), 100), plain, 5),
        (_table3_cell("cmaes", "griewank", 5), [{"active": True}, {"hard": True}], 100),
        *(
            (_at(_table3_cell("cmaes", "michalewicz", 25), n), [{"hard": True}], 10)
            for n in (200, 1600)
        ),
    ]
    return pd.DataFrame(row for trial in trials for row in one_change(*trial))


def first_step() -> pd.DataFrame:
    setting = _table3_cell("cmaes", "griewank", 5).setting
    task = build_problem(setting.problem, setting.problem_options, 0)
    box: Any = task.space

    def succeeds(run: int, share: float, centred: bool) -> bool:
        cmaes = optimizer("cmaes", box, setting.seed(run), **setting.options)
        start = (box.lower + box.upper) / 2 if centred else box.sample(1, cmaes.rng)[0]
        cmaes.start_from(start, share * box.width)
        target = setting.goal["target"]
        return bool(drive(cmaes, task, setting.budget, target).best <= target)

    return pd.DataFrame(
        {"start": start}
        | {
            f"a step of {share} widths": sum(succeeds(run, share, centred) for run in range(100))
            for share in (0.05, 0.15, 0.3, 0.5)
        }
        for start, centred in (("uniform", False), ("the centre", True))
    )


def _arrival(setting: Setting, run: int, **changes: Any) -> float:
    """Return the first generation with an objective value below 0.01."""
    task = build_problem(setting.problem, setting.problem_options, run)
    idea: Any = optimizer("idea", task.space, setting.seed(run), **setting.options | changes)
    state = drive(idea, task, 100 * idea.size, 0.01)
    return state.generations - 1 if state.best <= 0.01 else np.inf


def arrival() -> pd.DataFrame:
    variants: Variants = {
        "nothing": {},
        "n = 500, not 50": {"population": 500},
        "the factor starts at 10, not 1": {"multiplier": 10},
    }
    table = []
    for cell in cells("bosman2008", "one_dimension", "avs"):
        for label, changes in variants.items():
            ends = np.array([_arrival(cell.setting, run, **changes) for run in range(100)])
            counts = {f"by generation {last}": (ends <= last).sum() for last in (8, 16, 50, 99)}
            table.append({"algorithm": cell.algorithm, "changed": label} | counts)
    return pd.DataFrame(table)


def correlations() -> pd.DataFrame:
    def spread(start: tuple[int, int], size: int) -> str:
        own = [rank_correlation(*first_selection(*start, seed, size)) for seed in range(400)]
        return "{:.2f} to {:.2f}".format(*np.quantile(own, [0.005, 0.995]))

    return pd.DataFrame(
        {"population size": size}
        | {f"published {r}": spread(start, size) for start, r in CORRELATIONS.items()}
        for size in (100, 250, 500, 1000, 2000)
    )


def hgml() -> pd.DataFrame:
    (cell,), table = cells("maree2017", "figure2", "local"), []
    variants: Variants = {
        "The text": {"edge_length": None},
        "`small_splits: 300`": {"edge_length": None, "small_splits": None},
        "`edge_length: weighted` (the default)": {},
    }
    for label, changes in variants.items():
        courses = runs_of(cell, changes, 20).history_clusters.map(np.array)
        most, first = courses.map(max), courses.map(lambda counts: np.argmax(np.r_[counts, 2] > 1))
        ten = courses.map(lambda counts: counts[:26][-1] == 10)
        table.append(
            {
                "variant": label,
                "runs with 10 clusters at generation 25": ten.sum(),
                "most clusters": f"{most.min():g} to {most.max():g}",
                "first split": f"{first.min()} to {first.max()}",
            }
        )
    return pd.DataFrame(table)


def amalgam() -> pd.DataFrame:
    rows = cells("maree2017", "figure3", "amalgam")
    variants: Variants = {
        "as specified": {},
        "`recentre: false`": {"recentre": False},
        "and `outside: clip`": {"recentre": False, "outside": "clip"},
    }
    table = []
    for label, changes in variants.items():
        rates = pd.Series([runs_of(cell, changes, 20).success.mean() for cell in rows])
        powers = [round(np.log2((cell.population or 1) / (cell.dimension + 1))) for cell in rows]
        means = rates.groupby(powers).mean()
        table.append({"AMaLGaM": label} | {f"p = {p}": f"{x:.2f}" for p, x in means.items()})
    return pd.DataFrame(table)


def recentre() -> pd.DataFrame:
    gaussians = [c for c in cells("maree2017", "figure1", "") if c.dimension <= 5]
    groups = {
        "AMaLGaM, Figure 1, d ≤ 5": ("amalgam", gaussians, 50),
        "CAMaLGaM, Figure 1, d ≤ 5": ("camalgam", gaussians, 50),
        "CAMaLGaM, global, Figure 3": ("camalgam", cells("maree2017", "figure3", "g"), 250),
    }
    table = []
    for label, (method, listed, count) in groups.items():
        own = [
            cell
            for cell in listed
            if cell.setting.method == method and cell.population == 2**9 * (cell.dimension + 1)
        ]
        row, outcomes = {"at p = 9": label, "runs": count * len(own)}, []
        for reading, changes in (("with", {}), ("without", {"recentre": False})):
            wins = [int(runs_of(cell, changes, count).success.sum()) for cell in own]
            outcomes.append([sum(wins), count * len(own) - sum(wins)])
            row[f"successes {reading}"] = sum(wins)
            row[f"lowest rate {reading}"] = f"{min(wins) / count:.2f}"
            row[f"configurations at 1.0 {reading}"] = f"{wins.count(count)} of {len(own)}"
        table.append(row | {"Fisher's p": f"{fisher_exact(outcomes).pvalue:.2g}"})
    return pd.DataFrame(table)


TRIALS = {
    trial.__name__: trial
    for trial in (
        *(ebna, egna, umdac, emda, stalls, two_components, printed_runs),
        *(conjectured_bug, bug_with_clipping),
        *(engines, table3_cells, first_step, arrival, correlations, hgml, amalgam, recentre),
    )
}

if __name__ == "__main__":
    try:
        for name in [choice("trial", word, TRIALS) for word in sys.argv[1:] or TRIALS]:
            write_blocks(ROOT / "docs/evidence.md", {name: TRIALS[name]()})
    except InputError as error:
        sys.exit(str(error))
