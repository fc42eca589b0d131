"""Which of a paper's tables and figures share a job. A process spends seconds on its imports."""

import re
from collections import defaultdict
from typing import NamedTuple

from mixeda.grids.papers import paper

VERDICTS, READINGS = "verdicts", "readings"  # the steps that need all a paper's runs
JUDGED = (VERDICTS, "rows", "claims", "controls", "overview")  # what the first of them makes


class Group(NamedTuple):
    paper: str
    steps: tuple[str, ...]

    @property
    def rule(self) -> str:
        return re.sub(r"\W", "_", f"analyse_{self.paper}_{self.steps[0]}")

    @property
    def tables(self) -> list[str]:
        judged = ["claims", "controls"] if VERDICTS in self.steps else []
        return [name for name in self.steps if name in paper(self.paper).tables] + judged

    @property
    def figures(self) -> list[str]:
        judged = ["overview"] if VERDICTS in self.steps else []
        return [name for name in self.steps if name in paper(self.paper).figures] + judged


def groups_of(name: str, is_recorded: bool, is_whole: bool) -> list[Group]:
    """Those that need the same experiments. A whole recorded paper waits for none, so it is one."""
    everything = frozenset(paper(name).experiment_names)
    needs = {step: frozenset(part.needs) for step, part in paper(name).parts.items()}
    needs |= dict.fromkeys([VERDICTS, READINGS] if is_recorded else [VERDICTS], everything)
    steps = defaultdict(list)
    for step, experiments in needs.items():
        steps[everything if is_recorded and is_whole else experiments].append(step)
    return [Group(name, tuple(names)) for names in steps.values()]
