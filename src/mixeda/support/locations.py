"""The paths of the workflow's own files, in a checkout or inside an installed wheel."""

from pathlib import Path

from mixeda.support.sources import PACKAGE

ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
CONFIG = ROOT / "config"
PAPERS = CONFIG / "papers"
RECORDED = ROOT / "results" / "recorded"
SCALES = ("smoke", "quick", "reference", "full")  # each has its folder under results/
NEXT = "next"  # a paper's folder of runs that will replace its recorded ones, once they are whole


def files_in(folder: Path) -> list[Path]:
    """Return the files `runs*.parquet` in a folder, sorted by name with `runs.parquet` first.

    That file has the runs of the scale "reference", and the others add to it.
    """
    return sorted(folder.glob("runs*.parquet"), key=lambda path: path.stem)


def run_files(name: str) -> list[Path]:
    """Return the Parquet files of the named paper's recorded runs. A new paper has none."""
    return files_in(RECORDED / name)


def newest_files(name: str) -> list[Path]:
    """Return the Parquet files of a paper's newest recorded runs, even if those are incomplete.

    They are those in its subfolder `next` if that has any, and otherwise its usual ones.
    """
    return files_in(RECORDED / name / NEXT) or run_files(name)
