"""`load_runs`: all the runs of a paper or a study, as one table."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from mixeda.algorithms.registry import METHODS, method_class
from mixeda.analysis.results import Results
from mixeda.explore.analyses import PaperAnalysis, StudyAnalysis
from mixeda.explore.sources import RECORDED_SCALE, Source, Subject, subject_named
from mixeda.grids.papers import paper
from mixeda.runs.setting import Setting
from mixeda.runs.storage import FIRST_READING, REPEATED
from mixeda.support.errors import choice, keyword_defaults


def _marked_settings(
    name: str, source: Source, loaded: Results, is_whole: bool
) -> dict[str, set[str]]:
    """Return the settings at a paper's published population sizes, and at those that we chose.

    The result maps "printed" and "chosen" to sets of setting keys. Only tables that use the runs in
    `loaded` count. If `is_whole` is false, any further experiments that such a table needs are read
    from `source`.
    """
    marked: dict[str, set[str]] = {"printed": set(), "chosen": set()}
    experiments = set(loaded.runs.experiment)
    for table in paper(name).tables:
        needs = set(paper(name).parts[table].needs) & set(paper(name).judged)
        if needs & experiments:
            has_all = is_whole or needs <= experiments
            results = loaded if has_all else Results(name, source.runs(Subject(name), needs))
            for row in PaperAnalysis(results).printed_rows(table):
                runs, sweep = row.runs, row.sweep
                marked["printed"] |= set(runs.setting[runs.population == row.population])
                marked["chosen"] |= set(sweep.winning_runs.setting) if sweep else set()
    return marked


def _columns_of(setting: str, taken: Collection[str]) -> dict[str, Any]:
    """Return a setting's method, budget and options as a dictionary of column values.

    A built-in method's defaults are included, but not the population size or the dimension. The
    problem's options get the prefix `problem_`, and an option whose name is `taken` gets `option_`.
    Lists and dictionaries become JSON.
    """
    given = Setting.from_key(setting)
    method, own = given.method, given.options
    options = keyword_defaults(method_class(method)) | own if method in METHODS else own
    columns = {"method": method, "budget": given.budget}
    for key, value in options.items():
        if key != "population":
            clashes = key in taken or key in ("method", "budget")
            columns[f"option_{key}" if clashes else key] = value
    problem = given.problem_options.items()
    columns |= {f"problem_{key}": value for key, value in problem if key != "dimension"}
    return {k: json.dumps(v) if isinstance(v, list | dict) else v for k, v in columns.items()}


def load_runs(
    name: str,
    *,
    experiment: str | None = None,
    reading: str | None = None,
    scale: str = RECORDED_SCALE,
    directory: str | Path = ".",
) -> pd.DataFrame:
    """Load all the runs of a paper or a study.

    Args:
        name: A paper, such as "bosman2000", or a study.
        experiment: The only experiment to load. By default all are loaded.
        reading: The interpretation of the paper: "corrected", "text" or "best". By default it is
            "corrected" for the recorded runs, and otherwise that of the folder's runs.
        scale: "recorded" for the runs that come with mixeda, or a folder under results/, such as
            "quick" or "quick-mine".
        directory: The folder that holds results/.

    Returns:
        A data frame with a row for each run of each experiment. docs/columns.md has its columns.

    Example:
        >>> runs = mixeda.load_runs("pena2002", experiment="binary")
        >>> mean_evaluations = runs.groupby("algorithm").evaluations.mean()
    """
    subject = subject_named(name, directory)
    name, is_paper = subject.name, not subject.is_study
    if experiment is not None and is_paper:
        experiment = choice("experiment", experiment, paper(name).experiment_names)
    source = Source(reading, scale, Path(directory))
    table = source.runs(subject, None if experiment is None else [experiment])
    runs = table.to_pandas(categories=REPEATED)
    if experiment is not None:
        runs = runs[runs.experiment == choice("experiment", experiment, runs.experiment.unique())]
    if "reading" not in runs:  # in a file of the first release
        runs = runs.assign(
            reading=table.schema.metadata.get(b"reading", b"").decode() or FIRST_READING
        )
    traces = [name for name in table.column_names if name.startswith("trace_")]  # bulky columns
    loaded = Results(name, table.drop_columns(traces if is_paper else []))
    marked = _marked_settings(name, source, loaded, experiment is None) if is_paper else {}
    if "sweep" in loaded.metadata:
        marked["chosen"] = set(StudyAnalysis(loaded).study.runs.setting)
    runs = runs.assign(
        **{key: runs.setting.isin(marked.get(key, ())) for key in ("printed", "chosen")}
    )
    settings = runs.setting.cat.remove_unused_categories()
    options = pd.DataFrame([_columns_of(key, runs.columns) for key in settings.cat.categories])
    for column in options.columns[options.dtypes == object]:  # noqa: E721
        kinds = set(map(type, options[column].dropna()))
        if len(kinds) > 1:  # text beside numbers, which no file format takes
            options[column] = options[column].map(str, na_action="ignore")
    options = options.take(settings.cat.codes).reset_index(drop=True)
    return pd.concat([runs.reset_index(drop=True), options], axis=1)
