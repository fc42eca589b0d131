"""What a paper's folder under config/papers/ says of it. `definitions.py` expands its grid."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from mixeda.algorithms.registry import METHODS
from mixeda.grids.values import at_scale, required
from mixeda.grids.yamlfile import Node, load
from mixeda.support.errors import choice
from mixeda.support.locations import PAPERS, SCALES

# A reading is an interpretation of a paper. Every paper has these three.
CORRECTED = "corrected"  # the default: the algorithms with no bug emulated
TEXT = "text"  # the paper taken literally
BEST = "best"  # `corrected`, plus bugs seen in public code by the authors or their colleagues
READINGS = CORRECTED, TEXT, BEST
STORY = {
    "says": "What the paper claims",
    "holds": "What replicates",
    "fails": "What does not replicate",
    "why": "Why",
    "departures": "Where we depart from the paper",
}
_KEYS = ("title", "reference", "tables", "figures", "experiments")
Options = dict[str, dict[str, Any]]  # by method


class Part(NamedTuple):
    """A table or a figure."""

    function: str  # as `module.function`, in the paper's folder of code
    needs: tuple[str, ...]  # experiments


@dataclass(frozen=True)
class Paper:
    """A paper's description, experiments, tables and figures, as its grid.yaml gives them."""

    name: str
    title: str
    citation: str  # such as "Bosman and Grahl (2008)"
    reference: str
    tables: dict[str, Part]
    figures: dict[str, Part]
    experiments: Node
    readings: dict[str, Options]
    judged: tuple[str, ...]  # the experiments that are compared with published numbers

    @property
    def folder(self) -> Path:
        """The paper's folder under config/papers/."""
        return PAPERS / self.name

    @property
    def printed(self) -> Path:
        """The file of the paper's published rows, which need not exist."""
        return self.folder / "printed.csv"

    @property
    def story(self) -> dict[str, str]:
        """What the replication found, in words, or an empty dict if the paper has no story.yaml.

        It has a `verdict` such as "Partly", a `finding` in a sentence, and the parts of `STORY`.
        """
        if not (path := self.folder / "story.yaml").is_file():
            return {}
        root, keys = load(path), ("finding", *STORY)
        given = root.mapping(("verdict", *keys))
        verdict = given["verdict"].text() if "verdict" in given else ""
        return {"verdict": verdict} | {key: required(root, given, key).text() for key in keys}

    @property
    def parts(self) -> dict[str, Part]:
        """The paper's tables and figures by name."""
        return self.tables | self.figures

    @property
    def experiment_names(self) -> list[str]:
        """The names of all the paper's experiments."""
        return list(dict.fromkeys(map(block_name, self.experiments.items())))

    def experiments_at(self, scale: str) -> list[str]:
        """Return the names of the experiments that run at a scale."""
        blocks = (block for block in self.experiments.items() if _runs_at(block, scale))
        return list(dict.fromkeys(map(block_name, blocks)))

    def blocks(self, scale: str) -> list[Node]:
        """Return the entries under the paper's `experiments` that run at a scale, such as `quick`.

        Each value that is given per scale is replaced by its value at this one.
        """
        return [at_scale(each, scale) for each in self.experiments.items() if _runs_at(each, scale)]


def _runs_at(block: Node, scale: str) -> bool:
    """Return whether an experiment's entry lists this scale under `scales`, or has no such key."""
    if "scales" not in (given := block.mapping()):
        return True
    with given["scales"].blamed():
        return scale in [choice("scale", each.text(), SCALES) for each in given["scales"].items()]


def block_name(block: Node) -> str:
    """Return the name of the experiment to which a block of a grid belongs."""
    return required(block, block.mapping(), "name").text()


def paper_names() -> list[str]:
    """Return the names of the papers, in order of publication."""
    names = (path.parent.name for path in PAPERS.glob("*/grid.yaml"))
    return sorted(names, key=lambda name: (name[-4:], name))


def _parts(module: str, listed: Node) -> dict[str, Part]:
    """Return the function and the experiments behind each listed table or figure, by its name.

    An entry is a list of experiments, or `{by: module.function, needs: experiments}`. Without `by`,
    the function is the one in `module` that has the entry's name, with underscores for dots.
    """
    parts = {}
    for name, node in listed.pairs().items():
        given = node.mapping(("by", "needs")) if isinstance(node.value, dict) else {"needs": node}
        needs = required(node, given, "needs")
        function = given["by"].text() if "by" in given else f"{module}.{name.replace('.', '_')}"
        parts[name] = Part(function, tuple(map(Node.text, needs.items() if needs.value else ())))
    return parts


def _readings(listed: Node | None) -> dict[str, Options]:
    """Return the options of each method under each reading (interpretation) of a paper.

    The readings `corrected`, `text` and `best` are always present. Any of them that is not listed
    gets the options of `corrected`, which are empty by default.
    """
    given = {
        reading: {method: options.plain() for method, options in node.mapping(METHODS).items()}
        for reading, node in (listed.mapping().items() if listed else ())
    }
    return dict.fromkeys(READINGS, given.get(CORRECTED, {})) | given


@cache
def paper(name: str) -> Paper:
    """Read the paper of this name from its grid.yaml."""
    root = load(PAPERS / name / "grid.yaml")
    given = root.mapping((*_KEYS, "citation", "readings", "judged"))
    title, reference, tables, figures, experiments = (required(root, given, key) for key in _KEYS)
    return Paper(
        name=name,
        title=title.text(),
        citation=given["citation"].text() if "citation" in given else name,
        reference=reference.text(),
        tables=_parts("tables", tables),
        figures=_parts("figures", figures),
        experiments=experiments,
        readings=_readings(given.get("readings")),
        judged=tuple(map(Node.text, given["judged"].items())) if "judged" in given else (),
    )
