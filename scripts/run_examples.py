"""Run the examples of a page in the working folder: `python scripts/run_examples.py PAGE`.

These are its Python blocks, and the lines of its shell blocks that start with `mixeda`.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands(page: Path) -> list[list[str]]:
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True) for line in lines if line.startswith("mixeda ")]


def run(page: Path) -> None:
    for command in commands(page):
        subprocess.run([sys.executable, "-m", *command], check=True)
    subprocess.run([sys.executable, "-c", "\n".join(blocks(page, "python"))], check=True)


if __name__ == "__main__":
    run(Path(sys.argv[1]))
