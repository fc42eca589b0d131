"""Whether the runs that were computed on this machine confirm the recorded ones."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from mixeda.runs.alike import MEASURES, unlike_methods
from mixeda.runs.setting import Setting
from mixeda.runs.storage import TAKEN_OVER, read
from mixeda.support.locations import newest_files

MOST_SETTINGS = 200  # of a method, in the comparison of distributions
_OUTCOME = ["run_id", *MEASURES]


class Confirmation(NamedTuple):
    """How the runs in some folders of results stand to the recorded runs."""

    computed: int
    taken_over: int  # from the recorded runs, without computing them
    compared: int  # of the computed runs, those that are recorded too
    identical: int
    obstacles: list[str]  # why the others cannot be expected to repeat exactly
    faults: list[str]  # why the recorded runs are not confirmed

    @property
    def is_confirmed(self) -> bool:
        """Whether some new runs were also recorded, and match exactly or in distribution."""
        return self.compared > 0 and not self.faults

    def sentences(self) -> str:
        """Return sentences on how many runs were computed, and whether they match the record."""
        said = f"Computed {self.computed:,} {'run' if self.computed == 1 else 'runs'}"
        said += " on this machine"
        if self.taken_over:
            said += f", and took {self.taken_over:,} from the recorded runs"
        return f"{said}. {self._comparison()}".rstrip()

    def _comparison(self) -> str:
        """Return sentences on whether the computed runs match the recorded ones, and if not, why.

        The text is empty if no runs were computed.
        """
        if not self.computed:
            return ""
        if not self.compared:
            return "Their settings are not those of any recorded run, so they are not compared."
        said = ""
        if self.compared < self.computed:
            said = f"The recorded runs include {self.compared:,} of them. "
        if self.identical == self.compared:
            return f"{said}All {self.compared:,} are identical to the recorded runs."
        said += f"{self.identical:,} of {self.compared:,} are identical to the recorded runs."
        if self.obstacles:
            said += (
                f" Runs cannot repeat exactly on this machine ({'; '.join(self.obstacles)}), so"
                " they were compared as distributions."
            )
        if self.faults:
            return f"{said} The recorded results are not confirmed: {'; '.join(self.faults)}."
        return f"{said} No difference shows, so the recorded results are confirmed."


def _runs_in(files: Iterable[Path], *further: str) -> pd.DataFrame:
    """Read each distinct run's id, evaluations, best value and `further` columns from files."""
    columns = [*_OUTCOME, *further]
    frames = [read(path, columns).to_pandas() for path in files]
    runs = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=columns)
    return runs.drop_duplicates("run_id")


def _causes(own: pd.DataFrame, changed: pd.DataFrame, files: list[Path]) -> tuple[list[str], ...]:
    """Return why the `changed` runs could not repeat exactly, and why they fail to confirm.

    Both are lists of texts. A change that the environments do not explain is the only fault
    reported. Otherwise a sample of `own` is compared with the recorded runs in `files` as
    distributions, and each method that differs is a fault.
    """
    from mixeda.runs.repeat import obstacles  # it loads the compiler

    recorded = _runs_in(files, "setting", "environment")
    pairs = changed.merge(recorded[["run_id", "environment"]], on="run_id", suffixes=("", "_there"))
    environments = pairs.groupby(["environment_there", "environment"]).size()
    causes = {pair: obstacles(*pair) for pair in environments.index}
    if unexplained := sum(count for pair, count in environments.items() if not causes[pair]):
        return [], [f"{unexplained:,} should have repeated exactly, so the code has changed"]
    # One run of each setting, since two would be ranked among the same recorded runs.
    sample = own.sort_values("run_id").drop_duplicates("setting")
    methods = sample.setting.map(lambda key: Setting.from_key(key).method)
    sample = sample.groupby(methods).head(MOST_SETTINGS)
    stored = recorded[recorded.setting.isin(sample.setting)]
    faults = unlike_methods(sample.to_dict("records"), stored)
    return sorted({text for texts in causes.values() for text in texts}), faults


def confirmation(files: Mapping[str, Iterable[Path]]) -> Confirmation:
    """Compare the runs computed on this machine with the recorded runs, and return the counts.

    `files` maps a paper's name to its files of runs. Runs that were copied from the record are only
    counted. If some computed runs are not identical, the result also says why, and whether a
    comparison of distributions still confirms the record.
    """
    paths = [path for own in files.values() for path in own]
    recorded_files = [path for name in files for path in newest_files(name)]
    runs = _runs_in(paths, "setting", "fingerprint", "environment")
    own = runs[~runs.fingerprint.map(str).str.startswith(TAKEN_OVER)] if len(runs) else runs
    recorded = _runs_in(recorded_files)
    compared = own[own.run_id.isin(set(recorded.run_id))]
    same = set(compared[_OUTCOME].merge(recorded).run_id) if len(compared) else set()
    changed = compared[~compared.run_id.isin(same)]
    obstacles, faults = _causes(compared, changed, recorded_files) if len(changed) else ([], [])
    return Confirmation(
        computed=len(own),
        taken_over=len(runs) - len(own),
        compared=len(compared),
        identical=len(same),
        obstacles=obstacles,
        faults=faults,
    )
