"""The one table of the workflow's settings.

The command's flags and the checks read it. `scripts/settings.py` writes config/config.yaml, its
schema and the manual's table from it.
"""

from typing import Any, NamedTuple

from mixeda.support.locations import SCALES


class Key(NamedTuple):
    """One setting of the workflow, with its default, its meaning and its flag."""

    default: Any
    meaning: str
    schema: dict[str, Any]
    metavar: str | None = None  # of its flag: empty for a switch, None if it has no flag
    makes_variant: bool = False


def _count(least: int) -> dict[str, Any]:
    return {"type": ["integer", "null"], "minimum": least}


_TEXT, _SWITCH = {"type": ["string", "null"]}, {"type": "boolean"}
KEYS = {
    "scale": Key(
        "quick",
        f"How much of the experiments is run, from least to most: {', '.join(SCALES)}.",
        {"enum": [*SCALES]},
        "SCALE",
    ),
    "papers": Key(
        "all",
        "The paper or papers to replicate. PAPER/NAME means one table, figure or experiment.",
        {"type": ["string", "array"], "items": {"type": "string"}},
    ),
    "reading": Key(
        "corrected",
        "The interpretation of the papers: corrected (no bugs), text (taken literally) or best"
        " (with the bugs that we suspect in the authors' programs).",
        {"type": "string"},
        "READING",
    ),
    "study": Key(
        None,
        "Run a study, which is an experiment in one YAML file, in place of the papers. Give its"
        " file, or the name of one that comes with mixeda.",
        _TEXT,
        "FILE",
    ),
    "recorded": Key(
        False,
        "Compute no runs, and make everything from the runs that come with mixeda.",
        _SWITCH,
        "",
    ),
    "reuse_recorded": Key(
        False, "Use the runs that come with mixeda, and compute only the others.", _SWITCH, ""
    ),
    "seed": Key(
        None,
        "The base seed of all runs. Without it, a paper uses 0 and a study the seed in its file.",
        _count(0),
        "N",
        True,
    ),
    "runs": Key(None, "The number of runs of every configuration.", _count(1), "N", True),
    "options": Key(
        None,
        "Options for each method, which override those in every experiment.",
        {"type": ["object", "null"], "additionalProperties": {"type": "object"}},
    ),
    "name": Key(
        None,
        "A name for changed experiments, which is added to their folder's.",
        _TEXT,
        "NAME",
        True,
    ),
    "runs_per_job": Key(
        "auto",
        "The number of runs in a job. With auto, a job gets from 20 s (quick) to 5 min (full) of"
        " work.",
        {"oneOf": [{"type": "integer", "minimum": 1}, {"const": "auto"}]},
    ),
}
