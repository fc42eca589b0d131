"""The analysis of any study."""

import json
import warnings

import numpy as np
import pandas as pd

from mixeda.analysis.drawing import Drawing
from mixeda.analysis.output import Output, published
from mixeda.analysis.overview import overview
from mixeda.studies.comparison import column_name, comparison, digits_that_part, overall
from mixeda.studies.figures import convergence, critical_difference, dots, runtime_distribution
from mixeda.studies.iohanalyzer import export
from mixeda.studies.judging import judge
from mixeda.studies.looks import add_fonts_for, looks
from mixeda.studies.summary import (
    MEASURES,
    TASK,
    measure_of,
    noise_note,
    ranking,
    summarise,
    with_contenders,
)

FIGURES = ("critical_difference", "scores", "success_rate", "convergence", "runtime_distribution")
_INTERVALS = {"success_rate": "With exact 95% intervals."}


def _published_peak_ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """The competitions' figures, for the CEC'2013 problems that ran on their own budget."""
    tasks = runs.drop_duplicates(TASK)
    settings = map(json.loads, tasks.setting)
    pids = [s["problem_options"]["number"] if s["problem"] == "cec2013" else 0 for s in settings]
    budgets = published("cec2013_problems").rename(columns={"max_evals": "budget"})
    rows = tasks[[*TASK, "budget"]].assign(pid=pids).merge(budgets[["pid", "budget"]])
    rows = rows.merge(published("cec2013_peak_ratios"))
    rows = rows[rows.algorithm.str.match("HillVallEA|RS-CMSA")]
    rows = rows.assign(algorithm=rows.algorithm + " (published)")
    return rows.assign(peak_ratio=rows["peak_ratio_1e-1_to_1e-5"])[
        [*TASK, "algorithm", "peak_ratio"]
    ]


def _scores(runs: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """Each problem by the measure that fits it."""
    measures = {key: measure_of(task) for key, task in runs.groupby(TASK, sort=False)}
    named = [measures[key] for key in zip(summary.problem, summary.dimension, strict=True)]
    scores = summary[[*TASK, "algorithm", *dict.fromkeys(named)]].assign(measure=named)
    if "peak_ratio" in named:
        peers = _published_peak_ratios(runs).assign(measure="peak_ratio")
        scores = pd.concat([scores, peers], ignore_index=True)
    return scores


def _overview(output: Output, scores: pd.DataFrame) -> None:
    """A column per algorithm, and below, the means where all rows have one measure."""
    keys, measures = [*TASK, "measure"], list(scores.measure.unique())
    scores = scores.assign(score=[getattr(row, row.measure) for row in scores.itertuples()])
    tasks = pd.MultiIndex.from_frame(scores[keys].drop_duplicates())
    wide = scores.pivot(index=keys, columns="algorithm", values="score")
    wide = wide.reindex(index=tasks, columns=scores.algorithm.unique())
    names = list(map(column_name, wide))
    means = {}
    if len(measures) == 1 and measures != ["median_best"] and len(wide) > 1:
        by_dimension = wide.groupby(level="dimension")
        if by_dimension.size().min() > 1:
            means = {("mean", d, measures[0]): part.mean() for d, part in by_dimension}
        means["mean", "all", measures[0]] = wide.mean()
    rows = [[*key, *values] for key, values in [*wide.iterrows(), *means.items()]]
    caption = " ".join(f"{measure} is {MEASURES[measure]}." for measure in measures)
    caption += noise_note(output.runs)
    digits = max(4, *map(digits_that_part, wide.to_numpy(float)))
    formats = dict.fromkeys(names, f".{digits}g" if "median_best" in measures else ".3f")
    frame = pd.DataFrame(rows, columns=[*keys, *names])
    output.table("overview", frame, caption, output.runs, formats, users_columns=names)


def _warn(output: Drawing, runs: pd.DataFrame) -> None:
    failed = (runs.best == np.inf).groupby(runs.problem, sort=False).agg(["sum", "size"])
    for problem, (count, total) in failed[failed["sum"] > 0].iterrows():
        output.warnings.append(f"On {problem}, {count} of {total} runs found no finite value.")
    if labels := add_fonts_for([*runs.problem.unique(), *runs.contender.unique()]):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # said once, below
        output.warnings.append(
            f"No installed font has all characters of {', '.join(labels):.200}, so the figures show"
            " boxes for them. Install one, such as Noto, or give other labels."
        )


def analyse(output: Output) -> None:
    runs = with_contenders(output.runs)
    _warn(output, runs)
    summary = summarise(runs)
    comparison(output, runs, summary)
    test = overall(summary)
    caption = (
        "The algorithms by their mean rank over the problems; 1 is best, and equal ones share"
        " their ranks. On a problem, runs that reach the target rank first, by their first hit,"
        " and the others by their best value. Leads counts the problems that it leads alone."
        f" {test.caption}{noise_note(runs)}"
    )
    output.table("ranking", ranking(summary), caption, runs, {"mean_rank": ".2f"})
    _overview(output, _scores(runs, summary))
    formats = dict.fromkeys(summary.select_dtypes(float), ".3g")
    digits = summary.groupby(TASK).median_best.agg(digits_that_part).max()
    formats |= {"ert": ",.0f", "median_best": f".{digits:.0f}g"}
    caption = (
        "Success rates have an exact 95% interval; ert is the expected running time, in evaluations"
        " to the first hit; a gap is the distance to a known optimum."
        " The p-value is of a Mann-Whitney test against the problem's leader; p"
        " holm is Holm's correction over this table. The same runs chose the leader, so confirm a"
        f" close result on another seed.{noise_note(runs)}"
    )
    output.table("summary", summary, caption, runs, formats)
    for name in FIGURES:
        _draw(output, name, runs, summary)
    export(runs, output.name, output.results / "iohanalyzer.zip")


def _draw(output: Drawing, name: str, runs: pd.DataFrame, summary: pd.DataFrame | None) -> None:
    everyone = looks(runs.contender.unique().tolist())  # the same look whichever are shown
    if name == "critical_difference":
        rows, names = summarise(runs) if summary is None else summary, output.algorithms(everyone)
        rows = rows[pd.MultiIndex.from_frame(rows[TASK]).isin(output.tasks(rows))]
        return critical_difference(output, overall(rows[rows.algorithm.isin(names)]), everyone)
    if name in ("convergence", "runtime_distribution"):
        rows = runs.assign(algorithm=runs.contender)
    elif name == "scores":
        rows = _scores(runs, summarise(runs) if summary is None else summary)
        everyone = looks(rows.algorithm.unique().tolist()) | everyone
    else:
        rates = summarise(runs) if summary is None else summary
        rows = rates[[*TASK, "algorithm", "success_rate"]].assign(measure="success_rate")
        rows = rows.assign(low=rates.success_low, high=rates.success_high)
    shown = {name: everyone[name] for name in output.algorithms(everyone)}
    rows = rows[rows.algorithm.isin(list(shown))]
    rows = rows[pd.MultiIndex.from_frame(rows[TASK]).isin(output.tasks(rows))]
    if name in ("scores", "success_rate"):
        captions = {measure: f"{text.capitalize()}." for measure, text in MEASURES.items()}
        dots(output, name, rows, captions if name == "scores" else _INTERVALS, shown)
    else:
        (convergence if name == "convergence" else runtime_distribution)(output, rows, shown)


def draw(output: Drawing, name: str) -> None:
    """One of the `FIGURES`, or the overview of a printed table."""
    if name == "overview":
        judge(output)
        return overview(output)
    _warn(output, runs := with_contenders(output.runs))
    _draw(output, name, runs, None)
