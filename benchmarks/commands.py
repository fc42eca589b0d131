"""Time the manual's commands beside an earlier commit, with empty caches and with full ones.

python benchmarks/commands.py COMMIT [WORD...]

With words, only the commands that contain one of them are timed. Both versions run at the same
time from copies, in this Python environment, so it must have the libraries of both.
"""

import compileall
import os
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]


class Command(NamedTuple):
    """The arguments of one Python process, and of any that must run before it in its folder."""

    title: str
    arguments: list[str]
    preparation: list[str] | None = None


def mixeda(line: str, after: str = "") -> Command:
    """Return a call of the `mixeda` command."""
    preparation = ["-m", "mixeda", *shlex.split(after)] if after else None
    return Command(f"mixeda {line}", ["-m", "mixeda", *shlex.split(line)], preparation)


def library(function: str, method: str, dimension: int) -> Command:
    """Return a program that optimises the sphere function."""
    problem = f"lambda x: (x**2).sum(), [(-5, 5)] * {dimension}"
    program = f"import mixeda; mixeda.{function}({problem}, method={method!r}, seed=1)"
    return Command(f"{function} with {method}, d = {dimension}", ["-c", program])


VARIANT = "reproduce pena2002/table4.1 --seed 3 --runs 12 --name mine"
COMMANDS = [
    library("minimize", "auto", 5),
    library("minimize", "auto", 30),
    library("minimize", "idea", 5),
    library("minimize", "camalgam", 5),
    library("find_optima", "auto", 2),
    mixeda("--help"),
    mixeda("plan pena2002"),
    mixeda("plan --scale full"),
    mixeda("table pena2002/table4.1 -o table.tex"),
    mixeda("table bosman2008/table3 -o table.tex"),
    mixeda("figure pena2002/success_rate -o figure.pdf"),
    mixeda("figure bosman2000/overview -o figure.pdf"),
    mixeda("export pena2002 -o runs.csv"),
    mixeda("export bosman2008 -o runs.csv"),
    mixeda("replay d66a67f30d1ce637 -o search.gif"),
    mixeda("verify pena2002 --runs 3"),
    mixeda(VARIANT),
    mixeda("compare recorded results/quick-mine", after=VARIANT),
    mixeda("reproduce --study examples/study.yaml"),
    mixeda("reproduce --recorded -- --cores 1"),
    mixeda("reproduce"),
    # This one comes last, because it rewrites the copy's recorded runs.
    mixeda("record pena2002", after="reproduce pena2002/verdicts --scale full --reuse-recorded"),
]


def copy_of(commit: str, folder: Path) -> Path:
    """Write a commit's files and their bytecode into a new folder, and return the folder."""
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    compileall.compile_dir(folder / "src", quiet=1)
    return folder


def cpu_seconds(arguments: list[str], copy: Path, folder: str, cache: Path) -> float:
    """Run Python with a copy of mixeda, and return the CPU-seconds of all its processes."""
    environment = os.environ | {"PYTHONPATH": str(copy / "src"), "XDG_CACHE_HOME": str(cache)}
    environment.pop("NUMBA_CACHE_DIR", None)  # it would take the place of `cache`
    with tempfile.TemporaryFile("w+") as said:
        process = subprocess.Popen(
            [sys.executable, *arguments], cwd=folder, env=environment, stdout=said, stderr=said
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            said.seek(0)
            sys.exit(f"{shlex.join(arguments)} failed in {copy.name}:\n{said.read()}")
    return usage.ru_utime + usage.ru_stime


def cold_and_warm(command: Command, copy: Path) -> list[float]:
    """Return a command's CPU-seconds with an empty cache, and then with the cache that it left."""
    times = []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(2):
            with tempfile.TemporaryDirectory() as folder:
                Path(folder, "examples").symlink_to(copy / "examples")
                if command.preparation:
                    cpu_seconds(command.preparation, copy, folder, copy / "cache")
                times.append(cpu_seconds(command.arguments, copy, folder, Path(cache)))
    return times


def main(commit: str, words: list[str]) -> None:
    """Print a Markdown table of the times at HEAD, and of their ratios to those at `commit`."""
    print("| command | first call | ratio | later calls | ratio |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        copies = copy_of("HEAD", Path(scratch, "now")), copy_of(commit, Path(scratch, "before"))
        for command in COMMANDS:
            if not words or any(word in command.title for word in words):
                now, before = pool.map(cold_and_warm, [command] * 2, copies)
                cells = (f"{a:.1f} | {a / b:.2f}" for a, b in zip(now, before, strict=True))
                print(f"| `{command.title}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2:])
