"""Modules that have moved still import under their former names."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_FOLDERS = (  # the former folder, the present one, and the modules that kept their names
    ("experiments", "grids", "costs definitions entries grid jobs values yamlfile"),
    ("experiments", "runs", "fingerprint observers runner setting storage usercode"),
    ("runs", "runs.usercode", "loading"),
    ("workflow", "commands", "closing failures progress record replay verify"),
    ("experiments", "workflow", "collect"),
    ("algorithms", "algorithms.auto", "all_optima basins bit_search one_optimum unit_search"),
    ("algorithms", "models", "adaptive_normal"),
    ("analysis", "studies", "iohanalyzer"),
)
MOVED = {
    **{
        f"mixeda.{old}.{name}": f"mixeda.{new}.{name}"
        for old, new, names in _FOLDERS
        for name in names.split()
    },
    "mixeda.experiments.worker": "mixeda.runs.job",
    "mixeda.workflow.launch": "mixeda.commands.reproduce",
    "mixeda.runs.worker": "mixeda.runs.job",
    "mixeda.runs.pool": "mixeda.runs.store",
    "mixeda.runs.inputs": "mixeda.runs.usercode.watching",
    "mixeda.runs.probe": "mixeda.runs.usercode.probing",
    "mixeda.analysis.study": "mixeda.studies.analysis",
    "mixeda.analysis.study_figures": "mixeda.studies.figures",
    "mixeda.analysis.study_summary": "mixeda.studies.summary",
}
_EMPTIED = "mixeda.experiments"


class FormerNames(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if name == _EMPTIED or name in MOVED:
            return ModuleSpec(name, self, is_package=name == _EMPTIED)
        return None

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in MOVED:
            sys.modules[module.__name__] = import_module(MOVED[module.__name__])
