"""`mixeda export` and `mixeda figure`: stored runs and their figures, as files."""

import argparse
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mixeda.support.errors import InputError, number
from mixeda.support.files import replacing


def _output(arguments: argparse.Namespace, *suffixes: str) -> Path:
    path = Path(arguments.output or "")
    if path.suffix.lower() not in suffixes:
        raise InputError(f"give -o a file that ends in {', '.join(suffixes)}")
    if path.is_dir():
        raise InputError(f"{path} is a folder")
    return path


def _source(arguments: argparse.Namespace) -> dict[str, Any]:
    keys = ("experiment", "reading", "scale", "directory")
    return {key: value for key in keys if (value := getattr(arguments, key)) is not None}


def _as_text(value: Any) -> Any:
    """A list as JSON, in one cell. Text that a spreadsheet would run as a formula stays text."""
    if isinstance(value, np.ndarray):
        return json.dumps(value, default=np.ndarray.tolist)
    return f"'{value}" if isinstance(value, str) and value[:1] in set("=+-@") else value


def _write_csv(path: Path, frame: pd.DataFrame) -> None:
    texts = frame.select_dtypes(["object", "string"]).map(_as_text)
    frame = frame.assign(**texts).rename(columns=_as_text)
    with replacing(path) as temporary:
        frame.to_csv(temporary, index=False, lineterminator="\n", compression=None)


def export(arguments: argparse.Namespace) -> int:
    from mixeda.explore.runs import load_runs

    path = _output(arguments, ".csv", ".parquet")
    runs = load_runs(arguments.name, **_source(arguments))
    if path.suffix.lower() == ".csv":
        _write_csv(path, runs)
    else:
        with replacing(path) as temporary:
            runs.to_parquet(temporary, compression="zstd")
    print(f"{len(runs):,} rows and {runs.shape[1]} columns: {path}")
    return 0


def figure(arguments: argparse.Namespace) -> int:
    from mixeda.analysis.output import save
    from mixeda.explore.figures import drawn, figure_names

    if arguments.list:
        names, start = figure_names(arguments.directory or "."), arguments.name or ""
        print("\n".join([name for name in names if name.startswith(start)] or names))
        return 0
    if not arguments.name:
        raise InputError("name a figure, such as bosman2008/figure7; --list names them all")
    path = _output(arguments, ".pdf", ".svg", ".png", ".csv")
    dpi = 300 if arguments.dpi is None else number("--dpi", arguments.dpi, 20, 1200)
    wishes = {key: getattr(arguments, key) for key in ("only", "panels", "width", "style", "stamp")}
    made = drawn(arguments.name, **wishes, **_source(arguments))
    if path.suffix.lower() == ".csv":
        _write_csv(path, made.data)
    else:
        save(made.figure, path, dpi=dpi)
    print(made.caption)
    return 0
