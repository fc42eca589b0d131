"""The workflow's configuration: config/config.yaml, with any key overridden by the caller."""

import json
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from mixeda.algorithms.registry import METHODS, optimizer
from mixeda.grids.papers import CORRECTED, paper, paper_names
from mixeda.grids.yamlfile import Node, load
from mixeda.runs.setting import digest
from mixeda.studies.names import shipped_studies
from mixeda.support.errors import InputError, choice, flag, whole
from mixeda.support.locations import CONFIG
from mixeda.workflow.groups import JUDGED, Group, groups_of
from mixeda.workflow.keys import KEYS

LONGEST_NAME = 60


@dataclass(frozen=True)
class Config:
    """The workflow's settings, after they have been checked."""

    scale: str
    papers: tuple[str, ...]
    seed: int | None  # with None, a study uses the seed in its file
    runs_per_job: int | None
    recorded: bool
    study: str
    options: dict[str, dict[str, Any]]
    reading: str = CORRECTED
    runs: int | None = None
    name: str = ""  # of a variant
    reuse_recorded: bool = False
    only: tuple[str, ...] = ()  # as paper/name, for the papers that are not wanted whole

    @property
    def folder(self) -> str:
        """The name of the papers' folder under results/ and figures/, such as `quick-best`.

        It joins the scale (or `recorded`), the reading unless that is the default, and any `name`.
        """
        words = ["recorded" if self.recorded else self.scale, self.reading, self.name]
        return "-".join(word for word in words if word not in ("", CORRECTED))

    def parts_of(self, name: str) -> tuple[str, ...]:
        """Return the tables, figures and experiments asked of a paper, or () for all of it."""
        return tuple(each.partition("/")[2] for each in self.only if each.startswith(f"{name}/"))

    def groups_of(self, name: str) -> list[Group]:
        """Return the groups of a paper's tables and figures, each of which one rule makes."""
        return groups_of(name, self.recorded, is_whole=not self.parts_of(name))

    def changes(self) -> list[str]:
        """Return a text, such as "runs 5", for each override of seed, runs or method option."""
        is_given = self.seed is not None if self.study else bool(self.seed)
        changes = [f"seed {self.seed}"] if is_given else []
        changes += [f"runs {self.runs}"] if self.runs else []
        return changes + [
            f"{method}.{key}={value if isinstance(value, str) else json.dumps(value)}"
            for method, options in sorted(self.options.items())
            for key, value in sorted(options.items())
        ]

    def name_from_changes(self) -> str:
        """Return a name for a folder, made from the overridden seed, runs and method options.

        A name that is too long is cut short and ends in a hash.
        """
        name = re.sub(r"[^\w.=-]", "", "-".join(self.changes())).rstrip(".=-")
        return name if len(name) <= LONGEST_NAME else f"{name[:50]}-{digest(name)[:8]}"

    def origin(self, notes: list[str] | None = None) -> dict[str, str]:
        """Return the metadata that is stored with results: `scale`, `reading`, `changes`, `notes`.

        `changes` lists the overridden seed, runs and method options. `notes` is a JSON list of the
        given notes, followed by a sentence on each override.
        """
        changes, said = ", ".join(self.changes()), list(notes or [])
        said += [f"The base seed is {self.seed}."] if self.seed else []
        said += [f"Every configuration has {self.runs} runs."] if self.runs else []
        for method, options in self.options.items():
            pairs = ", ".join(f"{key}={value}" for key, value in options.items())
            said.append(f"Every {method} was run with the options {pairs}.")
        named = {"scale": self.scale, "reading": self.reading}
        return named | {"changes": changes, "notes": json.dumps(said)}

    def as_config(self) -> dict[str, Any]:
        """Return the settings as the content of a config file."""
        values = asdict(self) | {"runs_per_job": self.runs_per_job or "auto"}
        whole = [name for name in self.papers if not self.parts_of(name)]
        values["papers"] = [*whole, *self.only]
        del values["only"]
        return values

    def for_snakemake(self) -> list[str]:
        """Return the settings as `key=value` pairs for Snakemake's --config."""
        return [f"{key}={json.dumps(value)}" for key, value in self.as_config().items()]


def _words(node: Node) -> list[str]:
    """Return the words of a value or a list, split at spaces and commas, or `[""]` if none."""
    return [word for item in node.items() for word in item.text().replace(",", " ").split()] or [""]


def chosen_papers(node: Node) -> tuple[str, ...]:
    """Return the papers that the setting `papers` names, in order of publication.

    `all` names every paper, and PAPER/PART counts as PAPER. An unknown name raises an error.
    """
    chosen = {choice("paper", w.partition("/")[0], [*paper_names(), "all"]) for w in _words(node)}
    return tuple(name for name in paper_names() if chosen & {name, "all"})


def _only(node: Node) -> tuple[str, ...]:
    """Return the checked PAPER/PART items of `papers`, except of papers also asked for whole."""
    pairs = [word.lower().partition("/")[::2] for word in _words(node)]
    whole, parts = {name for name, part in pairs if not part}, []
    for name, part in pairs:
        if part:
            own = paper(choice("paper", name, paper_names()))
            names = [*own.tables, *own.figures, *JUDGED, *own.experiment_names]
            part = choice(f"table, figure or experiment of {name}", part, dict.fromkeys(names))
            parts += [] if whole & {name, "all"} else [f"{name}/{part}"]
    return tuple(dict.fromkeys(parts))


def _name(node: Node) -> str:
    """Return the setting `name`, or raise an error if it cannot be part of a folder's name."""
    name = "" if node.text().lower() in ("", "~", "null") else node.text()
    if name and not re.fullmatch(rf"\w([\w.=-]{{0,{LONGEST_NAME - 2}}}\w)?", name):
        raise InputError(
            f"the name becomes part of a folder's, so {name!r:.80} is refused: use up to"
            f" {LONGEST_NAME} letters, digits, dots, hyphens and underscores"
        )
    if (start := name.partition("-")[0].lower()) in _readings():
        raise InputError(f"the name {name!r} would take the folder of the reading {start}")
    return name


def _runs_per_job(node: Node) -> int | None:
    if isinstance(node.plain(), str):
        choice("runs_per_job (a number or a word)", node.text(), ["auto"])
        return None
    return whole("runs_per_job", node.plain())


def _readings() -> set[str]:
    return {name for each in paper_names() for name in paper(each).readings}


def _study(node: Node) -> str:
    """Return the absolute path of a study given by file or by shipped name, or "" for none."""
    if node.plain() is None:
        return ""
    path = Path(node.text())
    return str((path if path.is_file() else shipped_studies().get(node.text(), path)).resolve())


def _options(node: Node) -> dict[str, dict[str, Any]]:
    """Return the setting `options` by method, after checking each by building the optimiser."""
    options = {}
    for method, given in ({} if node.plain() is None else node.mapping(METHODS)).items():
        options[method] = {key: item.plain() for key, item in given.mapping().items()}
        with given.blamed():
            optimizer(method, [(0, 1)] * 2, **options[method])
    return options


def _own_file(folder: Path | None) -> list[Node]:
    """Return the parsed config/config.yaml of `folder` as a list of one node, or an empty list.

    The list is empty if the file is missing, is the shipped one, or has none of mixeda's keys.
    """
    if folder is None:
        return []
    path = folder / "config/config.yaml"
    if not path.is_file() or path.samefile(CONFIG / "config.yaml"):
        return []
    try:
        layer = load(path)
        if isinstance(layer.value, dict) and layer.mapping().keys() & set(KEYS):
            layer.mapping(KEYS)
            return [layer]
    except InputError as error:
        raise InputError(
            f"{error}. mixeda reads config/config.yaml in the working folder as its settings; if"
            " that file is another program's, work elsewhere with --directory"
        ) from None
    return []


_READERS: dict[str, Callable[[Node], Any]] = {  # for keys that need more than their schema
    "papers": chosen_papers,
    "reading": lambda node: choice("reading", node.text(), _readings()),
    "study": _study,
    "options": _options,
    "name": _name,
    "runs_per_job": _runs_per_job,
}


def _checked(key: str, node: Node) -> Any:
    """Return the Python value of the setting `key`, or raise an error if it is not valid."""
    schema = KEYS[key].schema
    with node.blamed():
        if key in _READERS:
            return _READERS[key](node)
        if "enum" in schema:
            return choice(key, node.text(), schema["enum"])
        if schema["type"] == "boolean":
            return flag(key, node.plain())
        if node.plain() is None:
            return None
        return whole(key, node.count() if schema["minimum"] else node.plain(), schema["minimum"])


def read_config(*overrides: Node, folder: Path | None = Path()) -> Config:
    """Return the workflow's checked settings, or raise `InputError` if they are not valid.

    They are merged from the defaults, the shipped config file, config/config.yaml in `folder`, and
    the overrides, of which the later win. If `runs` is set without `name`, a name is made up from
    the changed settings.
    """
    defaults = Node.of({name: key.default for name, key in KEYS.items()}, "the defaults")
    given: dict[str, Node] = {}
    for layer in (defaults, load(CONFIG / "config.yaml"), *_own_file(folder), *overrides):
        given |= layer.mapping(KEYS)
    values = {key: _checked(key, given[key]) for key in KEYS}
    with given["papers"].blamed():
        settings = Config(**values, only=_only(given["papers"]))
    if settings.recorded and (settings.runs or settings.name):
        raise InputError("the recorded runs have no variants; leave out `runs` and `name`")
    unnamed = settings.runs and not settings.name
    return replace(settings, name=settings.name_from_changes()) if unnamed else settings
