"""Group a paper's tables and figures into jobs, since a process spends seconds on its imports."""

import re
from collections import defaultdict
from typing import NamedTuple

from mixeda.grids.papers import paper

VERDICTS, READINGS = "verdicts", "readings"  # the steps that need all a paper's runs
JUDGED = (VERDICTS, "rows", "claims", "controls", "overview")  # what the step `verdicts` makes
LONGEST_LIST = 5  # of the steps that a rule's name lists in full


class Group(NamedTuple):
    """Tables and figures of one paper that one rule makes."""

    paper: str
    steps: tuple[str, ...]

    @property
    def rule(self) -> str:
        """The rule's name, which says what it makes."""
        made = list(self.steps)
        if READINGS in made and len(made) > 2:
            made = ["all_tables_and_figures"]
        elif len(made) > LONGEST_LIST:
            made = [made[0], "to", made[-1]]
        return re.sub(r"\W", "_", "_".join([self.paper, *made]))

    @property
    def tables(self) -> list[str]:
        """The names of the group's tables. The step `verdicts` adds `claims` and `controls`."""
        judged = ["claims", "controls"] if VERDICTS in self.steps else []
        return [name for name in self.steps if name in paper(self.paper).tables] + judged

    @property
    def figures(self) -> list[str]:
        """The names of the group's figures. The step `verdicts` adds `overview`."""
        judged = ["overview"] if VERDICTS in self.steps else []
        return [name for name in self.steps if name in paper(self.paper).figures] + judged


def groups_of(name: str, is_recorded: bool, is_whole: bool) -> list[Group]:
    """Return a paper's tables and figures in groups that need the same experiments.

    The step `verdicts`, and with `is_recorded` also `readings`, joins the group that needs all
    experiments. If the whole paper is made from recorded runs, there is only one group.
    """
    everything = frozenset(paper(name).experiment_names)
    needs = {step: frozenset(part.needs) for step, part in paper(name).parts.items()}
    needs |= dict.fromkeys([VERDICTS, READINGS] if is_recorded else [VERDICTS], everything)
    steps = defaultdict(list)
    for step, experiments in needs.items():
        steps[everything if is_recorded and is_whole else experiments].append(step)
    return [Group(name, tuple(names)) for names in steps.values()]
