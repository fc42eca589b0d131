"""The format of stored runs: Parquet with a row per run."""

import json
import platform
import sys
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from mixeda.support.arithmetic import arithmetic
from mixeda.support.errors import InputError
from mixeda.support.files import replacing

FORMAT_VERSION = 1
TAKEN_OVER = "recorded:"  # starts the fingerprint of a run that was copied from the recorded ones
PARTIAL = "partial"  # in a file's metadata: its scale left out the slow configurations
FIRST_READING = "best"  # the interpretation of a paper that is assumed if a file names none
_TEXT, _INT, _FLOAT = pa.string(), pa.int64(), pa.float64()
# The names that a grid gives to a run. A job's file has none, since grids may share it.
LABELS = {
    "experiment": _TEXT,
    "algorithm": _TEXT,
    "problem": _TEXT,
    "dimension": _INT,
    "population": _INT,
    "borrowed": pa.bool_(),
    "reading": _TEXT,
}
RESULTS = {
    "run_id": _TEXT,
    "run": _INT,
    "seed": _INT,
    "evaluations": _INT,
    "generations": _INT,
    "best": _FLOAT,
    "success": pa.bool_(),
    "stop": _TEXT,
    "cpu_seconds": _FLOAT,
    "target": _FLOAT,
    "optimum": _FLOAT,
    "setting": _TEXT,
    "fingerprint": _TEXT,
    "environment": _TEXT,
    "first_hit": _INT,
}
REPEATED = ["setting", "environment"]  # long texts that many runs have in common
# For a paper, only the jobs' files keep these columns. `best_error` is set only for noisy runs.
BEST_POINT = {"best_x": pa.list_(_FLOAT), "best_error": _FLOAT}
_TRACE = {"trace_evaluations": pa.list_(_INT), "trace_best": pa.list_(_FLOAT)}
RECORDS = {
    "trace": _TRACE,
    "improvements": _TRACE,
    "averages": {"mean_clusters": _FLOAT, "scaled_share": _FLOAT},
    "history": {
        f"history_{name}": pa.list_(_FLOAT) for name in ("best", "multiplier", "scaled", "clusters")
    },
    "snapshots": {"population_sums": pa.list_(pa.list_(pa.float32()))},
    "optima": {"points_at_optima": pa.list_(_INT)},
    "peaks": {"peaks": pa.list_(_INT), "optima": _INT},
}


class DamagedError(InputError):
    """A run file cannot be read whole."""


def schema(
    record: Iterable[str], labelled: bool = False, best_x: bool = False, **metadata: str
) -> pa.Schema:
    """Return the Arrow schema of a file of runs, with the columns of the observers in `record`.

    `labelled` adds columns such as `experiment` and `algorithm`, and `best_x` adds the best point
    and the standard error of its value. The format's version and `metadata` become the metadata.
    """
    columns = {"run_id": _TEXT} | (LABELS if labelled else {}) | RESULTS
    for name in sorted(record):
        columns |= RECORDS[name]
    columns |= BEST_POINT if best_x else {}
    return pa.schema(columns, {"format_version": str(FORMAT_VERSION), **metadata})


@cache
def environment() -> str:
    """Return, as JSON, the library versions and processor on which a run's digits may depend."""
    from llvmlite.binding import get_host_cpu_name

    versions = {name: version(name) for name in ("numpy", "scipy", "numba", "cma", "ioh")}
    system = {"python": platform.python_version(), "libc": " ".join(platform.libc_ver()).strip()}
    numbers = {"cpu": get_host_cpu_name(), "arithmetic": arithmetic(), "functions": "own"}
    return json.dumps({"mixeda": sys.modules["mixeda"].__version__} | versions | system | numbers)


def write(path: Path, layout: pa.Schema, tables: Iterable[pa.Table], compact: bool = False) -> None:
    """Stream tables into one file, which appears only when it is complete.

    A `compact` file has the same values in about a third less space, and is slower to write.
    """
    options: dict[str, Any] = {"compression": "zstd", "write_page_checksum": True}
    if compact:
        # A dictionary pays only for the texts that repeat, and split bytes for floats that do not.
        texts = [field.name for field in layout if field.type == _TEXT and field.name != "run_id"]
        floats = ["best", "cpu_seconds", "trace_best.list.element"]
        options |= {
            "compression_level": 19,
            "use_dictionary": texts,
            "use_byte_stream_split": floats,
        }
    with replacing(path) as temporary, pq.ParquetWriter(temporary, layout, **options) as writer:
        waiting: list[pa.Table] = []
        size = 0
        for table in tables:
            waiting.append(table)
            size += table.nbytes
            if size > 2**26 or len(waiting) > 2000:
                writer.write_table(pa.concat_tables(waiting).combine_chunks())
                waiting, size = [], 0
        if waiting:
            writer.write_table(pa.concat_tables(waiting).combine_chunks())


def read(path: Path, columns: list[str] | None = None) -> pa.Table:
    """Read a Parquet file of runs, or only the given columns of it.

    Raise `DamagedError` if the file is missing, incomplete or corrupt, and `InputError` if its
    format needs a newer mixeda.
    """
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            stored = int((file.schema_arrow.metadata or {})[b"format_version"])
            table = file.read(columns, use_threads=False) if stored <= FORMAT_VERSION else None
    except (OSError, pa.ArrowException, KeyError, ValueError) as error:
        raise DamagedError(f"{path} is not a whole run file ({error})") from None
    if table is None:
        raise InputError(f"{path} has format {stored}, which needs a newer mixeda")
    return table


def stored_reading(folder: Path) -> str | None:
    """Return which interpretation of a paper the runs in a folder follow, or None without runs.

    The name comes from the metadata of the first file of runs, and is `FIRST_READING` if that has
    none. The folder's own name is no guide, since its meaning differs between releases.
    """
    for path in [*folder.glob("runs.parquet"), *sorted(folder.glob("experiments/*.parquet"))]:
        metadata = read(path, ["run"]).schema.metadata
        return str(metadata.get(b"reading", b"").decode() or FIRST_READING)
    return None


def is_damaged(path: Path) -> bool:
    """Return whether a file of runs exists but cannot be read."""
    try:
        return path.is_file() and read(path) is None
    except DamagedError:
        return True


def run_ids(path: Path) -> list[str]:
    """Return the ids of the runs in a file, or an empty list if it is missing or damaged."""
    try:
        return list(read(path, ["run_id"])["run_id"].to_pylist())
    except DamagedError:
        return []
