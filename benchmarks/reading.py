"""Time and memory of loading runs and drawing figures, each in a fresh process.

python benchmarks/reading.py
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from mixeda.explore.figures import figure_names


def measured(*words: str) -> tuple[float, float]:
    """Seconds and megabytes."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *words], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(words)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


if __name__ == "__main__":
    unit = min(measured("-c", "import pandas, matplotlib.figure")[0] for _ in range(3))
    load = min(measured("-c", "import mixeda; mixeda.load_runs('bosman2000')") for _ in range(3))
    with tempfile.TemporaryDirectory() as folder:
        times = {
            name: measured("-m", "mixeda", "figure", name, "-o", f"{folder}/figure.pdf")[0]
            for name in figure_names()
        }
    slowest = max(times, key=times.__getitem__)
    rows = {
        "Importing pandas and Matplotlib": unit,
        f'`load_runs("bosman2000")`, in {load[1]:.0f} MB': load[0],
        f"`mixeda figure`, the median of {len(times)}": statistics.median(times.values()),
        f"The slowest, {slowest}": times[slowest],
    }
    print("| from a cold start | seconds | times the first row |\n|---|--:|--:|")
    for title, seconds in rows.items():
        print(f"| {title} | {seconds:.1f} | {seconds / unit:.1f} |")
