"""`figure`: any figure of a paper or a study, drawn from stored runs."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib.style

from mixeda.explore.analyses import analysis_of
from mixeda.explore.sources import RECORDED_SCALE, Source, Subject, all_subjects, split_name
from mixeda.grids.papers import paper
from mixeda.outputs.lengths import inches_of
from mixeda.outputs.plots import Plot, View
from mixeda.outputs.style import house_style
from mixeda.studies.names import FURTHER_FIGURES, STUDY_FIGURES
from mixeda.support.errors import InputError, choice, flag, keyword_defaults, unknown
from mixeda.support.locations import RECORDED

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _names_of(subject: Subject) -> tuple[str, ...]:
    return STUDY_FIGURES if subject.is_study else (*paper(subject.name).figures, "overview")


def figure_names(directory: str | Path = ".") -> list[str]:
    """Return the name of every figure of every paper and study."""
    names = [f"{own.name}/{name}" for own in all_subjects(directory) for name in _names_of(own)]
    judged = Path(directory).glob("results/studies/*/verdicts.csv")
    tops = RECORDED, Path(directory, "results")
    made = (
        path for top in tops for n in FURTHER_FIGURES for path in top.glob(f"studies/*/{n}.csv")
    )
    names += sorted({f"{path.parent.name}/{path.stem}" for path in made})
    return names + sorted(f"{path.parent.name}/overview" for path in judged)


def _styles(style: Any) -> list[Any]:
    """Return None, one Matplotlib style or several as a list. Raise `InputError` for a bad one."""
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
    """Return one name or several as a list of strings, or None if given None."""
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
    reading: str | None = None,
    scale: str = RECORDED_SCALE,
    directory: str | Path = ".",
) -> Plot:
    """Draw the figure `PAPER/NAME` or `STUDY/NAME` from stored runs, and return it as a `Plot`.

    A `Plot` also has the plotted numbers and the caption. The arguments are those of `figure` and
    `load_runs`, but `experiment` is only checked and selects nothing. An unknown name raises
    `InputError`.
    """
    subject, page = split_name(name, directory)
    first, number, names = page, "", [*_names_of(subject), "overview"]
    if subject.is_study:  # its figures may have further pages, such as scores-2
        first, number = re.split(r"(?=-\d+$)|$", page, maxsplit=1)
        names += FURTHER_FIGURES
    part = choice(f"figure of {subject.folder}", first, dict.fromkeys(names))
    view = View(
        name=part,
        only=_listed(only),
        problems=_listed(panels),
        width=None if width is None else inches_of(width),
        stamp=flag("stamp", stamp),
        page=part + number,
    )
    if experiment is not None and not subject.is_study:  # checked, but selects nothing
        source = paper(subject.name)
        needs = source.parts[part].needs if part != "overview" else ()
        choice(f"experiment of {name}", experiment, needs or source.experiment_names)
    with house_style(*_styles(style)):
        results = Source(reading, scale, Path(directory)).results(subject, part)
        return next(analysis_of(subject, results).plots(view))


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
    """Draw one figure of a paper or a study from stored runs.

    Args:
        name: "PAPER/NAME" or "STUDY/NAME". `mixeda figure --list` names them all.
        only: The algorithms to show.
        panels: The problems to show.
        width: The width in inches, or as text such as "8.5cm". The default is 17 cm.
        style: Anything that `matplotlib.style.use` takes. It overrides our style.
        stamp: Whether a line says which paper and which runs the figure shows.
        **runs: The keywords of `load_runs`, which select the runs.

    Returns:
        The Matplotlib figure.

    Example:
        >>> figure = mixeda.figure("pena2002/success_rate", width="12cm")
        >>> figure.savefig("optima.pdf")
    """
    for key in runs.keys() - (known := keyword_defaults(drawn)):
        raise unknown("keyword", key, known)
    made = drawn(name, only=only, panels=panels, width=width, style=style, stamp=stamp, **runs)
    return made.figure
