"""`load_runs`: all the runs of a paper or a study, as one table."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from mixeda.algorithms.registry import METHODS, method_class
from mixeda.analysis.findings import runs_in
from mixeda.grids.definitions import BEST, paper, paper_names, shipped_studies
from mixeda.grids.recorded import recorded_runs
from mixeda.runs.storage import REPEATED, read
from mixeda.support.errors import InputError, choice, keyword_defaults
from mixeda.support.locations import RECORDED

RECORDED_SCALE = "recorded"


def study_names(directory: str | Path) -> list[str]:
    own = (path.parent.name for path in Path(directory).glob("results/studies/*/runs.parquet"))
    return list(dict.fromkeys([*shipped_studies(), *sorted(own)]))


def known_name(name: Any, directory: str | Path) -> str:
    """`studies/NAME` is a study, even if a paper has its name too."""
    studies = study_names(directory)
    if isinstance(name, str) and name.startswith("studies/"):
        name, papers = name.removeprefix("studies/"), []
    else:
        papers = paper_names()
    found = (
        name if name in (*papers, *studies) else choice("paper or study", name, papers + studies)
    )
    return str(found) if found in papers else f"studies/{found}"


def _of_study(folder: str, scale: str, directory: Path) -> pa.Table:
    """A study that was run here comes before a shipped one of its name."""
    path = directory / "results" / folder / "runs.parquet"
    is_shipped = folder.removeprefix("studies/") in shipped_studies()
    if is_shipped and scale == RECORDED_SCALE and not path.parent.is_dir():
        path = RECORDED / folder / "runs.parquet"
    if not path.is_file():
        raise InputError(f"there is no {path}; run the study first, or take the recorded runs")
    return read(path)


def _of_paper(
    name: str, wanted: Collection[str] | None, reading: str, scale: str, directory: Path
) -> pa.Table:
    reading = choice("reading", reading, paper(name).readings)
    if scale == RECORDED_SCALE:
        return recorded_runs(name, reading, wanted)
    first, dash, variant = str(scale).partition("-")
    own = scale if reading == BEST else f"{first}-{reading}{dash}{variant}"
    folder, origin = directory / "results" / own / name, {"scale": first, "reading": reading}
    files = [folder / f"experiments/{each}.parquet" for each in wanted or ()]
    if wanted is not None and folder.is_dir() and all(map(Path.is_file, files)):
        return runs_in(files, origin)
    if (folder / "runs.parquet").is_file():
        return runs_in([folder / "runs.parquet"], origin)
    have = [path.parents[1].name for path in directory.glob(f"results/*/{name}/runs.parquet")]
    raise InputError(
        f"{folder} does not have these runs; `mixeda reproduce` makes them."
        f" Scales that have them: {', '.join(sorted({RECORDED_SCALE, *have}))}"
    )


def stored_runs(
    folder: str, experiments: Collection[str] | None, reading: str, scale: str, directory: Any
) -> pa.Table:
    """At least the runs of these experiments. `folder` is as `known_name` gives it."""
    if folder.startswith("studies/"):
        return _of_study(folder, scale, Path(directory))
    return _of_paper(folder, experiments, reading, scale, Path(directory))


def _columns_of(setting: str, taken: Collection[str]) -> dict[str, Any]:
    given = json.loads(setting)
    method, own = given["method"], given["options"]
    options = keyword_defaults(method_class(method)) | own if method in METHODS else own
    columns = {"method": method, "budget": given["budget"]}
    for key, value in options.items():
        clashes = key in taken or key in ("method", "budget")
        columns |= {} if key == "population" else {f"option_{key}" if clashes else key: value}
    problem = given["problem_options"].items()
    columns |= {f"problem_{key}": value for key, value in problem if key != "dimension"}
    return {k: json.dumps(v) if isinstance(v, list | dict) else v for k, v in columns.items()}


def load_runs(
    name: str,
    *,
    experiment: str | None = None,
    reading: str = BEST,
    scale: str = RECORDED_SCALE,
    directory: str | Path = ".",
) -> pd.DataFrame:
    """All the runs of a paper or a study: a row for each run of each experiment.

    name: a paper, such as "bosman2000", or a study.
    experiment: only this one.
    reading: "best", or "text" for the paper as printed.
    scale: "recorded" for the runs that come with mixeda, or a folder under results/, such as
        "quick" or "quick-mine". A study of your own has only one set of runs.
    directory: where results/ is.
    """
    folder = known_name(name, directory)
    if experiment is not None and not folder.startswith("studies/"):
        experiment = choice("experiment", experiment, paper(folder).experiment_names)
    table = stored_runs(folder, experiment and [experiment], reading, scale, directory)
    runs = table.to_pandas(categories=REPEATED)
    if experiment is not None:
        runs = runs[runs.experiment == choice("experiment", experiment, runs.experiment.unique())]
    if "reading" not in runs:  # in a file of the first release
        runs = runs.assign(reading=table.schema.metadata.get(b"reading", b"").decode() or BEST)
    settings = runs.setting.cat.remove_unused_categories()
    options = pd.DataFrame([_columns_of(key, runs.columns) for key in settings.cat.categories])
    for column in options.columns[options.dtypes == object]:  # noqa: E721
        kinds = set(map(type, options[column].dropna()))
        if len(kinds) > 1:  # text beside numbers, which no file format takes
            options[column] = options[column].map(str, na_action="ignore")
    options = options.take(settings.cat.codes).reset_index(drop=True)
    return pd.concat([runs.reset_index(drop=True), options], axis=1)
