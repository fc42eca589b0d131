"""Each problem of a study by the one measure that fits it."""

import pandas as pd

from mixeda.analysis.results import printed_numbers
from mixeda.runs.setting import Setting
from mixeda.studies.analysis.summary import TASK, measure_of


def _published_peak_ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """Return HillVallEA's and RS-CMSA's published peak ratios on the problems in `runs`.

    Only CEC'2013 niching problems that were run on their standard budget get rows.
    """
    tasks = runs.drop_duplicates(TASK)
    settings = map(Setting.from_key, tasks.setting)
    pids = [s.problem_options["number"] if s.problem == "cec2013" else 0 for s in settings]
    budgets = printed_numbers("maree2017", "problems").rename(columns={"max_evals": "budget"})
    rows = tasks[[*TASK, "budget"]].assign(pid=pids).merge(budgets[["pid", "budget"]])
    rows = rows.merge(printed_numbers("maree2017", "peak_ratios"))
    rows = rows[rows.algorithm.str.match("HillVallEA|RS-CMSA")]
    rows = rows.assign(algorithm=rows.algorithm + " (published)")
    return rows.assign(peak_ratio=rows["peak_ratio_1e-1_to_1e-5"])[
        [*TASK, "algorithm", "peak_ratio"]
    ]


def scores_of(runs: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """Return each algorithm's score on each problem, by the measure that fits that problem.

    The column `measure` names the column that holds a row's score. On CEC'2013 niching problems,
    rows are added for the published results of other algorithms.
    """
    measures = {key: measure_of(task) for key, task in runs.groupby(TASK, sort=False)}
    named = [measures[key] for key in zip(summary.problem, summary.dimension, strict=True)]
    scores = summary[[*TASK, "algorithm", *dict.fromkeys(named)]].assign(measure=named)
    if "peak_ratio" in named:
        peers = _published_peak_ratios(runs).assign(measure="peak_ratio")
        scores = pd.concat([scores, peers], ignore_index=True)
    return scores
