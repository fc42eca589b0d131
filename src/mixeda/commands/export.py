"""`mixeda export`, `table` and `figure`: stored runs and what is made of them, as files."""

import argparse
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from mixeda.support.errors import InputError, choice, number
from mixeda.support.files import replacing, write_text


def output_of(arguments: argparse.Namespace, *suffixes: str) -> Path:
    """Return the file given with `-o`, or raise an error unless it has one of these suffixes."""
    path = Path(arguments.output or "")
    if path.suffix.lower() not in suffixes:
        raise InputError(f"give -o a file that ends in {', '.join(suffixes)}")
    if path.is_dir():
        raise InputError(f"{path} is a folder")
    return path


def _source(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return those of the flags experiment, reading, scale and directory that were given."""
    keys = ("experiment", "reading", "scale", "directory")
    return {key: value for key in keys if (value := getattr(arguments, key)) is not None}


def _as_text(value: Any) -> Any:
    """Return an array as JSON, text that looks like a formula behind a `'`, and all else as is.

    The apostrophe keeps a spreadsheet from running the text.
    """
    if isinstance(value, np.ndarray):
        return json.dumps(value.tolist(), default=np.ndarray.tolist)
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@")) else value


def _for_csv(column: pd.Series, is_ours: bool) -> pa.Array:
    """Return a column as an Arrow array, with numbers as they are and other values as text.

    Unless `is_ours` says that no text comes from a user, arrays become JSON, and text that a
    spreadsheet would run as a formula is escaped.
    """
    if is_numeric_dtype(column) and not is_bool_dtype(column):
        return pa.array(column)
    if column.dtype != object:
        column = column.astype("category")  # so that each distinct value is converted once
    texts = column.map(str if is_ours else lambda value: str(_as_text(value)), na_action="ignore")
    return pa.array(texts.astype(object), pa.large_string(), from_pandas=True)


def write_sheet(path: Path, frame: pd.DataFrame, is_ours: bool = False) -> None:
    """Write a table as CSV, escaping text that a spreadsheet would run as a formula.

    `is_ours` says that the table has no text from a user, and skips the escaping.
    """
    names = [str(name if is_ours else _as_text(name)) for name in frame.columns]
    columns = [_for_csv(column, is_ours) for _, column in frame.items()]
    with replacing(path) as temporary:
        pyarrow.csv.write_csv(pa.table(columns, names), temporary)


def export(arguments: argparse.Namespace) -> int:
    """Run `mixeda export`, which writes all the runs of a paper or a study to a file."""
    from mixeda.explore.runs import load_runs

    path = output_of(arguments, ".csv", ".parquet")
    runs = load_runs(arguments.name, **_source(arguments))
    if path.suffix.lower() == ".csv":
        write_sheet(path, runs)
    else:
        with replacing(path) as temporary:
            runs.to_parquet(temporary, compression="zstd")
    print(f"{len(runs):,} rows and {runs.shape[1]} columns: {path}")
    return 0


def _list(names: list[str], start: str | None) -> int:
    """Print the names that begin with `start`, or all of them if none does, and return 0."""
    print("\n".join([name for name in names if name.startswith(start or "")] or names))
    return 0


def table(arguments: argparse.Namespace) -> int:
    """Run `mixeda table`: print one table as Markdown, or write it to the `-o` file, and return 0.

    The file's suffix selects the format. With `--list`, only the names of the tables are printed.
    """
    from mixeda.explore.sources import Source
    from mixeda.explore.tables import made, table_names
    from mixeda.outputs.lengths import inches_of
    from mixeda.outputs.markup import Wishes
    from mixeda.outputs.tables import SHOWS
    from mixeda.outputs.writing import TABLE_TEXTS

    directory = Path(arguments.directory or ".")
    if arguments.list:
        return _list(table_names(directory), arguments.name)
    if not arguments.name:
        raise InputError("name a table, such as bosman2008/table3; --list names them all")
    path = output_of(arguments, *TABLE_TEXTS, ".csv") if arguments.output else None
    show, source = choice("--show", arguments.show, SHOWS), _source(arguments)
    source["directory"] = directory
    width = None if arguments.width is None else inches_of(arguments.width)
    wishes = Wishes(show=show, width=width, stamp=arguments.stamp, caption=arguments.caption)
    name, found, results = made(arguments.name, Source(**source))
    if path is None:
        print(TABLE_TEXTS[".md"](name, found, results, wishes), end="")
    elif path.suffix.lower() == ".csv":
        frame = found.frame(show)
        write_sheet(
            path,
            frame.set_axis(found.headings, axis=1) if found.groups else frame,
            found.is_printed,
        )
    else:
        write_text(path, TABLE_TEXTS[path.suffix.lower()](name, found, results, wishes))
    return 0


def figure(arguments: argparse.Namespace) -> int:
    """Run `mixeda figure`: write one figure to the `-o` file, print its caption, and return 0.

    A .csv file gets the plotted numbers. With `--list`, only the names of the figures are printed.
    """
    from mixeda.explore.figures import drawn, figure_names
    from mixeda.outputs.writing import save

    if arguments.list:
        return _list(figure_names(arguments.directory or "."), arguments.name)
    if not arguments.name:
        raise InputError("name a figure, such as bosman2008/figure7; --list names them all")
    path = output_of(arguments, ".pdf", ".svg", ".png", ".csv")
    dpi = 300 if arguments.dpi is None else number("--dpi", arguments.dpi, 20, 1200)
    wishes = {key: getattr(arguments, key) for key in ("only", "panels", "width", "style", "stamp")}
    made = drawn(arguments.name, **wishes, **_source(arguments))
    if path.suffix.lower() == ".csv":
        write_sheet(path, made.data)
    else:
        save(made.figure, path, dpi=dpi)
    print(made.caption)
    return 0
