"""`mixeda record`: make the finished runs part of the recorded ones, which are committed."""

import json
import shutil
from itertools import compress
from pathlib import Path

import numpy as np
import pyarrow as pa

from mixeda.grids.definitions import cells_of
from mixeda.grids.jobs import STORE
from mixeda.grids.papers import CORRECTED
from mixeda.grids.recorded import recorded_anywhere, reference_cells
from mixeda.runs.index import Key, RunIndex, keys_in, keys_of, with_labels
from mixeda.runs.repeat import outdated, replays_exactly, without
from mixeda.runs.setting import Cell
from mixeda.runs.storage import TAKEN_OVER, read, run_ids, schema, write
from mixeda.support.arithmetic import LEVEL, arithmetic
from mixeda.support.errors import InputError
from mixeda.support.files import replacing
from mixeda.support.locations import NEXT, RECORDED, files_in, newest_files


def _job_files(wanted: set[Key]) -> list[Path]:
    """Return the Parquet files under results/jobs, finished or not, that hold a wanted run.

    A file is skipped if its job's JSON description cannot be opened.
    """
    files = []
    for path in sorted(STORE.glob("*/*.parquet")):
        spec = path.with_name(f"{path.name.partition('.')[0]}.json")
        try:
            record = tuple(json.loads(spec.read_text(encoding="utf-8"))["record"])
        except OSError:
            continue
        if any((run_id, record) in wanted for run_id in run_ids(path)):
            files.append(path)
    return files


def _replayable(store: RunIndex) -> list[bool]:
    """Return for each stored run whether it should repeat exactly in this environment."""
    texts = store.table["environment"].to_pylist()
    exact = {text: replays_exactly(text) for text in set(texts)}
    return [exact[text] for text in texts]


def _usable(store: RunIndex, wanted: set[Key]) -> RunIndex:
    """Return the stored runs that are wanted and should repeat exactly in this environment."""
    rows = zip(store.keys, _replayable(store), strict=True)
    return store.only([key in wanted and exact for key, exact in rows])


def _valid_runs(name: str, stored: RunIndex, wanted: set[Key]) -> RunIndex:
    """Return the wanted runs, whether recorded or newly computed, that today's code repeats.

    Print which outdated runs are left out. Raise `InputError` if new runs were computed without the
    fixed arithmetic or with other libraries.
    """
    new = RunIndex.of(_job_files(wanted))
    codes = new.table["fingerprint"].to_pylist()
    rows = zip(new.keys, codes, strict=True)
    new = new.only([key in wanted and not code.startswith(TAKEN_OVER) for key, code in rows])
    if native := len(set(new.keys) - set(compress(new.keys, exact := _replayable(new)))):
        raise InputError(
            f"{native:,} runs of {name} under {STORE} lack the fixed arithmetic ({LEVEL}) or"
            " today's libraries, so they would not repeat; delete them, and compute them again"
        )
    new = new.only(exact)
    old = _usable(stored, wanted)
    shared = _usable(recorded_anywhere(wanted - old.places.keys(), except_in=name), wanted)
    store = RunIndex(pa.concat_tables([old.table, shared.table, new.table]))
    stale = outdated(store)
    for (method, _), reason in stale.items():
        print(f"{name}: outdated runs of {method} are left out: {reason}")
    return without(store, lambda method, code: (method, code) in stale)


def _keys_if_intact(path: Path, store: RunIndex, readings: dict[Key, str]) -> set[Key]:
    """Return the keys of a file's runs, or an empty set if the file must be rewritten.

    It must be if `store` lacks one of its runs or has it from other code, or if `readings` now
    assigns one to another interpretation of the paper.
    """
    own, labels = RunIndex.of([path]), read(path, ["reading"])["reading"].to_pylist()
    is_intact = (
        own.places.keys() <= store.places.keys()
        and store.rows(own.keys)["fingerprint"].equals(own.table["fingerprint"])
        and labels == [readings[key] for key in own.keys]
    )
    return set(own.places) if is_intact else set()


def _write(path: Path, table: pa.Table) -> None:
    """Write runs to a compact Parquet file, with their CPU times rounded to about three digits."""
    # A time has three true digits at most, and the others would take a tenth of the file.
    fractions, exponents = np.frexp(table["cpu_seconds"].to_numpy())
    seconds = pa.array(np.ldexp(np.rint(fractions * 2048), exponents - 11))
    table = table.set_column(table.column_names.index("cpu_seconds"), "cpu_seconds", seconds)
    write(path, table.schema, [table], compact=True)


def _labelled(store: RunIndex, keys: set[Key], grids: list[list[Cell]]) -> pa.Table:
    """Return the runs with these keys as a table, labelled with the experiments that use them.

    Each of the `grids` is a list of configurations. A run gets a row for each configuration that
    uses it in the first such list that has it.
    """
    rows: list[tuple[Key, Cell]] = []
    for cells in grids:
        rows += [(key, cell) for cell in cells for key in keys_of(cell) if key in keys]
        keys = keys - {key for key, _ in rows}
    layout = schema({kind for (_, kinds), _ in rows for kind in kinds}, labelled=True)
    return with_labels(store.rows(key for key, _ in rows), [cell for _, cell in rows], layout)


def _promote(folder: Path) -> None:
    """Replace the run files in a folder's parent by those in the folder, and remove the folder."""
    for path in files_in(folder.parent):
        path.unlink()
    for path in files_in(folder):
        path.replace(folder.parent / path.name)
    folder.rmdir()


def record(name: str) -> bool:
    """Add a paper's new runs to the recorded runs that come with mixeda, and print counts.

    Outdated runs are dropped. If that leaves the full experiments incomplete, the old files stay in
    use, the valid runs gather in a folder `next`, and False is returned; otherwise True. Raise
    `InputError` if this machine lacks the fixed arithmetic, or if runs of the scale `reference` are
    missing.
    """
    if arithmetic() != LEVEL:
        raise InputError(f"recording needs the fixed arithmetic ({LEVEL}): x86-64 with AVX2")
    references, files = reference_cells(name), newest_files(name)
    fulls = {reading: cells_of(name, "full", reading=reading) for reading in references}
    grids = [grid for reading in references for grid in (fulls[reading], references[reading])]
    # The full experiments of the other readings are optional, and may be added over several calls.
    needed = keys_in(fulls[CORRECTED], *references.values())
    store = _valid_runs(name, RunIndex.of(files), keys_in(*grids))
    if not store.has(references[CORRECTED]):
        raise InputError(
            f"nothing was recorded: the reference runs of {name} are not whole;"
            f" run `mixeda reproduce {name} --scale reference --reuse-recorded` first"
        )

    # A run that several readings share is stored once, under the first of them.
    readings = {key: cell.reading for grid in grids[::-1] for cell in grid for key in keys_of(cell)}
    intact = {path: keys for path in files if (keys := _keys_if_intact(path, store, readings))}
    whole, source = needed <= store.places.keys(), files[0].parent if files else RECORDED / name
    folder = source if whole or len(intact) == len(files) else RECORDED / name / NEXT
    for path in intact if folder != source else ():
        with replacing(folder / path.name) as copy:
            shutil.copyfile(path, copy)
    reference = keys_in(references[CORRECTED])
    rewrite_first = intact.pop(source / "runs.parquet", None) != reference
    added = store.places.keys() - reference.union(*intact.values())
    if added:
        numbers = [int(path.stem.partition("-")[2] or 0) for path in files_in(folder)]
        added_file = folder / f"runs-{max(numbers, default=0) + 1:03}.parquet"
        _write(added_file, _labelled(store, added, grids))
    if rewrite_first:
        table = store.labelled(references[CORRECTED], scale="reference", reading=CORRECTED)
        _write(folder / "runs.parquet", table)
    for path in files if folder == source else ():  # last, when their valid runs are in new files
        if path not in intact and path.name != "runs.parquet":
            path.unlink()
    if whole and folder.name == NEXT:
        _promote(folder)
    fresh = len(added) + (len(reference) if rewrite_first else 0)
    done = len(needed & store.places.keys())
    further = f", and {more:,} of other readings" if (more := len(store.places) - done) else ""
    print(f"{name}: {done:,} of {len(needed):,} runs are recorded{further}; {fresh:,} just now")
    return whole or folder.name != NEXT
