"""A study's runs, as its tables and figures need them."""

from functools import cached_property

import numpy as np
import pandas as pd

from mixeda.analysis.results import Results
from mixeda.studies.analysis.summary import TASK, noise_note, summarise, with_contenders
from mixeda.studies.analysis.sweeping import chosen_runs


class Study:
    """The runs of a study, with the summaries that its tables and figures share."""

    def __init__(self, results: Results) -> None:
        self.results, self.all_runs = results, with_contenders(results.runs)

    @property
    def is_swept(self) -> bool:
        """Whether the study reports each algorithm only at its best population size."""
        return "sweep" in self.results.metadata

    @property
    def notes(self) -> str:
        """Caption text on how the population size was picked and how noisy values were judged.

        It is empty if the study has neither a sweep over population sizes nor a noisy problem.
        """
        swept = " We used half of the runs to pick the population size, and report the other half."
        return (swept if self.is_swept else "") + noise_note(self.runs)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The runs that the tables and figures report, which are normally all of them.

        With a sweep over population sizes, half of the runs pick each algorithm's best size, and
        only the other half at that size are reported.
        """
        return chosen_runs(self.all_runs) if self.is_swept else self.all_runs

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A table of statistics and ranks, with a row for each algorithm on each problem.

        After a sweep over population sizes, it also has the chosen size.
        """
        summary = summarise(self.runs)
        if self.is_swept:
            sizes = self.runs.groupby([*TASK, "algorithm"]).population.first()
            chosen = summary.join(sizes, on=[*TASK, "algorithm"]).population
            summary.insert(3, "population", chosen.astype("Int64"))
        return summary

    @property
    def further_figures(self) -> list[str]:
        """The names of the optional figures that this study has the runs for.

        Among runs with a target, `population` needs an algorithm at several population sizes, and
        `scaling` needs a problem in three or more dimensions.
        """
        runs = self.all_runs[self.all_runs.success.notna()]
        fits = {
            "population": runs.groupby([*TASK, "algorithm"]).population.nunique() > 1,
            "scaling": runs.groupby("problem").dimension.nunique() > 2,
        }
        return [name for name, cases in fits.items() if cases.any()]

    @property
    def warnings(self) -> list[str]:
        """A sentence for each problem on which some runs found no finite value."""
        is_failed = self.all_runs.best == np.inf
        failed = is_failed.groupby(self.all_runs.problem, sort=False).agg(["sum", "size"])
        return [
            f"On {problem}, {count} of {total} runs found no finite value."
            for problem, (count, total) in failed[failed["sum"] > 0].iterrows()
        ]
