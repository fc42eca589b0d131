"""`figure`: any figure of a paper or a study, drawn from stored runs."""

import math
import re
from collections.abc import Mapping, Sequence
from importlib import import_module
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib.style

from mixeda.analysis.drawing import Drawing, Drawn, View
from mixeda.analysis.style import house_style
from mixeda.explore.runs import RECORDED_SCALE, known_name, stored_runs, study_names
from mixeda.grids.definitions import BEST, paper, paper_names
from mixeda.grids.recorded import with_traces
from mixeda.support.errors import InputError, choice, flag, keyword_defaults, unknown
from mixeda.workflow.analyses import draw
from mixeda.workflow.snakefile import STUDY_FIGURES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_INCHES = {"": 1, "in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72.27}
NARROWEST, WIDEST = 2, 40  # inches


def _names_of(folder: str) -> tuple[str, ...]:
    return STUDY_FIGURES if folder.startswith("studies/") else (*paper(folder).figures, "overview")


def figure_names(directory: str | Path = ".") -> list[str]:
    folders = [*paper_names(), *(f"studies/{name}" for name in study_names(directory))]
    names = [f"{own.removeprefix('studies/')}/{name}" for own in folders for name in _names_of(own)]
    judged = Path(directory).glob("results/studies/*/verdicts.csv")
    return names + sorted(f"{path.parent.name}/overview" for path in judged)


def _inches(width: Any) -> float:
    typed = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(in|cm|mm|pt|)\s*", str(width).lower())
    inches = float(typed[1]) * _INCHES[typed[2]] if typed else math.nan
    if isinstance(width, Real) and not isinstance(width, bool):
        inches = float(width)
    if not NARROWEST <= inches <= WIDEST:
        raise InputError(
            f"width must be {NARROWEST} to {WIDEST} inches, as a number or as text with in, cm, mm"
            f" or pt, such as '8.5cm'; not {width!r}"
        )
    return inches


def _styles(style: Any) -> list[Any]:
    styles = [] if style is None else style if isinstance(style, list | tuple) else [style]
    for each in styles:
        try:
            with matplotlib.style.context(each):
                pass
        except (OSError, KeyError, ValueError, TypeError) as error:
            if isinstance(each, Mapping):
                raise InputError(f"the style is not valid: {error}") from None
            names = [name for name in matplotlib.style.available if name[0] != "_"]
            raise unknown("style, or style file,", each, names) from None
    return list(styles)


def _listed(names: str | Sequence[str] | None) -> list[str] | None:
    if names is None:
        return None
    return [str(names)] if isinstance(names, str | int) else list(map(str, names))


def drawn(
    name: str,
    *,
    only: str | Sequence[str] | None = None,
    panels: str | Sequence[str] | None = None,
    width: float | str | None = None,
    style: Any = None,
    stamp: bool = True,
    experiment: str | None = None,
    reading: str = BEST,
    scale: str = RECORDED_SCALE,
    directory: str | Path = ".",
) -> Drawn:
    """As `figure`, with the plotted numbers and the caption."""
    owner, _, part = str(name).rpartition("/")
    folder = known_name(owner or part, directory)
    is_study, page = folder.startswith("studies/"), re.search(r"-\d+$|$", part)
    assert page is not None
    names = dict.fromkeys((*_names_of(folder), "overview"))  # a study may have a printed table
    kind = choice(f"figure of {folder}", part[: page.start()] if is_study else part, names)
    part = kind + (page[0] if is_study else "")
    inches = None if width is None else _inches(width)
    view = View(_listed(only), _listed(panels), inches, flag("stamp", stamp))
    needed = None if is_study else paper(folder).needs.get(part)
    if experiment is not None and not is_study:  # a figure knows its own
        choice(f"experiment of {name}", experiment, needed or paper(folder).experiment_names)
    with house_style(*_styles(style)):
        runs = stored_runs(folder, needed, reading, scale, directory)
        if scale == RECORDED_SCALE and part == "convergence" and not is_study:
            runs = with_traces(folder, runs)
        output = Drawing(folder.removeprefix("studies/"), runs, [part], view)
        if is_study:
            import_module("mixeda.studies.analysis").draw(output, kind)
        else:
            draw(output, part)
    return output.drawn[part]


def figure(
    name: str,
    *,
    only: str | Sequence[str] | None = None,
    panels: str | Sequence[str] | None = None,
    width: float | str | None = None,
    style: Any = None,
    stamp: bool = True,
    **runs: Any,
) -> "Figure":
    """A Matplotlib figure, such as `figure("bosman2008/figure7", only=["avs", "cmaes"])`.

    name: "PAPER/NAME" or "STUDY/NAME". `mixeda figure --list` names them all.
    only, panels: the algorithms and the problems to show.
    width: in inches, or text such as "8.5cm". By default 17 cm.
    style: whatever `matplotlib.style.use` takes. It wins over the house style.
    stamp: whether a line says which scale, reading and runs made the figure.
    The other keywords are those of `load_runs`.
    """
    for key in runs.keys() - (known := keyword_defaults(drawn)):
        raise unknown("keyword", key, known)
    made = drawn(name, only=only, panels=panels, width=width, style=style, stamp=stamp, **runs)
    return made.figure
