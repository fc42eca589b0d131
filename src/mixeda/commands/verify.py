"""`mixeda verify`: do the recorded runs repeat here?"""

import json
import sys

import numpy as np

from mixeda.grids.recorded import recorded_files
from mixeda.runs.index import RunIndex
from mixeda.runs.repeat import Repeated


def verify(papers: tuple[str, ...], runs: int, seed: int, as_json: bool) -> int:
    """Rerun a random sample of each paper's recorded runs, and print how many are identical.

    Runs that cannot repeat exactly on this machine are compared as distributions. Return 1 if the
    differences show that the code has changed, and otherwise 0. With `as_json`, the totals are
    printed as JSON, and the other lines go to the error stream.
    """
    counts, failed = {"runs": 0, "identical": 0}, False
    for name in papers:
        store = RunIndex.of(recorded_files(name))
        places = sorted(store.places.values())
        sample = np.random.default_rng(seed).choice(places, min(runs, len(places)), replace=False)
        again = Repeated(store, sample.tolist())
        same, faults = len(sample) - len(again.changed), again.faults()
        counts["runs"] += len(sample)
        counts["identical"] += same
        line, failed = f"{name}: {same} of {len(sample)} runs identical", failed or bool(faults)
        if causes := sorted(
            {text for place in again.changed for text in again.obstacles_at(place)}
        ):
            counts["alike"] = counts.get("alike", 0) + (0 if faults else len(again.changed))
            line += (
                f". They cannot repeat exactly here ({'; '.join(causes)}), so they were compared as"
                f" distributions: {'they differ' if faults else 'no difference shows'}"
            )
        print(line, file=sys.stderr if as_json else sys.stdout, flush=True)
        for fault in faults:
            print(f"{name}: {fault}, so the code has changed", file=sys.stderr)
    if as_json:
        print(json.dumps(counts))
    return int(failed)
