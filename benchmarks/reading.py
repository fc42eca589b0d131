"""Time and memory of loading runs and making figures and tables, each in a fresh process.

python benchmarks/reading.py
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from mixeda import load_runs
from mixeda.explore.figures import figure_names
from mixeda.explore.tables import table_names
from mixeda.grids.papers import paper_names


def measured(*words: str) -> tuple[float, float]:
    """Seconds and megabytes."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *words], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(words)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def timed(command: str, names: list[str], suffix: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        file = f"{folder}/made{suffix}"
        times = {name: measured("-m", "mixeda", command, name, "-o", file)[0] for name in names}
    slowest = max(times, key=times.__getitem__)
    return {
        f"`mixeda {command}`, the median of {len(times)}": statistics.median(times.values()),
        f"The slowest, {slowest}": times[slowest],
    }


if __name__ == "__main__":
    for name in paper_names():  # the first call lays the recorded runs out, and caches them
        load_runs(name)
    unit = min(measured("-c", "import pandas, matplotlib.figure")[0] for _ in range(3))
    themed = min(measured("-c", "import pandas, matplotlib.figure, seaborn")[0] for _ in range(3))
    load = min(measured("-c", "import mixeda; mixeda.load_runs('bosman2000')") for _ in range(3))
    rows = {
        "Importing pandas and Matplotlib": unit,
        "Importing seaborn too": themed,
        f'`load_runs("bosman2000")`, in {load[1]:.0f} MB': load[0],
        **timed("figure", figure_names(), ".pdf"),
        **timed("table", [name for name in table_names() if "/table" in name], ".tex"),
    }
    print("| in a new process | seconds | times the first row |\n|---|--:|--:|")
    for title, seconds in rows.items():
        print(f"| {title} | {seconds:.1f} | {seconds / unit:.1f} |")
