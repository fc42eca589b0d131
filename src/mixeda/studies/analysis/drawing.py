"""Which rows of a study each of its figures shows."""

import warnings
from collections.abc import Iterator

import pandas as pd

from mixeda.outputs.plots import Plot, View
from mixeda.outputs.standard_figures import success_rate
from mixeda.studies.analysis.comparison import overall
from mixeda.studies.analysis.figures import convergence, dots, paged, runtime_distribution
from mixeda.studies.analysis.looks import add_fonts_for, looks
from mixeda.studies.analysis.ranks import critical_difference
from mixeda.studies.analysis.scaling import scaling
from mixeda.studies.analysis.scores import scores_of
from mixeda.studies.analysis.study import Study
from mixeda.studies.analysis.summary import MEASURES, TASK, success_note
from mixeda.support.errors import InputError


def font_warnings(study: Study) -> list[str]:
    """Add the fonts that the labels need to the style, and return a warning if some are missing.

    In that case Matplotlib's own warnings about missing glyphs are also turned off.
    """
    if not (
        labels := add_fonts_for([*study.runs.problem.unique(), *study.runs.contender.unique()])
    ):
        return []
    warnings.filterwarnings("ignore", "Glyph .* missing")  # said once, here
    return [
        f"No installed font has all characters of {', '.join(labels):.200}, so the figures show"
        " boxes for them. Install one, such as Noto, or give other labels."
    ]


def _rows(study: Study, name: str) -> pd.DataFrame:
    """Return the data that the figure `name` is drawn from: runs, scores or rows of the summary."""
    if name in ("convergence", "runtime_distribution"):
        return study.runs.assign(algorithm=study.runs.contender)
    if name == "scores":
        return scores_of(study.runs, study.summary)
    if name == "critical_difference":
        return study.summary
    rows = study.summary[[*TASK, "algorithm", "success_rate"]].assign(measure="success_rate")
    return rows.assign(low=study.summary.success_low, high=study.summary.success_high)


def _by_population(study: Study, view: View) -> Iterator[Plot]:
    """Yield pages of the success rate against the population size, with a panel per problem."""
    runs = study.all_runs.dropna(subset=["success", "population"])
    runs = runs[runs.groupby([*TASK, "algorithm"]).population.transform("nunique") > 1]
    series = {name: [name] for name in view.algorithms(runs.algorithm)}
    tasks, caption = runs.groupby(TASK), "The curves show the success rate of all the runs."
    for name, shown in paged(view, view.tasks(runs)):
        panels = {f"{p}, d = {d}": tasks.get_group((p, d)) for p, d in shown}
        yield success_rate(view, panels, series, caption, name_of=str)._replace(name=name)


def _by_dimension(study: Study, view: View) -> Iterator[Plot]:
    """Yield pages of the expected running time against the dimension, with a panel per problem."""
    runs = study.runs.dropna(subset="success")
    runs = runs[runs.groupby("problem").dimension.transform("nunique") > 2]
    everyone = looks(study.runs.contender.unique().tolist())
    shown = {name: everyone[name] for name in view.algorithms(runs.contender)}
    runs = runs[runs.contender.isin(list(shown))]
    for name, problems in paged(view, view.panels(runs.problem)):
        plot = scaling(view, runs[runs.problem.isin(problems)], shown)
        yield plot._replace(name=name, caption=plot.caption + study.notes)


FURTHER = {
    "population": (_by_population, "several populations of one algorithm"),
    "scaling": (_by_dimension, "a problem in three dimensions or more"),
}


def _with_all_numbers(plots: list[Plot]) -> Iterator[Plot]:
    """Yield each page of a figure with the data of all its pages in place of its own."""
    data = pd.concat(plot.data for plot in plots)
    return (plot._replace(data=data) for plot in plots)


def pages(study: Study, view: View) -> Iterator[Plot]:
    """Draw the study's figure that `view` names, and yield a plot for each of its pages.

    Only the algorithms and problems that `view` picks are shown. Fonts that the labels need are
    added to Matplotlib's settings. Raise `InputError` if the study lacks the runs for the figure.
    """
    font_warnings(study)
    if view.name in FURTHER:
        draw, needs = FURTHER[view.name]
        if view.name not in study.further_figures:
            raise InputError(f"the figure {view.name} needs {needs}, and a target")
        yield from _with_all_numbers(list(draw(study, view)))
        return
    rows = _rows(study, view.name)
    everyone = looks(study.runs.contender.unique().tolist())  # the same whichever are shown
    if view.name == "scores":
        everyone = looks(rows.algorithm.unique().tolist()) | everyone
    shown = {name: everyone[name] for name in view.algorithms(everyone)}
    rows = rows[rows.algorithm.isin(list(shown))]
    rows = rows[pd.MultiIndex.from_frame(rows[TASK]).isin(view.tasks(rows))]
    if view.name == "critical_difference":
        yield critical_difference(view, overall(rows), study.runs)
    elif view.name == "runtime_distribution":
        yield runtime_distribution(view, rows, shown)
    elif view.name == "convergence":
        yield from convergence(view, rows, shown)
    else:
        captions = {measure: f"The figure shows {text}." for measure, text in MEASURES.items()}
        if view.name == "success_rate":
            captions["success_rate"] = (
                "The dots show the success rates, and the bars their exact 95% confidence"
                " intervals." + success_note(study.runs)
            )
        yield from dots(view, rows, captions, shown, study.runs)
