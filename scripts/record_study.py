"""Make a shipped study's finished runs the recorded ones: `record_study.py FOLDER NAME...`."""

import sys
from pathlib import Path

from mixeda.runs.storage import read, write
from mixeda.support.locations import RECORDED

if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    for name in sys.argv[2:]:
        runs = read(Path(sys.argv[1], "results/studies", name, "runs.parquet"))
        write(RECORDED / "studies" / name / "runs.parquet", runs.schema, [runs], compact=True)
