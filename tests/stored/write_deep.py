"""Wrote FOLDER/deep/ when run at that folder's release: optimisers far into their searches."""

import pickle
import sys
from pathlib import Path

import mixeda

CASES = {  # each with its evaluations
    "auto-all": ("auto", {"optima": "all"}, 6000),
    "auto": ("auto", {}, 6000),
    "amalgam": ("amalgam", {"population": 40, "restarts": True}, 6000),
    "camalgam": ("camalgam", {"population": 200, "selection": "local"}, 3000),
    "cmaes": ("cmaes", {"restarts": 9}, 3000),
    "idea": ("idea", {"population": 100, "scaling": "avs"}, 1500),
}

if __name__ == "__main__":
    (folder := Path(__file__).parent / sys.argv[1] / "deep").mkdir(parents=True)  # replaces nothing
    problem = mixeda.problem("cec2013", number=4)  # Himmelblau's function
    for name, (method, options, evaluations) in CASES.items():
        optimizer = mixeda.optimizer(method, problem.space, 1, **options)
        while optimizer.evaluations < evaluations:
            optimizer.tell(points := optimizer.ask(), problem(points))
        known = optimizer.evaluations, optimizer.best_cost, optimizer.candidates()[0]
        stored = {"asked": optimizer.ask(), "optimizer": optimizer, "known": known}
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(stored))
