"""Judge papers at `reference` with three base seeds, and write their recorded `stability.csv`.

python scripts/stability.py FOLDER PAPER...

The runs stay in FOLDER, so the same command goes on after an interruption.
"""

import subprocess
import sys
from pathlib import Path

import pandas as pd

from mixeda.outputs.writing import write_csv
from mixeda.support.locations import RECORDED

SEEDS = (0, 1, 2)


def verdicts(folder: Path, seed: int) -> pd.DataFrame:
    claims = pd.read_csv(folder / "claims.csv")
    claims = claims.assign(item=claims.claim.map("claim {}".format), quantity="claim")
    both = pd.concat([pd.read_csv(folder / "verdicts.csv"), claims])
    return both.assign(seed=seed)[["item", "quantity", "seed", "verdict"]]


def judged(name: str, seed: int, folder: str) -> pd.DataFrame:
    command = [sys.executable, "-m", "mixeda", "reproduce", f"{name}/verdicts", "--reuse-recorded"]
    variant = ["--scale", "reference", "--seed", str(seed), "--name", f"seed{seed}"]
    if code := subprocess.run([*command, *variant, "--directory", folder]).returncode:
        sys.exit(code)
    return verdicts(Path(folder, f"results/reference-seed{seed}", name), seed)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    for name in sys.argv[2:]:
        table = pd.concat(judged(name, seed, sys.argv[1]) for seed in SEEDS)
        write_csv(RECORDED / name / "stability.csv", table)
